"""A town as distances: along the network, and in traffic. They do not depend on alpha or k."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import tr, trn
from roadpart._support.threads import lazy
from roadpart.analysis.features.curves import ComparedTraffic, compared_traffic
from roadpart.analysis.features.map_tags import class_ranks
from roadpart.analysis.features.metrics import (
    HUGE,
    Attribute,
    ScaledMatrix,
    scaled_matrix,
    tag_attributes,
    traffic_attributes,
    with_missing_speeds,
)
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import Settings
from roadpart.distances import blending
from roadpart.distances.network import shortest_paths
from roadpart.errors import InputError, LimitError
from roadpart.streets.dual import dual_graph
from roadpart.town import Town

EXACT_LIMIT = 12_500

SWITCH = 2_000
LANDMARKS, LANDMARKS_IF_HUGE = 800, 640
_ROWS_AT_ONCE = 1024


@dataclass(frozen=True, eq=False)
class DistanceMatrices:
    """The distances from N nodes to m landmarks among them. In a small town all are landmarks.

    Every matrix is N x m, in float32, with its square root taken and a maximum of 1.

    Attributes
    ----------
    graph
        The dual graph of all the segments, in metres.
    nodes
        The positions of the segments that are clustered, ascending.
    weights, mass
        Those of the nodes, and what each landmark stands for. Each sums to 1.
    landmarks
        Indices into `nodes`, ascending.
    compared
        The nodes' traffic, if that is what they are compared on.
    """

    graph: Any
    nodes: Indices
    weights: Vector
    landmarks: Indices
    mass: Vector
    network: ScaledMatrix
    features: dict[str, Attribute]
    compared: ComparedTraffic | None
    notes: tuple[str, ...]

    @property
    def approximate(self) -> bool:
        """Whether the landmarks are only a sample."""
        return len(self.landmarks) < len(self.nodes)

    @property
    def counts(self) -> Vector | None:
        """How many nodes each landmark stands for, up to a factor; None if all are landmarks."""
        return self.mass / self.weights[self.landmarks] if self.approximate else None

    @property
    def structure(self) -> Matrix:
        """D_S."""
        return self.network.matrix

    @property
    def attributes(self) -> Matrix | None:
        """D_A, or None if only the network is known."""
        return self._attributes.matrix if self.features else None

    @property
    def attribute_divisor(self) -> float:
        """What the blend of `parts` was divided by, to give D_A a maximum of 1."""
        return self._attributes.divisor

    @lazy
    def parts(self) -> dict[str, Matrix]:
        """The matrices that D_A is blended from: "curves" and "speeds", or "tags"."""
        parts = {name: part.scaled.matrix for name, part in self.features.items()}
        return self._completed(parts, self.landmarks)

    @property
    def shares(self) -> tuple[float, ...]:
        """The share of each of `parts` in D_A."""
        return tuple(part.share for part in self.features.values())

    @property
    def nbytes(self) -> int:
        """About how much memory this keeps in use."""
        curves = self.compared.traffic.curves.nbytes if self.compared else 0
        return self.structure.nbytes * (2 + len(self.features)) + 2 * curves + 2**20

    def blend(self, alpha: float) -> Matrix:
        """Return D_alpha, as a new array."""
        if self.attributes is None:
            return self.structure.copy()
        total = blending.mix([self.structure, self.attributes], [alpha, 1 - alpha])
        total /= blending.peak(total)
        return total

    def square(self, matrix: Matrix) -> Matrix:
        """Return the landmarks' own rows of one of the matrices."""
        return matrix[self.landmarks] if self.approximate else matrix

    def distances_from(self, some: Indices) -> tuple[Matrix, Matrix | None]:
        """Return the rows of the full D_S and D_A for some nodes: len(some) x N."""
        if not self.approximate:
            return self.structure[some], None if self.attributes is None else self.attributes[some]
        some, back = np.unique(some, return_inverse=True)
        structure = _along_network(self.graph, self.nodes, some).T[back] / self.network.divisor
        if not self.features:
            return structure, None
        parts = {
            name: part.metric().towards(some) / part.scaled.divisor
            for name, part in self.features.items()
        }
        total = blending.mix(list(self._completed(parts, some).values()), self.shares)
        return structure, total.T[back] / self.attribute_divisor

    @lazy
    def _attributes(self) -> ScaledMatrix:
        if np.count_nonzero(self.shares) == 1:
            return ScaledMatrix(*blending.blend(list(self.parts.values()), self.shares))
        # A block at a time, so that a large town need not hold `parts` as well.
        measured = {name: part.scaled.matrix for name, part in self.features.items()}
        total = np.empty((len(self.nodes), len(self.landmarks)), np.float32)
        for top in range(0, len(total), _ROWS_AT_ONCE):
            rows = slice(top, top + _ROWS_AT_ONCE)
            parts = self._completed(measured, self.landmarks, rows)
            total[rows] = blending.mix(list(parts.values()), self.shares)
        divisor = blending.peak(total)
        total /= divisor
        return ScaledMatrix(total, divisor)

    def _completed(
        self, parts: dict[str, Matrix], columns: Indices, rows: slice = slice(None)
    ) -> dict[str, Matrix]:
        if self.compared is None:
            return parts
        return with_missing_speeds(parts, self.compared.has_speeds, columns, rows)


def matrices_key(settings: Settings) -> tuple[Any, ...]:
    """Return all that `distance_matrices` depends on."""
    read = ("weights", "beta", "window", "shrink", "features", "days", "hours", "exact")
    return "matrices", *(getattr(settings, name) for name in read)


