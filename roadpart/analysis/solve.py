"""From a town and settings to its clusters."""

from contextvars import copy_context
from dataclasses import dataclass, replace

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.curves import measured_segments
from roadpart.analysis.memo import Memo
from roadpart.analysis.placing import make_problem, place_all
from roadpart.analysis.settings import Settings
from roadpart.analysis.space import Space, space_key, town_space
from roadpart.analysis.steady import ALPHAS, TRUNK, Step, match_labels, parent_alpha, steady_step
from roadpart.arrays import Labels
from roadpart.clustering.connected_starts import grow
from roadpart.clustering.methods import method_named, price, solve
from roadpart.clustering.plans import central_members, hard_plan
from roadpart.clustering.problem import Problem, Task
from roadpart.errors import InputError
from roadpart.language import tr, trn
from roadpart.progress import listening, report, track
from roadpart.town import Town

__all__ = ["ALPHAS", "find_clusters", "is_slow", "sweep"]

_SLOW_OPTIONS = ("solver", "target", "source", "barycenter", "steady")
_GUIDING_RESTARTS = 5


@dataclass(frozen=True, eq=False)
class _Answer:
    """What is remembered of a result. It does not keep a town or its distances in memory."""

    settings: Settings
    numbers: Labels
    medoids: dict[int, int]
    objective: float
    approximate: bool
    notes: tuple[str, ...]


_answers: Memo[_Answer] = Memo(2**27, lambda answer: answer.numbers.nbytes + 5000)
_problems: Memo[Problem] = Memo(2)


def find_clusters(town: Town, settings: Settings) -> Clusters:
    """Return the town's clusters. The same town and settings always give the same numbers.

    Raises
    ------
    InputError
        If fewer than two segments, or fewer than k, can be compared.
    """
    answer = _answer(town, replace(settings, estimate=False))
    numbers, notes = answer.numbers, answer.notes
    if settings.estimate and not numbers.all():
        borrowed = _answers.get(
            (town.fingerprint, settings), lambda: _estimated(town_space(town, settings), answer)
        )
        numbers, notes = borrowed.numbers, borrowed.notes
    return Clusters(
        town=town,
        settings=replace(answer.settings, estimate=settings.estimate),
        numbers=numbers.copy(),
        measured=measured_segments(town).copy(),
        estimated=numbers != answer.numbers,
        medoids=dict(answer.medoids),
        objective=answer.objective,
        approximate=answer.approximate,
        notes=notes,
    )


def sweep(town: Town, settings: Settings) -> list[Clusters]:
    """Return what `find_clusters` gives at each of `ALPHAS`: 0, 0.05, ... 1."""
    town_space(town, settings)
    stage, outer = tr("Solving each step of alpha"), copy_context()
    results: list[Clusters] = []
    for alpha in track(ALPHAS, stage):
        # One bar for the sweep. A slow step still reports, so that it can be cancelled.
        with listening(lambda *_: outer.run(report, stage, len(results) / len(ALPHAS))):
            results.append(find_clusters(town, replace(settings, alpha=alpha)))
    return results


def _answer(town: Town, settings: Settings) -> _Answer:
    # 0.1 + 0.2 is the step 0.3.
    settings = replace(settings, alpha=round(float(settings.alpha), 6))
    return _answers.get((town.fingerprint, settings), lambda: _compute(town, settings))


def _compute(town: Town, asked: Settings) -> _Answer:
    space = town_space(town, asked)
    settings, notes = _usable(space, asked)
    if settings != asked:
        answer = _answer(town, settings)
        return replace(answer, notes=(*notes, *answer.notes))
    key = space_key(town, settings), settings.separate
    problem = _problems.get(
        (key, settings.method == "srfgw", settings.source, settings.barycenter),
        lambda: make_problem(space, settings),
    )
    task = Task(problem, settings.options())
    if settings.connected:
        labels, step = _zones(town, space, settings, task)
    else:
        if is_slow(settings) or not settings.steady:
            step = _alone(town, space, settings, task)
        else:
            step = steady_step(problem, task.options, key)
        labels = place_all(space, settings, task, step.labels)
    numbers = np.zeros(space.graph.shape[0], np.int64)
    numbers[space.nodes] = labels + 1
    medoids = _medoids(space, settings, task, labels)
    notes = (*notes, *step.notes, *space.notes)
    return _Answer(settings, numbers, medoids, step.objective, space.approximate, notes)


