"""How fast each direction is, how much it carries, and how load slows it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roadpart.arrays import Indices, Matrix, Vector
from roadpart.streets.model import Streets
from roadpart.traffic.arcs import Arcs, exits
from roadpart.traffic.simulator.routing import carry, grow_forest

# Capacity is in vehicles per hour and lane. Frontage is the appeal to a shop or an office.
CLASSES = pd.DataFrame(
    [
        ("living_street", 0, 20, 1, 300, 12.0, 0.3),
        ("service", 0, 20, 1, 300, 6.0, 0.3),
        ("residential", 1, 35, 1, 500, 16.0, 1.0),
        ("unclassified", 1, 42, 1, 600, 6.0, 1.0),
        ("tertiary", 2, 45, 1, 750, 12.0, 3.0),
        ("secondary", 3, 52, 1.5, 850, 9.0, 4.0),
        ("primary", 4, 60, 2, 950, 6.0, 3.0),
        ("trunk", 5, 80, 2, 1400, 2.0, 0.1),
        ("motorway", 6, 110, 2, 1900, 1.0, 0.01),
    ],
    columns=["highway", "rank", "kmh", "lanes", "capacity", "homes_per_100_m", "frontage"],
).set_index("highway")
MAIN_RANK = 2
GRADE_SEPARATED_RANK = 5
RAMP_KMH = 50
BLOCK_M = 250
BUSTLE = 0.35
GIVE_WAY_S, EQUAL_S, PRIORITY_S = 6.0, 2.5, 0.5


@dataclass(frozen=True, eq=False)
class Roads:
    """What is known or assumed of each arc. `free_kmh` includes the wait at its end."""

    rank: Indices
    free_kmh: Vector
    capacity: Vector
    homes: Vector
    frontage: Vector


def describe_roads(streets: Streets, arcs: Arcs, rng: np.random.Generator) -> Roads:
    """Read class, limit and lanes from the tags, with the class's usual values for the rest."""
    tags = streets.segments[["highway", "maxspeed_kmh", "lanes", "oneway"]].iloc[arcs.position]
    highway = tags["highway"].str.removesuffix("_link").to_numpy(dtype=object)
    known = pd.Index(highway).isin(CLASSES.index)
    unknown = "residential" if known.any() else _classes_by_use(arcs, rng)
    usual = CLASSES.loc[np.where(known, highway, unknown)]
    rank = usual["rank"].to_numpy()

    kmh = usual["kmh"].to_numpy(dtype=float)
    kmh = np.where(tags["highway"].str.endswith("_link"), np.minimum(kmh, RAMP_KMH), kmh)
    limit = tags["maxspeed_kmh"].to_numpy(dtype=float).clip(5, 130)
    # A limit holds drivers back, but a high one does not turn a lane into a highway.
    kmh = np.where(np.isnan(limit), kmh, np.minimum(limit, (limit + kmh) / 2))
    # Drivers slow for junctions over a block or two, not within each short segment.
    free_kmh = BLOCK_M / (BLOCK_M / kmh + _wait_s(arcs, rank) / 3.6)

    lanes = tags["lanes"].to_numpy(dtype=float) / np.where(tags["oneway"], 1, 2)
    lanes = np.where(np.isnan(lanes), usual["lanes"], lanes.clip(1, 6))
    share = 1 / np.bincount(arcs.position)[arcs.position]
    built_m = arcs.length_m.clip(60, 400) * share
    return Roads(
        rank=rank,
        free_kmh=free_kmh,
        capacity=lanes * usual["capacity"].to_numpy(),
        homes=built_m / 100 * usual["homes_per_100_m"].to_numpy(),
        frontage=built_m * usual["frontage"].to_numpy(),
    )


def with_bustle(roads: Roads, central: Vector) -> Roads:
    """Slow and narrow the streets of the centre (`central` near 1), where people cross and park."""
    friction = 1 - BUSTLE * central**4 * (roads.rank < GRADE_SEPARATED_RANK)
    return replace(roads, free_kmh=roads.free_kmh * friction, capacity=roads.capacity * friction)


def slowing(load: Matrix) -> Matrix:
    """Return the factor on travel time at a `load` of demand over capacity.

    It has the form of the US Bureau of Public Roads' curve, and rises sooner, as town streets do.
    """
    return np.asarray(1 + 1.2 * np.minimum(load, 1.6) ** 2)


def _wait_s(arcs: Arcs, rank: Indices) -> Vector:
    """Return the mean wait at the end of each arc, from who has priority there."""
    top = np.zeros(arcs.junctions, dtype=rank.dtype)
    np.maximum.at(top, arcs.head, rank)
    is_top = rank == top[arcs.head]
    rivals = np.bincount(arcs.head, is_top, arcs.junctions)[arcs.head]
    wait = np.select([~is_top, rivals > 2], [GIVE_WAY_S, EQUAL_S], PRIORITY_S)
    return np.where(rank >= GRADE_SEPARATED_RANK, 0, wait)


def _classes_by_use(arcs: Arcs, rng: np.random.Generator) -> np.ndarray:
    """Take the streets that most shortest routes use for the main roads of an untagged town."""
    roots = rng.integers(arcs.junctions, size=48)
    forest = grow_forest(exits(arcs), arcs.length_m[np.newaxis], roots, arcs.junctions)
    routes = carry(forest, (forest.junction >= 0).astype(float), len(arcs))
    use = np.bincount(arcs.position, routes)[arcs.position]
    grade = np.searchsorted(np.quantile(use, [0.75, 0.88, 0.96]), use)
    return np.array(["residential", "tertiary", "secondary", "primary"], dtype=object)[grade]
