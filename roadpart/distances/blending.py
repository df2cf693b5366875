"""Bring distance matrices to one scale, mix them, and compare their rows."""

from collections.abc import Sequence

import numpy as np

from roadpart._support.arrays import Matrix
from roadpart._support.blas import single_blas_thread

SAMPLED_COLUMNS = 256
CHUNK = 64  # rows at a time: a temporary of full size costs more than the arithmetic


def peak(matrix: Matrix) -> float:
    """Return the divisor that brings a matrix to a maximum of 1. Zeros stay zeros."""
    return float(matrix.max(initial=0)) or 1.0


def scaled(matrix: Matrix) -> Matrix:
    """Return a copy with a maximum of 1."""
    return matrix / peak(matrix)


def mix(matrices: Sequence[Matrix], shares: Sequence[float]) -> Matrix:
    """Return the weighted sum of the matrices, as a new array."""
    total = matrices[0] * float(shares[0])
    for matrix, share in zip(matrices[1:], shares[1:], strict=True):
        for top in range(0, len(total), CHUNK):
            total[top : top + CHUNK] += matrix[top : top + CHUNK] * float(share)
    return total


def blend(matrices: Sequence[Matrix], shares: Sequence[float]) -> tuple[Matrix, float]:
    """Mix matrices whose maximum is 1, and return the mix with a maximum of 1 and its divisor.

    A matrix with the whole share comes back as it is, not as a copy.

    Examples
    --------
    >>> blend([np.array([[1.0, 0.0]]), np.array([[0.0, 1.0]])], [0.8, 0.2])
    (array([[1.  , 0.25]]), 0.8)
    """
    used = np.flatnonzero(shares)
    if len(used) == 1:
        return matrices[used[0]], float(shares[used[0]])
    total = mix(matrices, shares)
    divisor = peak(total)
    total /= divisor
    return total, divisor


def sampled_row_distances(matrix: Matrix) -> Matrix:
    """Return `row_distances` in float32, over at most `SAMPLED_COLUMNS` columns at equal steps."""
    step = -(-matrix.shape[1] // SAMPLED_COLUMNS)
    return row_distances(np.ascontiguousarray(matrix[:, ::step], np.float32))


@single_blas_thread
def row_distances(rows: Matrix, others: Matrix | None = None) -> Matrix:
    """Return the distance from each row to each row of `others`, or to each other row.

    Examples
    --------
    >>> row_distances(np.array([[0.0, 0.0], [3.0, 4.0]])).tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    """
    # Centring keeps the digits that |a|^2 + |b|^2 - 2ab would lose.
    centre = (rows if others is None else others).mean(axis=0)
    left = rows - centre
    right = left if others is None else others - centre
    squares: Matrix = left @ right.T
    if others is None:
        ours = theirs = squares.diagonal().copy()
    else:
        ours, theirs = (np.einsum("ij,ij->i", side, side) for side in (left, right))
    for top in range(0, len(squares), CHUNK):
        part = squares[top : top + CHUNK]
        part *= -2
        part += ours[top : top + CHUNK, None] + theirs
        np.sqrt(np.maximum(part, 0, out=part), out=part)
    return squares
