"""Exactly k zones, each in one piece, with a low srGW objective.

With hard labels and the equidistant target delta, the objective is a constant plus a multiple of
the sum, over the pairs in one zone, of mu_i mu_j (D_ij - delta / 2). Delta is the mean of D.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadpart.arrays import Indices, Labels, Matrix, Vector
from roadpart.clustering.connected_starts import contract, cut_tree, grow, mend, pieces
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.threads import map_threads

# Successive halving: many starts get a short anneal, and the best few get longer ones.
_ROUNDS = ((16, 40), (4, 160), (2, 400))  # starts kept, passes over the nodes
_ROUNDS_AFTER_PREVIOUS = ((2, 400),)
_MARGIN = 0.001  # what a rival must save to replace the previous zones, as a share of delta / 2k
_HOT, _COLD = 0.7, 0.03  # temperatures, as shares of what a typical move can change
_DESCENT_PASSES = 40
_TREE_NODES = 200_000  # in all the spanning trees that are tried for a hard least size


@dataclass(frozen=True, eq=False)
class Zoning:
    """A graph to divide. Its `distances` are nodes by landmarks, or square if all are landmarks.

    Attributes
    ----------
    links
        The symmetric adjacency matrix, with nothing on its diagonal.
    landmarks, mass
        The node of each column, and the share of all the `weights` that it stands for.
    least
        The fewest nodes that a zone may have.
    """

    distances: Matrix
    links: sparse.csr_array
    weights: Vector
    landmarks: Indices
    mass: Vector
    k: int
    least: int = 1

    @cached_property
    def half_target(self) -> np.float32:
        """Delta / 2: pairs nearer than this gain by sharing a zone."""
        return np.float32(self.mass @ self.distances[self.landmarks] @ self.mass / 2)


class _Found(NamedTuple):
    lack: float  # the nodes that the zones need, to reach the least size
    objective: float
    labels: Labels


def _rank(found: _Found) -> tuple[float, float]:
    return found.lack, found.objective


def connected_labels(
    problem: Zoning,
    seed: int = 0,
    start: Labels | None = None,
    previous: Labels | None = None,
    *,
    explore: bool = True,
) -> Labels:
    """Return k connected zones, labelled from 0, or raise an `InputError` that says why not.

    Parameters
    ----------
    start
        Any labels to begin from. Without `explore` they are only mended, and their boundaries
        improved, so that the zones stay like them.
    previous
        The zones of a neighbouring problem. The search is then short, and they give way only to
        clearly better ones.
    """
    _refuse_impossible(problem)
    count, k = len(problem.weights), problem.k
    if k in (1, count):
        return np.arange(count) % k
    rng = np.random.default_rng(seed)
    mended = None if start is None else mend(problem.links, start, k)
    if not explore and mended is not None and (found := _settle(problem, mended, rng)):
        return found.labels
    starts = [zones for zones in (mended, previous) if zones is not None]
    rounds = _ROUNDS if previous is None else _ROUNDS_AFTER_PREVIOUS
    found = _settle(problem, _search(problem, starts, rounds, rng), rng)
    if previous is not None and (steady := _settle(problem, previous, rng)):
        margin = _MARGIN * problem.half_target / k
        if not found or found.objective > steady.objective - margin:
            found = steady
    for _ in range(min(max(_TREE_NODES // count, 4), 500)):
        if not found and (zones := cut_tree(problem.links, k, problem.least, rng)) is not None:
            found = _settle(problem, zones, rng)
        if found:
            return found.labels
    raise InputError(
        tr(
            "No way was found to cut this network into {k} connected zones of at least {least:,} "
            "segments each. Lower the least size, or k.",
            k=k,
            least=problem.least,
        )
    )


def _refuse_impossible(problem: Zoning) -> None:
    count, needed = len(problem.weights), problem.k * problem.least
    if needed > count:
        raise InputError(
            tr(
                "{k} zones of at least {least:,} need {needed:,} segments, and there are {n:,} to "
                "cluster. Lower the least size, or k.",
                k=problem.k,
                least=problem.least,
                needed=needed,
                n=count,
            )
        )
    if pieces(problem.links, np.zeros(count, int)).max() > 0:
        raise InputError(tr("The graph is in several parts. Link them before asking for zones."))


@dataclass(frozen=True, eq=False)
class _Annealer:
    """A graph whose nodes may be cells of the problem's, with square costs or none."""

    problem: Zoning
    links: sparse.csr_array
    costs: Matrix
    weights: Vector
    sizes: Indices

    def run(self, start: Labels, pulls: Matrix, heat: Vector, rng: np.random.Generator) -> Labels:
        from roadpart.clustering.connected_moves import anneal

        scale = np.abs(pulls - pulls.mean(axis=0)).mean() * self.weights.mean() + 1e-30
        prices = np.geomspace(_HOT, 100, len(heat)) / self.sizes.mean()
        schedule = scale * np.column_stack([heat, prices])
        graph = self.links.indptr.astype(np.int64), self.links.indices.astype(np.int64)
        labels, least = start.astype(np.int64), int(self.problem.least)
        anneal(graph, self.costs, self.weights, self.sizes, least, labels, pulls, schedule, rng)
        return labels

    def lack(self, labels: Labels) -> float:
        return float(np.maximum(self.problem.least - np.bincount(labels, self.sizes), 0).sum())


