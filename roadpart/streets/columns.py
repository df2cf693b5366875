"""Find a street file's columns by name, and read their cells as text, numbers or ids."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from roadpart._support.arrays import Vector
from roadpart._support.thresholds.streets import DISTINCT_ID_SHARE, LONGEST_ID
from roadpart.tables.cells import filled, is_text, plain
from roadpart.tables.model import column_of, number_text
from roadpart.tables.numbers import decimal_mark, read_numbers

_ID_NAME = re.compile(r"^id|id$|identifi|code|sensor|capteur|compteur|counter|detector|station")
_WITH_EXPONENT = re.compile(r"-?[0-9]([.,][0-9]+)?[eE]\+[0-9][0-9]?")
_NEVER_ID = re.compile(r"^(key|reversed|geopoint.*)$|^shape|zipcode|postal|postcode")


def compact(header: str) -> str:
    """Return a column's name as the patterns here expect it: plain Latin letters and digits."""
    return re.sub(r"[^a-z0-9]", "", plain(header))


def find(table: pd.DataFrame, *patterns: str) -> str | None:
    """Return the column that matches the earliest pattern, if any does."""
    names = {column: compact(column) for column in sorted(table.columns, key=compact)}
    matches = (
        c for pattern in patterns for c, name in names.items() if re.fullmatch(pattern, name)
    )
    return next(matches, None)


def as_text(values: pd.Series) -> pd.Series:
    """Return values as trimmed text: 17.0 is "17", and a blank is ""."""
    if pd.api.types.is_string_dtype(values) or pd.api.types.is_integer_dtype(values):
        text = values.astype("str").fillna("").str.strip()
        were_floats = text.str.fullmatch(r"(-?\d+\.0)?").all()
        return text.str.removesuffix(".0") if were_floats else text
    return pd.Series([_cell(value) for value in values], values.index, dtype="str")


def as_ids(values: pd.Series) -> pd.Series:
    """Return ids as text, with numbers that R or a spreadsheet gave an exponent written out.

    Examples
    --------
    >>> as_ids(pd.Series(["1e+05", "4.364E+03", "4E3", "4.10"])).tolist()
    ['100000', '4364', '4E3', '4.10']
    """
    text = as_text(values)
    short = text[text.str.fullmatch(_WITH_EXPONENT.pattern)].unique()
    if not len(short):
        return text
    in_full = {one: f"{Decimal(one.replace(',', '.')).normalize():f}" for one in short}
    return text.map(lambda one: in_full.get(one, one)).astype("str")


def as_junctions(values: pd.Series) -> pd.Series:
    """Return junctions' names as text, with one spelling for a number however it was formatted."""
    return as_ids(as_text(values).str.normalize("NFKC"))


def as_numbers(values: pd.Series, decimal: str | None = None) -> Vector:
    """Return values as floats, or NaN. `decimal` settles what the other values leave open."""
    column = column_of(values.tolist(), number_text)
    shown = decimal_mark(filled(column)) if is_text(column) else None
    return read_numbers(column, shown or decimal)[0]


def id_columns(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Return as text each column that a traffic file could use to name a line."""
    found = {}
    for column in table.columns:
        named = _ID_NAME.search(compact(column))
        if _NEVER_ID.search(compact(column)):
            continue
        text = as_ids(table[column])
        given = text[text != ""]
        if given.empty or given.str.len().max() > LONGEST_ID:
            continue
        measure = given.str.fullmatch(r"-?\d+[.,]\d+|True|False").any()
        if named or (given.nunique() >= DISTINCT_ID_SHARE * len(given) and not measure):
            found[column] = text
    return found


def each(values: Any, read: Callable[[str], Any]) -> Any:
    """Apply `read` to every text, once for each distinct one."""
    codes, distinct = pd.factorize(pd.Series(values, dtype="str").fillna(""))
    return np.array([read(text) for text in distinct])[codes]


def _cell(value: Any) -> str:
    """Return a value of any type as text. A list is joined by ";", and a record is blank."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value) if value.is_integer() else value)
    if isinstance(value, list | np.ndarray):
        return ";".join(map(_cell, value))
    if value is None or value is pd.NA or value is pd.NaT or isinstance(value, dict | bytes):
        return ""
    return str(value).encode(errors="replace").decode().strip()
