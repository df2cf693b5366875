"""Fit a town's clusters under one choice of settings, by whichever route suits them."""

from dataclasses import dataclass, replace

import numpy as np

from roadpart._support.arrays import Labels
from roadpart._support.language import tr
from roadpart.analysis.features.matrices import DistanceMatrices, distance_matrices, matrices_key
from roadpart.analysis.fit.out_of_sample import make_problem, place_all
from roadpart.analysis.fit.warm_starts import ROOT_ALPHA, Solution, parent_alpha, warm_started
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import Settings
from roadpart.clustering.agreement import match_labels
from roadpart.clustering.dispatch import method_named, objective_of, solve
from roadpart.clustering.loss import central_members, hard_plan
from roadpart.clustering.problem import Task
from roadpart.errors import InputError
from roadpart.town import Town

_SLOW_OPTIONS = ("solver", "target", "source", "barycenter", "steady")
_GUIDING_RESTARTS = 5


@dataclass(frozen=True, eq=False)
class Fit:
    """What is remembered of a result. It does not keep a town or its distances in memory."""

    settings: Settings
    numbers: Labels
    medoids: dict[int, int]
    objective: float
    approximate: bool
    notes: tuple[str, ...]


def fit(town: Town, settings: Settings) -> Fit:
    """Return the clusters of the segments that can be compared."""
    # 0.1 + 0.2 is the step 0.3.
    settings = replace(settings, alpha=round(float(settings.alpha), 6))
    town = viewed(town, settings)
    return town.cache.get(settings, lambda: _compute(town, settings))


def _compute(town: Town, asked: Settings) -> Fit:
    matrices = distance_matrices(town, asked)
    settings, notes = _usable(matrices, asked)
    if settings != asked:
        fitted = fit(town, settings)
        return replace(fitted, notes=(*notes, *fitted.notes))
    key = matrices_key(settings), settings.separate
    problem = town.cache.get(
        (key, settings.method == "srfgw", settings.source, settings.barycenter),
        lambda: make_problem(matrices, settings),
    )
    task = Task(problem, settings.options())
    if settings.connected:
        labels, solution = _zones(town, matrices, settings, task)
    else:
        if is_slow(settings) or not settings.steady:
            solution = _alone(town, matrices, settings, task)
        else:
            solution = warm_started(problem, task.options, town.cache, key)
        labels = place_all(matrices, settings, task, solution.labels)
    numbers = np.zeros(matrices.graph.shape[0], np.int64)
    numbers[matrices.nodes] = labels + 1
    medoids = _medoids(matrices, settings, task, labels)
    notes = (*notes, *solution.notes, *matrices.notes)
    return Fit(settings, numbers, medoids, solution.objective, matrices.approximate, notes)


def _usable(matrices: DistanceMatrices, settings: Settings) -> tuple[Settings, tuple[str, ...]]:
    """Return the settings that this town allows, and say what was changed."""
    if settings.k > len(matrices.nodes):
        raise InputError.tr(
            "k is {k}, but only {n} street segments can be compared. Choose k from 1 to {n}.",
            k=settings.k,
            n=len(matrices.nodes),
        )
    notes = []
    if settings.weights == "traffic" and (
        matrices.compared is None or matrices.compared.volume is None
    ):
        settings = replace(settings, weights="uniform")
        notes.append(
            tr("There are no vehicle counts to weigh by, so every street counts the same.")
        )
    elif settings.min_size > 1 and not settings.connected:
        settings = replace(settings, min_size=1)
        notes.append(tr("A least size applies only when each cluster is kept in one piece."))
    elif settings.balance and not settings.connected:
        settings = replace(settings, balance="")
        notes.append(tr("Sizes are balanced only when each cluster is kept in one piece."))
    elif settings.tolerance != Settings.tolerance and not settings.balance:
        settings = replace(settings, tolerance=Settings.tolerance)
        notes.append(tr("A tolerance applies only when the sizes are balanced."))
    elif not matrices.features and settings.alpha != 1:
        settings = replace(settings, alpha=1.0)
    elif not matrices.features:
        notes.append(tr("This town has no traffic data, so alpha is 1: only the network counts."))
    return settings, tuple(notes)


def is_slow(settings: Settings) -> bool:
    """Tell whether one solve costs too much to be repeated at every step of alpha."""
    reads = method_named(settings.method).READS
    return (
        settings.method == "spectral"
        or ("source" in reads and settings.source != "distances")
        or ("barycenter" in reads and settings.barycenter == "full")
        or ("target" in reads and settings.solver == "pot")
        or ("target" in reads and settings.target == "coarsened")
        or isinstance(settings.target, tuple)
    )


def _alone(town: Town, matrices: DistanceMatrices, settings: Settings, task: Task) -> Solution:
    """Solve once, and take the numbers from the quick method that is most like this one."""
    found = solve(task)
    labels = found.labels
    if not isinstance(settings.target, tuple):  # There a label is a row of the user's matrix.
        quick = replace(settings, **{name: getattr(Settings, name) for name in _SLOW_OPTIONS})
        if not settings.steady:
            quick = replace(quick, restarts=_GUIDING_RESTARTS)
        if settings.method == "spectral":
            quick = replace(quick, method=Settings.method)
        labels = match_labels(
            labels, _labels(town, matrices, quick)[matrices.landmarks], settings.k
        )
    return Solution(labels, found.objective, found.notes)


def _zones(
    town: Town, matrices: DistanceMatrices, settings: Settings, task: Task
) -> tuple[Labels, Solution]:
    from roadpart.analysis.fit.connected import connected_zones

    free = settings.free()
    start, previous = _labels(town, matrices, free), None
    if matrices.features and settings.alpha != ROOT_ALPHA:
        previous = _labels(town, matrices, replace(settings, alpha=parent_alpha(settings.alpha)))
    labels = connected_zones(town, matrices, settings, start, previous, task)
    labels = match_labels(labels, start if previous is None else previous, settings.k)
    sample = labels[matrices.landmarks]
    return labels, Solution(sample, objective_of(task, sample), ())


def _labels(town: Town, matrices: DistanceMatrices, settings: Settings) -> Labels:
    return fit(town, settings).numbers[matrices.nodes] - 1


def _medoids(
    matrices: DistanceMatrices, settings: Settings, task: Task, labels: Labels
) -> dict[int, int]:
    """Return each cluster's most central member: for srFGW in traffic, else in D_alpha."""
    sample = labels[matrices.landmarks]
    fused = settings.method == "srfgw" and task.alpha < 1
    matrix = task.problem.attribute_blend[0] if fused else task.matrix
    central, _ = central_members(matrix, hard_plan(sample, matrices.mass, settings.k), sample)
    medoids = {}
    for label in np.unique(labels):
        # A small zone may hold no landmark.
        node = (
            matrices.landmarks[central[label]]
            if central[label] >= 0
            else np.argmax(labels == label)
        )
        medoids[int(label) + 1] = int(matrices.nodes[node])
    return medoids
