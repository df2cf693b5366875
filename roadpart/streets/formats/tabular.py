"""Tables whose rows hold a shape: WKT, WKB or GeoJSON in a cell, or coordinates in columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from roadpart._support.language import tr
from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.streets.columns import as_numbers, compact, find
from roadpart.streets.formats.layer import Layer, make_layer
from roadpart.streets.street_thresholds import LONGEST_HEADER, ROWS_TO_FIND_SHAPES
from roadpart.tables.archives import damage_named
from roadpart.tables.glossary import mentions
from roadpart.tables.model import NO_OPTIONS, Table, TableFile, TableOptions
from roadpart.tables.read import read_tables
from roadpart.tables.shapes import cell_place, cell_shape

_LON, _LAT = "(lon|lng|long|longitude|x)", "(lat|latitude|y)"
_START = "(start|from|begin|origin|source|debut|depart|point1|pointa|a|1)"
_END = "(end|to|destination|dest|target|fin|arrivee|point2|pointb|b|2)"
# For each coordinate that a line or a point needs, the patterns of its column, best first.
_ENDS = [(f"{end}{axis}|{axis}(de|d)?{end}",) for end in (_START, _END) for axis in (_LON, _LAT)]
_POINT = [
    (f"{_LON}(wgs84|dd|deg)?", ".*(lon|lng|long|longitude)"),
    (f"{_LAT}(wgs84|dd|deg)?", ".*(lat|latitude)"),
]
_AXES = ("lon", "lat", "end_lon", "end_lat")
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
    tables.sort(key=lambda table: not file.options.names_sheet(table.sheet))
    for table in tables:
        rows, notes = whole(table)
        if layer := table_layer(rows, file):
            return replace(layer, notes=notes)
    raise NoShapesError(file.name, tables[0].headers if tables else ())


def table_layer(table: pd.DataFrame, file: TableFile) -> Layer | None:
    """Find the shapes in a table's columns, if it has any."""
    # Degrees have no thousands, so only projected coordinates can need the decimal mark.
    found = _shapes(table, file.options.decimal if file.options.crs else None, file.chosen)
    if found is None:
        return None
    shapes, used = found
    codes = {code for code in shapely.get_srid(shapes).tolist() if code > 0}
    crs = f"EPSG:{codes.pop()}" if len(codes) == 1 else None
    layer = make_layer(table.drop(columns=used), shapes, crs, file.name, file.options)
    return replace(layer, shape_columns=tuple(used))


def frame_layer(frame: gpd.GeoDataFrame, source: str, options: TableOptions = NO_OPTIONS) -> Layer:
    """Return a GeoDataFrame as a layer. A named index, such as OSMnx's, becomes columns."""
    rows = frame.select_dtypes(exclude="geometry")
    if any(rows.index.names):
        rows = rows.reset_index(allow_duplicates=True)
    return make_layer(rows, frame.geometry.to_numpy(), frame.crs, source, options)


class NoShapesError(InputError):
    """The table has no column that is known to hold shapes. `headers` are those that it has."""

    def __init__(self, name: str, headers: Sequence[str]) -> None:
        self.headers = headers
        super().__init__(
            tr(
                "{file}: it holds no streets or places. A table needs a column of WKT or GeoJSON, "
                "or coordinates such as start_lon, start_lat, end_lon and end_lat. If this is "
                "traffic, give it as the traffic file.",
                file=name,
            )
        )


def _is_header(cell: str) -> bool:
    return len(cell) < LONGEST_HEADER and bool(
        re.fullmatch(_HEADER, compact(cell)) or mentions(cell, "lon", "lat")
    )


def whole(table: Table) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return all of a table's rows, and notes on its sheet and on rows that could not be read."""
    blocks = list(table.blocks())
    if not blocks:
        return pd.DataFrame(), ()
    notes = []
    if table.name.endswith(f" [{table.sheet}]"):
        notes.append(StreetNote.SHEET_TAKEN(file=table.name))
    if ragged := [line for block in blocks for line, _ in block.ragged]:
        note = StreetNote.RAGGED_ROWS(n=len(ragged), line=ragged[0])
        notes.append(note)
    rows = pa.concat_tables(block.cells for block in blocks).to_pandas(integer_object_nulls=True)
    return rows.drop(columns="__index_level_0__", errors="ignore"), tuple(notes)


def _shapes(
    table: pd.DataFrame, decimal: str | None, chosen: Mapping[str, str]
) -> tuple[Any, list[str]] | None:
    """Prefer the chosen columns, then lines in a cell, two pairs of coordinates, and points."""
    headers = {compact(header): header for header in table.columns}
    named = {
        role: headers[compact(name)]
        for role, name in chosen.items()
        if name and compact(name) in headers
    }
    if "geometry" in named:
        return cell_shapes(table[named["geometry"]], pairs=True), [named["geometry"]]
    if named.keys() & {"lon", "lat"}:
        guessed = dict(zip(("lon", "lat"), _point_columns(table), strict=False))
        axes = [name for role in _AXES if (name := (guessed | named).get(role))]
        if len(axes) in {2, 4}:
            return _from_coordinates(table, axes, decimal), axes
    cells = {
        column: cell_shapes(table[column])
        for column in table.columns
        if any(
            cell_shape(value) is not None
            for value in table[column].dropna().head(ROWS_TO_FIND_SHAPES)
        )
    }
    best = max(cells, key=lambda c: np.sum(shapely.get_dimensions(cells[c]) == 1), default=None)
    if best is not None and shapely.get_dimensions(cells[best]).max() > 0:
        return cells[best], list(cells)
    ends = [name for choices in _ENDS if (name := find(table, *choices))]
    if used := ends if len(ends) == len(_ENDS) else _point_columns(table):
        return _from_coordinates(table, used, decimal), used
    if best is not None:
        return cells[best], list(cells)
    if pair := find(table, _PAIR):
        return cell_shapes(table[pair], pairs=True), [pair]
    return None


def _point_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns of a point's two coordinates, in any language, or none."""

    def meant(*meanings: str) -> str | None:
        return next((h for one in meanings for h in table.columns if mentions(h, one)), None)

    lon, lat = (find(table, *choices) for choices in _POINT)
    lat = lat or meant("lat", "y")
    lon = lon or meant("lon", "x", "length")  # In German, longitude is "length".
    return [lon, lat] if lon and lat and lon != lat else []


def _from_coordinates(table: pd.DataFrame, used: list[str], decimal: str | None) -> Any:
    points = np.column_stack([as_numbers(table[name], decimal) for name in used])
    with np.errstate(invalid="ignore"):
        return (
            shapely.points(points)
            if len(used) == 2
            else shapely.linestrings(points.reshape(-1, 2, 2))
        )


def cell_shapes(cells: pd.Series, *, pairs: bool = False) -> Any:
    """Return each cell's shape, reading each distinct text once. `pairs` allows "lat, lon"."""
    read = cell_place if pairs else cell_shape
    if not pd.api.types.is_string_dtype(cells):
        return np.array([read(value) for value in cells], dtype=object)
    codes, texts = pd.factorize(cells, use_na_sentinel=False)
    return np.array([read(text) for text in texts], dtype=object)[codes]
