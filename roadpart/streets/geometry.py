"""Measures of many lines at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from roadpart._support.arrays import Matrix, Vector

Shapes = NDArray[Any]
Box = tuple[float, float, float, float]

EARTH = pyproj.Geod(ellps="WGS84")


def ends(lines: Shapes) -> tuple[Matrix, Matrix]:
    """Return the coordinates of each line's first point, and of its last."""
    points = shapely.get_coordinates(lines)
    sizes = shapely.get_num_coordinates(lines)
    stops = np.cumsum(sizes)
    return points[stops - sizes], points[stops - 1]


def lengths_m(lines: Shapes) -> Vector:
    """Return the length on the ground of lines in longitude and latitude."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    steps = np.asarray(EARTH.line_lengths(points[:, 0], points[:, 1]))
    within = line[1:] == line[:-1]
    return np.bincount(line[1:][within], steps[within], minlength=len(lines)).astype(float)


def flattener(shapes: Shapes, *, inverse: bool = False) -> Callable[[Matrix], Matrix]:
    """Return a map from longitude and latitude to metres, true near `shapes`; or the way back."""
    sample = shapely.get_coordinates(shapes[:: max(1, len(shapes) // 100)])
    # A median that is one of the values stays in the town when it straddles 180 degrees.
    lon, lat = np.quantile(sample, 0.5, axis=0, method="lower")
    projection = pyproj.Proj(proj="stere", lon_0=lon, lat_0=lat, ellps="WGS84")

    def project(points: Matrix) -> Matrix:
        # pyproj would take one-element arrays for numbers.
        x, y = points[0] if len(points) == 1 else points.T
        return np.column_stack(projection(x, y, inverse=inverse))

    return project


def flatten(shapes: Shapes) -> Shapes:
    """Return shapes in longitude and latitude as shapes in metres."""
    return np.asarray(shapely.transform(shapes, flattener(shapes)))


def middles(lines: Shapes) -> Shapes:
    """Return the point halfway along each line."""
    return np.asarray(shapely.line_interpolate_point(lines, 0.5, normalized=True))


def compass_point(line: shapely.LineString, *, backward: bool = False) -> int:
    """Return the way that a line leads, from end to end: 0 north, 1 east, 2 south or 3 west.

    Examples
    --------
    >>> line = shapely.LineString([(10.0, 60.0), (10.3, 60.2)])  # 17 km east and 22 km north
    >>> compass_point(line), compass_point(line, backward=True)
    (0, 2)
    """
    (x0, y0, *_), (x1, y1, *_) = line.coords[0], line.coords[-1]
    bearing = np.degrees(np.arctan2((x1 - x0) * np.cos(np.radians(y0)), y1 - y0))
    return (round(float(bearing) / 90) + 2 * backward) % 4