def distance_matrices(town: Town, settings: Settings) -> DistanceMatrices:
    """Return the town's distances, which are computed once.

    Raises
    ------
    InputError
        If fewer than two segments can be compared, or too many for `exact`.
    """
    town = viewed(town, settings)
    return town.cache.get(matrices_key(settings), lambda: _make_matrices(town, settings))


def _make_matrices(town: Town, settings: Settings) -> DistanceMatrices:
    segments = town.streets.segments
    compared = None
    if town.traffic is not None and settings.features == "traffic":
        compared = compared_traffic(town.traffic, settings)
    nodes = compared.nodes if compared else np.arange(len(segments))
    _check_size(len(nodes), settings, measured=compared is not None)
    weights = node_weights(town, compared, settings.weights)
    landmarks, mass = np.arange(len(nodes)), weights
    if len(nodes) > SWITCH and not settings.exact:
        count = LANDMARKS_IF_HUGE if len(nodes) > HUGE else LANDMARKS
        landmarks, mass = choose_landmarks(segments.iloc[nodes], weights, count)
    graph, islands = town.whole.cache.get(dual_graph, lambda: dual_graph(segments))
    key = hashlib.sha256(np.r_[nodes, landmarks].astype(np.int64).tobytes()).hexdigest()
    network = scaled_matrix(
        town.whole.cache,
        f"{key} network",
        (len(nodes), len(landmarks)),
        lambda: _along_network(graph, nodes, landmarks),
    )
    features = {}
    if compared:
        features = traffic_attributes(compared, settings, landmarks, town.cache, key)
    elif settings.features == "tags":
        features = tag_attributes(town, landmarks, key)
    matrices = DistanceMatrices(
        graph, nodes, weights, landmarks, mass, network, features, compared, ()
    )
    return replace(matrices, notes=_notes(matrices, islands))


def node_weights(town: Town, compared: ComparedTraffic | None, kind: str) -> Vector:
    """Return weights that sum to 1. They are uniform if traffic is asked for and not counted."""
    values = town.streets.segments["length_m"].to_numpy(float)
    if compared:
        values = values[compared.nodes]
    if kind == "traffic" and compared and compared.volume is not None:
        values = compared.volume
    elif kind != "length":
        values = np.ones(len(values))
    # An empty street still needs a cluster, so it keeps a trace of weight.
    values = np.maximum(values, 1e-6 * values.mean() or 1.0)
    return np.asarray(values / values.sum())


def _along_network(graph: Any, nodes: Indices, some: Indices) -> Matrix:
    distances = shortest_paths(graph, nodes[some], nodes)
    return np.sqrt(distances.T, order="C")


def _check_size(count: int, settings: Settings, measured: bool) -> None:
    if count < 2 and measured:
        raise InputError(
            trn(
                "{n} street segment has enough traffic data, and clustering needs at least 2. "
                "Add more sensors, or cluster on map tags.",
                "{n} street segments have enough traffic data, and clustering needs at least 2. "
                "Add more sensors, or cluster on map tags.",
                n=count,
            )
        )
    if count < 2:
        raise InputError.tr("Clustering needs at least 2 street segments. Choose a larger area.")
    if settings.exact and count > EXACT_LIMIT:
        raise LimitError.tr(
            "The exact path is limited to {limit:,} segments, and there are {count:,}. "
            "Turn off --exact, or choose a smaller area.",
            limit=EXACT_LIMIT,
            count=count,
        )


def _notes(matrices: DistanceMatrices, islands: int) -> tuple[str, ...]:
    notes = list(matrices.compared.notes) if matrices.compared else []
    if "tags" in matrices.features:
        notes.append(
            tr(
                "These clusters are made from map tags (class, speed limit, lanes, one-way), "
                "not from traffic."
            )
        )
    if (
        matrices.compared
        and "speeds" in matrices.features
        and not matrices.compared.has_speeds.all()
    ):
        notes.append(
            trn(
                "{n:,} segment has no speeds, and is compared on its curves alone.",
                "{n:,} segments have no speeds, and are compared on their curves alone.",
                n=int((~matrices.compared.has_speeds).sum()),
            )
        )
    if matrices.features and not any(
        part.scaled.matrix.any() for part in matrices.features.values()
    ):
        notes.append(tr("All the streets are alike, so only the network can tell them apart."))
    if islands:
        notes.append(
            trn(
                "{n:,} part of the network is cut off, and was tied to its nearest streets.",
                "{n:,} parts of the network are cut off, and were tied to their nearest streets.",
                n=islands,
            )
        )
    if matrices.approximate:
        notes.append(
            tr(
                "This result is approximate: {count:,} segments were placed by their distances "
                "to a sample of {landmarks:,}.",
                count=len(matrices.nodes),
                landmarks=len(matrices.landmarks),
            )
        )
    return tuple(notes)


def choose_landmarks(
    segments: gpd.GeoDataFrame, weights: Vector, count: int
) -> tuple[Indices, Vector]:
    """Return up to `count` rows of `segments`, ascending, and the mass that each stands for.

    The segments are lined up by class, then along a Hilbert curve, and drawn at equal steps of
    weight. So every district and class has its share, and a mean over the landmarks is an unbiased
    estimate of the town's. Cell centres or farthest points would shorten or stretch the distances.
    """
    order = np.lexsort((segments.geometry.hilbert_distance(), class_ranks(segments)))
    reached = np.cumsum(weights[order])
    steps = (np.arange(count) + 0.5) / count * reached[-1]
    landmarks, draws = np.unique(order[np.searchsorted(reached, steps)], return_counts=True)
    return landmarks, draws / count
