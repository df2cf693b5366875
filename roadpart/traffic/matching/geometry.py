"""Match sensors, drawn as points or lines, to segments by distance and heading."""

import numpy as np
import pandas as pd
import shapely
from scipy.special import ndtr

from roadpart.arrays import Mask, Matrix, Vector
from roadpart.language import tr
from roadpart.progress import track
from roadpart.streets.model import BACKWARD, FORWARD, Streets
from roadpart.traffic.matching.pieces import Nearby, StreetIndex, cut, least_in_runs

NO_DIRECTION = -1
RADIUS_M = 50.0
NOISE_M = 10.0
NOISE_DEGREES = 18.0
WIDEST_DEGREES = 60.0
WRONG_WAY_COST = 6.0
LONG_SEGMENT_M = 50.0
SAMPLE_M = 8.0
HEADING_SAMPLES = 2
ENOUGH_M = 100.0
LONGEST_LINE_M = 200_000
ITEMS_AT_ONCE = 2_000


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
    oneway = streets.segments["oneway"].to_numpy(dtype=bool)
    shapes = shapely.transform(np.asarray(geometries, dtype=object), index.to_metres)
    degrees = np.full(len(shapes), np.nan) if headings is None else np.asarray(headings, float)
    with np.errstate(invalid="ignore"):
        length, centres = shapely.length(shapes), _centres(shapes)
        vectors = np.column_stack([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])
    is_line = (shapely.get_dimensions(shapes) == 1) & (length != 0)

    points = np.flatnonzero(~is_line)
    on_points = _match_points(index, oneway, centres[points], vectors[points])
    found = [on_points.assign(item=points[on_points["item"]])]
    lines = np.flatnonzero(is_line & (length < LONGEST_LINE_M))
    for start in track(range(0, len(lines), ITEMS_AT_ONCE), tr("Placing sensors on the streets")):
        items = lines[start : start + ITEMS_AT_ONCE]
        on_lines = _match_lines(index, oneway, shapes[items])
        found.append(on_lines.assign(item=items[on_lines["item"]]))
    matches = pd.concat(found)[["item", "position", "direction", "gap_m"]]
    return matches.sort_values(["item", "position"], ignore_index=True)


def _centres(shapes: np.ndarray) -> Matrix:
    bounds = shapely.bounds(shapes)
    centres: Matrix = (bounds[:, :2] + bounds[:, 2:]) / 2
    return centres


def _match_points(index: StreetIndex, oneway: Mask, xy: Matrix, headings: Matrix) -> pd.DataFrame:
    near, direction, cost = _candidates(index, oneway, xy, headings)
    # Noise carries a sensor off a short segment more often than off a long one. Allow for it,
    # unless the point lies right on a street.
    length = index.lengths[near.position]
    stays = ndtr((length - near.offset) / NOISE_M) - ndtr(-near.offset / NOISE_M)
    cost -= np.log(np.maximum(stays, 1e-9) / np.minimum(length, LONG_SEGMENT_M))
    cost -= 2 * np.exp(-near.gap / 0.5)
    best = least_in_runs(near.point, cost)
    return pd.DataFrame(
        {
            "item": near.point[best],
            "position": near.position[best],
            "direction": direction[best],
            "gap_m": near.gap[best],
        }
    )


def _match_lines(index: StreetIndex, oneway: Mask, lines: np.ndarray) -> pd.DataFrame:
    """Let each few metres of a line vote for a segment; keep those that get half their due."""
    parts, owner = shapely.get_parts(lines, return_index=True)
    drawn = shapely.get_dimensions(parts) == 1
    parts, owner = parts[drawn], owner[drawn]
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

    near, direction, cost = _candidates(index, oneway, middle, heading)
    best = least_in_runs(near.point, cost)
    sample = near.point[best]
    votes = pd.DataFrame(
        {
            "item": owner[samples.line[sample]],
            "position": near.position[best],
            "direction": direction[best],
            "gap_m": near.gap[best],
            "metres": samples.length[sample],
        }
    )
    runs = votes.groupby(["item", "position", "direction"], as_index=False).agg(
        gap_m=("gap_m", "mean"), metres=("metres", "sum")
    )
    line_m = shapely.length(lines)[runs["item"]]
    by_item = runs.groupby("item")["metres"]
    along = runs["metres"] >= np.minimum(index.lengths[runs["position"]], line_m) / 2
    kept = along | (runs["metres"] == by_item.transform("max"))
    # A line that merely brushes a street is not on it.
    return runs[kept & (by_item.transform("sum") >= np.minimum(line_m / 2, ENOUGH_M))]


def _candidates(
    index: StreetIndex, oneway: Mask, xy: Matrix, headings: Matrix
) -> tuple[Nearby, np.ndarray, Vector]:
    """Return the streets that each point may be on, the sense, and minus the log-likelihood."""
    near = index.near(xy, RADIUS_M)
    cosine = np.einsum("ij,ij->i", near.heading, headings[near.point])
    direction = np.select([cosine >= 0, cosine < 0], [FORWARD, BACKWARD], NO_DIRECTION)
    degrees = np.nan_to_num(np.degrees(np.arccos(np.minimum(np.abs(cosine), 1))))
    cost = ((near.gap / NOISE_M) ** 2 + (degrees / NOISE_DEGREES) ** 2) / 2
    cost += WRONG_WAY_COST * (oneway[near.position] & (direction == BACKWARD))
    fits = degrees <= WIDEST_DEGREES
    return near.take(fits), direction[fits], cost[fits]
