"""What srGW and srFGW share: the choice of target and of solver."""

from dataclasses import replace

import numpy as np

from roadpart.arrays import Labels, Matrix
from roadpart.clustering import gradient, targets
from roadpart.clustering.loss import Loss
from roadpart.clustering.outcome import Partition
from roadpart.clustering.plans import central_members, hard_plan
from roadpart.clustering.problem import Outsiders, Task
from roadpart.clustering.search import best_labels
from roadpart.clustering.sources import link_source


def structural_losses(task: Task, distances: Matrix) -> list[Loss]:
    """Return the srGW loss for each target to try, on `distances` or on the graph's links."""
    problem, options = task.problem, task.options
    source = distances if options.source == "distances" else link_source(task)
    return [
        Loss(source=source, target=target, weights=problem.weights)
        for target in targets.candidates(source, options, problem.counts)
    ]


def minimise(task: Task, losses: list[Loss], starts: Labels) -> Partition:
    """Return the best partition over the losses and the starts."""
    if _coarsens(task):
        groups = task.problem.groups
        if groups is None:
            groups = _minimise(task, losses[0], starts).labels
        losses, starts = [loss_of(task, losses, groups)], np.vstack([groups, starts])
    found = (_minimise(task, loss, starts) for loss in losses)
    return min(found, key=lambda partition: partition.objective)


def loss_of(task: Task, losses: list[Loss], labels: Labels) -> Loss:
    """Return the loss by which these labels are judged."""
    first = losses[0]
    if _coarsens(task):
        groups = labels if task.problem.groups is None else task.problem.groups
        return replace(first, target=targets.coarsened(first.source, groups, first.k))
    if len(losses) == 1:
        return first
    return min(losses, key=lambda loss: loss.value(hard_plan(labels, loss.weights, loss.k)))


def joining_costs(loss: Loss, labels: Labels, outsiders: Outsiders, distances: Matrix) -> Matrix:
    """Return the outsiders' costs. Their links are unknown, so each borrows its neighbour's."""
    if outsiders.task.options.source != "distances":
        distances = loss.source[outsiders.network.argmin(axis=1)]
    plan = hard_plan(labels, loss.weights, loss.k)
    return loss.joining_costs(plan, distances, outsiders.attributes)


def is_fast(task: Task, loss: Loss) -> bool:
    """Tell whether the fast solver takes this loss, or POT."""
    return task.options.solver == "auto" and loss.equidistant


def _coarsens(task: Task) -> bool:
    return task.options.target == "coarsened" and task.options.source == "distances"


def _minimise(task: Task, loss: Loss, starts: Labels) -> Partition:
    if is_fast(task, loss):
        labels = best_labels(loss, starts, task.matrix, task.options)
        plan = hard_plan(labels, loss.weights, loss.k)
    else:
        plan = gradient.best_plan(loss, starts)
        labels = gradient.plan_labels(loss, plan)
    medoids, _ = central_members(task.matrix, plan, labels)
    return Partition(labels, plan, loss.value(plan), medoids, target=loss.target)
