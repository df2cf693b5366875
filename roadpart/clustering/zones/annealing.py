"""Simulated annealing that keeps each zone in one piece.

In a move, a node on a boundary crosses to the next zone, and takes with it whatever it alone joined
to its own. Without that, the way into a dead end could never change zone.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import sparse

from roadpart._support.arrays import Indices, Labels, Matrix, Vector
from roadpart.clustering.loss import for_kernel

ROUNDING = 1e-7  # A size this near its bound has met it.
_LONGEST_SEARCH = 256  # nodes; a move that cannot be shown safe within them is not made
_LONG_SHOTS = 16  # One in this many of the moves that a node would refuse alone is looked into.


class SizeBounds(NamedTuple):
    """Bounds on the zones' sizes, by any number of measures.

    Attributes
    ----------
    sizes
        Measures by nodes.
    limits
        For each measure: the least and the most, and the miss at which the penalty doubles.
    """

    sizes: Matrix
    limits: Matrix

    def miss(self, labels: Labels, k: int) -> float:
        """Return by how much the zones are outside their bounds, in all."""
        total = 0.0
        for sizes, (least, most, _) in zip(self.sizes, self.limits, strict=True):
            totals = np.bincount(labels, sizes, k)
            total += np.maximum(np.maximum(least - totals, totals - most) - ROUNDING, 0).sum()
        return float(total)

    def on_cells(self, cells: Labels) -> "SizeBounds":
        """Return the same bounds for cells of nodes."""
        sums = [np.bincount(cells, sizes) for sizes in self.sizes]
        return SizeBounds(np.reshape(sums, (len(sums), cells.max() + 1)), self.limits)


class Costs(NamedTuple):
    """The objective as the annealer reads it: see `ZoneObjective`.

    Attributes
    ----------
    fixed
        Zones by nodes: what a unit of weight pays in each zone, whoever else is there.
    pairs, pulls
        The square costs of pairs, or None, and their weighted sums as zones by nodes.
    """

    weights: Vector
    fixed: Matrix
    pairs: Matrix | None = None
    pulls: Matrix | None = None
    per_mass: bool = False


def anneal(
    links: sparse.csr_array,
    costs: Costs,
    bounds: SizeBounds,
    start: Labels,
    schedule: Matrix,
    rng: np.random.Generator,
) -> Labels:
    """Return connected zones, moved from `start`. `costs.pulls` follows them, in place.

    Each row of `schedule` is a pass over the nodes: its temperature, and its penalty for missing a
    bound by one.
    """
    labels, none = np.array(start, np.int64), np.empty((0, 0), np.float32)
    _anneal(
        (for_kernel(links.indptr, np.int64), for_kernel(links.indices, np.int64)),
        for_kernel(costs.weights, np.float64),
        for_kernel(costs.fixed, np.float32),
        for_kernel(none if costs.pairs is None else costs.pairs, np.float32),
        np.zeros(costs.fixed.shape, np.float32) if costs.pulls is None else costs.pulls,
        costs.per_mass,
        for_kernel(bounds.sizes, np.float64),
        for_kernel(bounds.limits, np.float64),
        labels,
        for_kernel(schedule, np.float64),
        rng.integers(1, 2**63, dtype=np.uint64),
    )
    return labels


def relocated(links: sparse.csr_array, start: Labels, zone: int, into: int, node: int) -> Labels:
    """Merge a zone into one that it touches, and begin it again at a node, if that can leave."""
    labels, count = np.where(start == zone, into, start).astype(np.int64), len(start)
    graph = for_kernel(links.indptr, np.int64), for_kernel(links.indices, np.int64)
    work = np.zeros((3, count + 1), np.int64)
    convoy = work[0, : _convoy(int(node), *graph, labels, np.full(count, -1), work)]
    labels[convoy] = zone
    return labels if len(convoy) else start


@njit(cache=True, nogil=True, error_model="numpy")
def _anneal(
    graph: tuple[Indices, Indices],
    weights: Vector,
    fixed: Matrix,
    pairs: Matrix,
    pulls: Matrix,
    per_mass: bool,
    sizes: Matrix,
    limits: Matrix,
    labels: Labels,
    schedule: Matrix,
    state: np.uint64,
) -> None:
    first, ends = graph
    n = len(labels)
    owner, work = np.full(n, -1), np.zeros((3, n + 1), np.int64)
    zones = _zone_totals(labels, weights, pulls, sizes)
    moving = np.zeros(3 + len(sizes))  # a convoy's weight, what two sums gain, and its sizes
    for turn in range(len(schedule)):
        for node in range(n):
            # Knuth's linear congruential generator: NumPy's would cost more than the rest.
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            draw, old = np.int64(state >> np.uint64(16)), labels[node]
            way = ((draw >> 32) * (first[node + 1] - first[node])) >> 16
            new = labels[np.uint64(ends[np.uint64(first[node] + way)])]
            if new == old:
                continue
            allowed = -schedule[turn, 0] * np.log((((draw >> 8) & 0xFFFFFF) + 1) / 2**24)
            # The node is priced alone first, since finding its convoy is the slow part.
            work[0, 0], count, is_whole = node, 1, False
            while count:
                change = 0.0
                for place in range(len(moving)):
                    moving[place] = 0
                for place in range(count):
                    i, within = work[0, place], 0.0
                    for other in range(count if len(pairs) else 0):
                        within += weights[work[0, other]] * pairs[i, work[0, other]]
                    change += weights[i] * (fixed[new, i] - fixed[old, i])
                    moving[0] += weights[i]
                    moving[1] += weights[i] * (within - 2 * pulls[old, i])
                    moving[2] += weights[i] * (within + 2 * pulls[new, i])
                    for measure in range(len(sizes)):
                        moving[3 + measure] += sizes[measure, i]
                change += _change(zones, moving, old, new, per_mass, limits, schedule[turn, 1])
                if is_whole or (change >= allowed and draw % _LONG_SHOTS and schedule[turn, 0]):
                    break
                count, is_whole = _convoy(node, first, ends, labels, owner, work), True
            if count == 0 or change >= allowed:
                continue
            _transfer(zones, moving, old, new)
            for place in range(count):
                i = work[0, place]
                labels[i] = new
                _shift(pairs, np.float32(weights[i]), i, pulls, old, new)


@njit(cache=True, nogil=True)
def _zone_totals(labels: Labels, weights: Vector, pulls: Matrix, sizes: Matrix) -> Matrix:
    """Return a column a zone: its weight, its sum over pairs, and its size by each measure."""
    zones = np.zeros((2 + len(sizes), len(pulls)))
    for node in range(len(labels)):
        zone = labels[node]
        zones[0, zone] += weights[node]
        zones[1, zone] += weights[node] * pulls[zone, node]
        for measure in range(len(sizes)):
            zones[2 + measure, zone] += sizes[measure, node]
    return zones


@njit(cache=True, nogil=True, inline="always", error_model="numpy")
def _change(
    zones: Matrix,
    moving: Vector,
    old: int,
    new: int,
    per_mass: bool,
    limits: Matrix,
    penalty: float,
) -> float:
    """Return what a move adds to the sums over pairs, and to the penalties."""
    change = moving[1] + moving[2]
    if per_mass:
        change = (zones[1, old] + moving[1]) / max(zones[0, old] - moving[0], 1e-12)
        change += (zones[1, new] + moving[2]) / (zones[0, new] + moving[0])
        change -= zones[1, old] / zones[0, old] + zones[1, new] / zones[0, new]
    for measure in range(len(limits)):
        leaving, joining, size = (
            zones[2 + measure, old],
            zones[2 + measure, new],
            moving[3 + measure],
        )
        after = _miss(leaving - size, limits, measure) + _miss(joining + size, limits, measure)
        before = _miss(leaving, limits, measure) + _miss(joining, limits, measure)
        change += penalty * (after - before)
    return float(change)


@njit(cache=True, nogil=True, inline="always")
def _transfer(zones: Matrix, moving: Vector, old: int, new: int) -> None:
    """Bring two zones' totals up to date with a move."""
    zones[0, old] -= moving[0]
    zones[0, new] += moving[0]
    zones[1, old] += moving[1]
    zones[1, new] += moving[2]
    for measure in range(len(zones) - 2):
        zones[2 + measure, old] -= moving[3 + measure]
        zones[2 + measure, new] += moving[3 + measure]


@njit(cache=True, nogil=True, error_model="numpy")
def _miss(size: float, limits: Matrix, measure: int) -> float:
    # Steeper than linear, so that a lack spreads from zone to zone until it meets a surplus.
    miss = max(limits[measure, 0] - size, size - limits[measure, 1]) - ROUNDING
    return float(0.1 + miss + miss * miss / limits[measure, 2]) if miss > 0 else 0.0


@njit(cache=True, nogil=True, inline="always")
def _shift(pairs: Matrix, weight: np.float32, node: int, pulls: Matrix, old: int, new: int) -> None:
    for j in range(len(pairs)):
        pulls[old, j] -= weight * pairs[node, j]
    for j in range(len(pairs)):
        pulls[new, j] += weight * pairs[node, j]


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
        for link in range(first[here], first[here + 1]):
            there = ends[link]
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
