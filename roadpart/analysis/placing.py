"""Solve on a space's landmarks, and give every other node its place."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from roadpart.analysis.parts import Part
from roadpart.analysis.settings import Settings
from roadpart.analysis.space import Space
from roadpart.arrays import Indices, Labels, Matrix, Vector
from roadpart.clustering import srgw
from roadpart.clustering.connected_starts import contract, grow
from roadpart.clustering.methods import place, solve
from roadpart.clustering.problem import Outsiders, Problem, Task
from roadpart.distances.blending import mix
from roadpart.threads import map_threads

_NODES_AT_ONCE = 2048


def solve_space(
    space: Space,
    settings: Settings,
    starts: Sequence[Labels] | None = None,
    restarts: int | None = None,
) -> Labels:
    """Return a label from 0 for each node, from one solve. `starts` are tried as well."""
    options = settings.options(restarts=settings.restarts if restarts is None else restarts)
    task = Task(make_problem(space, settings), options)
    found = solve(task, [start[space.landmarks] for start in starts or ()])
    return place_all(space, settings, task, found.labels)


def make_problem(space: Space, settings: Settings) -> Problem:
    """Return the landmarks as an attributed graph."""
    separate, parts = _separate(space, settings), list(space.features.values())
    problem = Problem(
        structure=space.square(space.structure),
        weights=space.mass,
        attributes=tuple(space.square(matrix) for matrix in _attributes(space, settings)),
        shares=space.shares if separate else (),
        counts=space.mass / space.weights[space.landmarks] if space.approximate else None,
    )
    if settings.source != "distances":
        links = contract(space.graph, grow(space.graph, space.nodes[space.landmarks]))
        problem = replace(problem, adjacency=links)
    if settings.barycenter == "full" and parts:
        groups = [[replace(part, share=1.0)] for part in parts] if separate else [parts]
        divisor = 1.0 if separate else space.attribute_divisor
        spaces = (partial(_to_barycenter, group, space.landmarks, divisor) for group in groups)
        problem = replace(problem, spaces=tuple(spaces))
    return problem


def place_all(space: Space, settings: Settings, task: Task, labels: Labels) -> Labels:
    """Return the landmarks' `labels`, with each other node in the cluster where it costs least."""
    if not space.approximate:
        return labels
    attributes = _attributes(space, settings)

    def place_some(first: int) -> Labels:
        rows = slice(first, first + _NODES_AT_ONCE)
        return place(task, labels, space.structure[rows], [matrix[rows] for matrix in attributes])

    # The first block alone, so that what the task derives and keeps is computed once.
    first, *others = range(0, len(space.nodes), _NODES_AT_ONCE)
    placed = np.concatenate([place_some(first), *map_threads(place_some, others)])
    placed[space.landmarks] = labels
    return _round_better_medoids(space, task, placed) if _has_medoids(space, settings) else placed


def _has_medoids(space: Space, settings: Settings) -> bool:
    """Tell whether the loss measures from one node a cluster, in distances that the space has."""
    if settings.method == "srfgw":
        plain = settings.barycenter == "medoid" and not _separate(space, settings)
        return plain and settings.alpha < 1 and bool(space.features)
    return settings.method == "frechet" and not settings.embed


def _round_better_medoids(space: Space, task: Task, labels: Labels) -> Labels:
    """Take one step of Lloyd's in which any node may be a medoid, and not only a landmark."""
    fused, alpha, sample = task.options.method == "srfgw", task.alpha, labels[space.landmarks]
    used = np.unique(sample)
    squares = space.blend(0 if fused else alpha)
    np.square(squares, out=squares)
    members = (sample[:, None] == used) * space.mass[:, None]
    members /= members.sum(axis=0)
    spreads = squares @ members.astype(np.float32)
    # A landmark's distance of 0 to itself would flatter it.
    spreads[space.landmarks] /= np.maximum(1 - members, 1e-6)
    medoids = np.where(labels[:, None] == used, spreads, np.inf).argmin(axis=0)
    structure, attributes = space.distances_from(medoids)
    if attributes is None:
        costs = structure.T
    elif fused:
        network = Task(task.problem, replace(task.options, method="srgw", alpha=1.0))
        pairs = srgw.joining_costs(network, sample, Outsiders(network, space.structure, ()))
        costs = alpha * pairs[:, used] + (1 - alpha) * attributes.T**2
    else:
        costs = mix([structure, attributes], [alpha, 1 - alpha]).T
    moved: Labels = used[costs.argmin(axis=1)]
    moved[medoids] = used
    return moved


def _separate(space: Space, settings: Settings) -> bool:
    return settings.separate and settings.method == "srfgw" and len(space.features) > 1


def _attributes(space: Space, settings: Settings) -> list[Matrix]:
    if _separate(space, settings):
        return list(space.parts.values())
    return [] if space.attributes is None else [space.attributes]


def _to_barycenter(
    parts: list[Part], landmarks: Indices, divisor: float, weights: Vector
) -> Vector:
    """Return each landmark's distance to the average of the landmarks, by these weights."""
    distances = []
    for part in parts:
        gauge = replace(part.gauge(), rows=part.gauge().rows[landmarks])
        distances.append(gauge.towards_barycenter(weights) / part.table.divisor)
    return mix(distances, [part.share / divisor for part in parts])
