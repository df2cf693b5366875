"""Exactly k zones, each in one piece, with a low srGW objective.

With hard labels and the equidistant target delta, the objective is a constant plus a multiple of
the sum, over the pairs in one zone, of mu_i mu_j (D_ij - delta / 2). Delta is the mean of D.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from roadpart.arrays import Indices, Labels, Matrix, Vector
from roadpart.clustering.connected_starts import contract, cut_tree, grow, mend, pieces
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.threads import map_threads

# Successive halving: many starts get a short anneal, and the best few get longer ones.
_ROUNDS = ((16, 40), (4, 160), (2, 400))  # starts kept, passes over the nodes
_HOT, _COLD = 0.1, 0.004  # temperatures, as shares of what a typical move can change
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


def connected_labels(
    problem: Zoning, seed: int = 0, starts: Sequence[Labels] = (), *, explore: bool = True
) -> Labels:
    """Return k connected zones, labelled from 0, or raise an `InputError` that says why not.

    `starts` need not be connected. Without `explore` they are only mended and their boundaries
    improved, so that the zones stay like them.
    """
    _refuse_impossible(problem)
    count, k = len(problem.weights), problem.k
    if k in (1, count):
        return np.arange(count) % k
    rng = np.random.default_rng(seed)
    mended = [zones for start in starts if (zones := mend(problem.links, start, k)) is not None]
    if not explore and mended and (best := _settle(problem, mended, rng)) is not None:
        return best
    if (best := _settle(problem, [_search(problem, mended, rng)], rng)) is not None:
        return best
    for _ in range(min(max(_TREE_NODES // count, 4), 500)):
        zones = cut_tree(problem.links, k, problem.least, rng)
        if zones is not None and (best := _settle(problem, [zones], rng)) is not None:
            return best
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


def _half_target(problem: Zoning) -> np.float32:
    return np.float32(problem.mass @ problem.distances[problem.landmarks] @ problem.mass / 2)


def _search(problem: Zoning, mended: list[Labels], rng: np.random.Generator) -> Labels:
    """Anneal the cells round the landmarks, from the given starts and from fresh ones."""
    k, cells = problem.k, grow(problem.links, problem.landmarks)
    links = contract(problem.links, cells)
    sizes, weights = np.bincount(cells), np.bincount(cells, problem.weights)
    means = sparse.csr_array((1 / sizes[cells], (cells, np.arange(len(cells)))), dtype=np.float32)
    rows = means @ problem.distances
    costs = np.ascontiguousarray((rows + rows.T) / 2 - _half_target(problem), dtype=np.float32)
    annealer = _Annealer(problem, links, costs, weights, sizes)

    given = [mend(links, zones[problem.landmarks], k) for zones in mended]
    pool = [zones for zones in given if zones is not None]
    pool += [grow(links, rng.choice(len(sizes), k, replace=False)) for _ in range(_ROUNDS[0][0])]

    def judged(labels: Labels) -> tuple[float, float, Labels]:
        pulls = _pulls(costs, weights, labels, k)
        return annealer.lack(labels), _objective(pulls, weights, labels), labels

    def improve(job: tuple[Labels, int, np.random.Generator]) -> tuple[float, float, Labels]:
        start, passes, own_rng = job
        heat = np.r_[np.geomspace(_HOT, _COLD, passes), np.zeros(5)]
        result = annealer.run(start, _pulls(costs, weights, start, k), heat, own_rng)
        return min(judged(result), judged(start), key=lambda entry: entry[:2])

    for kept, passes in _ROUNDS:
        jobs = [(start, passes, rng.spawn(1)[0]) for start in pool[:kept]]
        results = map_threads(improve, jobs, tr("Drawing connected zones"))
        pool = [labels for *_, labels in sorted(results, key=lambda entry: entry[:2])]
    return pool[0][cells]


def _settle(problem: Zoning, starts: list[Labels], rng: np.random.Generator) -> Labels | None:
    """Move single nodes while that helps. Return the best zones that are large enough, if any."""
    count, half = len(problem.weights), _half_target(problem)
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

    ends = [annealer.run(one, pulls_of(one), np.zeros(_DESCENT_PASSES), rng) for one in starts]
    return min(
        (labels for labels in ends + starts if not annealer.lack(labels)),
        key=lambda labels: _objective(pulls_of(labels), weights, labels),
        default=None,
    )
