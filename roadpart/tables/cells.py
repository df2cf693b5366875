"""Cells and headers as text."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from roadpart._support.arrays import Indices

BLANKS = frozenset({
    "", "-", "--", "–", "na", "n/a", "nan", "nat", "null", "none", "\\n",
    "#n/a", "#div/0!", "#value!", "#valeur!",  # a mean speed of no vehicles, in a spreadsheet
})  # fmt: skip
_WHOLE = re.compile(r"\+?(-?)0*(\d+?)(?:[.,]0*)?")
_SCIENTIFIC = re.compile(r"\d(?:\.\d{1,15})?e\+\d\d?")  # as R and spreadsheets write 100000
# Letters that Unicode does not split into a plain one and an accent.
_LIGATURES = str.maketrans(
    {"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"}
)


def plain(text: str) -> str:
    """Return the text in lower case, without accents or outer spaces.

    Examples
    --------
    >>> plain(" Rue du Sacré-Cœur")
    'rue du sacre-coeur'
    """
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_LIGATURES)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """Return a header as plain words with one space between them.

    Examples
    --------
    >>> words(" avgSpeed_Km/h "), words("Débit (véh/h)")
    ('avg speed km h', 'debit veh h')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return " ".join(re.findall(r"[^\W_]+", plain(spaced)))


def squeezed(header: str) -> str:
    """Return a header's plain words with nothing between them."""
    return words(header).replace(" ", "")


@lru_cache(maxsize=2**18)
def loose(text: str) -> str:
    """Return an id without what spreadsheets change: letter case, leading zeros, a last ".0".

    Examples
    --------
    >>> loose("007"), loose("7.0"), loose("A 17"), loose("0"), loose("1e+05")
    ('7', '7', 'a17', '0', '100000')
    """
    text = "".join((text.lower() if text.isascii() else plain(text)).split()).lstrip("'")
    if _SCIENTIFIC.fullmatch(text) and float(text).is_integer():
        return f"{float(text):.0f}"
    return match[1] + match[2] if (match := _WHOLE.fullmatch(text)) else text


def is_text(column: pa.Array) -> bool:
    """Return whether the column holds strings."""
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def distinct(column: pa.Array) -> tuple[Indices, list[str]]:
    """Return a code for each cell, and each code's trimmed text.

    Columns repeat themselves, so whatever is slow is done once for each distinct text.
    Whole numbers lose their ".0", an empty cell is "", and bytes become hexadecimal.
    """
    if pa.types.is_nested(column.type):
        column = pa.array([_cell_text(value) for value in column.to_pylist()], pa.string())
    encoded = pc.dictionary_encode(column, null_encoding="encode")
    values = encoded.dictionary
    if pa.types.is_timestamp(values.type):
        # NumPy needs no database of zones, which Arrow may lack on Windows.
        moments = values.to_numpy(zero_copy_only=False).astype("datetime64[s]")
        texts = np.datetime_as_string(moments, timezone="UTC" if values.type.tz else "naive")
        values = pa.array(texts, mask=np.isnat(moments))
    elif pa.types.is_temporal(values.type):
        values = values.cast(pa.string())
    codes = encoded.indices.fill_null(0).to_numpy(zero_copy_only=False).astype(np.int64)
    return codes, [_cell_text(value) for value in values.to_pylist()]


def combined(columns: Sequence[Indices]) -> tuple[Indices, Indices]:
    """Return a code for each distinct row of these columns of codes, and each code's first row."""
    codes = pd.factorize(columns[0])[0]
    for column in columns[1:]:
        codes = pd.factorize(codes * (column.max(initial=0) + 1) + column)[0]
    # Codes are given out in order of appearance, so a first row is a new highest code.
    return codes, np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def filled(column: pa.Array, most: int = 500) -> list[str]:
    """Return up to `most` distinct texts that are not blank, from all over the column."""
    texts = [text for text in distinct(column)[1] if text.lower() not in BLANKS]
    return texts[:: len(texts) // most + 1]


def some_cells(column: pa.Array, most: int) -> pa.Array:
    """Return up to `most` cells, evenly spaced over the column."""
    return column.take(np.arange(0, len(column), len(column) // most + 1))


def hashes(column: pa.Array) -> np.ndarray:
    """Return a 64-bit hash of each cell."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        values = column.to_numpy(zero_copy_only=False).astype(np.float64)
        return np.asarray(pd.util.hash_array(values))
    codes, texts = distinct(column)
    return np.asarray(pd.util.hash_array(np.array(texts, object), categorize=False)[codes])


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        return value.strip().strip("\0")
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, list):
        return ", ".join(map(_cell_text, value))
    return value.hex() if isinstance(value, bytes) else str(value)
