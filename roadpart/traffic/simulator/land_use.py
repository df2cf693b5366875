"""What the simulator assumes of a town: its roads' speeds and capacities, and its land use."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roadpart._support.arrays import Indices, Matrix, Vector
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
CENTRE_RADIUS_M = 350
DISTRICT_RADIUS_M = 2_000
FAINTEST_CENTRE = 0.35
QUARTER_RADIUS_M = 400
MIXED_USE = 0.06
TRACE = 1e-9  # keeps every kind of place possible in the smallest town
GRID_CELLS = 1_000
JUNCTIONS_PER_SCHOOL = 90
JUNCTIONS_PER_QUARTER = 900
EDGE_SECTORS = 24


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


@dataclass(frozen=True, eq=False)
class LandUse:
    """Land use. Each kind of place has a weight on each arc, or at each junction.

    `central` runs from 0 on the outskirts to 1 in the centre, and the weights of a kind that
    lines the streets sum to the town's homes.
    """

    central: Vector
    on_streets: dict[str, Vector]
    at_junctions: dict[str, Vector]


def lay_out(arcs: Arcs, roads: Roads, xy: Matrix, rng: np.random.Generator) -> LandUse:
    """Put offices and shops where main streets are densest, and seed the other quarters.

    `xy` holds the junctions' positions in metres.
    """
    middle = (xy[arcs.tail] + xy[arcs.head]) / 2
    central = _density(middle, roads.frontage)
    # Where each use is strongest, from 0 to 1. Each takes land that those before it left free.
    uses = {"shops": central**6}
    free = 1 - uses["shops"]
    for kind, site in (("bars", central**3), ("works", (1 - central) ** 2), ("parks", 1 - central)):
        spots = draw(
            roads.frontage * site * free**12 + TRACE, _count(xy, JUNCTIONS_PER_QUARTER), rng
        )
        uses[kind] = _nearness(middle, spots) * free
        free = free - uses[kind]
    uses["offices"] = central**4 * (free + uses["shops"])

    homes = roads.homes * (free * (1 - central**2) + MIXED_USE)
    on_streets = {kind: np.sqrt(roads.frontage) * use + TRACE for kind, use in uses.items()}
    on_streets["homes"] = homes
    on_streets = {kind: scaled(weights, roads.homes.sum()) for kind, weights in on_streets.items()}
    at_junctions: dict[str, np.ndarray] = {
        kind: np.bincount(arcs.head, weights, len(xy)) + np.bincount(arcs.tail, weights, len(xy))
        for kind, weights in on_streets.items()
    }
    schools = draw(at_junctions["homes"], _count(xy, JUNCTIONS_PER_SCHOOL), rng)
    at_junctions["schools"] = np.bincount(schools, minlength=len(xy)).astype(float)
    at_junctions["gates"] = _gates(arcs, roads, xy)
    at_junctions["highways"] = at_junctions["gates"] ** 3
    return LandUse(central, on_streets, at_junctions)


def scaled(weights: Vector, total: float) -> Vector:
    """Return the weights in proportion, summing to `total`."""
    return weights * (total / float(weights.sum()))


def draw(weights: Vector, count: int, rng: np.random.Generator) -> np.ndarray:
    """Draw `count` places by weight, evenly: each comes up as often as it should, within one."""
    total = np.cumsum(weights)
    marks: Vector = (np.arange(count) + rng.random()) / count * total[-1]
    return np.searchsorted(total, marks)


def _density(xy: Matrix, weights: Vector) -> Vector:
    """Return the weight in each point's neighbourhood, from 0 to 1."""
    from scipy.ndimage import gaussian_filter, maximum_filter

    cell = max(CENTRE_RADIUS_M / 4, np.ptp(xy, axis=0).max() / GRID_CELLS)
    column, row = ((xy - xy.min(axis=0)) // cell).astype(int).T
    grid = np.zeros((column.max() + 1, row.max() + 1))
    np.add.at(grid, (column, row), weights)
    density = gaussian_filter(grid, CENTRE_RADIUS_M / cell, mode="constant")
    # A city has many centres, so each place is compared with the densest of its own district.
    peak = maximum_filter(density, size=2 * int(DISTRICT_RADIUS_M / cell) + 1, mode="constant")
    share: Matrix = density / np.maximum(peak, density.max() * FAINTEST_CENTRE)
    return np.asarray(share[column, row])


def _count(xy: Matrix, junctions_each: int) -> int:
    return -(-len(xy) // junctions_each)


def _nearness(xy: Matrix, spots: np.ndarray) -> Vector:
    """Return about 1 within a quarter's radius of one of the spots, and 0 well beyond it."""
    metres: Vector = KDTree(xy[spots]).query(xy)[0]
    return np.exp(-((metres / QUARTER_RADIUS_M) ** 4))


def _gates(arcs: Arcs, roads: Roads, xy: Matrix) -> Vector:
    """Return the capacity of the roads that leave the map at each junction.

    Gates are the loose ends of main roads near the edge, and of expressways anywhere. A town that
    has too few uses its outermost main junctions too.
    """
    capacity, rank = np.zeros(arcs.junctions), np.zeros(arcs.junctions)
    for end in (arcs.tail, arcs.head):
        np.maximum.at(capacity, end, roads.capacity)
        np.maximum.at(rank, end, roads.rank)
    main = rank >= min(MAIN_RANK, rank.max())
    once = arcs.direction == 0
    streets = np.bincount(np.append(arcs.tail[once], arcs.head[once]), minlength=arcs.junctions)

    east, north = (xy - np.median(xy, axis=0)).T
    radius = np.hypot(east, north)
    sector = ((np.arctan2(north, east) / (2 * np.pi) % 1) * EDGE_SECTORS).astype(int) % EDGE_SECTORS
    edge = np.zeros(EDGE_SECTORS)
    np.maximum.at(edge, sector, radius)
    junctions = np.arange(arcs.junctions)
    trap = ~np.isin(junctions, arcs.tail) | ~np.isin(junctions, arcs.head)
    outer = (radius >= 0.7 * edge[sector]) | (rank >= GRADE_SEPARATED_RANK)
    loose = main & ((streets == 1) | trap) & outer
    if loose.sum() < 2:
        loose |= main & (radius >= 0.9 * edge[sector])
    return np.where(loose, capacity, 0)
