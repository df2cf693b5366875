"""Match sensors, drawn as points or lines, to segments by distance and heading."""

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.streets.model import BACKWARD, FORWARD, Streets
from roadpart.traffic.matching.street_index import (
    NO_DIRECTION,
    NOISE_M,
    RADIUS_M,
    WRONG_WAY_COST,
    StreetIndex,
    candidates,
    cut,
    distance_cost,
    least_in_runs,
)

__all__ = ["NO_DIRECTION", "match_geometries"]

LONGEST_LINE_M = 200_000
METRES_AT_ONCE = 200_000
_LINES = [shapely.GeometryType[name] for name in ("LINESTRING", "LINEARRING", "MULTILINESTRING")]
SPOTS_PER_PIECE = 6
LONG_SEGMENT_M = 80.0
CLEAR_OF_JUNCTION_M = 25.0
EXACT_M = 0.25
EXACT_ODDS = 30
SAMPLE_M = 8.0
HEADING_SAMPLES = 2
ENOUGH_M = 100.0
MARKS = np.linspace(0, 1, 5)
TWIN_BONUS = 6.0
WIDEST_WARP_M = 25.0


def match_geometries(
    streets: Streets, geometries: np.ndarray, headings: Vector | None = None
) -> pd.DataFrame:
    """Return one row for each geometry and each segment that it lies on.

    A point takes one segment, and a line every segment that it runs along. A geometry with no row
    found no street.

    Parameters
    ----------
    geometries
        Shapely geometries in EPSG:4326, or None. Any that is not a line stands for its centre.
    headings
        For points, degrees clockwise from north; NaN if unknown.

    Returns
    -------
    pandas.DataFrame
        `item` (the geometry's index), `position` (the segment's), `direction` (the sense of the
        heading or of the line as drawn; `NO_DIRECTION` for a point with no heading) and `gap_m`.
        The sense is backward on a one-way street only when no other street fits.
    """
    index = StreetIndex(streets)
    shapes = shapely.transform(np.asarray(geometries, dtype=object), index.to_metres)
    degrees = np.full(len(shapes), np.nan) if headings is None else np.asarray(headings, float)
    with np.errstate(invalid="ignore"):
        length, centres = shapely.length(shapes), _centres(shapes)
        vectors = np.column_stack([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])
    is_line = np.isin(shapely.get_type_id(shapes), _LINES) & (length != 0)

    points = _batches(np.flatnonzero(~is_line), np.full(len(shapes), SAMPLE_M))
    lines = _batches(np.flatnonzero(is_line & (length < LONGEST_LINE_M)), length)
    found = []
    for items in track([*points, *filter(len, lines)], tr("Placing sensors on the streets")):
        if is_line[items].any():
            rows = match_lines(index, shapes[items])
        else:
            rows = match_points(index, centres[items], vectors[items])
        found.append(rows.assign(item=items[rows["item"]]))
    matches = pd.concat(found)[["item", "position", "direction", "gap_m"]]
    return matches.sort_values(["item", "position"], ignore_index=True)


def _batches(items: Indices, metres: Vector) -> list[Indices]:
    batch = np.cumsum(metres[items]) // METRES_AT_ONCE
    return np.split(items, np.flatnonzero(np.diff(batch)) + 1)


def _centres(shapes: np.ndarray) -> Matrix:
    bounds = shapely.bounds(shapes)
    centres: Matrix = (bounds[:, :2] + bounds[:, 2:]) / 2
    return centres


def match_points(index: StreetIndex, xy: Matrix, headings: Matrix) -> pd.DataFrame:
    """Return `item`, `position`, `direction` and `gap_m` for each point that finds a street.

    The chance of a segment is summed over all the spots where the sensor might really be, which
    beats the nearest street where segments are short. Sensors seldom stand in a junction.
    """
    near, direction, cost = candidates(index, xy, headings)
    pieces, length = index.pieces, index.lengths[near.position]
    step = pieces.length[near.piece] / SPOTS_PER_PIECE
    away = xy[near.point] - pieces.start[near.piece]
    chance = np.zeros(len(cost))
    for spot in range(SPOTS_PER_PIECE):
        along = (spot + 0.5) * step
        metres = np.hypot(*(away - near.heading * along[:, np.newaxis]).T)
        offset = pieces.offset[near.piece] + along
        clear = np.minimum(offset, length - offset) / np.minimum(length / 2, CLEAR_OF_JUNCTION_M)
        chance += np.exp(-cost - distance_cost(metres)) * clear.clip(0.1, 1) * step
    pairs = pd.DataFrame(
        {
            "item": near.point,
            "position": near.position,
            "direction": direction,
            "gap_m": near.gap,
            "chance": chance / np.minimum(length, LONG_SEGMENT_M),
        }
    )
    options = pairs.groupby(["item", "position", "direction"], as_index=False).agg(
        gap_m=("gap_m", "min"), chance=("chance", "sum")
    )
    # A point right on a street was most likely snapped to it.
    options["chance"] *= np.where(options["gap_m"] < EXACT_M, EXACT_ODDS, 1)
    return options.loc[options.groupby("item")["chance"].idxmax()]


