"""Exactly k zones, each in one piece, by simulated annealing of the srGW objective.

With hard labels and the equidistant target delta, the objective is a constant plus a multiple of
the sum, over the pairs in one zone, of mu_i mu_j (D_ij - delta / 2). Delta is the mean of D.

In a move, a node on a boundary crosses to the next zone, and takes with it whatever it alone joined
to its own. Without that, the way into a dead end could never change zone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import sparse

from roadpart._support.arrays import Indices, Labels, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.threads import lazy, map_threads
from roadpart.clustering.zones.regions import contract, cut_tree, grow, mend, pieces
from roadpart.errors import InputError

# Successive halving: many starts get a short anneal, and the best few get longer ones.
_ROUNDS = ((16, 40), (4, 160), (2, 400))  # starts kept, passes over the nodes
_ROUNDS_AFTER_PREVIOUS = ((2, 400),)
_MARGIN = 0.001  # what a rival must save to replace the previous zones, as a share of delta / 2k
_HOT, _COLD = 0.7, 0.03  # temperatures, as shares of what a typical move can change
_DESCENT_PASSES = 40
_TREE_NODES = 200_000  # in all the spanning trees that are tried for a hard least size
_LONGEST_SEARCH = 256  # nodes; a move that cannot be shown safe within them is not made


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

    @lazy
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
    raise InputError.tr(
        "No way was found to cut this network into {k} connected zones of at least {least:,} "
        "segments each. Lower the least size, or k.",
        k=k,
        least=problem.least,
    )


def _refuse_impossible(problem: Zoning) -> None:
    count, needed = len(problem.weights), problem.k * problem.least
    if needed > count:
        raise InputError.tr(
            "{k} zones of at least {least:,} need {needed:,} segments, and there are {n:,} to "
            "cluster. Lower the least size, or k.",
            k=problem.k,
            least=problem.least,
            needed=needed,
            n=count,
        )
    if pieces(problem.links, np.zeros(count, int)).max() > 0:
        raise InputError.tr("The graph is in several parts. Link them before asking for zones.")


@dataclass(frozen=True, eq=False)
class _Annealer:
    """A graph whose nodes may be cells of the problem's, with square costs or none."""

    problem: Zoning
    links: sparse.csr_array
    costs: Matrix
    weights: Vector
    sizes: Indices

    def run(self, start: Labels, pulls: Matrix, heat: Vector, rng: np.random.Generator) -> Labels:

        scale = np.abs(pulls - pulls.mean(axis=0)).mean() * self.weights.mean() + 1e-30
        penalties = np.geomspace(_HOT, 100, len(heat)) / self.sizes.mean()
        schedule = scale * np.column_stack([heat, penalties])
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


@njit(cache=True, nogil=True)
def _convoy(
    node: int, first: Indices, ends: Indices, labels: Labels, owner: Indices, work: Indices
) -> int:
    """List in `work[0]` the nodes that must move with `node`, and count them; 0 if too many.

    A search spreads from each neighbour in the zone, and searches merge as they meet. Those that
    die out before the last have found a piece that hangs from `node` alone.
    """
    queue, parent, pending = work[0], work[1], work[2]
    zone, queue[0], owner[node] = labels[node], node, 0
    head, tail, alive = 0, 1, 0
    while head == 0 or (alive > 1 and tail <= _LONGEST_SEARCH):
        here, search = queue[head], owner[queue[head]]
        while parent[search] != search:
            search = parent[search]
        for there in ends[first[here] : first[here + 1]]:
            if labels[there] != zone or there == node:
                continue
            other = owner[there]
            if other < 0:
                if head == 0:
                    search = alive = alive + 1
                    parent[search], pending[search] = search, 0
                owner[there], queue[tail] = search, there
                pending[search] += 1
                tail += 1
                continue
            while parent[other] != other:
                other = parent[other]
            if other != search:
                parent[other] = search
                pending[search] += pending[other]
                alive -= 1
        if head > 0:
            pending[search] -= 1
            alive -= pending[search] == 0
        head += 1

    count, owner[node] = 1, -1
    for place in range(1, tail):
        here = queue[place]
        search, owner[here] = owner[here], -1
        while parent[search] != search:
            search = parent[search]
        queue[count] = here
        count += pending[search] == 0
    return count if alive == 1 else 0


@njit(cache=True, nogil=True)
def _shortfall(size: int, least: int) -> float:
    # Steeper than linear, so that a lack spreads from zone to zone until it meets a surplus.
    missing = max(least - size, 0)
    return missing + missing * missing / least


@njit(cache=True, nogil=True)
def anneal(
    graph: tuple[Indices, Indices],
    costs: Matrix,
    weights: Vector,
    sizes: Indices,
    least: int,
    labels: Labels,
    pulls: Matrix,
    schedule: Matrix,
    rng: np.random.Generator,
) -> None:
    """Improve connected `labels` in place, with one pass over the nodes a row of `schedule`.

    Parameters
    ----------
    graph
        The links, as a CSR matrix's `indptr` and `indices`.
    costs
        What each pair pays for sharing a zone. If it has no rows, `pulls` is held fixed.
    pulls
        Zones by nodes: the weighted sum of `costs` towards each zone's members.
    schedule
        A temperature, and the penalty for each unit of `sizes` that a zone lacks to reach `least`.
    """
    first, ends = graph
    owner = np.full(len(labels), -1)
    work = np.zeros((3, len(labels) + 1), np.int64)
    totals = np.zeros(len(pulls), np.int64)
    for node in range(len(labels)):
        totals[labels[node]] += sizes[node]
    for step in range(len(schedule) * len(labels)):
        turn, node = divmod(step, len(labels))
        old = labels[node]
        new = labels[ends[first[node] + int(rng.random() * (first[node + 1] - first[node]))]]
        if new == old:
            continue
        convoy = work[0, : _convoy(node, first, ends, labels, owner, work)]
        change, size = 0.0, 0
        for i in convoy:
            pull = pulls[new, i] - pulls[old, i]
            for j in convoy[: len(costs)]:
                pull += weights[j] * costs[i, j]
            change += weights[i] * pull
            size += sizes[i]
        lack = _shortfall(totals[old] - size, least) + _shortfall(totals[new] + size, least)
        lack -= _shortfall(totals[old], least) + _shortfall(totals[new], least)
        if change + schedule[turn, 1] * lack >= -schedule[turn, 0] * np.log(1 - rng.random()):
            continue
        totals[old] -= size
        totals[new] += size
        for i in convoy:
            labels[i] = new
            _shift(costs, weights[i], i, pulls[old], pulls[new])


@njit(cache=True, nogil=True)
def _shift(costs: Matrix, weight: float, node: int, old: Vector, new: Vector) -> None:
    for j in range(len(costs)):
        share = weight * costs[node, j]
        old[j] -= share
        new[j] += share
