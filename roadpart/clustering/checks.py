"""Turn a caller's arrays into those of a `Problem`, or refuse them with the cause."""

from typing import Any

import numpy as np

from roadpart.arrays import Labels, Matrix, Vector
from roadpart.errors import InputError
from roadpart.language import tr

ROUNDING = 1e-6  # of the largest value: what float32 arithmetic leaves behind


def checked_distances(name: str, values: Any, size: int | None = None) -> Matrix:
    """Return a symmetric float64 matrix with a maximum of 1, or zeros if it is constant."""
    matrix = checked_square(name, values, size)
    top = float(matrix.max())
    if matrix[0, 0] == top and matrix.min() == top:
        return np.zeros_like(matrix)
    return matrix / top


def checked_square(name: str, values: Any, size: int | None = None) -> Matrix:
    """Return a symmetric, finite float64 matrix with no negative value."""
    matrix = checked_numbers(name, values.toarray() if hasattr(values, "toarray") else values)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise InputError(
            tr(
                "{name}: its shape is {shape}. Give a square matrix, with one row for each node.",
                name=name,
                shape=str(matrix.shape),
            )
        )
    _check_size(name, matrix, size or len(matrix))
    _check_values(name, matrix)
    if (matrix == matrix.T).all():
        return matrix
    gaps = np.abs(matrix - matrix.T)
    if gaps.max() > ROUNDING * matrix.max():
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        raise InputError(
            tr(
                "{name}: the matrix is not symmetric at row {row}, column {column}. "
                "Average it with its transpose.",
                name=name,
                row=int(row),
                column=int(column),
            )
        )
    return (matrix + matrix.T) / 2


def checked_weights(name: str, values: Any, size: int) -> Vector:
    """Return weights that sum to 1: equal ones if there are none."""
    if values is None:
        return np.full(size, 1 / size)
    weights = checked_numbers(name, values)
    _check_list(name, weights, size)
    _check_values(name, weights)
    if not weights.any():
        raise InputError(tr("{name}: they are all zero. Make one positive.", name=name))
    weights = weights / weights.max()
    return np.asarray(weights / weights.sum())


def checked_groups(values: Any, size: int, k: int) -> Labels:
    """Return labels from 0 for a partition into at most k groups."""
    _check_list("groups", np.asarray(values), size)
    names, groups = np.unique(values, return_inverse=True)
    if len(names) > k:
        raise InputError(
            tr("groups: there are {n}, and k is only {k}. Raise k.", n=len(names), k=k)
        )
    return groups


def checked_numbers(name: str, values: Any) -> Matrix:
    """Return real numbers as a contiguous float64 array."""
    message = tr("{name}: give real numbers, in rows of one length.", name=name)
    try:
        array = np.asarray(values)
        if array.dtype.kind != "c":
            return np.asarray(array, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(message) from error
    raise InputError(message)


def _check_list(name: str, array: Matrix, size: int) -> None:
    if array.shape != (size,):
        raise InputError(
            tr(
                "{name}: its shape is {shape}. Give a list of length {size}.",
                name=name,
                shape=str(array.shape),
                size=size,
            )
        )


def _check_size(name: str, matrix: Matrix, size: int) -> None:
    if len(matrix) != size:
        raise InputError(
            tr(
                "{name}: its size is {found}, and that of the structure is {size}. "
                "Give the same nodes in both.",
                name=name,
                found=len(matrix),
                size=size,
            )
        )


def _check_values(name: str, array: Matrix) -> None:
    low = array.min()
    if not np.isfinite([low, array.max()]).all():
        raise InputError(
            tr(
                "{name}: the value at {place} is not finite (NaN or infinity). "
                "Replace it, or leave that node out.",
                name=name,
                place=str(np.argwhere(~np.isfinite(array))[0].tolist()),
            )
        )
    if low < 0:
        raise InputError(
            tr(
                "{name}: the value at {place} is negative. Every value must be 0 or more.",
                name=name,
                place=str(np.argwhere(array < 0)[0].tolist()),
            )
        )
