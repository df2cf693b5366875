"""Distances between segments on one thing that is known of each direction of travel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from roadpart import progress
from roadpart.analysis.curves import Profiles
from roadpart.arrays import Indices, Matrix, Vector
from roadpart.distances.averages import average_histogram, banded_average
from roadpart.distances.dtw import dtw_between, dtw_matrix
from roadpart.distances.hausdorff import hausdorff
from roadpart.distances.wasserstein import w1_between, w1_matrix
from roadpart.language import tr
from roadpart.traffic.model import BIN_KMH

_NODES_AT_ONCE = 2048
_AVERAGED_MEMBERS = 128
_COARSE_MINUTES = 30
_WALL = 1e5


@dataclass(frozen=True, eq=False)
class Gauge:
    """Items, such as curves, with a way to compare and to average them.

    Each node has two rows of `items`. Its distance to another is the square root of the Hausdorff
    distance between their pairs.
    """

    stage: str
    items: Matrix
    rows: Indices
    within: Callable[[Matrix], Matrix]
    between: Callable[[Matrix, Matrix], Matrix]
    average: Callable[[Matrix], Vector]

    def towards(self, some: Indices) -> Matrix:
        """Return the distances from all the nodes to some of them, which are in ascending order."""
        items, pairs = self._of(some)
        if len(some) < len(self.rows):
            return self._towards(items, pairs)
        distances = hausdorff(self.within(items), pairs)
        return np.sqrt(distances, out=distances)

    def towards_barycenter(self, weights: Vector) -> Vector:
        """Return the distance from each node to the average of the nodes, by these weights."""
        # Members are drawn at equal steps of weight, so that a huge cluster costs no more.
        steps = (np.arange(_AVERAGED_MEMBERS) + 0.5) / _AVERAGED_MEMBERS * weights.sum()
        members = self.items[self.rows[np.searchsorted(np.cumsum(weights), steps)]]
        # Which direction is "forward" is an accident of drawing: turn each to suit the others.
        sides = members[:, 0] - members[:, 1]
        turned = sides @ sides[np.square(sides).sum(axis=1).argmax()] < 0
        members[turned] = members[turned, ::-1]
        barycenter = np.array([self.average(members[:, side]) for side in (0, 1)], np.float32)
        with progress.listening(None):
            return self._towards(barycenter, np.array([[0, 1]]))[:, 0]

    def _of(self, nodes: Indices) -> tuple[Matrix, Indices]:
        used, pairs = np.unique(self.rows[nodes], return_inverse=True)
        return self.items[used], pairs.reshape(-1, 2)

    def _towards(self, others: Matrix, columns: Indices) -> Matrix:
        count = len(self.rows)
        distances = np.empty((count, len(columns)), np.float32)
        blocks = np.split(np.arange(count), range(_NODES_AT_ONCE, count, _NODES_AT_ONCE))
        for block in progress.track(blocks, self.stage):
            items, pairs = self._of(block)
            with progress.listening(None):  # One bar for the whole, and not one for each block.
                distances[block] = hausdorff(self.between(items, others), pairs, columns)
        return np.sqrt(distances, out=distances)


def curve_gauge(profiles: Profiles, window: float, coarse: bool) -> Gauge:
    """Return DTW within `window` hours. `coarse` allows half-hour steps on smoothed curves."""
    curves, step = profiles.curves, profiles.traffic.step_minutes
    assert curves is not None
    stride = max(_COARSE_MINUTES // step, 1) if coarse and profiles.shrink else 1
    slots = profiles.slots[::stride]
    radius = int(round(window * 60, 6) // (step * stride))
    # Across hours that are left out, morning lies next to afternoon. A wall matches only a wall,
    # so that no warping crosses it.
    breaks = np.flatnonzero(np.diff(slots) > max(radius, 1) * stride) + 1
    curves = np.insert(curves[:, ::stride], breaks, _WALL, axis=1)
    return Gauge(
        tr("Comparing curves"),
        curves,
        profiles.rows,
        partial(dtw_matrix, radius=radius),
        partial(dtw_between, radius=radius),
        partial(banded_average, radius=radius),
    )


def speed_gauge(profiles: Profiles) -> Gauge:
    """Return the Wasserstein distance between the speed histograms."""
    assert profiles.histograms is not None
    return Gauge(
        tr("Comparing histograms"),
        profiles.histograms,
        profiles.rows,
        partial(w1_matrix, width=BIN_KMH),
        partial(w1_between, width=BIN_KMH),
        average_histogram,
    )


def tag_gauge(vectors: Matrix) -> Gauge:
    """Return the city-block distance between vectors, one a node."""
    from scipy.spatial.distance import cdist

    def between(some: Matrix, others: Matrix) -> Matrix:
        return np.asarray(cdist(some, others, "cityblock"), np.float32)

    # Most streets share their tags with many others.
    kinds, rows = np.unique(vectors, axis=0, return_inverse=True)
    return Gauge(
        tr("Comparing map tags"),
        kinds,
        np.column_stack([rows, rows]),
        lambda items: between(items, items),
        between,
        partial(np.median, axis=0),
    )
