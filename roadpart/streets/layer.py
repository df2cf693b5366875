"""What every reader of points, lines or outlines ends in."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadpart.errors import InputError
from roadpart.tables.model import NO_OPTIONS, TableOptions
from roadpart.tables.shapes import WGS84, are_degrees, chosen_system, to_degrees

_ASTRAY_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Layer:
    """A file's rows, each with a flat shape in EPSG:4326 or none, and where they came from."""

    frame: gpd.GeoDataFrame
    source: str
    notes: tuple[str, ...] = ()
    credit: str = ""
    decimal: str | None = None


def make_layer(
    table: pd.DataFrame, shapes: Any, crs: Any, source: str, options: TableOptions = NO_OPTIONS
) -> Layer:
    """Return a layer in longitude and latitude. `crs` is the system that the file names, if any."""
    shapes = shapely.force_2d(np.asarray(shapes, dtype=object))
    points, row = shapely.get_coordinates(shapes, return_index=True)
    shapes[row[~np.isfinite(points).all(axis=1)]] = None
    if system := crs or chosen_system(points, options.crs):
        shapes = shapely.transform(shapes, lambda pairs: to_degrees(pairs, system, source))
    points, row = shapely.get_coordinates(shapes, return_index=True)
    astray = np.unique(row[~are_degrees(points)])
    shapes[astray] = None  # a typing slip, or a row of totals
    drawn = len(np.unique(row))
    if len(astray) > max(_ASTRAY_SHARE * drawn, 1 if drawn > 2 else 0):
        raise InputError.tr(
            "{file}: its coordinates are not longitudes and latitudes, and it names no "
            "coordinate system that fits them. Name the system (--crs), such as EPSG:2154, "
            "or zip a shapefile with its .prj file.",
            file=source,
        )
    table = pd.DataFrame(table).reset_index(drop=True).rename(columns=_label)
    table = table.loc[:, ~table.columns.duplicated() & (table.columns != "geometry")]
    return Layer(
        gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84), source, decimal=options.decimal
    )


def _label(column: Any) -> str:
    return str(column).encode(errors="replace").decode().strip()
