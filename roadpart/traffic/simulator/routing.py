"""Send trips along trees of quickest routes, one tree a destination.

A tree holds a bounded number of junctions, so that the cost grows in step with the town.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart.traffic.arcs import Exits, grow_tree


class Forest(NamedTuple):
    """One row a tree, as `grow_tree` writes it. `junction` is -1 past the end of a tree."""

    junction: Indices
    parent: Indices
    via: Indices
    cost: Matrix


def grow_forest(graph: Exits, opinions: Matrix, roots: Indices, reach: int) -> Forest:
    """Grow a tree of `reach` junctions from each root, on each row of arc costs in turn."""
    best = np.full(len(graph.first) - 1, np.inf)
    shape = len(roots), min(reach, len(best))
    forest = Forest(np.full(shape, -1), np.full(shape, -1), np.full(shape, -1), np.zeros(shape))
    for tree, root in enumerate(roots):
        costs = opinions[tree % len(opinions)]
        grow_tree(graph, costs, root, np.inf, best, *(part[tree] for part in forest))
    return forest


def share_trips(forest: Forest, trips: Vector, usual_s: float) -> Matrix:
    """Share each junction's trips among the trees that reach it, by a gravity model.

    A destination t seconds away draws in proportion to (t + 10) exp(-t / usual_s): far ones are
    shunned, and so are those within a short walk.
    """
    appeal: Matrix = (forest.cost + 10) * np.exp(-np.minimum(forest.cost / usual_s, 50))
    appeal[forest.junction < 0] = 0
    junction = np.maximum(forest.junction, 0)
    choice = np.bincount(junction.ravel(), appeal.ravel(), len(trips))
    appeal *= np.divide(trips, choice, out=np.zeros(len(trips)), where=choice > 0)[junction]
    return appeal


def carry(forest: Forest, trips: Matrix, arcs: int) -> Vector:
    """Return the trips on each arc, given those between each entry of the forest and its root."""
    flow = np.zeros(arcs)
    _carry(forest.parent, forest.via, trips.copy(), flow)
    return flow


@njit(cache=True, nogil=True)
def _carry(parent: Indices, via: Indices, trips: Matrix, flow: Vector) -> None:
    for tree in range(parent.shape[0]):
        for entry in range(parent.shape[1] - 1, 0, -1):
            if parent[tree, entry] >= 0:
                flow[via[tree, entry]] += trips[tree, entry]
                trips[tree, parent[tree, entry]] += trips[tree, entry]
