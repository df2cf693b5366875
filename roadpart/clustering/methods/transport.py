"""What srGW and srFGW share: the target, a graph of k nodes, and the choice of solver."""

from dataclasses import replace

import numpy as np

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import Loss, central_members, hard_plan
from roadpart.clustering.methods.link_matrices import link_source
from roadpart.clustering.options import Options
from roadpart.clustering.problem import OutOfSample, Partition, Task
from roadpart.clustering.solvers import gradient
from roadpart.clustering.solvers.local_search import best_labels
from roadpart.clustering.zones.objective import ZoneObjective


def structural_losses(task: Task, distances: Matrix) -> list[Loss]:
    """Return the srGW loss for each target to try, on `distances` or on the graph's links."""
    problem, options = task.problem, task.options
    source = distances if options.source == "distances" else link_source(task)
    return [
        Loss(source=source, target=target, weights=problem.weights)
        for target in candidates(source, options, problem.counts)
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
        return replace(first, target=coarsened(first.source, groups, first.k))
    if len(losses) == 1:
        return first
    return min(losses, key=lambda loss: loss.value(hard_plan(labels, loss.weights, loss.k)))


def joining_costs(loss: Loss, labels: Labels, new_nodes: OutOfSample, distances: Matrix) -> Matrix:
    """Return the new nodes' costs."""
    rows = _source_rows(loss, new_nodes, distances)
    plan = hard_plan(labels, loss.weights, loss.k)
    return loss.joining_costs(plan, rows, new_nodes.attributes)


def _source_rows(loss: Loss, nodes: OutOfSample, distances: Matrix) -> Matrix:
    """Return the nodes' rows of the source. Where that is made of links, they are borrowed."""
    return distances if nodes.task.options.source == "distances" else nodes.borrowed(loss.source)


def zone_objective(
    loss: Loss, nodes: OutOfSample, distances: Matrix, weights: Vector
) -> ZoneObjective:
    """Return the loss of whole nodes, less a constant. An uneven target gives way to the mean."""
    within, between = loss.target[0, 0], loss.target[0, -1]
    rows = _source_rows(loss, nodes, distances)
    if not loss.equidistant:
        within, between = 0, mean_distance(loss.source, nodes.task.problem.counts)
    pairs = None
    if loss.alpha > 0:
        pairs = np.subtract(rows, (between + within) / 2, dtype=np.float32)
        pairs *= 2 * loss.alpha * (between - within)
    squares = [
        share * np.square(own) for share, own in zip(loss.shares, nodes.attributes, strict=False)
    ]
    return ZoneObjective(
        weights=weights,
        mass=loss.weights,
        pairs=pairs,
        to_medoids=tuple(squares),
        own_medoids=loss.distinct_medoids,
    )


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


def candidates(source: Matrix, options: Options, counts: Vector | None = None) -> list[Matrix]:
    """Return the targets to try. For a coarsened target, that of the first partition."""
    target, apart = options.target, 1 - np.eye(options.k)
    if isinstance(target, tuple):
        return [np.array(target)]
    if options.source != "distances":
        return [np.eye(options.k)]
    if not isinstance(target, str):
        return [target * apart]
    deltas = [] if target == "max" else [mean_distance(source, counts)]
    if target in {"max", "auto"}:
        deltas.append(float(source.max()))
    return [delta * apart for delta in deltas]


def mean_distance(source: Matrix, counts: Vector | None = None) -> float:
    """Return the mean of the whole matrix, each node counted as often as `counts` says."""
    if counts is None:
        return float(source.sum(axis=1).sum(dtype=np.float64)) / source.size
    shares = counts / counts.sum(dtype=np.float64)
    return float(np.einsum("ij,j->i", source, shares.astype(source.dtype)) @ shares)


def coarsened(source: Matrix, groups: Labels, k: int) -> Matrix:
    """Return the median distance between every two groups. An empty group is far from all.

    Examples
    --------
    >>> places = np.array([0.0, 1.0, 4.0, 7.0])
    >>> coarsened(abs(places[:, None] - places), np.array([0, 0, 1, 1]), 2).tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    """
    target = float(source.max()) * (1 - np.eye(k))
    used = np.unique(groups)
    for place, one in enumerate(used):
        rows = source[groups == one]
        for other in used[:place]:
            target[one, other] = target[other, one] = np.median(rows[:, groups == other])
    return target