def match_lines(index: StreetIndex, lines: np.ndarray) -> pd.DataFrame:
    """Return `item`, `position`, `direction` and `gap_m` for each segment under each line.

    A line that has the shape of one whole segment, and lies near it, is that segment. Any other
    is matched a few metres at a time.
    """
    votes = _votes(index, lines)
    runs = _runs(index, lines, votes)
    wobble = votes.groupby("item")["gap_m"].std().reindex(range(len(lines))).fillna(NOISE_M)
    twins = _twins(index, lines, np.maximum(3 * wobble.to_numpy(), NOISE_M / 4))
    gap = runs.groupby("item")["gap_m"].mean().reindex(twins["item"], fill_value=RADIUS_M)
    # A line that follows the streets exactly needs no allowance for noise.
    rival = distance_cost(gap.to_numpy()) + TWIN_BONUS * np.minimum(gap.to_numpy() * 4, 1)
    twins = twins[twins["cost"] < rival]
    return pd.concat([twins, runs[~runs["item"].isin(twins["item"])]])


def _twins(index: StreetIndex, lines: np.ndarray, slack_m: Vector) -> pd.DataFrame:
    """Return, for each line, the segment that is most like it from end to end."""
    marks = _marks(lines)
    near = index.near(marks[:, len(MARKS) // 2], RADIUS_M)
    near = near.take(least_in_runs(near.point * len(index.lengths) + near.position, near.gap))
    street = _marks(index.lines[near.position])
    senses = np.stack([street, street[:, ::-1]], axis=1)
    error = marks[near.point, np.newaxis] - senses
    shift = error.mean(axis=2, keepdims=True)
    gap = np.linalg.norm(shift[:, :, 0], axis=-1)
    # Two maps of one street differ more by a shift than in shape, unless the line is shaky.
    warp = np.sqrt(((error - shift) ** 2).sum(axis=-1).mean(axis=-1))
    cost = distance_cost(gap) + 4 * np.log1p(warp / slack_m[near.point, np.newaxis])
    cost[warp > WIDEST_WARP_M] = np.inf
    cost[:, BACKWARD] += WRONG_WAY_COST * index.oneway[near.position]
    best = least_in_runs(near.point, cost.min(axis=1))
    direction = np.where(cost[best, FORWARD] <= cost[best, BACKWARD], FORWARD, BACKWARD)
    return pd.DataFrame(
        {
            "item": near.point[best],
            "position": near.position[best],
            "direction": direction,
            "gap_m": gap[best, direction],
            "cost": cost[best, direction],
        }
    )


def _marks(lines: np.ndarray) -> Matrix:
    points = shapely.line_interpolate_point(lines[:, np.newaxis], MARKS, normalized=True)
    return np.stack([shapely.get_x(points), shapely.get_y(points)], axis=-1)


def _votes(index: StreetIndex, lines: np.ndarray) -> pd.DataFrame:
    """Let each few metres of a line vote for a segment."""
    parts, owner = shapely.get_parts(lines, return_index=True)
    samples = cut(parts, SAMPLE_M)
    middle = samples.middle
    # A heading taken over several samples is not thrown by a shaky vertex.
    row = np.arange(len(middle))
    first = np.maximum(row - HEADING_SAMPLES, np.searchsorted(samples.line, samples.line))
    last = np.minimum(
        row + HEADING_SAMPLES, np.searchsorted(samples.line, samples.line, "right") - 1
    )
    chord = middle[last] - middle[first] + samples.heading
    heading = chord / np.maximum(np.hypot(*chord.T), 1e-9)[:, np.newaxis]

    near, direction, cost = candidates(index, middle, heading)
    best = least_in_runs(near.point, cost + distance_cost(near.gap))
    sample = near.point[best]
    return pd.DataFrame(
        {
            "item": owner[samples.line[sample]],
            "position": near.position[best],
            "direction": direction[best],
            "gap_m": near.gap[best],
            "metres": samples.length[sample],
        }
    )


def _runs(index: StreetIndex, lines: np.ndarray, votes: pd.DataFrame) -> pd.DataFrame:
    """Keep the segments that get at least half of the votes that they could."""
    runs = votes.groupby(["item", "position", "direction"], as_index=False).agg(
        gap_m=("gap_m", "mean"), metres=("metres", "sum")
    )
    line_m = shapely.length(lines)[runs["item"]]
    by_item = runs.groupby("item")["metres"]
    along = runs["metres"] >= np.minimum(index.lengths[runs["position"]], line_m) / 2
    kept = along | (runs["metres"] == by_item.transform("max"))
    # A line that merely brushes a street is not on it.
    return runs[kept & (by_item.transform("sum") >= np.minimum(line_m / 2, ENOUGH_M))]
