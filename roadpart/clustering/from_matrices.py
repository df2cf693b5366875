"""Partition any attributed graph that is given as distance matrices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.validation import check_whole
from roadpart.clustering.dispatch import solve
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Partition, Problem, Task
from roadpart.errors import InputError

ROUNDING = 1e-6  # of the largest value: what float32 arithmetic leaves behind


def partition(
    structure: ArrayLike,
    attributes: ArrayLike | Sequence[ArrayLike] | None = None,
    method: str = "srgw",
    alpha: float = 0.5,
    k: int = 8,
    restarts: int = 100,
    seed: int = 0,
    weights: ArrayLike | None = None,
    target: Any = "mean",
    embed: bool = False,
    solver: str = "auto",
    *,
    start: str = "rows",
    source: str = "distances",
    adjacency: Any = None,
    shares: ArrayLike | None = None,
    groups: ArrayLike | None = None,
) -> Partition:
    """Split n nodes into at most k clusters. Each matrix is first scaled to a maximum of 1.

    Parameters
    ----------
    structure
        n x n distances along the graph.
    attributes
        n x n distances between the nodes' attributes, or a list of such matrices.
    method
        "srgw", "srfgw", "frechet", "spectral" or "ward".
    alpha
        From 0 (attributes only) to 1 (structure only). Without attributes it is 1.
    k
        The most clusters. `notes` says why if there are fewer.
    restarts, seed
        How many starts are tried, and which. One seed gives one result.
    weights
        The importance of each node; equal by default.
    target
        The distance sought between clusters: "mean", "max", "auto", "coarsened", a number or a
        k x k matrix. Numbers are on the scale of the scaled matrices.
    embed
        Compare nodes by their whole rows of distances.
    solver
        "auto", or "pot" for POT's conditional gradient whatever the target.
    start
        k-means++ on the "rows" or on the "distances", or "random" centres.
    source, adjacency
        Match the "distances", or the "adjacency" matrix or its "heat" kernel.
    shares
        The weight of each attribute matrix; equal by default.
    groups
        The partition that a coarsened target is made from, in place of a first run.

    Returns
    -------
    Partition
        The `labels`, `plan`, `objective`, `medoids`, `target` and `notes`.

    Examples
    --------
    >>> places = np.array([0, 1, 2, 10, 11, 12])
    >>> found = partition(abs(places[:, None] - places), k=2)
    >>> sorted(found.medoids.tolist())
    [1, 4]
    """
    check_whole("restarts", restarts, 1)
    options = Options(
        method=method,
        alpha=alpha,
        k=k,
        restarts=restarts,
        seed=seed,
        target=target,
        source=source,
        start=start,
        embed=embed,
        solver=solver,
    )
    problem = checked_problem(structure, attributes, k, weights, adjacency, shares, groups)
    found = solve(Task(problem, options))
    if any(m.diagonal().max() > ROUNDING for m in (problem.structure, *problem.attributes)):
        note = tr("A matrix has a diagonal that is not zero. Check that it holds distances.")
        return replace(found, notes=(note, *found.notes))
    return found


def checked_problem(
    structure: Any,
    attributes: Any,
    k: int,
    weights: Any = None,
    adjacency: Any = None,
    shares: Any = None,
    groups: Any = None,
) -> Problem:
    """Check and scale a caller's arrays."""
    distances = checked_distances("structure", structure)
    size = len(distances)
    if k > size:
        raise InputError.tr(
            "k is {k}, which is more than the number of nodes, {n}. Lower k.", k=k, n=size
        )
    matrices = tuple(
        checked_distances("attributes", matrix, size) for matrix in _listed(attributes)
    )
    return Problem(
        structure=distances,
        weights=checked_weights("weights", weights, size),
        attributes=matrices,
        shares=() if shares is None else (*checked_weights("shares", shares, len(matrices)),),
        adjacency=None if adjacency is None else checked_square("adjacency", adjacency, size),
        groups=None if groups is None else checked_groups(groups, size, k),
    )


def _listed(attributes: Any) -> Sequence[Any]:
    """Tell a list of matrices from one matrix, which may be a list of rows."""
    if attributes is None:
        return []
    if isinstance(attributes, list | tuple):
        several = not attributes or checked_numbers("attributes", attributes[0]).ndim == 2
    else:
        several = np.ndim(attributes) == 3
    return attributes if several else [attributes]


def checked_distances(name: str, values: Any, size: int | None = None) -> Matrix:
    """Return a symmetric float64 matrix with a maximum of 1, or zeros if it is constant."""
    matrix = checked_square(name, values, size)
    top = float(matrix.max())
    if matrix[0, 0] == top and matrix.min() == top:
        return np.zeros_like(matrix)
    return matrix if top == 1 else matrix / top


def checked_square(name: str, values: Any, size: int | None = None) -> Matrix:
    """Return a symmetric, finite float64 matrix with no negative value."""
    matrix = checked_numbers(name, values.toarray() if hasattr(values, "toarray") else values)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise InputError.tr(
            "{name}: its shape is {shape}. Give a square matrix, with one row for each node.",
            name=name,
            shape=str(matrix.shape),
        )
    _check_size(name, matrix, size or len(matrix))
    _check_values(name, matrix)
    if (matrix == matrix.T).all():
        return matrix
    gaps = np.abs(matrix - matrix.T)
    if gaps.max() > ROUNDING * matrix.max():
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        raise InputError.tr(
            "{name}: the matrix is not symmetric at row {row}, column {column}. "
            "Average it with its transpose.",
            name=name,
            row=int(row),
            column=int(column),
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
        raise InputError.tr("{name}: they are all zero. Make one positive.", name=name)
    weights = weights / weights.max()
    return np.asarray(weights / weights.sum())


def checked_groups(values: Any, size: int, k: int) -> Labels:
    """Return labels from 0 for a partition into at most k groups."""
    _check_list("groups", np.asarray(values), size)
    names, groups = np.unique(values, return_inverse=True)
    if len(names) > k:
        raise InputError.tr("groups: there are {n}, and k is only {k}. Raise k.", n=len(names), k=k)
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
        raise InputError.tr(
            "{name}: its shape is {shape}. Give a list of length {size}.",
            name=name,
            shape=str(array.shape),
            size=size,
        )


def _check_size(name: str, matrix: Matrix, size: int) -> None:
    if len(matrix) != size:
        raise InputError.tr(
            "{name}: its size is {found}, and that of the structure is {size}. "
            "Give the same nodes in both.",
            name=name,
            found=len(matrix),
            size=size,
        )


def _check_values(name: str, array: Matrix) -> None:
    low = array.min()
    if not np.isfinite([low, array.max()]).all():
        raise InputError.tr(
            "{name}: the value at {place} is not finite (NaN or infinity). "
            "Replace it, or leave that node out.",
            name=name,
            place=str(np.argwhere(~np.isfinite(array))[0].tolist()),
        )
    if low < 0:
        raise InputError.tr(
            "{name}: the value at {place} is negative. Every value must be 0 or more.",
            name=name,
            place=str(np.argwhere(array < 0)[0].tolist()),
        )
