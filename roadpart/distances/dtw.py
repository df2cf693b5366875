"""Dynamic time warping in a Sakoe-Chiba band: distances between many curves, and their average."""

import math
from numbers import Integral
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import ArrayLike

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.threads import map_threads
from roadpart.errors import InputError

CHUNK = 256  # curves in one thread's share of the work
LANES = 64


def dtw_matrix(curves: ArrayLike, radius: int) -> Matrix:
    """Return the DTW distance between every two of n curves of one length.

    The distance is the root of the summed squared differences along the best path that stays
    within `radius` slots of the diagonal, as in tslearn's `cdist_dtw`.

    Parameters
    ----------
    curves
        One row a curve, with no NaN.
    radius
        The half-width of the Sakoe-Chiba band, in slots. At 0 the distance is Euclidean.

    Returns
    -------
    numpy.ndarray
        The symmetric n x n matrix, in float32.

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
        raise InputError.tr(
            "Some curves have {one} slots and others {other}. Give them all one length.",
            one=values.shape[1],
            other=fixed.shape[1],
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
        raise InputError.tr(
            "Curve {row} has a value that is not finite (NaN or infinity). Fill its gaps.",
            row=int(gaps[0]),
        )
    return values


def _checked_radius(radius: object, slots: int) -> int:
    if not isinstance(radius, Integral) or int(radius) < 0:
        raise InputError.tr(
            "The radius must be a whole number of slots from 0, not {value}.", value=str(radius)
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


def dtw_barycenter(
    curves: Matrix,
    radius: int,
    weights: Vector | None = None,
    rounds: int = 5,
    start: Vector | None = None,
) -> Vector:
    """Return the DTW barycenter (Petitjean et al., 2011), refined from `start` or the plain mean.

    It is tslearn's curve, but tslearn fills the whole square of costs however narrow the band.
    """
    weights = np.ones(len(curves)) if weights is None else weights.astype(np.float64)
    members, weights = np.array(curves[weights > 0], np.float64, order="C"), weights[weights > 0]
    average: Vector = np.average(members, axis=0, weights=weights)
    if start is not None:
        average = np.array(start, np.float64)
    for _ in range(rounds):
        average = _realigned(average, members, weights, min(int(radius), len(average)))
    return average


@njit(cache=True, nogil=True)
def _realigned(average: Vector, curves: Matrix, weights: Vector, radius: int) -> Vector:
    """Return, for each slot of `average`, the mean of the values that DTW matches with it."""
    slots = len(average)
    totals, masses = np.zeros(slots), np.zeros(slots)
    # The cost of reaching slot i of the average and j of a curve is at [i + 1, j - i + radius + 1].
    costs = np.full((slots + 1, 2 * radius + 3), np.inf)
    costs[0, radius + 1] = 0
    for row in range(len(curves)):
        for i in range(slots):
            for j in range(max(i - radius, 0), min(i + radius + 1, slots)):
                cell = j - i + radius + 1
                before = min(costs[i, cell], costs[i, cell + 1], costs[i + 1, cell - 1])
                costs[i + 1, cell] = (average[i] - curves[row, j]) ** 2 + before
        i = j = slots - 1
        while i >= 0 and j >= 0:
            totals[i] += weights[row] * curves[row, j]
            masses[i] += weights[row]
            cell = j - i + radius + 1
            both, up, left = costs[i, cell], costs[i, cell + 1], costs[i + 1, cell - 1]
            if both <= min(up, left):
                i, j = i - 1, j - 1
            elif up <= left:
                i -= 1
            else:
                j -= 1
    for i in range(slots):
        totals[i] /= masses[i]
    return totals


def pack(curves: Matrix, radius: int) -> Matrix:
    """Lay up to `LANES` curves slot by slot, with a wall of infinities past each end."""
    block = _infinities(curves.shape[1] + 2 * radius)
    block[radius : radius + curves.shape[1], : len(curves)] = curves.T
    return block


def against_block(curves: Matrix, block: Matrix, radius: int) -> Matrix:
    """Return the distance from each float32 curve to each lane of a packed block."""
    squares = np.empty((len(curves), LANES), np.float32)
    _warp(curves, block, radius, _infinities(2 * radius + 2), squares)
    return np.sqrt(squares)


def _infinities(rows: int) -> Matrix:
    """Return rows x LANES infinities that start on a cache line, which is quicker to read."""
    spare = np.full((rows + 1) * LANES, np.inf, np.float32)
    skip = -spare.ctypes.data % 64 // spare.itemsize
    return spare[skip : skip + rows * LANES].reshape(rows, LANES)


@njit(cache=True, nogil=True)
def _warp(curves: Matrix, block: Matrix, radius: int, band: Matrix, squares: Matrix) -> None:
    for row in range(len(curves)):
        for cell in range(len(band)):
            for lane in range(LANES):
                band[cell, lane] = 0 if cell == radius else np.inf
        for slot in range(curves.shape[1]):
            _advance(band, block[slot:], curves[row, slot], 2 * radius + 1)
        for lane in range(LANES):
            squares[row, lane] = band[radius, lane]


def _vector_advance(_: Any, band: Any, window: Any, value: Any, cells: Any) -> Any:
    """Emit one row of the recurrence, in place, on whole vectors of lanes.

        for c in range(cells):
            band[c] = (value - window[c]) ** 2 + min(band[c - 1], band[c], band[c + 1])

    Written so in Python, the loop reads `band[c - 1]` back from memory and is much slower.
    """

    def emit(context: Any, code: Any, signature: Any, arguments: Any) -> None:
        vector, whole = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
        sums, others = (
            code.bitcast(context.make_array(kind)(context, code, array).data, vector.as_pointer())
            for kind, array in zip(signature.args[:2], arguments[:2], strict=True)
        )
        first = code.insert_element(vector(None), arguments[2], whole(0))
        ours = code.shuffle_vector(first, first, ir.VectorType(whole, LANES)(None))
        before = cgutils.alloca_once_value(code, vector([math.inf] * LANES))

        def least(a: Any, b: Any) -> Any:
            return code.select(code.fcmp_ordered("<", a, b), a, b)

        with cgutils.for_range(code, arguments[3]) as loop:
            here = code.gep(sums, [loop.index])
            gap = code.fsub(ours, code.load(code.gep(others, [loop.index]), align=4))
            earlier = least(
                code.load(here, align=4), code.load(code.gep(here, [whole(1)]), align=4)
            )
            square = code.fmul(gap, gap, flags=["contract"])
            total = code.fadd(square, least(earlier, code.load(before)), flags=["contract"])
            code.store(total, here, align=4)
            code.store(total, before)

    return types.void(band, window, value, cells), emit


_advance: Any = intrinsic(_vector_advance)
