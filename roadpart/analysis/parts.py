"""The matrices that the attribute distance is blended from: curves, speeds or map tags."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from roadpart.analysis.curves import Profiles
from roadpart.analysis.disk_cache import cached_matrix
from roadpart.analysis.gauges import Gauge, curve_gauge, speed_gauge, tag_gauge
from roadpart.analysis.memo import Memo
from roadpart.analysis.settings import Settings
from roadpart.analysis.tags import tag_vectors
from roadpart.arrays import Indices, Mask, Matrix
from roadpart.distances.blending import peak
from roadpart.town import Town

_tables: Memo["Table"] = Memo(2**30, lambda table: table.matrix.nbytes)


@dataclass(frozen=True, eq=False)
class Table:
    """Distances from the nodes to the landmarks, and the divisor that made their maximum 1."""

    matrix: Matrix
    divisor: float


@dataclass(frozen=True, eq=False)
class Part:
    """One attribute: its share of the blend, its distances, and how to measure further ones."""

    share: float
    table: Table
    gauge: Callable[[], Gauge]


def make_table(key: str | None, shape: tuple[int, int], compute: Callable[[], Matrix]) -> Table:
    """Return the scaled result of `compute`. With a key it is kept, in memory and on disk."""

    def scale() -> Table:
        matrix = compute() if key is None else cached_matrix(key, shape, compute)
        divisor = peak(matrix)
        matrix /= divisor
        return Table(matrix, divisor)

    return scale() if key is None else _tables.get(key, scale)


def traffic_parts(
    profiles: Profiles, settings: Settings, landmarks: Indices, key: str | None
) -> dict[str, Part]:
    """Return the curves and the speeds, or the one that exists. `key` names nodes and landmarks."""
    coarse = len(landmarks) < len(profiles.nodes)
    key = key and f"{key} {settings.days} {settings.hours}"
    has_curves, has_speeds = len(profiles.slots) > 0, profiles.has_speeds.any()
    beta = float(settings.beta if has_curves and has_speeds else has_curves)
    shape = len(profiles.nodes), len(landmarks)

    def part(share: float, name: str, make: Callable[[], Gauge]) -> Part:
        gauge = cache(make)  # Curves need no preparing when their distances are on disk.
        table = make_table(key and f"{key} {name}", shape, lambda: gauge().towards(landmarks))
        return Part(share, table, gauge)

    parts = {}
    if has_curves:
        name = f"curves {float(settings.window)} {bool(settings.shrink)}"
        parts["curves"] = part(beta, name, lambda: curve_gauge(profiles, settings.window, coarse))
    if has_speeds:
        parts["speeds"] = part(1 - beta, "speeds", lambda: speed_gauge(profiles))
    return parts


def tag_parts(town: Town, landmarks: Indices, key: str) -> dict[str, Part]:
    """Return the one part that map tags make."""
    gauge = tag_gauge(tag_vectors(town.streets.segments))
    shape = len(gauge.rows), len(landmarks)
    table = make_table(f"{key} tags", shape, lambda: gauge.towards(landmarks))
    return {"tags": Part(1.0, table, lambda: gauge)}


def with_missing_speeds(
    matrices: dict[str, Matrix], has_speeds: Mask, columns: Indices
) -> dict[str, Matrix]:
    """Let the curves stand in for the speeds, for each pair in which one has no speeds."""
    if has_speeds.all() or "speeds" not in matrices:
        return matrices
    both = has_speeds[:, None] & has_speeds[columns]
    return matrices | {"speeds": np.where(both, matrices["speeds"], matrices["curves"])}
