"""Partitions that change little, and keep their numbers, when alpha or k moves.

Each partition hangs off a parent: the next step of alpha towards 1/2, and at 1/2 the partition
with one cluster fewer. It starts from its parent, and is numbered after it. The tree is fixed, so
an answer never depends on what was asked before.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from roadpart._support.arrays import Labels, Matrix
from roadpart._support.cache import Cache
from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart.clustering.agreement import match_labels
from roadpart.clustering.dispatch import method_named, solve
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Problem, Task
from roadpart.clustering.solvers.starts import draw_starts

STEPS = 20
ALPHAS = tuple(step / STEPS for step in range(STEPS + 1))
ROOT_ALPHA = 0.5
# To recolour a tenth more of the streets, a partition must be better by a tenth of this share.
TOLL = 0.01
# The share of the restarts that a step away from the root makes. Methods with medoids have many
# more local minima: they make more, and all of them at the two ends.
FRESH_SHARES = {"srgw": 0.05}
DEFAULT_FRESH_SHARE = 0.2
# For those methods, fresh starts seldom beat a split past this k. They are made at some k only.
LARGE_K, FRESH_EVERY = 12, 8


@dataclass(frozen=True, eq=False)
class Solution:
    """The labels of a problem's nodes at one alpha and k."""

    labels: Labels
    objective: float
    notes: tuple[str, ...]


def warm_started(problem: Problem, options: Options, cache: Cache, key: Hashable) -> Solution:
    """Return the partition at the options' alpha and k. `key` names the problem."""
    path = [options]
    while parent := _parent(path[-1], bool(problem.attributes)):
        path.append(parent)
    step, task = None, Task(problem, path[-1])
    for done, link in enumerate(reversed(path)):
        task = task.varied(alpha=link.alpha, k=link.k)
        compute = partial(_from_parent, task, step, done / len(path))
        step = cache.get((key, link), compute)
    assert step is not None
    return step


def parent_alpha(alpha: float) -> float:
    """Return the step that an alpha hangs off: the nearest, or else the next towards the root."""
    nearest = round(alpha * STEPS)
    if alpha != ALPHAS[nearest]:
        return ALPHAS[nearest]
    return ALPHAS[nearest + (1 if alpha < ROOT_ALPHA else -1)]


def _parent(options: Options, has_attributes: bool) -> Options | None:
    if has_attributes and options.alpha != ROOT_ALPHA:
        return replace(options, alpha=parent_alpha(options.alpha))
    return replace(options, k=options.k - 1) if options.k > 1 else None


def _from_parent(task: Task, parent: Solution | None, share: float) -> Solution:
    report(tr("Finding the clusters"), share)
    options = task.options
    if parent is None:
        found = solve(task.varied(restarts=1, start="distances"))
        return Solution(found.labels, found.objective, found.notes)
    warm = task.varied(restarts=0)
    if "start" not in method_named(options.method).READS:
        rivals = [solve(task)]
    elif not task.problem.attributes or options.alpha == ROOT_ALPHA:
        rivals = [solve(warm, _splits(parent.labels, task.blend, options.k))]
        is_large = options.k > LARGE_K and options.method in FRESH_SHARES
        if not is_large or options.k % FRESH_EVERY == 0:
            rivals.append(solve(task))
    elif options.alpha in {0, 1} and options.method not in FRESH_SHARES:
        rivals = [solve(warm, [parent.labels]), solve(task)]
    else:
        rivals = [solve(warm, [parent.labels]), solve(warm, _fresh_starts(warm, options.restarts))]
    steps = [
        Solution(match_labels(rival.labels, parent.labels, options.k), rival.objective, rival.notes)
        for rival in rivals
    ]
    return min(
        steps, key=lambda step: step.objective * (1 + TOLL * (step.labels != parent.labels).mean())
    )


def _fresh_starts(task: Task, restarts: int) -> list[Labels]:
    """Draw a few starts. They differ from step to step, and what they find is handed on."""
    options = task.options
    drawing = replace(
        options,
        restarts=math.ceil(restarts * FRESH_SHARES.get(options.method, DEFAULT_FRESH_SHARE)),
        seed=options.seed * (STEPS + 1) + round(options.alpha * STEPS),
        # Seeding on rows costs a matrix product, which is more than all the rest of a step.
        start="distances" if options.start == "rows" else options.start,
    )
    return list(draw_starts(task.matrix, task.problem.weights, drawing))


def _splits(labels: Labels, distances: Matrix, k: int) -> list[Labels]:
    """Return the labels with each cluster in turn cut in two, between two far members."""
    starts = []
    for cluster in np.unique(labels):
        members = np.flatnonzero(labels == cluster)
        one = members[distances[members[0], members].argmax()]
        other = members[distances[one, members].argmax()]
        starts.append(labels.copy())
        starts[-1][members[distances[one, members] < distances[other, members]]] = k - 1
    return starts
