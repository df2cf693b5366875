"""What every reader of points, lines or outlines ends in."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.geometry import WGS84

_ASTRAY_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Layer:
    """A file's rows, each with a flat shape in EPSG:4326 or none, and where they came from."""

    frame: gpd.GeoDataFrame
    source: str
    notes: tuple[str, ...] = ()
    credit: str = ""


def make_layer(table: pd.DataFrame, shapes: Any, crs: Any, source: str, *notes: str) -> Layer:
    """Return a layer in longitude and latitude. With no `crs`, that is what the shapes must be."""
    shapes = shapely.force_2d(np.asarray(shapes, dtype=object))
    points, row = shapely.get_coordinates(shapes, return_index=True)
    shapes[row[~np.isfinite(points).all(axis=1)]] = None
    if crs is not None:
        shapes = _to_degrees(shapes, crs, source)
    points, row = shapely.get_coordinates(shapes, return_index=True)
    astray = np.unique(row[~(np.abs(points) <= (180, 90)).all(axis=1)])
    shapes[astray] = None  # a typing slip, or a row of totals
    if len(astray) > _ASTRAY_SHARE * len(np.unique(row)):
        raise InputError(
            tr(
                "{file}: its coordinates are not longitudes and latitudes, and it names no "
                "coordinate system that fits them. Export it again in WGS 84 (EPSG:4326); "
                "for a shapefile, zip it with its .prj file.",
                file=source,
            )
        )
    table = pd.DataFrame(table).reset_index(drop=True).rename(columns=_label)
    table = table.loc[:, ~table.columns.duplicated() & (table.columns != "geometry")]
    return Layer(gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84), source, notes)


def _label(column: Any) -> str:
    return str(column).encode(errors="replace").decode().strip()


def _to_degrees(shapes: Any, crs: Any, source: str) -> Any:
    try:
        to_degrees = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True).transform
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            tr(
                "{file}: its coordinate system is not one that can be placed on the Earth. "
                "Export it again in WGS 84 (EPSG:4326).",
                file=source,
            )
        ) from error
    return shapely.transform(shapes, to_degrees, interleaved=False)
