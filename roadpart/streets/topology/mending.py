"""Notice a map that was drawn with no junctions, and give it some.

Lines that cross with no shared point are usually a bridge and the street beneath, so nothing is
done unless such places are too many to be bridges.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices, Matrix
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds.streets import (
    AHEAD_DEGREES,
    BRIDGES_A_JUNCTION,
    BRIDGES_A_JUNCTION_IF_BROKEN,
    BROKEN_SHARE,
    FEWEST_FAULTS,
    GAP_M,
    MENDED_SHARE,
    MOST_CROSSINGS_A_LINE,
    OVERSHOOT_M,
    SNAP_M,
    STUB_SHARE,
)
from roadpart.streets.dual import largest_share
from roadpart.streets.geometry import Shapes, ends, flatten, flattener
from roadpart.streets.model import Streets
from roadpart.streets.topology.junctions import cut_at, united
from roadpart.streets.topology.pieces import select

_AHEAD = np.cos(np.radians(AHEAD_DEGREES))


def mended(pieces: Streets, drawn_junctions: int) -> Streets:
    """Join lines where they cross or stop just short of each other, if the map calls for it.

    `drawn_junctions` is how many points three or more lines share in the file.
    """
    crossings = _crossings(pieces)
    is_broken = largest_share(pieces.segments) < BROKEN_SHARE
    if is_broken:
        faults, allowed = len(crossings) + len(_gaps(pieces)), BRIDGES_A_JUNCTION_IF_BROKEN
    else:
        faults, allowed = len(crossings), BRIDGES_A_JUNCTION
    if faults < FEWEST_FAULTS or faults <= allowed * drawn_junctions:
        return pieces
    crossed = _without_stubs(_joined_at_crossings(pieces, crossings))
    gaps = _gaps(crossed)
    joined = _tied(crossed, gaps["line"], gaps[["x", "y"]].to_numpy(), gaps["junction"])
    # Lines that only follow one another lack no junction, and may each be a sensor's own.
    branches = np.bincount(np.r_[joined.segments["u"], joined.segments["v"]]).max() > 2
    if not branches or largest_share(joined.segments) < MENDED_SHARE:
        return pieces
    warning = StreetNote.MENDED(crossings=len(crossings), gaps=len(gaps), metres=GAP_M)
    return replace(joined, notes=(*joined.notes, warning))


def _crossings(pieces: Streets) -> pd.DataFrame:
    """Return the two lines and the place, in metres, of each crossing on one level."""
    flat, level = flatten(pieces.segments.geometry.to_numpy()), pieces.segments["level"].to_numpy()
    one, other = shapely.STRtree(flat).query(flat, predicate="crosses")
    wanted = (one < other) & (level[one] == level[other])
    wanted &= wanted.sum() <= MOST_CROSSINGS_A_LINE * len(flat)
    one, other = one[wanted], other[wanted]
    parts, pair = shapely.get_parts(shapely.intersection(flat[one], flat[other]), return_index=True)
    found = pd.DataFrame({"one": one[pair], "other": other[pair]})
    found["x"], found["y"] = shapely.bounds(parts)[:, :2].T
    at_ends = [
        np.minimum(*(shapely.distance(parts, shapely.points(tips)) for tips in ends(lines)))
        <= SNAP_M
        for lines in (flat[one[pair]], flat[other[pair]])
    ]
    return found[(shapely.get_dimensions(parts) == 0) & ~np.all(at_ends, axis=0)]


def _gaps(pieces: Streets) -> pd.DataFrame:
    """Return each loose end's junction, with the nearest line ahead and the place on it."""
    table = pieces.segments
    flat, level = flatten(table.geometry.to_numpy()), table["level"].to_numpy()
    junction = np.r_[table["u"], table["v"]]
    loose = np.flatnonzero(np.bincount(junction)[junction] == 1)
    own, tips = loose % len(flat), np.vstack(ends(flat))[loose]
    behind = shapely.line_interpolate_point(flat[own], np.where(loose < len(flat), 1, -1) * GAP_M)
    heading = tips - shapely.get_coordinates(behind)
    end, line = shapely.STRtree(flat).query(shapely.points(tips), "dwithin", GAP_M)
    nearest = ends(shapely.shortest_line(shapely.points(tips[end]), flat[line]))[1]
    step = nearest - tips[end]
    metres = np.hypot(*step.T)
    is_ahead = (step * heading[end]).sum(axis=1) >= _AHEAD * metres * np.hypot(*heading[end].T)
    wanted = is_ahead & (line != own[end]) & (level[line] == level[own[end]])
    found = pd.DataFrame({"junction": junction[loose[end]], "line": line, "metres": metres})
    found["x"], found["y"] = nearest.T
    return found[wanted].sort_values("metres", kind="stable").drop_duplicates("junction")


def _joined_at_crossings(pieces: Streets, crossings: pd.DataFrame) -> Streets:
    """Make a junction of each crossing. `whole_m` keeps each line's length from before the cuts."""
    table = pieces.segments
    new = max(table["u"].max(), table["v"].max()) + 1 + np.arange(len(crossings))
    places = crossings[["x", "y"]].to_numpy()
    pieces = replace(pieces, segments=table.assign(whole_m=table["length_m"]))
    lines = np.r_[crossings["one"], crossings["other"]]
    return _tied(pieces, lines, np.vstack([places, places]), np.r_[new, new])


def _tied(pieces: Streets, line: Indices, places: Matrix, junction: Indices) -> Streets:
    """Tie each junction to a line at a place in metres: to the line's end, if that is near."""
    if not len(line):
        return pieces
    table, line, junction = pieces.segments, np.asarray(line), np.asarray(junction)
    lines: Shapes = table.geometry.to_numpy()
    flat, u, v = flatten(lines)[line], table["u"].to_numpy(), table["v"].to_numpy()
    along, length = shapely.line_locate_point(flat, shapely.points(places)), shapely.length(flat)
    tip = np.where(along < length / 2, u[line], v[line])
    at_end = np.minimum(along, length - along) <= SNAP_M
    same = united(junction[at_end], tip[at_end], max(u.max(), v.max(), junction.max()) + 1)
    points = shapely.points(flattener(lines, inverse=True)(places))
    cuts = pd.DataFrame(
        {
            "line": line,
            "share": along / length,
            "at": shapely.line_locate_point(lines[line], points, normalized=True),
            "junction": same[junction],
        }
    )
    return cut_at(replace(pieces, segments=table.assign(u=same[u], v=same[v])), cuts[~at_end])


def _without_stubs(pieces: Streets) -> Streets:
    """Drop what was drawn just past a crossing. The rest of its line keeps the line's ids."""
    table = pieces.segments
    is_loose = np.bincount(np.r_[table["u"], table["v"]]) == 1
    is_short = table["length_m"] < np.minimum(OVERSHOOT_M, STUB_SHARE * table["whole_m"])
    return select(pieces, ~(is_short.to_numpy() & (is_loose[table["u"]] | is_loose[table["v"]])))
