"""Shapes in cells, and coordinates in any system."""

import json
import re
from typing import Any

import numpy as np
import pyproj
import shapely

from roadpart._support.arrays import Mask, Matrix
from roadpart.errors import InputError

WGS84 = "EPSG:4326"

_UNSIGNED = r"(\d{1,9}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-NSEW(]?) *{_UNSIGNED}(?:[°º] *(?:{_UNSIGNED} *['′’] *(?:{_UNSIGNED} *(?:[\"″”]|'')?)?)?)?"
    r" *([-NSEW)]?)"
)
# Accounts write a number below zero in brackets.
_SIGNS = {"": 1, "N": 1, "E": 1, "S": -1, "W": -1, "-": -1, "()": -1}
_PLAIN_SIGNS = str.maketrans("−－．，", "--.,")
_SHAPE_START = re.compile(r"(?i)(SRID=\d+;\s*)?(MULTI)?(POINT|LINESTRING|POLYGON)[ ZM]*\(")


def geojson_shape(value: Any) -> Any:
    """Return a GeoJSON geometry or feature as a shape, or None if it is not a sound one."""
    try:
        with np.errstate(invalid="ignore"):
            return shapely.geometry.shape(value.get("geometry", value))
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        ArithmeticError,
        shapely.errors.ShapelyError,
    ):
        return None


def cell_shape(value: Any) -> Any:
    """Return the shape in a cell of WKT, WKB or GeoJSON, or None."""
    with np.errstate(invalid="ignore", over="ignore"):
        try:
            if isinstance(value, bytes):
                return shapely.from_wkb(value, on_invalid="ignore")
            if not isinstance(value, str):
                return geojson_shape(value)
            text = value.strip()
            if text.startswith("{"):
                return geojson_shape(json.loads(text))
            if re.fullmatch(r"0[01][0-9A-Fa-f]{40,}", text):
                return shapely.from_wkb(text, on_invalid="ignore")
            if wkt := re.fullmatch(
                r"(?:SRID=(\d{1,6});)?\s*([A-Z ]+\(.*)", text, re.IGNORECASE | re.DOTALL
            ):
                shape = shapely.from_wkt(wkt.group(2), on_invalid="ignore")
                return shapely.set_srid(shape, int(wkt.group(1) or 0))
        except (ValueError, RecursionError, NotImplementedError):
            pass
    return None


def looks_like_wkt(value: Any) -> bool:
    """Tell whether a cell starts as WKT does, whether or not the rest can be read."""
    return isinstance(value, str) and bool(_SHAPE_START.match(value.strip()))


def spelt_coordinate(text: str) -> float:
    """Read a coordinate that has its sign last, a hemisphere, or minutes and seconds; or NaN.

    Examples
    --------
    >>> spelt_coordinate("1.6785-"), spelt_coordinate("1.5° W"), spelt_coordinate("N 48°7'30")
    (-1.6785, -1.5, 48.125)
    """
    found = _ANGLE.fullmatch(text.strip().upper().translate(_PLAIN_SIGNS))
    if found is None:
        return np.nan
    before, *parts, after = found.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    sign = _SIGNS.get(before + after, np.nan)
    return (
        sign * (degrees + minutes / 60 + seconds / 3600) if max(minutes, seconds) < 60 else np.nan
    )


def are_degrees(points: Matrix) -> Mask:
    """Tell which pairs of coordinates can be a longitude and a latitude."""
    return np.asarray((np.abs(points) <= (180, 90)).all(axis=1))


def mostly_degrees(points: Matrix) -> bool:
    """Tell whether at least half of the known pairs can be a longitude and a latitude."""
    return bool(2 * are_degrees(points).sum() >= np.isfinite(points).all(axis=1).sum())


def chosen_system(points: Matrix, crs: str | None) -> pyproj.CRS | None:
    """Return the system that the user named, unless it must be meant for another file."""
    if not crs:
        return None
    try:
        system = pyproj.CRS(crs)
    except pyproj.exceptions.ProjError as error:
        raise InputError.tr(
            "“{crs}” is not a coordinate system. Use a code such as EPSG:2154 (--crs).", crs=crs
        ) from error
    return system if system.is_geographic or not mostly_degrees(points) else None


def to_degrees(points: Matrix, crs: Any, source: str) -> Matrix:
    """Return pairs of coordinates in some system as longitudes and latitudes."""
    try:
        transformer = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError.tr(
            "{file}: its coordinate system is not one that can be placed on the Earth. "
            "Export it again in WGS 84 (EPSG:4326).",
            file=source,
        ) from error
    if len(points) == 1:  # pyproj would take one-element arrays for numbers
        return np.array([transformer.transform(*points[0])])
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))


def cell_place(value: Any) -> Any:
    """Return the shape in a cell, which may also be a point written as "lat, lon"; or None."""
    pair = isinstance(value, str) and re.fullmatch(
        r"[\[(]?(-?\d+\.\d+)[,; ]+(-?\d+\.\d+)[\])]?", value.strip()
    )
    return shapely.Point(float(pair[2]), float(pair[1])) if pair else cell_shape(value)
