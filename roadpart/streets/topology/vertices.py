"""Cut whole streets into pieces at the points that they share."""

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart._support.thresholds.streets import THROUGH_ARMS_SUM, VERTEX_DEGREES
from roadpart.streets.geometry import Shapes, flattener


def cut_at_shared_vertices(lines: Shapes, levels: Matrix) -> tuple[Shapes, Indices, Indices]:
    """Cut lines wherever three or more arms of street meet at a vertex, or a line ends.

    `levels` holds the level of each line's start and end. A bridge and the street under it may
    share a vertex: two levels that each run on through one stay apart.

    Returns the pieces, the line that each comes from, and the nodes at the two ends of each.
    """
    points, line = shapely.get_coordinates(shapely.remove_repeated_points(lines), return_index=True)
    first, last = np.diff(line, prepend=-1) != 0, np.diff(line, append=-1) != 0
    cells = np.round(points * (1 / VERTEX_DEGREES))
    spot = pd.factorize(cells[:, 0] + 1j * cells[:, 1])[0]
    start, end = levels[line].T
    level = np.where(first, start, np.where(last | (start == end), end, np.nan))
    step = np.flatnonzero(~last & (spot != np.roll(spot, -1)))
    here, there = np.r_[step, step + 1], np.r_[step + 1, step]
    node = spot
    if len(np.unique(level[np.isfinite(level)])) > 1:
        node = _nodes_by_level(flattener(lines)(points), spot, level, here, there)
    # A street that is drawn twice has no more arms for that.
    arms = np.unique(node[here] * len(spot) + spot[there]) // len(spot)
    is_junction = np.bincount(arms, minlength=node.max() + 1) > 2
    is_junction[node[first | last]] = True
    is_cut = is_junction[node] & (node != np.roll(node, 1)) & (node != np.roll(node, -1))
    point, piece = _pieces(is_cut & ~first & ~last, first, last)
    opening, closing = point[np.diff(piece, prepend=-1) != 0], point[np.diff(piece, append=-1) != 0]
    pieces = shapely.linestrings(points[point], indices=piece)
    return pieces, line[opening], np.column_stack([node[opening], node[closing]])


def _nodes_by_level(
    places: Matrix, spot: Indices, level: Vector, here: Indices, there: Indices
) -> Indices:
    """Return a node for each vertex: one a spot, or one for each level that runs through it."""
    steps = places[there] - places[here]
    east, north = (steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, None]).T
    arms = pd.DataFrame(
        {"spot": spot[here], "level": level[here], "to": spot[there], "east": east, "north": north}
    )
    arms = arms.dropna().drop_duplicates(["spot", "level", "to"])
    arms = arms[arms.groupby("spot")["level"].transform("nunique") > 1]
    sums = arms.groupby(["spot", "level"]).agg(
        count=("to", "size"), east=("east", "sum"), north=("north", "sum")
    )
    # Two arms that leave on the same side, as slip roads do, end there and do not run through.
    is_through = (sums["count"] > 2) | (np.hypot(sums["east"], sums["north"]) < THROUGH_ARMS_SUM)
    through = sums.index[is_through].to_frame(index=False)
    through = through[through.duplicated("spot", keep=False)]
    through["node"] = spot.max() + 1 + np.arange(len(through))
    vertices = pd.DataFrame({"spot": spot, "own": np.nan_to_num(level)}).reset_index()
    choices = vertices.merge(through, on="spot")
    gaps = (choices["own"] - choices["level"]).abs()
    nearest = choices.loc[gaps.groupby(choices["index"]).idxmin()]
    node = spot.copy()
    node[nearest["index"].to_numpy(int)] = nearest["node"]
    return node


def cut_ways(node: Indices, way: Indices) -> tuple[Indices, Indices]:
    """Cut runs of points at every node that occurs twice.

    Returns the points to take, a cut point twice over, and the piece that each belongs to.
    """
    first, last = np.diff(way, prepend=-1) != 0, np.diff(way, append=-1) != 0
    codes = pd.factorize(node)[0]
    return _pieces((np.bincount(codes)[codes] > 1) & ~first & ~last, first, last)


def _pieces(cut: Mask, first: Mask, last: Mask) -> tuple[Indices, Indices]:
    """Return the points to take, a `cut` one twice over, and the piece of each."""
    point = np.repeat(np.arange(len(cut)), np.where(first & last, 0, 1 + cut))
    opens = first[point] | (np.diff(point, prepend=-1) == 0)
    return point, np.cumsum(opens) - 1
