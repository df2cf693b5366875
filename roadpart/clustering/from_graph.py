"""Partition a networkx graph that has curves, histograms or vectors on its nodes."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.threads import ignoring_warnings
from roadpart._support.validation import check_whole
from roadpart.clustering.dispatch import solve
from roadpart.clustering.from_matrices import checked_numbers, checked_problem
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Partition, Task, ToBarycenter
from roadpart.distances.blending import peak, row_distances
from roadpart.distances.dtw import dtw_barycenter, dtw_between, dtw_matrix
from roadpart.distances.network import shortest_paths
from roadpart.distances.wasserstein import w1_between, w1_matrix, wasserstein_barycenter
from roadpart.errors import InputError

AttributeNames = str | Sequence[str]
_Distances = tuple[Matrix, ToBarycenter]


def partition_graph(
    graph: Any,
    *,
    curves: AttributeNames = (),
    histograms: AttributeNames = (),
    vectors: AttributeNames = (),
    length: str | None = None,
    weight: str | None = None,
    radius: int | None = None,
    shares: ArrayLike | None = None,
    **options: Any,
) -> Partition:
    """Split the nodes of a networkx graph into clusters. Labels follow `graph.nodes`.

    Parameters
    ----------
    graph
        Any networkx graph. The direction of its edges is ignored.
    curves, histograms, vectors
        Names of node attributes, compared by DTW, by W1 and by the Euclidean distance.
        Curves of unequal length are stretched to the longest, and a note says so.
    length
        The edge attribute that holds lengths. Without it each edge counts for 1.
    weight
        The node attribute that holds each node's importance.
    radius
        The DTW band, in slots: by default 5 % of a curve.
    shares
        The weight of each attribute, in the order curves, histograms, vectors.
    **options
        method, alpha, k, restarts, seed, target, embed, solver, start and source, as for
        `partition`; and barycenter, "medoid" or "full", for srFGW.

    Returns
    -------
    Partition
        The `labels`, `plan`, `objective`, `medoids`, `target` and `notes`.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.path_graph(4)
    >>> nx.set_node_attributes(graph, {0: 1.0, 1: 1.1, 2: 1.2, 3: 9.0}, "size")
    >>> labels = partition_graph(graph, vectors="size", alpha=0.2, k=2).labels
    >>> (labels == labels[0]).tolist()
    [True, True, True, False]
    """
    check_whole("restarts", options.get("restarts", 1), 1)
    chosen = Options(**options)
    links = _links(graph, length)
    structure, notes = _network_distances(links)
    attributes = [
        *(_curves(_stretched(graph, name, notes), radius) for name in _names(curves)),
        *(_histograms(_table(graph, name), name) for name in _names(histograms)),
        *(_vectors(_table(graph, name)) for name in _names(vectors)),
    ]
    weights = None if weight is None else _table(graph, weight).ravel()
    problem = checked_problem(
        structure, [m for m, _ in attributes], chosen.k, weights, shares=shares
    )
    links.data[:] = 1  # a link of length 0 is a link too
    problem = replace(problem, adjacency=links, to_barycenters=tuple(map(_scaled, attributes)))
    found = solve(Task(problem, chosen))
    return replace(found, notes=(*notes, *found.notes))


def _names(names: AttributeNames) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _links(graph: Any, length: str | None) -> Any:
    """Return a symmetric sparse matrix of lengths. Of parallel edges, the shortest counts."""
    import networkx as nx

    if not isinstance(graph, nx.Graph) or len(graph) == 0:
        raise InputError.tr("Give a networkx graph that has at least one node.")
    simple = nx.Graph()
    simple.add_nodes_from(graph)
    for one, other, data in graph.edges(data=True):
        value = 1 if length is None else data.get(length)
        if not isinstance(value, Real) or not 0 <= float(value) < np.inf:
            raise InputError.tr(
                'The edge {edge} has {value} as its "{name}". Give each edge a finite length '
                "of 0 or more.",
                edge=str((one, other)),
                value=str(value),
                name=length,
            )
        known = simple.get_edge_data(one, other, {"weight": np.inf})["weight"]
        simple.add_edge(one, other, weight=min(float(value), known))
    return nx.to_scipy_sparse_array(simple, dtype=float)


def _network_distances(links: Any) -> tuple[Matrix, list[str]]:
    distances = shortest_paths(links)
    apart = np.isinf(distances)
    if not apart.any():
        return distances, []
    distances[apart] = 2 * peak(distances[~apart])
    note = tr("The graph is in pieces. They were put twice its longest path apart.")
    return distances, [note]


def _rows(graph: Any, name: str) -> list[Vector]:
    rows: list[Vector] = []
    for node, value in graph.nodes(data=name):
        row = checked_numbers(name, np.nan if value is None else value).ravel()
        if len(row) == 0 or not np.isfinite(row).all():
            raise InputError.tr(
                'The "{name}" of node {node} is missing or not finite. Give every node one.',
                name=name,
                node=str(node),
            )
        rows.append(row)
    return rows


def _table(graph: Any, name: str) -> Matrix:
    rows = _rows(graph, name)
    for node, row in zip(graph, rows, strict=True):
        if len(row) != len(rows[0]):
            raise InputError.tr(
                'The "{name}" of node {node} has length {found}, not {size} like the first.',
                name=name,
                node=str(node),
                found=len(row),
                size=len(rows[0]),
            )
    return np.array(rows)


def _stretched(graph: Any, name: str, notes: list[str]) -> Matrix:
    """Return the nodes' curves. Any that are shorter are resampled to the length of the longest."""
    rows = _rows(graph, name)
    longest = max(map(len, rows))
    if min(map(len, rows)) == longest:
        return np.array(rows)
    with ignoring_warnings():  # of optional packages that we do not use
        from tslearn.preprocessing import TimeSeriesResampler
    notes.append(
        tr('The curves "{name}" differ in length. Each was stretched to the longest.', name=name)
    )
    return np.asarray(TimeSeriesResampler(longest).fit_transform(rows))[:, :, 0]


def _curves(table: Matrix, radius: int | None) -> _Distances:
    band = table.shape[1] // 20 if radius is None else radius

    def to_barycenter(weights: Vector) -> Vector:
        return dtw_between(table, dtw_barycenter(table, band, weights)[None], band)[:, 0]

    return dtw_matrix(table, band), to_barycenter


def _histograms(counts: Matrix, name: str) -> _Distances:
    if counts.min() < 0 or not counts.any(axis=1).all():
        raise InputError.tr(
            'Each "{name}" must have no negative bin, and one above zero.', name=name
        )
    table = counts / counts.sum(axis=1, keepdims=True)

    def to_barycenter(weights: Vector) -> Vector:
        return w1_between(table, wasserstein_barycenter(table, weights)[None])[:, 0]

    return w1_matrix(table), to_barycenter


def _vectors(table: Matrix) -> _Distances:
    def to_barycenter(weights: Vector) -> Vector:
        return row_distances(table, np.average(table, axis=0, weights=weights)[None])[:, 0]

    return row_distances(table), to_barycenter


def _scaled(attribute: _Distances) -> ToBarycenter:
    to_barycenter, divisor = attribute[1], peak(attribute[0])
    return lambda weights: to_barycenter(weights) / divisor
