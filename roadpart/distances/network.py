"""Shortest paths through a graph."""

from typing import Any

import numpy as np

from roadpart._support.arrays import Indices, Matrix
from roadpart._support.language import tr
from roadpart._support.progress import track

CELLS = 2**21  # distances held in float64 at one time


def shortest_paths(
    graph: Any, sources: Indices | None = None, targets: Indices | None = None
) -> Matrix:
    """Return the length of the shortest path from each source to each target, as float32.

    `graph` is a symmetric sparse matrix of link lengths. Sources and targets default to all the
    nodes. The work grows with the sources, so make them the shorter list.
    """
    from scipy.sparse.csgraph import dijkstra

    size = graph.shape[0]
    sources = np.arange(size) if sources is None else sources
    distances = np.empty((len(sources), size if targets is None else len(targets)), np.float32)
    step = max(1, CELLS // max(size, 1))
    for top in track(range(0, len(sources), step), tr("Measuring distances along the network")):
        found = dijkstra(graph, indices=sources[top : top + step])
        distances[top : top + step] = found if targets is None else found[:, targets]
    return distances
