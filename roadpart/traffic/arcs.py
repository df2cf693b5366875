"""The streets as a driver sees them: one arc for each direction that may be driven."""

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from roadpart._support.arrays import Indices, Vector
from roadpart.streets.model import BACKWARD, FORWARD, Streets


@dataclass(frozen=True, eq=False)
class Arcs:
    """Directions of travel, sorted by segment. Each runs from junction `tail` to `head`."""

    position: Indices
    direction: Indices
    tail: Indices
    head: Indices
    length_m: Vector
    junctions: int

    def __len__(self) -> int:
        return len(self.position)


class Exits(NamedTuple):
    """Junction j is left by `arc[first[j]:first[j + 1]]`, towards the same slice of `end`."""

    first: Indices
    arc: Indices
    end: Indices


def directed_arcs(streets: Streets) -> Arcs:
    """Return one arc for a one-way segment, and two for any other."""
    segments = streets.segments
    allowed = np.ones((len(segments), 2), dtype=bool)
    allowed[:, BACKWARD] = ~segments["oneway"].to_numpy(dtype=bool)
    position, direction = np.nonzero(allowed)
    u, v = (segments[end].to_numpy(dtype=np.int64)[position] for end in "uv")
    return Arcs(
        position=position,
        direction=direction,
        tail=np.where(direction == FORWARD, u, v),
        head=np.where(direction == FORWARD, v, u),
        length_m=segments["length_m"].to_numpy(dtype=np.float64)[position],
        junctions=int(max(u.max(), v.max())) + 1,
    )


def exits(arcs: Arcs, *, reverse: bool = False) -> Exits:
    """Index the arcs by the junction that they leave, or that they reach if `reverse`."""
    start, end = (arcs.head, arcs.tail) if reverse else (arcs.tail, arcs.head)
    order = np.argsort(start, kind="stable")
    return Exits(np.searchsorted(start[order], np.arange(arcs.junctions + 1)), order, end[order])


@njit(cache=True, nogil=True)
def grow_tree(
    graph: Exits,
    costs: Vector,
    root: int,
    limit: float,
    best: Vector,
    junction: Indices,
    parent: Indices,
    via: Indices,
    cost: Vector,
) -> int:
    """Find the cheapest routes from `root` by Dijkstra's method, and return how many there are.

    Entry i of the last four arrays gets the i-th nearest junction, the entry before it on its
    route, the arc between them and the route's cost. The search stops when they are full or the
    cost passes `limit`. `best` is scratch, one infinity a junction, and is left so: a search costs
    what it visits, whatever the size of the town.
    """
    queue = [(0.0, root, -1, -1)]
    best[root] = 0.0
    found = 0
    while queue and found < len(junction):
        spent, here, before, arc = heapq.heappop(queue)
        if spent > best[here]:
            continue
        junction[found], parent[found], via[found], cost[found] = here, before, arc, spent
        for way in range(graph.first[here], graph.first[here + 1]):
            there, total = graph.end[way], spent + costs[graph.arc[way]]
            if total < best[there] and total <= limit:
                best[there] = total
                heapq.heappush(queue, (total, there, found, graph.arc[way]))
        found += 1
    for entry in range(found):
        best[junction[entry]] = np.inf
    for waiting in queue:
        best[waiting[1]] = np.inf
    return found
