"""Fréchet k-means: Lloyd's steps on D_alpha, with a node at the centre of each cluster.

It minimises the sum of w_i d(i, medoid)^2.
"""

import numpy as np

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import Loss, central_members, hard_plan
from roadpart.clustering.problem import OutOfSample, Partition, Task
from roadpart.clustering.solvers.local_search import best_labels
from roadpart.clustering.zones.objective import ZoneObjective

READS = frozenset({"start", "embed", "weights"})


def solve(task: Task, starts: Labels) -> Partition:
    """Return the best partition reached from the starts."""
    k = task.options.k
    loss = Loss(
        source=task.matrix,
        target=np.zeros((k, k)),
        weights=task.problem.weights,
        alpha=0.0,
        attributes=(task.matrix,),
        shares=(1.0,),
    )
    return _described(task, best_labels(loss, starts, task.matrix, task.options))


def objective_of(task: Task, labels: Labels) -> float:
    """Return the weighted squared distance of the nodes to their medoids."""
    return _described(task, labels).objective


def joining_costs(task: Task, labels: Labels, new_nodes: OutOfSample) -> Matrix:
    """Return each new node's distance to each medoid."""
    return new_nodes.matrix()[:, _described(task, labels).medoids]


def zone_objective(
    task: Task, labels: Labels, nodes: OutOfSample, weights: Vector
) -> ZoneObjective:
    """Return the squared distance to a medoid, which is a member."""
    squares = (np.square(nodes.matrix()),)
    return ZoneObjective(
        weights=weights, mass=task.problem.weights, to_medoids=squares, own_medoids=True
    )


def _described(task: Task, labels: Labels) -> Partition:
    plan = hard_plan(labels, task.problem.weights, task.options.k)
    medoids, spreads = central_members(task.matrix, plan, labels)
    return Partition(labels, plan, float(spreads.sum()), medoids)
