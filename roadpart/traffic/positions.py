"""Coordinates and shapes in the rows of a traffic table."""

import re

import numpy as np
import pandas as pd
import pyproj
import shapely

from roadpart.arrays import Matrix
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.formats.table import cell_shape
from roadpart.streets.geometry import WGS84, Shapes
from roadpart.traffic.cells.numbers import parse_number
from roadpart.traffic.cells.text import filled
from roadpart.traffic.choices import Choices
from roadpart.traffic.layout import Layout
from roadpart.traffic.ledger import Ledger

POSITION_ROLES = ("geometry", "lon", "lat", "end_lon", "end_lat")


def find_positions(layout: Layout) -> bool:
    """Give out the roles of position, lines before points, and return whether any was found."""
    shapes = {
        name: cell_shapes(filled(layout.sample[name], 10)) for name in layout.free("geometry")
    }
    sizes = {name: shapely.get_dimensions(found).max(initial=-1) for name, found in shapes.items()}
    layout.assign("geometry", [name for name in sizes if sizes[name] > 0])
    if "geometry" not in layout.columns:
        for pair in (("end_lon", "end_lat"), ("lon", "lat")):
            if all(role in layout.columns or layout.numeric(role) for role in pair):
                for role in pair:
                    layout.assign(role, layout.numeric(role))
    if layout.columns.keys() >= {"lon", "lat"}:
        return True
    return layout.assign("geometry", [name for name in sizes if sizes[name] == 0])


def cell_shapes(cells: list[str]) -> Shapes:
    """Return the shape in each cell (WKT, WKB, GeoJSON or "lat, lon"), or None."""
    return np.array([_pair(cell) or cell_shape(cell) for cell in cells], object)


def _pair(cell: str) -> shapely.Point | None:
    match = re.fullmatch(r"[\[(]?(-?\d+\.\d+)[,; ]+(-?\d+\.\d+)[\])]?", cell)
    return shapely.Point(float(match[2]), float(match[1])) if match else None


def in_degrees(points: Matrix, choices: Choices, ledger: Ledger) -> Matrix:
    """Return pairs of coordinates as longitudes and latitudes, NaN where they cannot be."""
    if choices.crs:
        try:
            move = pyproj.Transformer.from_crs(choices.crs, WGS84, always_xy=True).transform
        except pyproj.exceptions.ProjError as error:
            raise InputError(
                tr(
                    "“{crs}” is not a coordinate system. Use a code such as EPSG:2154 (--crs).",
                    crs=choices.crs,
                )
            ) from error
        points = np.column_stack(move(points[:, 0].tolist(), points[:, 1].tolist()))
    outside = (np.abs(points[:, 0]) > 180) | (np.abs(points[:, 1]) > 90)
    if outside.sum() > np.isfinite(points).all(axis=1).sum() / 2:
        question = tr(
            "{file}: its coordinates are not longitudes and latitudes. Name their coordinate "
            "system (--crs), such as EPSG:2154.",
            file=ledger.source,
        )
        raise ledger.ask("crs", (), question)
    return np.where(outside[:, None], np.nan, points)


def sensor_shapes(sensors: pd.DataFrame, choices: Choices, ledger: Ledger) -> Shapes:
    """Return each sensor's point or line in EPSG:4326, or None, from its cells as text."""
    shapes: Shapes = cell_shapes(sensors["geometry"].tolist())
    points, row = shapely.get_coordinates(shapes, return_index=True)
    points = in_degrees(points, choices, ledger) if len(points) else points
    sound = np.isfinite(points.sum(axis=1))
    shapely.set_coordinates(shapes, np.where(sound[:, None], points, 0))
    shapes[row[~sound]] = None
    if (sensors["lon"] != "").any():
        start, end = (
            in_degrees(np.array(sensors[pair].map(parse_number), np.float64), choices, ledger)
            for pair in (["lon", "lat"], ["end_lon", "end_lat"])
        )
        point, line = np.isfinite(start).all(axis=1), np.isfinite(start + end).all(axis=1)
        shapes[point] = shapely.points(start[point])
        shapes[line] = shapely.linestrings(np.stack([start, end], axis=1)[line])
    return shapes
