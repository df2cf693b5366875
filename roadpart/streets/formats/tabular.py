"""Tables whose rows hold a shape: WKT, WKB or GeoJSON in a cell, or coordinates in columns."""

import re
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from roadpart._support.language import tr, trn
from roadpart.errors import InputError
from roadpart.streets.columns import as_numbers, as_text, compact, find
from roadpart.streets.layer import Layer, make_layer
from roadpart.tables.archives import damage_named
from roadpart.tables.model import NO_OPTIONS, Table, TableFile, TableOptions
from roadpart.tables.read import read_tables
from roadpart.tables.shapes import cell_shape

_LON, _LAT = "(lon|lng|long|longitude|x)", "(lat|latitude|y)"
_START = "(start|from|begin|origin|source|debut|depart|point1|pointa|a|1)"
_END = "(end|to|destination|dest|target|fin|arrivee|point2|pointb|b|2)"
# For each coordinate that a line or a point needs, the patterns of its column, best first.
_ENDS = [(f"{end}{axis}|{axis}(de|d)?{end}",) for end in (_START, _END) for axis in (_LON, _LAT)]
_POINT = [
    (f"{_LON}(wgs84|dd|deg)?", ".*(lon|lng|long|longitude)"),
    (f"{_LAT}(wgs84|dd|deg)?", ".*(lat|latitude)"),
]
_PAIR = "geopoint(2d)?|latlon|latlng|coordonnees(geo.*)?|coordinates"
_HEADER = "|".join(
    ["id|name|nom|wkt|(the)?geom(etry)?|(geo)?shape", _PAIR, *(best for best, *_ in _ENDS + _POINT)]
)


def read(file: TableFile) -> Layer:
    """Read a table in any format. Of a workbook, take the chosen sheet or the first with shapes."""
    if file.member.head(4) == b"PAR1":
        with damage_named(file.member, Exception), file.path.open("rb") as stream:
            is_geo = b"geo" in (pq.read_schema(stream).metadata or {})
            options = {"integer_object_nulls": True}
            frame = gpd.read_parquet(stream, to_pandas_kwargs=options) if is_geo else None
        if frame is not None:
            return frame_layer(frame, file.name, file.options)
    # The chosen sheet may be the traffic's, so it only goes first.
    every_sheet = replace(file, options=replace(file.options, sheet=None), is_header=_is_header)
    tables = read_tables(every_sheet)
    for table in sorted(tables, key=lambda table: not file.options.names_sheet(table.sheet)):
        rows, notes = _whole(table)
        if layer := table_layer(rows, file):
            return replace(layer, notes=notes)
    raise no_shapes(file)


def table_layer(table: pd.DataFrame, file: TableFile) -> Layer | None:
    """Find the shapes in a table's columns, if it has any."""
    # Degrees have no thousands, so only projected coordinates can need the decimal mark.
    found = _shapes(table, file.options.decimal if file.options.crs else None)
    if found is None:
        return None
    shapes, used = found
    codes = {code for code in shapely.get_srid(shapes).tolist() if code > 0}
    crs = f"EPSG:{codes.pop()}" if len(codes) == 1 else None
    return make_layer(table.drop(columns=used), shapes, crs, file.name, file.options)


def frame_layer(frame: gpd.GeoDataFrame, source: str, options: TableOptions = NO_OPTIONS) -> Layer:
    """Return a GeoDataFrame as a layer. A named index, such as OSMnx's, becomes columns."""
    rows = frame.select_dtypes(exclude="geometry")
    if any(rows.index.names):
        rows = rows.reset_index(allow_duplicates=True)
    return make_layer(rows, frame.geometry.to_numpy(), frame.crs, source, options)


def no_shapes(file: TableFile) -> InputError:
    """Return the error for a table in which no shape was found."""
    return InputError.tr(
        "{file}: it holds no streets or places. A table needs a column of WKT or GeoJSON, "
        "or coordinates such as start_lon, start_lat, end_lon and end_lat. If this is "
        "traffic, give it as the traffic file.",
        file=file.name,
    )


def _is_header(cell: str) -> bool:
    return len(cell) < 60 and bool(re.fullmatch(_HEADER, compact(cell)))


def _whole(table: Table) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return all of a table's rows, and notes on its sheet and on rows that could not be read."""
    blocks = list(table.blocks())
    if not blocks:
        return pd.DataFrame(), ()
    notes = []
    if table.name.endswith(f" [{table.sheet}]"):
        notes.append(
            tr("{file} was read. To use another sheet, name it (--sheet).", file=table.name)
        )
    if ragged := [line for block in blocks for line, _ in block.ragged]:
        note = trn(
            "{n:,} row has more cells than headers, and was left out: line {line}.",
            "{n:,} rows have more cells than headers, and were left out, the first on line {line}.",
            n=len(ragged),
            line=ragged[0],
        )
        notes.append(note)
    rows = pa.concat_tables(block.cells for block in blocks).to_pandas(integer_object_nulls=True)
    return rows.drop(columns="__index_level_0__", errors="ignore"), tuple(notes)


def _shapes(table: pd.DataFrame, decimal: str | None) -> tuple[Any, list[str]] | None:
    """Prefer lines in a cell, then two pairs of coordinates, then points."""
    cells = {
        column: np.array([cell_shape(value) for value in table[column]], dtype=object)
        for column in table.columns
        if any(cell_shape(value) is not None for value in table[column].dropna().head(20))
    }
    best = max(cells, key=lambda c: np.sum(shapely.get_dimensions(cells[c]) == 1), default=None)
    if best is not None and shapely.get_dimensions(cells[best]).max() > 0:
        return cells[best], list(cells)
    for patterns in (_ENDS, _POINT):
        used = [name for choices in patterns if (name := find(table, *choices))]
        if len(used) == len(patterns):
            points = np.column_stack([as_numbers(table[name], decimal) for name in used])
            with np.errstate(invalid="ignore"):
                if patterns is _POINT:
                    return shapely.points(points), used
                return shapely.linestrings(points.reshape(-1, 2, 2)), used
    if best is not None:
        return cells[best], list(cells)
    if pair := find(table, _PAIR):
        halves = as_text(table[pair]).str.extract(r"(-?\d+\.\d+)[,; ]+(-?\d+\.\d+)")
        return shapely.points(halves[[1, 0]].astype(float).to_numpy()), [pair]
    return None
