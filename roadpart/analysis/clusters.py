"""A town's clusters under one choice of settings."""

import hashlib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from roadpart._support.arrays import Labels, Mask
from roadpart.analysis.features.curves import measured_segments
from roadpart.analysis.settings import Settings
from roadpart.town import Town

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Clusters:
    """What the analysis hands to the views. Arrays have one entry a segment.

    Attributes
    ----------
    settings
        Those that were really used: alpha is 1, for one, when there is no traffic.
    numbers
        The cluster, from 1; 0 for a segment in none.
    measured
        Whether the segment has enough traffic data to be compared.
    estimated
        Whether its number was borrowed from the nearest measured segment.
    medoids
        For each cluster that has members, the position of its most typical segment.
    approximate
        Whether landmarks stood in for the full matrices.
    notes
        What the user should know of this result.
    estimate_hit_rate
        If estimates were asked for, how often they are right for sensors that are hidden.
    """

    town: Town
    settings: Settings
    numbers: Labels
    measured: Mask
    estimated: Mask
    medoids: dict[int, int]
    objective: float
    approximate: bool = False
    notes: tuple[str, ...] = ()
    estimate_hit_rate: float | None = None


def remembered(
    work: Callable[Concatenate[Clusters, P], R],
) -> Callable[Concatenate[Clusters, P], R]:
    """Compute `work` once for equal clusters and arguments. Each caller gets its own copy."""

    @wraps(work)
    def recall(clusters: Clusters, /, *args: P.args, **kwargs: P.kwargs) -> R:
        numbers = hashlib.sha256(clusters.numbers.tobytes()).digest()
        result = work, clusters.settings, numbers, *clusters.medoids.items()
        key = result, args, *kwargs.items()
        return deepcopy(clusters.town.cache.get(key, lambda: work(clusters, *args, **kwargs)))

    return recall


def unclustered(town: Town, settings: Settings) -> Clusters:
    """Return a result with no clusters, for a town that cannot have any."""
    measured = measured_segments(town)
    none = np.zeros(len(measured), dtype=np.int16)
    return Clusters(town, settings, none, measured, none.astype(bool), {}, 0.0)
