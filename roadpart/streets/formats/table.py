"""Tables whose rows hold a shape: WKT, WKB or GeoJSON in a cell, or coordinates in columns."""

import csv
import io
import json
import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.columns import as_numbers, as_text, find
from roadpart.streets.layer import Layer, make_layer
from roadpart.unpack import Member, encoding_of, read_text

_LON, _LAT = "(lon|lng|long|longitude|x)", "(lat|latitude|y)"
_START = "(start|from|begin|origin|source|debut|depart|point1|pointa|a|1)"
_END = "(end|to|destination|dest|target|fin|arrivee|point2|pointb|b|2)"
_TITLE_ROWS = 30


def read_csv(member: Member) -> Layer:
    """Read delimited text, with any usual separator and with title rows above the header."""
    text = read_text(member).replace("\0", "").rstrip("\x1a")
    csv.field_size_limit(2**31 - 1)  # a long street's WKT is past the default
    separator = max(",;\t|", key=lambda mark: _regularity(text[:200_000], mark))
    return layer(_under_header(_rows(text, separator)), member.name, *encoding_notes(member))


def encoding_notes(member: Member) -> list[str]:
    """Return the note that owns up to a guessed encoding, if it was guessed."""
    note = tr(
        "{file} is not in UTF-8, and was read as Western European text. If names look wrong, "
        "save it in UTF-8.",
        file=member.name,
    )
    return [note] if encoding_of(member).startswith("cp") else []


def read_workbook(member: Member) -> Layer:
    """Read the first sheet that holds shapes or coordinates."""
    from python_calamine import CalamineWorkbook

    with member.path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = (_under_header(book.get_sheet_by_name(name).to_python()) for name in book.sheet_names)
    return layer(next((s for s in sheets if _shapes(s) is not None), pd.DataFrame()), member.name)


def layer(table: pd.DataFrame, source: str, *notes: str) -> Layer:
    """Find the shapes in a table's columns."""
    found = _shapes(table)
    if found is None:
        raise InputError(
            tr(
                "{file}: it holds no streets or places. A table needs a column of WKT or GeoJSON, "
                "or coordinates such as start_lon, start_lat, end_lon and end_lat. If this is "
                "traffic, give it as the traffic file.",
                file=source,
            )
        )
    shapes, used = found
    codes = {code for code in shapely.get_srid(shapes).tolist() if code > 0}
    crs = f"EPSG:{codes.pop()}" if len(codes) == 1 else None
    return make_layer(table.drop(columns=used), shapes, crs, source, *notes)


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


def _shapes(table: pd.DataFrame) -> tuple[Any, list[str]] | None:
    """Prefer lines in a cell, then two pairs of coordinates, then points."""
    cells = {
        column: np.array([cell_shape(value) for value in table[column]], dtype=object)
        for column in table.columns
        if any(cell_shape(value) is not None for value in table[column].dropna().head(20))
    }
    best = max(cells, key=lambda c: np.sum(shapely.get_dimensions(cells[c]) == 1), default=None)
    if best is not None and shapely.get_dimensions(cells[best]).max() > 0:
        return cells[best], list(cells)
    names = [find(table, f"{e}{a}|{a}(de|d)?{e}") for e in (_START, _END) for a in (_LON, _LAT)]
    if None in names:
        names = [find(table, f"{axis}(wgs84|dd|deg)?", f".*{axis[:-3]})") for axis in (_LON, _LAT)]
    if used := [name for name in names if name is not None and None not in names]:
        points = np.column_stack([as_numbers(table[name]) for name in used])
        make = (
            shapely.points if len(used) == 2 else lambda p: shapely.linestrings(p.reshape(-1, 2, 2))
        )
        with np.errstate(invalid="ignore"):
            return make(points), used
    if best is not None:
        return cells[best], list(cells)
    if pair := find(table, "geopoint(2d)?|latlon|latlng|coordonnees(geo.*)?|coordinates"):
        halves = as_text(table[pair]).str.extract(r"(-?\d+\.\d+)[,; ]+(-?\d+\.\d+)")
        return shapely.points(halves[[1, 0]].astype(float).to_numpy()), [pair]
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


def _rows(text: str, separator: str) -> list[list[str]]:
    return list(
        csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    )


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """Score a separator by how many rows it gives one width, from the first such row on."""
    widths = pd.Series([len(row) for row in _rows(text, separator)[:200] if len(row) > 1])
    return (int(widths.value_counts().iloc[0]), int(widths.mode().max())) if len(widths) else (0, 0)


def _under_header(rows: list[list[Any]]) -> pd.DataFrame:
    """Take for the header the first row that is about as full as the fullest."""
    rows = [row for row in rows if any(str(cell).strip() for cell in row)]
    if not rows:
        return pd.DataFrame()
    filled = [sum(bool(str(cell).strip()) for cell in row) for row in rows[:_TITLE_ROWS]]
    at = next(i for i, count in enumerate(filled) if count > 0.7 * np.median(filled[i:]))
    header = [str(cell).strip() for cell in rows[at]]
    body = [(row + [""] * len(header))[: len(header)] for row in rows[at + 1 :] if row != rows[at]]
    table = pd.DataFrame(body, columns=header, dtype=object)
    return table.loc[:, ~table.columns.duplicated()]
