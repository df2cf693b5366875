"""GeoPackages and shapefiles. Only files with their signatures reach GDAL, so never a VRT."""

from functools import partial
from pathlib import Path

import pandas as pd

from roadpart._support.threads import ignoring_warnings
from roadpart.errors import InputError
from roadpart.streets.layer import Layer, make_layer
from roadpart.tables.archives import damage_named
from roadpart.tables.decoding import FALLBACK
from roadpart.tables.model import TableFile


def read_geopackage(file: TableFile) -> list[Layer]:
    """Read every layer that has shapes."""
    import pyogrio

    # The prefix names the driver, whatever the file is called.
    path = 'GPKG:"{}"'.format(str(file.path.resolve()).replace("\\", "\\\\").replace('"', '\\"'))
    with damage_named(file.member, Exception), ignoring_warnings():
        names = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
    return [
        _layer(file, path, file.name if len(names) == 1 else f"{file.name}/{name}", layer=name)
        for name in names
    ]


def read_shapefile(file: TableFile) -> Layer:
    """Read a .shp file with the parts that lie beside it."""
    parts = [file.path.with_suffix(suffix) for suffix in (".shx", ".SHX")]
    if file.path.suffix.lower() != ".shp" or not any(map(Path.exists, parts)):
        raise InputError.tr(
            "{file}: a shapefile is several files, and some are missing. Put its .shp, .shx, "
            ".dbf and .prj files in one zip, and give that.",
            file=file.name,
        )
    declared = any(file.path.with_suffix(suffix).exists() for suffix in (".cpg", ".CPG"))
    encoding = None if declared else file.options.encoding
    return _layer(file, str(file.path.resolve()), file.name, encoding=encoding)


def _layer(file: TableFile, path: str, source: str, **options: str | None) -> Layer:
    import pyogrio

    read = partial(
        pyogrio.read_dataframe, fid_as_index=True, on_invalid="ignore", datetime_as_string=True
    )
    with damage_named(file.member, Exception), ignoring_warnings():
        try:
            frame = read(path, **options)
        except UnicodeDecodeError:  # a .cpg file names the wrong encoding
            options["encoding"] = file.options.encoding or FALLBACK
            frame = read(path, **options)
        key = pyogrio.read_info(path, **options)["fid_column"]
        shapes = frame.geometry.to_numpy()
    rows = pd.DataFrame(frame.drop(columns="geometry"))
    # A GeoPackage may keep the user's ids as its primary key, which GDAL hides from the columns.
    if key and key not in rows:
        rows[key] = frame.index
    undefined = frame.crs is None or frame.crs.name.lower().startswith("undefined")
    return make_layer(rows, shapes, None if undefined else frame.crs, source, file.options)
