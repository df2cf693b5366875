"""Where people live, work, shop and go out, guessed from the streets alone."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from roadpart.arrays import Matrix, Vector
from roadpart.traffic.arcs import Arcs
from roadpart.traffic.simulator.roads import GRADE_SEPARATED_RANK, MAIN_RANK, Roads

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
class Places:
    """Land use. Each kind of place has a weight on each arc, or at each junction.

    `central` runs from 0 on the outskirts to 1 in the centre, and the weights of a kind that
    lines the streets sum to the town's homes.
    """

    central: Vector
    on_streets: dict[str, Vector]
    at_junctions: dict[str, Vector]


def lay_out(arcs: Arcs, roads: Roads, xy: Matrix, rng: np.random.Generator) -> Places:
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
    return Places(central, on_streets, at_junctions)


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
