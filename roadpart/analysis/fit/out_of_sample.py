"""Solve on the landmarks, and give every segment outside that sample its cluster."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from roadpart._support.arrays import Indices, Labels, Matrix, Vector
from roadpart._support.blas import single_blas_thread
from roadpart._support.threads import map_threads
from roadpart.analysis.features.matrices import DistanceMatrices
from roadpart.analysis.features.metrics import Attribute
from roadpart.analysis.settings import Settings
from roadpart.clustering.dispatch import place, solve
from roadpart.clustering.methods import srgw
from roadpart.clustering.problem import OutOfSample, Problem, Task
from roadpart.clustering.zones.regions import contract, grow
from roadpart.distances.blending import mix

_NODES_AT_ONCE = 2048


def solve_matrices(
    matrices: DistanceMatrices,
    settings: Settings,
    starts: Sequence[Labels] | None = None,
    restarts: int | None = None,
) -> Labels:
    """Return a label from 0 for each node, from one solve. `starts` are tried as well."""
    options = settings.options(restarts=settings.restarts if restarts is None else restarts)
    task = Task(make_problem(matrices, settings), options)
    found = solve(task, [start[matrices.landmarks] for start in starts or ()])
    return place_all(matrices, settings, task, found.labels)


def make_problem(matrices: DistanceMatrices, settings: Settings) -> Problem:
    """Return the landmarks as an attributed graph."""
    separate, parts = _separate(matrices, settings), list(matrices.features.values())
    problem = Problem(
        structure=matrices.square(matrices.structure),
        weights=matrices.mass,
        attributes=tuple(matrices.square(matrix) for matrix in attribute_rows(matrices, settings)),
        shares=matrices.shares if separate else (),
        counts=matrices.counts,
    )
    if settings.source != "distances":
        links = contract(matrices.graph, grow(matrices.graph, matrices.nodes[matrices.landmarks]))
        problem = replace(problem, adjacency=links)
    if settings.barycenter == "full" and parts:
        groups = [[replace(part, share=1.0)] for part in parts] if separate else [parts]
        divisor = 1.0 if separate else matrices.attribute_divisor
        to_barycenters = (
            partial(_to_barycenter, group, matrices.landmarks, divisor) for group in groups
        )
        problem = replace(problem, to_barycenters=tuple(to_barycenters))
    return problem


@single_blas_thread
def place_all(matrices: DistanceMatrices, settings: Settings, task: Task, labels: Labels) -> Labels:
    """Return the landmarks' `labels`, with each other node in the cluster where it costs least."""
    if not matrices.approximate:
        return labels
    attributes = attribute_rows(matrices, settings)

    def place_some(first: int) -> Labels:
        rows = slice(first, first + _NODES_AT_ONCE)
        return place(
            task, labels, matrices.structure[rows], [matrix[rows] for matrix in attributes]
        )

    # The first block alone, so that what the task derives and keeps is computed once.
    first, *others = range(0, len(matrices.nodes), _NODES_AT_ONCE)
    placed = np.concatenate([place_some(first), *map_threads(place_some, others)])
    placed[matrices.landmarks] = labels
    return (
        _round_better_medoids(matrices, task, placed)
        if _has_medoids(matrices, settings)
        else placed
    )


def _has_medoids(matrices: DistanceMatrices, settings: Settings) -> bool:
    """Tell whether the loss measures from one node a cluster, in distances that are at hand."""
    if settings.method == "srfgw":
        plain = settings.barycenter == "medoid" and not _separate(matrices, settings)
        return plain and settings.alpha < 1 and bool(matrices.features)
    return settings.method == "frechet" and not settings.embed


def _round_better_medoids(matrices: DistanceMatrices, task: Task, labels: Labels) -> Labels:
    """Take one step of Lloyd's in which any node may be a medoid, and not only a landmark."""
    fused, alpha, sample = task.options.method == "srfgw", task.alpha, labels[matrices.landmarks]
    used = np.unique(sample)
    squares = matrices.blend(0 if fused else alpha)
    np.square(squares, out=squares)
    members = (sample[:, None] == used) * matrices.mass[:, None]
    members /= members.sum(axis=0)
    spreads = squares @ members.astype(np.float32)
    # A landmark's distance of 0 to itself would flatter it.
    spreads[matrices.landmarks] /= np.maximum(1 - members, 1e-6)
    medoids = np.where(labels[:, None] == used, spreads, np.inf).argmin(axis=0)
    structure, attributes = matrices.distances_from(medoids)
    if attributes is None:
        costs = structure.T
    elif fused:
        network = Task(task.problem, replace(task.options, method="srgw", alpha=1.0))
        pairs = srgw.joining_costs(network, sample, OutOfSample(network, matrices.structure, ()))
        costs = alpha * pairs[:, used] + (1 - alpha) * attributes.T**2
    else:
        costs = mix([structure, attributes], [alpha, 1 - alpha]).T
    moved: Labels = used[costs.argmin(axis=1)]
    moved[medoids] = used
    return moved


def _separate(matrices: DistanceMatrices, settings: Settings) -> bool:
    return settings.separate and settings.method == "srfgw" and len(matrices.features) > 1


def attribute_rows(matrices: DistanceMatrices, settings: Settings) -> list[Matrix]:
    """Return every node's rows of the problem's attribute matrices."""
    if _separate(matrices, settings):
        return list(matrices.parts.values())
    return [] if matrices.attributes is None else [matrices.attributes]


def _to_barycenter(
    parts: list[Attribute], landmarks: Indices, divisor: float, weights: Vector
) -> Vector:
    """Return each landmark's distance to the average of the landmarks, by these weights."""
    distances = []
    for part in parts:
        metric = replace(part.metric(), rows=part.metric().rows[landmarks])
        distances.append(metric.towards_barycenter(weights) / part.scaled.divisor)
    return mix(distances, [part.share / divisor for part in parts])
