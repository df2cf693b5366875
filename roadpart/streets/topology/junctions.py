"""Find where lines meet: from the ids of their ends, or from where their ends lie."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely.ops import substring

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart._support.thresholds.streets import (
    OVERSHOOT_M,
    OVERSHOOT_SHARE,
    SAME_END_M,
    SNAP_M,
    STRAY_M,
)
from roadpart.streets.geometry import Shapes, ends, flatten, flattener
from roadpart.streets.model import Streets


def snapped_ends(lines: Shapes, nodes: Indices, level: Vector) -> tuple[Indices, Indices]:
    """Return the junctions at each line's two ends, from the `nodes` there.

    Ends within `SNAP_M` on one level are one junction. So are two loose ends on different levels:
    a bridge and its approach.
    """
    places = flattener(lines)(np.vstack(ends(lines)))
    node = pd.factorize(nodes.T.ravel())[0]
    points = places[np.unique(node, return_index=True)[1]]
    start, end = node.reshape(2, -1)
    a, b = KDTree(points).query_pairs(SNAP_M, output_type="ndarray").T
    # The two ends of a very short line stay two junctions, or it would become a loop.
    short = np.hypot(*(points[start] - points[end]).T) <= SNAP_M
    on_short = np.isin(np.arange(len(points)), np.r_[start[short], end[short]])
    own, is_loose = junction_levels(start, end, level), np.bincount(node) == 1
    has_no_other = np.bincount(np.r_[a, b], minlength=len(points)) == 1
    continues = is_loose[a] & is_loose[b] & has_no_other[a] & has_no_other[b]
    near = ~on_short[a] & ~on_short[b] & ((own[a] == own[b]) | continues)
    junction = united(a[near], b[near], len(points))
    return junction[start], junction[end]


def junction_levels(u: Indices, v: Indices, level: Vector) -> Vector:
    """Return the level of each junction: that of all its lines, or else NaN."""
    low, high = np.full((2, max(u.max(), v.max()) + 1), [[np.inf], [-np.inf]])
    with np.errstate(invalid="ignore"):
        np.minimum.at(low, np.r_[u, v], np.r_[level, level])
        np.maximum.at(high, np.r_[u, v], np.r_[level, level])
    return np.where(low == high, low, np.nan)


def drawn_backwards(lines: Shapes, u: Indices, v: Indices) -> Mask:
    """Tell which lines run from `v` to `u`, by where the other lines of those junctions end."""
    start, end = _spots(flattener(lines)(np.vstack(ends(lines)))).reshape(2, -1)
    pairs = pd.DataFrame({"node": np.r_[u, v, u, v], "spot": np.r_[start, end, end, start]})
    votes = pairs.groupby(["node", "spot"])["spot"].transform("size").to_numpy().reshape(4, -1)
    return np.asarray(votes[2] + votes[3] > votes[0] + votes[1])


def stray_share(lines: Shapes, u: Indices, v: Indices) -> float:
    """Return the share of line ends that lie far from the other ends with their junction's id."""
    places = pd.DataFrame(flattener(lines)(np.vstack(ends(lines))))
    offsets = places - places.groupby(np.r_[u, v]).transform("median")
    return float((np.hypot(offsets[0], offsets[1]) > STRAY_M).mean())


def split_at_side_streets(pieces: Streets) -> Streets:
    """Cut each line where another ends on it, on its own level. Both parts keep its keys."""
    table = pieces.segments
    lines = table.geometry.to_numpy()
    flat = flatten(lines)
    u, v = table["u"].to_numpy(), table["v"].to_numpy()
    junctions, first = np.unique(np.r_[u, v], return_index=True)
    points = shapely.points(np.vstack(ends(flat))[first])
    point, line = shapely.STRtree(flat).query(points, predicate="dwithin", distance=SNAP_M)
    along = shapely.line_locate_point(flat[line], points[point])
    length = shapely.length(flat[line])
    met = (junctions[point] != u[line]) & (junctions[point] != v[line])
    level = table["level"].to_numpy()
    met &= junction_levels(u, v, level)[junctions[point]] == level[line]
    tip, stub = np.where(along < length / 2, u[line], v[line]), np.minimum(along, length - along)
    # A line drawn a little past a junction ends there: its stub is not a street of its own.
    loose = np.bincount(np.r_[u, v])[tip] == 1
    overshoots = (
        met & loose & (stub > SNAP_M) & (stub < np.minimum(OVERSHOOT_M, OVERSHOOT_SHARE * length))
    )
    inner = met & ~overshoots & (stub > SNAP_M)
    same = united(junctions[point][overshoots], tip[overshoots], junctions[-1] + 1)
    pieces = replace(pieces, segments=table.assign(u=same[u], v=same[v]))
    if not inner.any():
        return pieces
    point, line = point[inner], line[inner]
    tips = shapely.points(np.vstack(ends(lines))[first][point])
    cuts = pd.DataFrame(
        {
            "line": line,
            "share": (along / length)[inner],
            "at": shapely.line_locate_point(lines[line], tips, normalized=True),
            "junction": same[junctions[point]],
        }
    )
    return cut_at(pieces, cuts)


def cut_at(pieces: Streets, cuts: pd.DataFrame) -> Streets:
    """Cut each `line` for a `junction`: at a `share` of its length, and `at` one of its drawing."""
    table = pieces.segments
    starts = pd.DataFrame({"line": table.index, "share": 0.0, "at": 0.0, "junction": table["u"]})
    cuts = cuts[(cuts["at"] > 0) & (cuts["at"] < 1)]
    parts = pd.concat([starts, cuts]).sort_values(["line", "at"], ignore_index=True)
    following = parts.groupby("line").shift(-1)
    cut = table.iloc[parts["line"]].reset_index(drop=True)
    cut["u"] = parts["junction"]
    cut["v"] = following["junction"].fillna(cut["v"]).astype(np.int64)
    cut["length_m"] *= (following["share"].fillna(1.0) - parts["share"]).clip(lower=0)
    lines, stops = cut.geometry.to_numpy().copy(), following["at"].fillna(1.0).to_numpy()
    for row in np.flatnonzero(parts["line"].duplicated(keep=False)):
        part = substring(lines[row], parts["at"].iat[row], stops[row], normalized=True)
        lines[row] = part if part.length else shapely.LineString([part.coords[0]] * 2)
    cut = cut.set_geometry(lines, crs=table.crs)
    # Two side streets that face each other meet at one junction, not at the ends of a sliver.
    sliver = (parts["at"] > 0) & following["at"].notna() & (cut["length_m"] < SNAP_M)
    size = int(max(cut["u"].max(), cut["v"].max())) + 1
    junction = united(cut["u"][sliver], cut["v"][sliver], size)
    cut["u"], cut["v"] = junction[cut["u"]], junction[cut["v"]]
    heirs = parts.loc[~sliver, ["line"]].assign(part=np.arange((~sliver).sum()))
    keys = pieces.keys.merge(heirs, left_on="position", right_on="line")
    keys = keys.assign(position=keys["part"])[pieces.keys.columns]
    return replace(pieces, segments=cut[~sliver].reset_index(drop=True), keys=keys)


def united(these: Indices, those: Indices, size: int) -> Indices:
    """Return new numbers for `size` junctions, in which each pair given is one."""
    links = sparse.coo_matrix((np.ones(len(these)), (these, those)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def _spots(places: Matrix) -> Indices:
    """Return a code for each place in metres, the same for those that coincide."""
    cells = np.round(places / SAME_END_M)
    return np.asarray(pd.factorize(cells[:, 0] + 1j * cells[:, 1])[0])
