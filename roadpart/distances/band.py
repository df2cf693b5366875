"""The DTW kernel: one curve against a block of others, one in each lane of a vector."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from roadpart.arrays import Matrix

LANES = 64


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