def _usable(space: Space, settings: Settings) -> tuple[Settings, tuple[str, ...]]:
    """Return the settings that this town allows, and say what was changed."""
    if settings.k > len(space.nodes):
        raise InputError(
            tr(
                "k is {k}, but only {n} street segments can be compared. Choose k from 1 to {n}.",
                k=settings.k,
                n=len(space.nodes),
            )
        )
    notes = []
    if settings.weights == "traffic" and (space.profiles is None or space.profiles.volume is None):
        settings = replace(settings, weights="uniform")
        notes.append(
            tr("There are no vehicle counts to weigh by, so every street counts the same.")
        )
    elif settings.min_size > 1 and not settings.connected:
        settings = replace(settings, min_size=1)
        notes.append(tr("A least size applies only when each cluster is kept in one piece."))
    elif not space.features and settings.alpha != 1:
        settings = replace(settings, alpha=1.0)
    elif not space.features:
        notes.append(tr("This town has no traffic data, so alpha is 1: only the network counts."))
    return settings, tuple(notes)


def is_slow(settings: Settings) -> bool:
    """Tell whether one solve costs too much to be repeated along a chain of steps."""
    reads = method_named(settings.method).READS
    return (
        settings.method == "spectral"
        or ("source" in reads and settings.source != "distances")
        or ("barycenter" in reads and settings.barycenter == "full")
        or ("target" in reads and settings.solver == "pot")
        or ("target" in reads and settings.target == "coarsened")
        or isinstance(settings.target, tuple)
    )


def _alone(town: Town, space: Space, settings: Settings, task: Task) -> Step:
    """Solve once, and take the numbers from the quick method that is most like this one."""
    found = solve(task)
    labels = found.labels
    if not isinstance(settings.target, tuple):  # There a label is a row of the user's matrix.
        quick = replace(settings, **{name: getattr(Settings, name) for name in _SLOW_OPTIONS})
        if not settings.steady:
            quick = replace(quick, restarts=_GUIDING_RESTARTS)
        if settings.method == "spectral":
            quick = replace(quick, method=Settings.method)
        labels = match_labels(labels, _labels(town, space, quick)[space.landmarks], settings.k)
    return Step(labels, found.objective, found.notes)


def _zones(town: Town, space: Space, settings: Settings, task: Task) -> tuple[Labels, Step]:
    from roadpart.analysis.zones import connected_zones

    free = replace(settings, connected=False, min_size=1)
    start, previous = _labels(town, space, free), None
    if space.features and settings.alpha != TRUNK:
        previous = _labels(town, space, replace(settings, alpha=parent_alpha(settings.alpha)))
    labels = connected_zones(space, settings, start, previous)
    labels = match_labels(labels, start if previous is None else previous, settings.k)
    sample = labels[space.landmarks]
    return labels, Step(sample, price(task, sample), ())


def _labels(town: Town, space: Space, settings: Settings) -> Labels:
    return _answer(town, settings).numbers[space.nodes] - 1


def _medoids(space: Space, settings: Settings, task: Task, labels: Labels) -> dict[int, int]:
    """Return each cluster's most central member: for srFGW in traffic, else in D_alpha."""
    sample = labels[space.landmarks]
    fused = settings.method == "srfgw" and task.alpha < 1
    matrix = task.problem.attribute_blend[0] if fused else task.matrix
    central, _ = central_members(matrix, hard_plan(sample, space.mass, settings.k), sample)
    medoids = {}
    for label in np.unique(labels):
        # A small zone may hold no landmark.
        node = (
            space.landmarks[central[label]] if central[label] >= 0 else np.argmax(labels == label)
        )
        medoids[int(label) + 1] = int(space.nodes[node])
    return medoids


def _estimated(space: Space, answer: _Answer) -> _Answer:
    """Give each other segment the number of the nearest clustered one along the network."""
    nearest = space.nodes[grow(space.graph, space.nodes)]
    note = trn(
        "{n:,} segment has no data. Its cluster is estimated from the nearest measured street.",
        "{n:,} segments have no data. Their clusters are estimated from the nearest measured "
        "streets.",
        n=len(nearest) - len(space.nodes),
    )
    numbers = np.where(answer.numbers > 0, answer.numbers, answer.numbers[nearest])
    return replace(answer, numbers=numbers, notes=(*answer.notes, note))
