"""Semi-relaxed Gromov-Wasserstein: match D_alpha to a target of k nodes.

It minimises the sum of (D_ij - R_lm)^2 T_il T_jm over plans T.
"""

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import Loss, hard_plan
from roadpart.clustering.methods import transport
from roadpart.clustering.problem import OutOfSample, Partition, Task
from roadpart.clustering.zones.objective import ZoneObjective

READS = frozenset({"start", "target", "source", "embed", "weights"})


def solve(task: Task, starts: Labels) -> Partition:
    """Return the best partition reached from the starts."""
    return transport.minimise(task, transport.structural_losses(task, task.matrix), starts)


def objective_of(task: Task, labels: Labels) -> float:
    """Return the loss of the hard plan with these labels."""
    loss = _loss(task, labels)
    return loss.value(hard_plan(labels, loss.weights, loss.k))


def joining_costs(task: Task, labels: Labels, new_nodes: OutOfSample) -> Matrix:
    """Return what each new node would add to the loss in each cluster."""
    return transport.joining_costs(_loss(task, labels), labels, new_nodes, new_nodes.matrix())


def zone_objective(
    task: Task, labels: Labels, nodes: OutOfSample, weights: Vector
) -> ZoneObjective:
    """Return the loss as a cost for each pair that shares a zone."""
    return transport.zone_objective(_loss(task, labels), nodes, nodes.matrix(), weights)


def _loss(task: Task, labels: Labels) -> Loss:
    return transport.loss_of(task, transport.structural_losses(task, task.matrix), labels)
