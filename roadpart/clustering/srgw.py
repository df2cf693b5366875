"""Semi-relaxed Gromov-Wasserstein: match D_alpha to a target of k nodes.

It minimises the sum of (D_ij - R_lm)^2 T_il T_jm over plans T.
"""

from roadpart.arrays import Labels, Matrix
from roadpart.clustering import transport
from roadpart.clustering.loss import Loss
from roadpart.clustering.outcome import Partition
from roadpart.clustering.plans import hard_plan
from roadpart.clustering.problem import Outsiders, Task

READS = frozenset({"start", "target", "source", "embed", "weights"})


def solve(task: Task, starts: Labels) -> Partition:
    """Return the best partition reached from the starts."""
    return transport.minimise(task, transport.structural_losses(task, task.matrix), starts)


def price(task: Task, labels: Labels) -> float:
    """Return the loss of the hard plan with these labels."""
    loss = _loss(task, labels)
    return loss.value(hard_plan(labels, loss.weights, loss.k))


def joining_costs(task: Task, labels: Labels, outsiders: Outsiders) -> Matrix:
    """Return what each outsider would add to the loss in each cluster."""
    return transport.joining_costs(_loss(task, labels), labels, outsiders, outsiders.matrix())


def _loss(task: Task, labels: Labels) -> Loss:
    return transport.loss_of(task, transport.structural_losses(task, task.matrix), labels)
