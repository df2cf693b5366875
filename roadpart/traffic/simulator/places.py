"""Where people live, work, shop and go out, guessed from the streets alone."""

import numpy as np

from roadpart.arrays import Matrix, Vector
from roadpart.traffic.arcs import Arcs
from roadpart.traffic.simulator.roads import GRADE_SEPARATED_RANK, MAIN_RANK, Roads

CENTRE_RADIUS_M = 350
GRID_CELLS = 1_000
JUNCTIONS_PER_SCHOOL = 140
JUNCTIONS_PER_QUARTER = 900
EDGE_SECTORS = 24


def lay_out(arcs: Arcs, roads: Roads, xy: Matrix, rng: np.random.Generator) -> dict[str, Vector]:
    """Return the weight of each kind of place at each junction, whose metres are in `xy`."""
    homes, frontage = (
        np.bincount(arcs.head, values, arcs.junctions)
        + np.bincount(arcs.tail, values, arcs.junctions)
        for values in (roads.homes, roads.frontage)
    )
    central = _density(xy, frontage)
    outer = frontage * (1.05 - central) ** 4
    schools = np.zeros(arcs.junctions)
    schools[draw(homes, -(-arcs.junctions // JUNCTIONS_PER_SCHOOL), rng)] = 1
    return {
        "centre": central,
        "homes": homes,
        "offices": frontage * central**4,
        "shops": frontage * central**3,
        "schools": schools,
        "works": frontage * _quarters(xy, outer, 200, rng),
        "parks": frontage * _quarters(xy, outer, 200, rng),
        "bars": frontage * _quarters(xy, frontage * central**2, 150, rng),
        "gates": _gates(arcs, roads, xy),
    }


def draw(weights: Vector, count: int, rng: np.random.Generator) -> np.ndarray:
    """Draw `count` junctions by weight, evenly: each comes up as often as it should, within one."""
    total = np.cumsum(weights)
    return np.searchsorted(total, (np.arange(count) + rng.random()) / count * total[-1])


def _density(xy: Matrix, weights: Vector) -> Vector:
    """Return the weight in each junction's neighbourhood, from 0 to 1."""
    from scipy.ndimage import gaussian_filter

    cell = max(CENTRE_RADIUS_M / 4, np.ptp(xy, axis=0).max() / GRID_CELLS)
    column, row = ((xy - xy.min(axis=0)) // cell).astype(int).T
    grid = np.zeros((column.max() + 1, row.max() + 1))
    np.add.at(grid, (column, row), weights)
    density: Vector = gaussian_filter(grid, CENTRE_RADIUS_M / cell, mode="constant")[column, row]
    return density / np.max(density)


def _quarters(xy: Matrix, weights: Vector, radius_m: float, rng: np.random.Generator) -> Vector:
    """Choose a few spots by weight, and return how near each junction is to one."""
    from scipy.spatial import KDTree

    spots = draw(weights, -(-len(xy) // JUNCTIONS_PER_QUARTER), rng)
    metres: Vector = KDTree(xy[spots]).query(xy)[0]
    return np.exp(-((metres / radius_m) ** 2) / 2)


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
    return capacity * (loose if loose.sum() > 1 else main & (radius >= 0.9 * edge[sector]) | loose)
