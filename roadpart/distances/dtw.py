"""Dynamic time warping in a Sakoe-Chiba band, for many pairs of curves at once."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from roadpart.arrays import Matrix
from roadpart.distances.band import LANES, against_block, pack
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.threads import map_threads

CHUNK = 256  # curves in one thread's share of the work


def dtw_matrix(curves: ArrayLike, radius: int) -> Matrix:
    """Return the DTW distance between every two of n curves of one length, as n x n float32.

    The distance is the root of the summed squared differences along the best path that stays
    within `radius` slots of the diagonal, as in tslearn's `cdist_dtw`.

    Examples
    --------
    >>> early, late = [0, 2, 0, 0], [0, 0, 2, 0]
    >>> dtw_matrix([early, late], radius=1).tolist()
    [[0.0, 0.0], [0.0, 0.0]]
    """
    values = _checked(curves)
    radius = _checked_radius(radius, values.shape[1])
    distances = np.zeros((len(values), len(values)), np.float32)
    centre, unit = _frame(values)
    small = _single(values, centre, unit)

    def fill(first: int) -> None:
        last = min(first + LANES, len(small))
        found = against_block(small[:last], pack(small[first:last], radius), radius)
        found = found[:, : last - first] * unit
        distances[:last, first:last] = found
        distances[first:last, :last] = found.T

    # Longest first, so that the threads finish together.
    map_threads(fill, range(0, len(small), LANES)[::-1], tr("Comparing curves"))
    return distances


def dtw_between(curves: ArrayLike, others: ArrayLike, radius: int) -> Matrix:
    """Return the DTW distance from each of n curves to each of m others, as n x m float32."""
    values, fixed = _checked(curves), _checked(others)
    if values.shape[1] != fixed.shape[1]:
        raise InputError(
            tr(
                "Some curves have {one} slots and others {other}. Give them all one length.",
                one=values.shape[1],
                other=fixed.shape[1],
            )
        )
    if len(fixed) < min(LANES, len(values)):  # the longer list fills the lanes better
        return np.ascontiguousarray(dtw_between(fixed, values, radius).T)
    radius = _checked_radius(radius, values.shape[1])
    distances = np.empty((len(values), len(fixed)), np.float32)
    centre, unit = _frame(values, fixed)
    blocks = {
        first: pack(_single(fixed[first : first + LANES], centre, unit), radius)
        for first in range(0, len(fixed), LANES)
    }

    def fill(top: int) -> None:
        small = _single(values[top : top + CHUNK], centre, unit)
        for first, block in blocks.items():
            part = distances[top : top + CHUNK, first : first + LANES]
            part[:] = against_block(small, block, radius)[:, : part.shape[1]] * unit

    stage = tr("Comparing curves") if len(values) > CHUNK else None
    map_threads(fill, range(0, len(values), CHUNK), stage)
    return distances


def _checked(curves: ArrayLike) -> Matrix:
    shape = tr("The curves must be a table of numbers: one row a curve, all of one length.")
    try:
        values = np.asarray(curves)
        if values.dtype != np.float32:
            values = values.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(shape) from error
    if values.ndim == 3 and values.shape[2] == 1:  # tslearn's layout
        values = values[:, :, 0]
    if values.ndim != 2 or values.shape[1] == 0:
        raise InputError(shape)
    if len(gaps := np.flatnonzero(~np.isfinite(values).all(axis=1))):
        raise InputError(
            tr(
                "Curve {row} has a value that is not finite (NaN or infinity). Fill its gaps.",
                row=int(gaps[0]),
            )
        )
    return values


def _checked_radius(radius: object, slots: int) -> int:
    if not isinstance(radius, Integral) or int(radius) < 0:
        raise InputError(
            tr("The radius must be a whole number of slots from 0, not {value}.", value=str(radius))
        )
    return min(int(radius), slots - 1)


def _frame(*tables: Matrix) -> tuple[float, float]:
    """Choose an origin and a unit in which float32 keeps the differences between curves."""
    low = min((float(table.min()) for table in tables if table.size), default=0.0)
    high = max((float(table.max()) for table in tables if table.size), default=0.0)
    # Zero stays the origin if it is near: small curves beside large ones keep their digits.
    centre = low if max(abs(low), abs(high)) > 2 * (high - low) else 0.0
    return centre, float(2.0 ** np.frexp(high - low)[1])


def _single(values: Matrix, centre: float, unit: float) -> Matrix:
    return np.ascontiguousarray((values - centre) / unit, np.float32)