def _pulls(costs: Matrix, mass: Vector, column_labels: Labels, k: int) -> Matrix:
    members = ((column_labels == np.arange(k)[:, None]) * mass).astype(np.float32)
    # einsum adds in one order on any number of threads, which BLAS does not promise.
    return np.ascontiguousarray(np.einsum("kj,ij->ki", members, costs), dtype=np.float32)


def _objective(pulls: Matrix, weights: Vector, labels: Labels) -> float:
    return float(weights @ pulls[labels, np.arange(len(labels))])


def _search(
    problem: Zoning,
    starts: list[Labels],
    rounds: Sequence[tuple[int, int]],
    rng: np.random.Generator,
) -> Labels:
    """Anneal the cells round the landmarks, from the given starts and from fresh ones."""
    k, cells = problem.k, grow(problem.links, problem.landmarks)
    links = contract(problem.links, cells)
    sizes, weights = np.bincount(cells), np.bincount(cells, problem.weights).astype(float)
    means = sparse.csr_array((1 / sizes[cells], (cells, np.arange(len(cells)))), dtype=np.float32)
    rows = means @ problem.distances
    costs = np.ascontiguousarray((rows + rows.T) / 2 - problem.half_target, dtype=np.float32)
    annealer = _Annealer(problem, links, costs, weights, sizes)

    given = [mend(links, zones[problem.landmarks], k) for zones in starts]
    pool = [zones for zones in given if zones is not None]
    pool += [grow(links, rng.choice(len(sizes), k, replace=False)) for _ in range(rounds[0][0])]

    def judged(labels: Labels) -> _Found:
        pulls = _pulls(costs, weights, labels, k)
        return _Found(annealer.lack(labels), _objective(pulls, weights, labels), labels)

    def improve(job: tuple[Labels, int, np.random.Generator]) -> _Found:
        start, passes, own_rng = job
        heat = np.r_[np.geomspace(_HOT, _COLD, passes), np.zeros(5)]
        result = annealer.run(start, _pulls(costs, weights, start, k), heat, own_rng)
        return min(judged(result), judged(start), key=_rank)

    for kept, passes in rounds:
        jobs = [(start, passes, rng.spawn(1)[0]) for start in pool[:kept]]
        results = map_threads(improve, jobs, tr("Drawing connected zones"))
        pool = [found.labels for found in sorted(results, key=_rank)]
    return pool[0][cells]


def _settle(problem: Zoning, start: Labels, rng: np.random.Generator) -> _Found | None:
    """Move single nodes while that helps. Return None if a zone is still too small."""
    count, half = len(problem.weights), problem.half_target
    exact = len(problem.landmarks) == count
    costs = np.ascontiguousarray(
        problem.distances - half if exact else np.empty((0, 0)), np.float32
    )
    weights = np.array(problem.weights, np.float64)
    annealer = _Annealer(problem, problem.links, costs, weights, np.ones(count, np.int64))

    def pulls_of(labels: Labels) -> Matrix:
        columns = labels[problem.landmarks]
        masses = np.bincount(columns, problem.mass, problem.k).astype(np.float32)
        return _pulls(problem.distances, problem.mass, columns, problem.k) - half * masses[:, None]

    pulls = pulls_of(start)
    before = _Found(annealer.lack(start), _objective(pulls, weights, start), start)
    end = annealer.run(start, pulls, np.zeros(_DESCENT_PASSES), rng)
    # With landmarks the pulls stood still while nodes moved, so the end is judged afresh.
    after = _Found(annealer.lack(end), _objective(pulls_of(end), weights, end), end)
    best = min(before, after, key=_rank)
    return None if best.lack else best
