"""Distances between segments on one attribute: their curves, their speeds or their map tags."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from roadpart._support import progress
from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart._support.cache import Cache, cached_matrix
from roadpart._support.language import tr
from roadpart._support.threads import map_threads
from roadpart.analysis.features.curves import ComparedTraffic
from roadpart.analysis.features.map_tags import tag_vectors
from roadpart.analysis.settings import Settings
from roadpart.distances.blending import peak
from roadpart.distances.dtw import dtw_barycenter, dtw_between, dtw_matrix
from roadpart.distances.hausdorff import hausdorff
from roadpart.distances.wasserstein import w1_between, w1_matrix, wasserstein_barycenter
from roadpart.town import Town
from roadpart.traffic.model import BIN_KMH

HUGE = 20_000  # nodes. Past this, time and memory are worth a little more approximation.
_NODES_AT_ONCE = 1024
_AVERAGED_MEMBERS = 128
_COARSE_MINUTES = 30
_WALL = 1e5


@dataclass(frozen=True, eq=False)
class Metric:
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

        def fill(top: int) -> None:
            items, pairs = self._of(np.arange(top, min(top + _NODES_AT_ONCE, count)))
            with progress.listening(None):  # One bar for the whole, and not one for each block.
                found = hausdorff(self.between(items, others), pairs, columns)
            np.sqrt(found, out=distances[top : top + _NODES_AT_ONCE])

        map_threads(fill, range(0, count, _NODES_AT_ONCE), self.stage)
        return distances


def curve_metric(compared: ComparedTraffic, window: float, coarse: bool) -> Metric:
    """Return DTW within `window` hours.

    `coarse` allows half-hour steps on smoothed curves, and whole hours in a huge town.
    """
    step, stride = compared.traffic.step_minutes, 1
    if coarse and compared.shrink:
        is_hourly = len(compared.nodes) > HUGE and window % 1 == 0
        stride = max((60 if is_hourly else _COARSE_MINUTES) // step, 1)
    if len(compared.nodes) > HUGE:
        curves = compared.thinned_curves(stride)
    else:
        assert compared.curves is not None
        curves = compared.curves[:, ::stride]
    slots = compared.slots[::stride]
    radius = int(round(window * 60, 6) // (step * stride))
    # Across hours that are left out, morning lies next to afternoon. A wall matches only a wall,
    # so that no warping crosses it.
    breaks = np.flatnonzero(np.diff(slots) > max(radius, 1) * stride) + 1
    curves = np.insert(curves, breaks, _WALL, axis=1)
    return Metric(
        tr("Comparing curves"),
        curves,
        compared.rows,
        partial(dtw_matrix, radius=radius),
        partial(dtw_between, radius=radius),
        partial(dtw_barycenter, radius=radius),
    )


def speed_metric(compared: ComparedTraffic) -> Metric:
    """Return the Wasserstein distance between the speed histograms."""
    assert compared.histograms is not None
    return Metric(
        tr("Comparing histograms"),
        compared.histograms,
        compared.rows,
        partial(w1_matrix, width=BIN_KMH),
        partial(w1_between, width=BIN_KMH),
        wasserstein_barycenter,
    )


def tag_metric(vectors: Matrix) -> Metric:
    """Return the city-block distance between vectors, one a node."""
    from scipy.spatial.distance import cdist

    def between(some: Matrix, others: Matrix) -> Matrix:
        return np.asarray(cdist(some, others, "cityblock"), np.float32)

    # Most streets share their tags with many others.
    kinds, rows = np.unique(vectors, axis=0, return_inverse=True)
    return Metric(
        tr("Comparing map tags"),
        kinds,
        np.column_stack([rows, rows]),
        lambda items: between(items, items),
        between,
        partial(np.median, axis=0),
    )


@dataclass(frozen=True, eq=False)
class ScaledMatrix:
    """Distances from the nodes to the landmarks, and the divisor that made their maximum 1."""

    matrix: Matrix
    divisor: float


@dataclass(frozen=True, eq=False)
class Attribute:
    """One attribute: its share of the blend, its distances, and how to measure further ones."""

    share: float
    scaled: ScaledMatrix
    metric: Callable[[], Metric]


def scaled_matrix(
    cache: Cache | None, key: str, shape: tuple[int, int], compute: Callable[[], Matrix]
) -> ScaledMatrix:
    """Return the scaled result of `compute`. With a town's cache it is kept, on disk too."""

    def scale() -> ScaledMatrix:
        matrix = cached_matrix(f"{cache.name} {key}", shape, compute) if cache else compute()
        divisor = peak(matrix)
        matrix /= divisor
        return ScaledMatrix(matrix, divisor)

    return cache.get(key, scale) if cache else scale()


def traffic_attributes(
    compared: ComparedTraffic,
    settings: Settings,
    landmarks: Indices,
    cache: Cache | None = None,
    key: str = "",
) -> dict[str, Attribute]:
    """Return the curves and the speeds, or the one that exists. `key` names nodes and landmarks."""
    coarse = len(landmarks) < len(compared.nodes)
    key = f"{key} {settings.days} {settings.hours}"
    has_curves, has_speeds = len(compared.slots) > 0, compared.has_speeds.any()
    beta = float(settings.beta)
    if not (has_curves and has_speeds):
        beta = 1.0 if has_curves else 0.0
    shape = len(compared.nodes), len(landmarks)

    def part(share: float, name: str, make: Callable[[], Metric]) -> Attribute:
        metric = functools.cache(make)  # Curves need no preparing if their distances are on disk.
        scaled = scaled_matrix(cache, f"{key} {name}", shape, lambda: metric().towards(landmarks))
        return Attribute(share, scaled, metric)

    parts = {}
    if has_curves:
        name = f"curves {float(settings.window)} {bool(settings.shrink)}"
        parts["curves"] = part(beta, name, lambda: curve_metric(compared, settings.window, coarse))
    if has_speeds:
        parts["speeds"] = part(1 - beta, "speeds", lambda: speed_metric(compared))
    return parts


def tag_attributes(town: Town, landmarks: Indices, key: str) -> dict[str, Attribute]:
    """Return the one part that map tags make."""
    metric = tag_metric(tag_vectors(town.streets.segments))
    shape = len(metric.rows), len(landmarks)
    scaled = scaled_matrix(town.cache, f"{key} tags", shape, lambda: metric.towards(landmarks))
    return {"tags": Attribute(1.0, scaled, lambda: metric)}


def with_missing_speeds(
    matrices: dict[str, Matrix], has_speeds: Mask, columns: Indices, rows: slice = slice(None)
) -> dict[str, Matrix]:
    """Let the curves stand in for the speeds, for each pair in which one has no speeds."""
    matrices = {name: matrix[rows] for name, matrix in matrices.items()}
    if has_speeds.all() or "speeds" not in matrices:
        return matrices
    both = has_speeds[rows, None] & has_speeds[columns]
    return matrices | {"speeds": np.where(both, matrices["speeds"], matrices["curves"])}
