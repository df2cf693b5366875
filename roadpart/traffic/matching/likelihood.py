"""How well a street explains a sensor's position and heading."""

import numpy as np

from roadpart.arrays import Indices, Matrix, Vector
from roadpart.streets.model import BACKWARD, FORWARD
from roadpart.traffic.matching.nearby import Nearby, StreetIndex

NO_DIRECTION = -1
RADIUS_M = 50.0
NOISE_M = 10.0
NOISE_DEGREES = 15.0
WIDEST_DEGREES = 60.0
WRONG_WAY_COST = 8.0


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
