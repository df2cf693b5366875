"""A town as distances: along the network, and in traffic. They do not depend on alpha or k."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from roadpart.analysis import landmarks as sampling
from roadpart.analysis.curves import Profiles, make_profiles
from roadpart.analysis.memo import Memo
from roadpart.analysis.parts import (
    Part,
    Table,
    make_table,
    tag_parts,
    traffic_parts,
    with_missing_speeds,
)
from roadpart.analysis.settings import Settings
from roadpart.arrays import Indices, Matrix, Vector
from roadpart.distances import blending
from roadpart.distances.network import shortest_paths
from roadpart.errors import InputError, LimitError
from roadpart.language import tr, trn
from roadpart.streets.dual import dual_graph
from roadpart.town import Town

EXACT_LIMIT = 12_500

_graphs: Memo[tuple[Any, int]] = Memo(8)
_spaces: Memo["Space"] = Memo(2**31, lambda space: space.nbytes)


@dataclass(frozen=True, eq=False)
class Space:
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
    profiles
        The nodes' traffic, if that is what they are compared on.
    """

    graph: Any
    nodes: Indices
    weights: Vector
    landmarks: Indices
    mass: Vector
    network: Table
    features: dict[str, Part]
    profiles: Profiles | None
    notes: tuple[str, ...]

    @property
    def approximate(self) -> bool:
        """Whether the landmarks are only a sample."""
        return len(self.landmarks) < len(self.nodes)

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

    @cached_property
    def parts(self) -> dict[str, Matrix]:
        """The matrices that D_A is blended from: "curves" and "speeds", or "tags"."""
        matrices = {name: part.table.matrix for name, part in self.features.items()}
        return self._completed(matrices, self.landmarks)

    @property
    def shares(self) -> tuple[float, ...]:
        """The share of each of `parts` in D_A."""
        return tuple(part.share for part in self.features.values())

    @property
    def nbytes(self) -> int:
        """About how much memory this keeps in use."""
        curves = self.profiles.traffic.curves.nbytes if self.profiles else 0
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
        matrices = {
            name: part.gauge().towards(some) / part.table.divisor
            for name, part in self.features.items()
        }
        total = blending.mix(list(self._completed(matrices, some).values()), self.shares)
        return structure, total.T[back] / self.attribute_divisor

    @cached_property
    def _attributes(self) -> Table:
        return Table(*blending.blend(list(self.parts.values()), self.shares))

    def _completed(self, matrices: dict[str, Matrix], columns: Indices) -> dict[str, Matrix]:
        if self.profiles is None:
            return matrices
        return with_missing_speeds(matrices, self.profiles.has_speeds, columns)


def space_key(town: Town, settings: Settings) -> tuple[Any, ...]:
    """Return all that `town_space` depends on."""
    read = ("weights", "beta", "window", "shrink", "features", "days", "hours", "exact")
    return town.fingerprint, *(getattr(settings, name) for name in read)


def town_space(town: Town, settings: Settings) -> Space:
    """Return the town's distances, which are computed once.

    Raises
    ------
    InputError
        If fewer than two segments can be compared, or too many for `exact`.
    """
    return _spaces.get(space_key(town, settings), lambda: _make_space(town, settings))


def _make_space(town: Town, settings: Settings) -> Space:
    segments = town.streets.segments
    profiles = None
    if town.traffic is not None and settings.features == "traffic":
        profiles = make_profiles(town.traffic, settings)
    nodes = profiles.nodes if profiles else np.arange(len(segments))
    _check_size(len(nodes), settings, measured=profiles is not None)
    weights = node_weights(town, profiles, settings.weights)
    landmarks, mass = np.arange(len(nodes)), weights
    if len(nodes) > sampling.SWITCH and not settings.exact:
        landmarks, mass = sampling.choose_landmarks(
            segments.iloc[nodes], weights, sampling.LANDMARKS
        )
    graph, islands = _graphs.get(town.fingerprint, lambda: dual_graph(segments))
    chosen = hashlib.sha256(np.r_[nodes, landmarks].astype(np.int64).tobytes()).hexdigest()
    key = f"{town.fingerprint} {chosen}"
    network = make_table(
        f"{key} network",
        (len(nodes), len(landmarks)),
        lambda: _along_network(graph, nodes, landmarks),
    )
    features = {}
    if profiles:
        features = traffic_parts(profiles, settings, landmarks, key)
    elif settings.features == "tags":
        features = tag_parts(town, landmarks, key)
    space = Space(graph, nodes, weights, landmarks, mass, network, features, profiles, ())
    return replace(space, notes=_notes(space, islands))


def node_weights(town: Town, profiles: Profiles | None, kind: str) -> Vector:
    """Return weights that sum to 1. They are uniform if traffic is asked for and not counted."""
    values = town.streets.segments["length_m"].to_numpy(float)
    if profiles:
        values = values[profiles.nodes]
    if kind == "traffic" and profiles and profiles.volume is not None:
        values = profiles.volume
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
        raise InputError(tr("Clustering needs at least 2 street segments. Choose a larger area."))
    if settings.exact and count > EXACT_LIMIT:
        raise LimitError(
            tr(
                "The exact path is limited to {limit:,} segments, and there are {count:,}. "
                "Leave out --exact, or choose a smaller area.",
                limit=EXACT_LIMIT,
                count=count,
            )
        )


def _notes(space: Space, islands: int) -> tuple[str, ...]:
    notes = list(space.profiles.notes) if space.profiles else []
    if "tags" in space.features:
        notes.append(
            tr(
                "These clusters are made from map tags (class, speed limit, lanes, one-way), "
                "not from traffic."
            )
        )
    if space.profiles and "speeds" in space.features and not space.profiles.has_speeds.all():
        notes.append(
            trn(
                "{n:,} segment has no speeds, and is compared on its curves alone.",
                "{n:,} segments have no speeds, and are compared on their curves alone.",
                n=int((~space.profiles.has_speeds).sum()),
            )
        )
    if space.features and not any(part.table.matrix.any() for part in space.features.values()):
        notes.append(tr("All the streets are alike, so only the network can tell them apart."))
    if islands:
        notes.append(
            trn(
                "{n:,} part of the network is cut off, and was tied to its nearest streets.",
                "{n:,} parts of the network are cut off, and were tied to their nearest streets.",
                n=islands,
            )
        )
    if space.approximate:
        notes.append(
            tr(
                "This result is approximate: {count:,} segments were placed by their distances "
                "to a sample of {landmarks:,}.",
                count=len(space.nodes),
                landmarks=len(space.landmarks),
            )
        )
    return tuple(notes)
