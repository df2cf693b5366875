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

from roadpart._support.arrays import Vector
from roadpart._support.language import listed, tr
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds.streets import LONGEST_HEADER, ROWS_TO_FIND_SHAPES
from roadpart.errors import InputError
from roadpart.streets.columns import as_numbers, as_text, compact, each, find
from roadpart.streets.formats.layer import Layer, make_layer
from roadpart.tables.archives import damage_named
from roadpart.tables.glossary import mentions
from roadpart.tables.model import NO_OPTIONS, Table, TableFile, TableOptions
from roadpart.tables.numbers import parse_number
from roadpart.tables.read import read_tables
from roadpart.tables.shapes import cell_place, cell_shape, looks_like_wkt, spelt_coordinate

_LON, _LAT = "(lon|lng|long|longitude|x)", "(lat|latitude|y)"
_START = "(start|from|begin|origin|source|debut|depart|point1|pointa|a|1)"
_END = "(end|to|destination|dest|target|fin|arrivee|point2|pointb|b|2)"
# For each coordinate that a line or a point needs, the patterns of its column, best first.
_ENDS = [(f"{end}{axis}|{axis}(de|d)?{end}",) for end in (_START, _END) for axis in (_LON, _LAT)]
_POINT = [
    (f"{_LON}(wgs84|dd|deg)?", ".*(lon|lng|long|longitude)"),
    (f"{_LAT}(wgs84|dd|deg)?", ".*(lat|latitude)"),
]
_LINE = "line"  # the name of an index that holds each row's line in its file
_AXES = ("lon", "lat", "end_lon", "end_lat")
_PAIR = "geopoint(2d)?|latlon|latlng|coordonnees(geo.*)?|coordinates"
_SHAPE = "wkt|(the)?geom(etry)?|geoshape"
_HEADER = "|".join(["id|name|nom|shape", _SHAPE, _PAIR, *(best for best, *_ in _ENDS + _POINT)])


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
    unread: list[NoShapesError] = []
    for table in tables:
        rows, notes = whole(table)
        if rows.empty and any(map(_is_header, table.headers)):
            message = tr("{file}: it has headers but no rows. Export it again.", file=table.name)
            unread.append(UnreadShapesError(file.name, table.headers, message))
            continue
        try:
            if layer := table_layer(rows, file):
                return replace(layer, notes=(*notes, *layer.notes))
        except UnreadShapesError as error:
            unread.append(error)
    raise next(iter(unread), NoShapesError(file.name, tables[0].headers if tables else ()))


def table_layer(table: pd.DataFrame, file: TableFile) -> Layer | None:
    """Find the shapes in a table's columns, if it has any. Its index numbers the rows."""
    # Degrees have no thousands, so only projected coordinates can need the decimal mark.
    found = _shapes(table, file.options.decimal if file.options.crs else None, file.chosen)
    if found is None:
        return None
    shapes, used = found
    warnings = _unread_warnings(table, shapes, used, file.name)
    notes = _coordinate_notes(table, used) if len(used) > 1 else ()
    codes = {code for code in shapely.get_srid(shapes).tolist() if code > 0}
    crs = f"EPSG:{codes.pop()}" if len(codes) == 1 else None
    layer = make_layer(table.drop(columns=used), shapes, crs, file.name, file.options)
    return replace(layer, shape_columns=tuple(used), notes=notes, warnings=warnings)


def frame_layer(frame: gpd.GeoDataFrame, source: str, options: TableOptions = NO_OPTIONS) -> Layer:
    """Return a GeoDataFrame as a layer. A named index, such as OSMnx's, becomes columns."""
    rows = frame.select_dtypes(exclude="geometry")
    if any(rows.index.names):
        rows = rows.reset_index(allow_duplicates=True)
    return make_layer(rows, frame.geometry.to_numpy(), frame.crs, source, options)


class NoShapesError(InputError):
    """The table has no column that is known to hold shapes. `headers` are those that it has."""

    def __init__(self, name: str, headers: Sequence[str], message: str = "") -> None:
        self.headers = headers
        super().__init__(
            message
            or tr(
                "{file}: it holds no streets or places. A table needs a column of WKT or GeoJSON, "
                "or coordinates such as start_lon, start_lat, end_lon and end_lat. If this is "
                "traffic, give it as the traffic file.",
                file=name,
            )
        )


class UnreadShapesError(NoShapesError):
    """The table has a column for shapes or coordinates, but no row with one that can be read."""


