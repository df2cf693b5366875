"""Partition any attributed graph that is given as distance matrices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roadpart.clustering import checks
from roadpart.clustering.methods import solve
from roadpart.clustering.options import Options, check_whole
from roadpart.clustering.outcome import Partition
from roadpart.clustering.problem import Problem, Task
from roadpart.errors import InputError
from roadpart.language import tr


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
    if any(m.diagonal().max() > checks.ROUNDING for m in (problem.structure, *problem.attributes)):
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
    distances = checks.checked_distances("structure", structure)
    size = len(distances)
    if k > size:
        raise InputError(
            tr("k is {k}, which is more than the number of nodes, {n}. Lower k.", k=k, n=size)
        )
    matrices = tuple(
        checks.checked_distances("attributes", matrix, size) for matrix in _listed(attributes)
    )
    return Problem(
        structure=distances,
        weights=checks.checked_weights("weights", weights, size),
        attributes=matrices,
        shares=()
        if shares is None
        else (*checks.checked_weights("shares", shares, len(matrices)),),
        adjacency=None
        if adjacency is None
        else checks.checked_square("adjacency", adjacency, size),
        groups=None if groups is None else checks.checked_groups(groups, size, k),
    )


def _listed(attributes: Any) -> Sequence[Any]:
    """Tell a list of matrices from one matrix, which may be a list of rows."""
    if attributes is None:
        return []
    if isinstance(attributes, list | tuple):
        several = not attributes or checks.checked_numbers("attributes", attributes[0]).ndim == 2
    else:
        several = np.ndim(attributes) == 3
    return attributes if several else [attributes]
