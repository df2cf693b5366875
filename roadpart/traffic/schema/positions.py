"""Coordinates and shapes in the rows of a traffic table."""

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Matrix
from roadpart._support.messages.doubts import Doubt
from roadpart.streets.geometry import Shapes
from roadpart.tables.numbers import parse_number
from roadpart.tables.shapes import (
    are_degrees,
    cell_place,
    chosen_system,
    mostly_degrees,
    to_degrees,
)
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog


def cell_shapes(cells: list[str]) -> Shapes:
    """Return the shape in each cell (WKT, WKB, GeoJSON or "lat, lon"), or None."""
    return np.array([cell_place(cell) for cell in cells], object)


def in_degrees(points: Matrix, options: ReadOptions, log: ReadLog) -> Matrix:
    """Return pairs of coordinates as longitudes and latitudes, NaN where they cannot be."""
    if system := chosen_system(points, options.crs):
        points = to_degrees(points, system, log.source)
    if not mostly_degrees(points):
        question = Doubt.COORDINATE_SYSTEM(
            file=log.source,
        )
        raise log.ask("crs", (), question)
    return np.where(are_degrees(points)[:, None], points, np.nan)


def sensor_shapes(sensors: pd.DataFrame, options: ReadOptions, log: ReadLog) -> Shapes:
    """Return each sensor's point or line in EPSG:4326, or None, from its cells as text."""
    shapes: Shapes = cell_shapes(sensors["geometry"].tolist())
    points, row = shapely.get_coordinates(shapes, return_index=True)
    points = in_degrees(points, options, log) if len(points) else points
    sound = np.isfinite(points.sum(axis=1))
    shapely.set_coordinates(shapes, np.where(sound[:, None], points, 0))
    shapes[row[~sound]] = None
    if (sensors["lon"] != "").any():
        start, end = (
            in_degrees(np.array(sensors[pair].map(parse_number), np.float64), options, log)
            for pair in (["lon", "lat"], ["end_lon", "end_lat"])
        )
        point, line = np.isfinite(start).all(axis=1), np.isfinite(start + end).all(axis=1)
        shapes[point] = shapely.points(start[point])
        shapes[line] = shapely.linestrings(np.stack([start, end], axis=1)[line])
    return shapes