def _unread_warnings(
    table: pd.DataFrame, shapes: Any, used: list[str], file: str
) -> tuple[str, ...]:
    """Name the first filled cell that left its row with no shape. Refuse if no row has one."""
    points, row = shapely.get_coordinates(shapes, return_index=True)
    is_lost = shapely.is_missing(shapes)
    is_lost[row[np.isnan(points).any(axis=1)]] = True
    cells = pd.DataFrame({name: as_text(table.loc[is_lost, name]) for name in used})
    is_unread = cells.map(_is_unread).astype(bool)
    if not is_unread.any(axis=None):
        return ()
    first, column = np.argwhere(is_unread.to_numpy())[0]
    numbered = StreetNote.LINE if table.index.name == _LINE else StreetNote.RECORD
    where = {
        "file": file,
        "row": numbered(number=int(cells.index[first])),
        "cell": listed([cells.iat[first, column]]),
        "column": cells.columns[column],
    }
    if not is_lost.all():
        return (StreetNote.UNREAD_SHAPES(n=int(is_unread.any(axis=1).sum()), **where),)
    message = tr(
        "{file}, {row}: “{cell}” in the column “{column}” could not be read, and no other row has "
        "a position. Write a coordinate as -1.6785, and a line as LINESTRING (-1.6 48.1, -1.7 "
        "48.2).",
        **where,
    )
    raise UnreadShapesError(file, list(table.columns), message)


def _is_unread(text: str) -> bool:
    """Tell whether a cell is filled, with neither a coordinate nor a shape."""
    is_number = parse_number(text) is not None or np.isfinite(spelt_coordinate(text))
    return not (is_number or text.upper().endswith(" EMPTY") or cell_place(text) is not None)


def _coordinate_notes(table: pd.DataFrame, used: list[str]) -> tuple[str, ...]:
    """Show how the first coordinate that is not a plain number was read, if there is one."""
    for column in used:
        for cell in as_text(table[column])[np.isnan(as_numbers(table[column]))].unique():
            if np.isfinite(value := spelt_coordinate(cell)):
                return (StreetNote.COORDINATE_FORM(column=column, cell=cell, value=value),)
    return ()


def _is_header(cell: str) -> bool:
    """Tell whether a cell reads like the name of a column of streets or places."""
    return len(cell) < LONGEST_HEADER and bool(
        re.fullmatch(_HEADER, compact(cell)) or mentions(cell, "lon", "lat")
    )


def whole(table: Table) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return a table's rows by their lines, and notes on its sheet and on rows left out."""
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
    rows.index = pd.Index(np.concatenate([block.lines for block in blocks]), name=_LINE)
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
        if _holds_shapes(table[column])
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
    if (named_so := find(table, _SHAPE)) and any(map(_is_unread, as_text(table[named_so]))):
        return cell_shapes(table[named_so]), [named_so]
    return None


def _holds_shapes(cells: pd.Series) -> bool:
    """Tell whether any of a column's first cells is a shape, or is meant to be one."""
    first = cells.dropna().head(ROWS_TO_FIND_SHAPES)
    return any(looks_like_wkt(cell) or cell_shape(cell) is not None for cell in first)


def _point_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns of a point's two coordinates, in any language, or none."""

    def meant(*meanings: str) -> str | None:
        return next((h for one in meanings for h in table.columns if mentions(h, one)), None)

    lon, lat = (find(table, *choices) for choices in _POINT)
    lat = lat or meant("lat", "y")
    lon = lon or meant("lon", "x", "length")  # In German, longitude is "length".
    return [lon, lat] if lon and lat and lon != lat else []


def _from_coordinates(table: pd.DataFrame, used: list[str], decimal: str | None) -> Any:
    """Return the points in two columns, or the straight lines in four."""
    points = np.column_stack([_coordinates(table[name], decimal) for name in used])
    with np.errstate(invalid="ignore"):
        return (
            shapely.points(points)
            if len(used) == 2
            else shapely.linestrings(points.reshape(-1, 2, 2))
        )


def _coordinates(cells: pd.Series, decimal: str | None) -> Vector:
    """Return a column of coordinates as numbers, or NaN."""
    numbers = as_numbers(cells, decimal).copy()
    others = np.isnan(numbers)
    numbers[others] = each(as_text(cells[others]), spelt_coordinate)
    return numbers


def cell_shapes(cells: pd.Series, *, pairs: bool = False) -> Any:
    """Return each cell's shape, reading each distinct text once. `pairs` allows "lat, lon"."""
    read = cell_place if pairs else cell_shape
    if not pd.api.types.is_string_dtype(cells):
        return np.array([read(value) for value in cells], dtype=object)
    codes, texts = pd.factorize(cells, use_na_sentinel=False)
    return np.array([read(text) for text in texts], dtype=object)[codes]
