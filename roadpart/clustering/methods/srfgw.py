"""Semi-relaxed fused Gromov-Wasserstein: srGW on D_S, and a barycenter for the attributes.

It minimises (1 - alpha) sum d_A(i, b_l)^2 T_il + alpha sum (D_ij - R_lm)^2 T_il T_jm.
"""

from dataclasses import replace

import numpy as np

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.clustering.loss import Loss, central_members, hard_plan
from roadpart.clustering.methods import transport
from roadpart.clustering.problem import OutOfSample, Partition, Task, ToBarycenter
from roadpart.clustering.solvers import gradient
from roadpart.clustering.solvers.local_search import descent
from roadpart.clustering.zones.objective import ZoneObjective
from roadpart.errors import InputError

READS = frozenset({"start", "target", "source", "embed", "weights", "barycenter"})


def solve(task: Task, starts: Labels) -> Partition:
    """Return the best partition reached from the starts."""
    losses, to_barycenters = fused_losses(task), _to_barycenters(task)
    found = transport.minimise(task, losses, starts)
    assert found.target is not None
    loss = replace(losses[0], target=found.target)
    if to_barycenters:
        return _leave_medoids(task, loss, found)
    if len(loss.attributes) == 1:
        return replace(found, medoids=np.where(found.medoids < 0, -1, loss.medoids(found.plan)[0]))
    return found


def objective_of(task: Task, labels: Labels) -> float:
    """Return the loss of the hard plan with these labels, and its barycenters."""
    loss = transport.loss_of(task, fused_losses(task), labels)
    plan = hard_plan(labels, loss.weights, loss.k)
    if to_barycenters := _to_barycenters(task):
        return loss.value(plan, _barycenter_costs(loss, plan, to_barycenters).sum(axis=0))
    return loss.value(plan)


def joining_costs(task: Task, labels: Labels, new_nodes: OutOfSample) -> Matrix:
    """Return what each new node would add to the loss in each cluster, with medoids."""
    loss = transport.loss_of(task, fused_losses(task), labels)
    return transport.joining_costs(loss, labels, new_nodes, new_nodes.structure())


def zone_objective(
    task: Task, labels: Labels, nodes: OutOfSample, weights: Vector
) -> ZoneObjective:
    """Return the loss as a cost for each pair that shares a zone, and one towards its medoids."""
    loss = transport.loss_of(task, fused_losses(task), labels)
    return transport.zone_objective(loss, nodes, nodes.structure(), weights)


def fused_losses(task: Task) -> list[Loss]:
    """Return the loss for each target to try."""
    losses = transport.structural_losses(task, task.structure)
    if task.alpha == 1:
        return losses
    shares = tuple((1 - task.alpha) * share for share in task.problem.shares)
    return [
        replace(loss, alpha=task.alpha, attributes=task.problem.attributes, shares=shares)
        for loss in losses
    ]


def _to_barycenters(task: Task) -> tuple[ToBarycenter, ...]:
    if task.options.barycenter == "medoid" or task.alpha == 1:
        return ()
    if not task.problem.to_barycenters:
        raise InputError.tr(
            "Full barycenters need the attributes themselves, not only their distances. "
            "Use partition_graph, or medoids."
        )
    return task.problem.to_barycenters


def _leave_medoids(task: Task, loss: Loss, found: Partition) -> Partition:
    """Go on from the best medoid solution: averaging is too slow to run from every start."""
    plan, labels = found.plan, found.labels.copy()
    costs = _barycenter_costs(loss, plan, task.problem.to_barycenters)
    for _ in range(gradient.MOST_ROUNDS):
        before = plan
        if transport.is_fast(task, loss):
            descent(loss, costs.sum(axis=0))(labels[None])
            plan = hard_plan(labels, loss.weights, loss.k)
        else:
            plan = gradient.transport(loss, plan, costs.sum(axis=0))
            labels = gradient.plan_labels(loss, plan)
        changed = np.abs(plan - before).max(axis=0) > 1e-12
        if not changed.any():
            break
        fresh = _barycenter_costs(loss, plan * changed, task.problem.to_barycenters)
        costs = np.where(changed, _cheaper(costs, fresh, plan), costs)
    medoids, _ = central_members(task.matrix, plan, labels)
    objective = loss.value(plan, costs.sum(axis=0))
    return replace(found, labels=labels, plan=plan, objective=objective, medoids=medoids)


def _barycenter_costs(loss: Loss, plan: Matrix, to_barycenters: tuple[ToBarycenter, ...]) -> Matrix:
    """Return the costs towards each cluster's averages, or medoids if closer: attribute x n x k."""
    pairs = zip(loss.attributes, loss.medoids(plan), strict=True)
    to_medoids = np.array([matrix[:, medoids] for matrix, medoids in pairs], np.float64)
    to_averages = to_medoids.copy()
    for cluster in track(np.flatnonzero(plan.any(axis=0)), tr("Averaging the clusters")):
        to_averages[:, :, cluster] = [
            to_barycenter(plan[:, cluster]) for to_barycenter in to_barycenters
        ]
    shares = np.reshape(loss.shares, (-1, 1, 1))
    return np.asarray(shares * _cheaper(to_medoids**2, to_averages**2, plan))


def _cheaper(old: Matrix, new: Matrix, plan: Matrix) -> Matrix:
    """Keep a barycenter unless the new one is better: averages are not exact minimisers."""
    return np.where(((new - old) * plan).sum(axis=1, keepdims=True) < 0, new, old)
