"""Partitions that change little, and keep their numbers, when alpha or k moves.

Each partition hangs off a parent: the next step of alpha towards 1/2, and at 1/2 the partition
with one cluster fewer. It starts from its parent, and is numbered after it. The tree is fixed, so
an answer never depends on what was asked before.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from roadpart import progress
from roadpart.analysis.memo import Memo
from roadpart.arrays import Labels
from roadpart.clustering.methods import method_named, solve
from roadpart.clustering.options import Options
from roadpart.clustering.outcome import Partition
from roadpart.clustering.problem import Problem, Task
from roadpart.language import tr

STEPS = 20
ALPHAS = tuple(step / STEPS for step in range(STEPS + 1))
MARGIN = 0.002  # The share of the objective that a rival must save to replace a steady partition.


@dataclass(frozen=True, eq=False)
class Step:
    """The labels of a problem's nodes at one alpha and k."""

    labels: Labels
    objective: float
    notes: tuple[str, ...]


_steps: Memo[Step] = Memo(2**25, lambda step: step.labels.nbytes + 1000)


def match_labels(labels: Labels, reference: Labels, k: int | None = None) -> Labels:
    """Renumber `labels` so that as many nodes as possible have their label in `reference`.

    Labels count from 0. They stay below `k`, which by default is just high enough for both.

    Examples
    --------
    >>> match_labels(np.array([1, 1, 0, 0, 2]), np.array([0, 0, 1, 1, 1])).tolist()
    [0, 0, 1, 1, 2]
    """
    from scipy.optimize import linear_sum_assignment

    size = max(int(labels.max()) + 1, int(reference.max()) + 1, k or 0)
    shared = np.bincount(labels.astype(np.intp) * size + reference, minlength=size * size)
    numbers: Labels
    _, numbers = linear_sum_assignment(shared.reshape(size, size)[:k, :k], maximize=True)
    return numbers[labels]


def steady_step(problem: Problem, options: Options, key: Hashable) -> Step:
    """Return the partition at the options' alpha and k. `key` names the problem."""
    path = [options]
    while parent := _parent(path[-1], bool(problem.attributes)):
        path.append(parent)
    step = None
    for done, link in enumerate(reversed(path)):
        step = _steps.get((key, link), lambda: _solve(problem, link, step))
    assert step is not None
    return step


def _parent(options: Options, has_attributes: bool) -> Options | None:
    alpha, nearest = options.alpha, round(options.alpha * STEPS)
    if not has_attributes or alpha == 0.5:
        return replace(options, k=options.k - 1) if options.k > 2 else None
    if alpha != ALPHAS[nearest]:
        return replace(options, alpha=ALPHAS[nearest])
    return replace(options, alpha=ALPHAS[nearest + (1 if alpha < 0.5 else -1)])


def _solve(problem: Problem, options: Options, parent: Step | None) -> Step:
    found = solve(Task(problem, options))
    if parent is None:
        return Step(found.labels, found.objective, found.notes)
    steady = solve(Task(problem, replace(options, restarts=0)), [parent.labels])
    if steady.objective <= found.objective * (1 + MARGIN):
        found = steady
    return Step(match_labels(found.labels, parent.labels, options.k), found.objective, found.notes)
