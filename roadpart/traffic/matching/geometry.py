"""Match sensors, drawn as points or lines, to segments by distance and heading."""

import numpy as np
import pandas as pd
import shapely

from roadpart.arrays import Indices, Matrix, Vector
from roadpart.language import tr
from roadpart.progress import track
from roadpart.streets.model import Streets
from roadpart.traffic.matching.likelihood import NO_DIRECTION
from roadpart.traffic.matching.lines import SAMPLE_M, match_lines
from roadpart.traffic.matching.nearby import StreetIndex
from roadpart.traffic.matching.points import match_points

__all__ = ["NO_DIRECTION", "match_geometries"]

LONGEST_LINE_M = 200_000
METRES_AT_ONCE = 200_000
_LINES = [shapely.GeometryType[name] for name in ("LINESTRING", "LINEARRING", "MULTILINESTRING")]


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
