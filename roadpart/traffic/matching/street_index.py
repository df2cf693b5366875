"""Find the segments near many points at once, and how well each explains a position and heading."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart.streets.geometry import flattener
from roadpart.streets.model import BACKWARD, FORWARD, Streets

PIECE_M = 25.0
NO_DIRECTION = -1
RADIUS_M = 50.0
NOISE_M = 10.0
NOISE_DEGREES = 15.0
WIDEST_DEGREES = 60.0
WRONG_WAY_COST = 8.0


@dataclass(frozen=True, eq=False)
class ShortLines:
    """Lines cut into short straight pieces. `offset` is how far along its `line` a piece starts."""

    line: Indices
    start: Matrix
    heading: Matrix
    length: Vector
    offset: Vector

    @property
    def middle(self) -> Matrix:
        """The point half way along each piece."""
        return self.start + self.heading * self.length[:, np.newaxis] / 2


@dataclass(frozen=True, eq=False)
class Nearby:
    """Pairs of a point and a piece of street, sorted by point, then by segment.

    The piece's nearest spot is `offset` metres along the segment and `gap` metres from the point.
    `heading` is the segment's forward direction there, as a unit vector.
    """

    point: Indices
    piece: Indices
    position: Indices
    gap: Vector
    offset: Vector
    heading: Matrix

    def take(self, rows: np.ndarray) -> "Nearby":
        """Return the pairs that an index or a mask picks."""
        return Nearby(**{name: values[rows] for name, values in vars(self).items()})


def cut(lines: np.ndarray, longest: float) -> ShortLines:
    """Cut lines, in metres, into pieces no longer than `longest`."""
    xy, line = shapely.get_coordinates(shapely.segmentize(lines, longest), return_index=True)
    step = np.diff(xy, axis=0)
    length = np.hypot(*step.T)
    real = (line[1:] == line[:-1]) & (length > 0)
    line, length = line[:-1][real], length[real]
    before = np.cumsum(length) - length
    offset = before - before[np.searchsorted(line, line)]
    return ShortLines(line, xy[:-1][real], step[real] / length[:, np.newaxis], length, offset)


class StreetIndex:
    """A spatial index of segments, on a flat map in metres."""

    def __init__(self, streets: Streets) -> None:
        drawn = streets.segments.geometry.to_numpy()
        self.to_metres = flattener(drawn)
        self.oneway: Mask = streets.segments["oneway"].to_numpy(dtype=bool)
        self.lines = lines = shapely.transform(drawn, self.to_metres)
        self.pieces = cut(lines, PIECE_M)
        self._tree = KDTree(self.pieces.middle)
        self.lengths: Vector = shapely.length(lines)

    def reaches(self, xy: Matrix, radius: float) -> Mask:
        """Return whether each point has a street within `radius`."""
        finite = np.isfinite(xy).all(axis=1)
        gap = np.full(len(xy), np.inf)
        gap[finite] = self._tree.query(xy[finite], distance_upper_bound=radius + PIECE_M / 2)[0]
        reached = gap <= radius
        unsure = np.flatnonzero(~reached & np.isfinite(gap))
        reached[unsure[self.near(xy[unsure], radius).point]] = True
        return reached

    def near(self, xy: Matrix, radius: float) -> Nearby:
        """Return each piece of street within `radius` of each point."""
        pieces = self.pieces
        finite = np.flatnonzero(np.isfinite(xy).all(axis=1))
        pairs = KDTree(xy[finite]).sparse_distance_matrix(
            self._tree, radius + PIECE_M / 2, output_type="ndarray"
        )
        pairs = pairs[np.argsort(pairs["i"] * len(pieces.line) + pairs["j"])]
        point, piece = finite[pairs["i"]], pairs["j"]
        away, heading = xy[point] - pieces.start[piece], pieces.heading[piece]
        along = np.einsum("ij,ij->i", away, heading).clip(0, pieces.length[piece])
        gap = np.hypot(*(away - heading * along[:, np.newaxis]).T)
        position = pieces.line[piece]
        nearby = Nearby(point, piece, position, gap, pieces.offset[piece] + along, heading)
        return nearby.take(gap <= radius)


def least_in_runs(keys: Indices, costs: Vector) -> Indices:
    """Return the row with the least cost, the first if tied, in each run of equal keys."""
    opens = np.diff(keys, prepend=-1) != 0
    run = np.cumsum(opens) - 1
    least = np.flatnonzero(costs == np.minimum.reduceat(costs, np.flatnonzero(opens))[run])
    return np.asarray(least[np.diff(run[least], prepend=-1) != 0])


def distance_cost(metres: Vector) -> Vector:
    """Return minus the log-likelihood of a position that is so far out."""
    return (metres / NOISE_M) ** 2 / 2


def candidates(index: StreetIndex, xy: Matrix, headings: Matrix) -> tuple[Nearby, Indices, Vector]:
    """Return the pieces of street that each point may be on, the sense, and the heading's cost.

    `headings` are unit vectors, or NaN.
    """
    near = index.near(xy, RADIUS_M)
    cosine = np.einsum("ij,ij->i", near.heading, headings[near.point])
    direction = np.select([cosine >= 0, cosine < 0], [FORWARD, BACKWARD], NO_DIRECTION)
    degrees = np.nan_to_num(np.degrees(np.arccos(np.minimum(np.abs(cosine), 1))))
    cost = (degrees / NOISE_DEGREES) ** 2 / 2
    cost += WRONG_WAY_COST * (index.oneway[near.position] & (direction == BACKWARD))
    fits = degrees <= WIDEST_DEGREES
    return near.take(fits), direction[fits], cost[fits]
