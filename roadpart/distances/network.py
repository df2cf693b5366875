"""Shortest paths through a graph."""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import sparse

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.threads import map_threads

CELLS = 2**19  # distances that one thread holds in float64


def shortest_paths(
    graph: Any, sources: Indices | None = None, targets: Indices | None = None
) -> Matrix:
    """Return the length of the shortest path from each source to each target, as float32.

    `graph` is a symmetric sparse matrix of link lengths. Sources and targets default to all the
    nodes. The work grows with the sources, so make them the shorter list.
    """
    links, size = sparse.csr_array(graph), graph.shape[0]
    starts = np.arange(size) if sources is None else np.asarray(sources)
    distances = np.empty((len(starts), size if targets is None else len(targets)), np.float32)
    # Unsigned indices spare the kernel a test at every look-up.
    arrays = (
        links.indptr.astype(np.uint32),
        links.indices.astype(np.uint32),
        links.data.astype(float),
    )
    step = max(1, CELLS // max(size, 1))

    def fill(top: int) -> None:
        found = np.full((len(starts[top : top + step]), size), np.inf)
        _dijkstra(*arrays, starts[top : top + step].astype(np.int64), found)
        distances[top : top + step] = found if targets is None else found[:, targets]

    map_threads(fill, range(0, len(starts), step), tr("Measuring distances along the network"))
    return distances


@njit(cache=True, nogil=True)
def _dijkstra(
    first: Indices, ends: Indices, lengths: Vector, sources: Indices, found: Matrix
) -> None:
    """Fill a row of infinities for each source. SciPy's is slower, and runs on one thread only."""
    # A binary heap, whose top is at 1.
    keys, nodes = np.empty(len(ends) + 2), np.empty(len(ends) + 2, np.uint32)
    for row in range(len(sources)):
        best = found[row]
        keys[1], nodes[1], size, best[sources[row]] = 0, sources[row], 1, 0
        while size:
            reached, node = keys[1], nodes[1]
            size -= 1
            _sink(keys, nodes, np.uint64(size))
            if reached > best[node]:  # It was reached again by a shorter way.
                continue
            for link in range(first[node], first[node + 1]):
                there, further = ends[link], reached + lengths[link]
                if further < best[there]:
                    size += 1
                    best[there], place = further, size
                    while place > 1 and keys[place // 2] > further:
                        keys[place], nodes[place] = keys[place // 2], nodes[place // 2]
                        place //= 2
                    keys[place], nodes[place] = further, there


@njit(cache=True, nogil=True, inline="always")
def _sink(keys: Vector, nodes: NDArray[np.uint32], size: np.uint64) -> None:
    """Fill the heap's empty top with the entry just past its end."""
    one = np.uint64(1)
    last, place = keys[size + one], one
    while (place << one) <= size:
        child = place << one
        child += np.uint64(keys[child + one] < keys[child])
        if keys[child] >= last:
            break
        keys[place], nodes[place], place = keys[child], nodes[child], child
    keys[place], nodes[place] = last, nodes[size + one]
