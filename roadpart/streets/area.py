"""Areas: a point and a radius, a box or an outline, to download or to crop by."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from roadpart._support.language import tr
from roadpart._support.thresholds.streets import ASTRAY_RATIO, NEVER_ASTRAY_M, SENSOR_MARGIN_M
from roadpart.errors import InputError
from roadpart.streets.files import is_file_name, read_layer
from roadpart.streets.formats import geojson
from roadpart.streets.geometry import EARTH, Shapes, ends, flattener
from roadpart.streets.model import Streets
from roadpart.streets.topology.pieces import select
from roadpart.tables.model import NO_OPTIONS, TableOptions

_NUMBER = r"\s*([-+]?\d+(?:\.\d*)?)\s*"
_METRES = {"": 1.0, "m": 1.0, "km": 1000.0, "mi": 1609.344}


@dataclass(frozen=True)
class Area:
    """A named part of the Earth. `shape` is one or more polygons in longitude and latitude."""

    name: str
    shape: Any
    notes: tuple[str, ...] = ()  # on how it was found

    @property
    def km2(self) -> float:
        """The size in square kilometres."""
        shape = shapely.orient_polygons(shapely.segmentize(self.shape, 1.0))
        return abs(EARTH.geometry_area_perimeter(shape)[0]) / 1e6

    @property
    def centre(self) -> tuple[float, float]:
        """The latitude and longitude of the middle."""
        return self.shape.centroid.y, self.shape.centroid.x


def around(lat: float, lon: float, radius_m: float, name: str = "") -> Area:
    """Return the disc round a point."""
    if not (abs(lat) < 89 and abs(lon) <= 180 and 10 <= radius_m <= 500_000):
        raise InputError.tr(
            "Latitude {lat}, longitude {lon} and radius {radius} m make no area. Give the "
            "latitude first, and a radius from 10 m to 500 km.",
            lat=lat,
            lon=lon,
            radius=radius_m,
        )
    bearings = np.arange(0.0, 360.0, 5.0)
    ones = np.ones_like(bearings)
    lons, lats, _ = EARTH.fwd(lon * ones, lat * ones, bearings, radius_m * ones)
    lons = np.clip(lon + (lons - lon + 180) % 360 - 180, -180, 180)
    return outline(shapely.polygons(np.c_[lons, lats]), name or f"{lat:.4f}, {lon:.4f}")


def round_shapes(shapes: Shapes, name: str) -> tuple[Area, int]:
    """Return the area round some points or lines, and how many were too far off to be in it."""
    points = shapely.get_coordinates(shapely.centroid(shapes))
    middle = np.broadcast_to(np.quantile(points, 0.5, axis=0, method="lower"), points.shape)
    metres = np.asarray(EARTH.inv(*middle.T.tolist(), *points.T.tolist())[2])
    # A position of 0, 0 or one with a slip of the pen would stretch the area over a continent.
    near = metres <= max(NEVER_ASTRAY_M, ASTRAY_RATIO * np.quantile(metres, 0.75, method="lower"))
    hull = shapely.convex_hull(shapely.multipoints(shapely.get_coordinates(shapes[near])))
    flat = shapely.transform(hull, flattener(shapes[near])).buffer(SENSOR_MARGIN_M, quad_segs=4)
    shape = shapely.transform(flat, flattener(shapes[near], inverse=True))
    return Area(name, shape), int((~near).sum())


def box(west: float, south: float, east: float, north: float) -> Area:
    """Return the area between two longitudes and two latitudes."""
    name = f"{west:g}, {south:g}, {east:g}, {north:g}"
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError.tr(
            "{box} is not a box. Give west, south, east and north, in degrees.", box=name
        )
    return Area(name, shapely.box(west, south, east, north))


def outline(source: Any, name: str = "", options: TableOptions = NO_OPTIONS) -> Area:
    """Return the area inside a file's polygons, parsed GeoJSON or a shape, even a crossed one."""
    if isinstance(source, Path):
        name = name or source.stem
        shapes = read_layer(source, dimension=2, options=options).frame.geometry.to_numpy()
    elif isinstance(source, dict):
        shapes = geojson.layer(source, name or "GeoJSON").frame.geometry.to_numpy()
    else:
        shapes = np.array([source])
    name = name or tr("Drawn area")
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes)))
    shape = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    if shape.is_empty:
        raise InputError.tr("{name}: it outlines no area. Give or draw a polygon.", name=name)
    return Area(name, shape)


def parse_area(text: str, options: TableOptions = NO_OPTIONS) -> Area | None:
    """Read "LAT,LON,RADIUS", "WEST,SOUTH,EAST,NORTH" or an outline's file. Else return None.

    Examples
    --------
    >>> round(parse_area("48.35, -1.2, 2km").km2, 1)
    12.6
    >>> parse_area("Fougères, France") is None
    True
    """
    if found := re.fullmatch(",".join([_NUMBER] * 4), text):
        return box(*map(float, found.groups()))
    if found := re.fullmatch(",".join([_NUMBER] * 3) + r"(m|km|mi|)\s*", text.lower()):
        lat, lon, radius = map(float, found.groups()[:3])
        return around(lat, lon, radius * _METRES[found.group(4)])
    if re.fullmatch(r"[-+\d.\s]+,[-+\d.,\s]+", text):
        raise InputError.tr(
            "{text} is not an area. Give LAT,LON,RADIUS, such as 48.35,-1.2,2km, or "
            "WEST,SOUTH,EAST,NORTH.",
            text=text,
        )
    return outline(Path(text), options=options) if is_file_name(text) else None


def split_radius(text: str) -> tuple[str, float | None]:
    """Part "PLACE,RADIUS" into the place and metres. The unit tells a radius from a postcode."""
    found = re.fullmatch(rf"(.+),{_NUMBER}(m|km|mi)\s*", text, re.IGNORECASE)
    if found is None:
        return text, None
    return found.group(1), float(found.group(2)) * _METRES[found.group(3).lower()]


def crop(streets: Streets, area: Area) -> Streets:
    """Keep whole each segment whose two ends lie in the area, as OSMnx does."""
    lines = streets.segments.geometry.to_numpy()
    inside = np.all([shapely.intersects_xy(area.shape, tips) for tips in ends(lines)], axis=0)
    if not inside.any():
        lon, lat = np.median(shapely.get_coordinates(lines), axis=0)
        raise InputError.tr(
            "{source}: none of its streets is in the area {area}. They lie round latitude "
            "{lat:.3f}, longitude {lon:.3f}. Choose another area, or a wider one.",
            source=streets.source,
            area=area.name,
            lat=lat,
            lon=lon,
        )
    return select(streets, inside)
