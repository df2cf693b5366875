"""Simulated annealing of the srGW objective, by moves that leave every zone in one piece.

A node on a boundary crosses to the next zone, and takes with it whatever it alone joined to its
own. Without that, the way into a dead end could never change zone.
"""

import numpy as np
from numba import njit

from roadpart.arrays import Indices, Labels, Matrix, Vector

_LONGEST_SEARCH = 256  # nodes; a move that cannot be shown safe within them is not made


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
        A temperature, and the price of each unit of `sizes` that a zone lacks to reach `least`.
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
