"""GeoPackages and shapefiles. Only files with their signatures reach GDAL, so never a VRT."""

import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.layer import Layer, make_layer
from roadpart.unpack import Member


def read_geopackage(member: Member) -> list[Layer]:
    """Read every layer that has shapes."""
    import pyogrio

    # The prefix names the driver, whatever the file is called.
    path = 'GPKG:"{}"'.format(str(member.path.resolve()).replace("\\", "\\\\").replace('"', '\\"'))
    with warnings.catch_warnings(action="ignore"):
        names = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
        return [
            _layer(path, member.name if len(names) == 1 else f"{member.name}/{name}", layer=name)
            for name in names
        ]


def read_shapefile(member: Member) -> Layer:
    """Read a .shp file with the parts that lie beside it."""
    parts = [member.path.with_suffix(suffix) for suffix in (".shx", ".SHX")]
    if member.path.suffix.lower() != ".shp" or not any(map(Path.exists, parts)):
        raise InputError(
            tr(
                "{file}: a shapefile is several files, and some are missing. Put its .shp, .shx, "
                ".dbf and .prj files in one zip, and give that.",
                file=member.name,
            )
        )
    with warnings.catch_warnings(action="ignore"):
        try:
            return _layer(str(member.path.resolve()), member.name)
        except UnicodeDecodeError:  # its .cpg file names the wrong encoding
            return _layer(str(member.path.resolve()), member.name, encoding="cp1252")


def _layer(path: str, source: str, **options: Any) -> Layer:
    import pyogrio

    frame: gpd.GeoDataFrame = pyogrio.read_dataframe(
        path, fid_as_index=True, on_invalid="ignore", datetime_as_string=True, **options
    )
    rows = pd.DataFrame(frame.drop(columns="geometry"))
    # A GeoPackage may keep the user's ids as its primary key, which GDAL hides from the columns.
    key = pyogrio.read_info(path, **options)["fid_column"]
    if key and key not in rows:
        rows[key] = frame.index
    undefined = frame.crs is None or frame.crs.name.lower().startswith("undefined")
    return make_layer(rows, frame.geometry.to_numpy(), None if undefined else frame.crs, source)
