"""Numbers, with either decimal mark, with thousands set apart, or with a unit after them."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadpart._support.arrays import Mask, Vector
from roadpart.tables.cells import BLANKS, distinct, is_text

# "1,234" and "1.234" are a thousand and more in one country, and little over one in the next.
EITHER_WAY = r"^\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*$"
_NUMBER = re.compile(
    r"([-+]?[\d.,]{1,40}(?:e[-+]?\d{1,3})?)(?:%|km/?h|kph|mph|m/s|m|km|s|min|v[eé]h(?:/h)?)?"
)
_PLAIN = str.maketrans("−０１２３４５６７８９．，", "-0123456789.,", " \t\u00a0\u202f\u2009'’")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}


def parse_number(text: str, decimal: str | None = None) -> float | None:
    """Return the number, NaN for a blank, or None if the text is no number.

    `decimal` only settles what could be read either way; without it, a lone mark is decimal.

    Examples
    --------
    >>> parse_number("1 234,5"), parse_number("1,234", "."), parse_number("50 km/h")
    (1234.5, 1234.0, 50.0)
    """
    text = text.translate(_PLAIN).lower()
    if text in BLANKS:
        return np.nan
    if not (match := _NUMBER.fullmatch(text)):
        return None
    digits = match[1]
    mark = _own_mark(digits) or decimal or ("," if "," in digits else ".")
    whole, _, fraction = digits.partition(mark)
    thousands = _OTHER_MARK[mark]
    if thousands in whole and not _GROUPED[thousands].fullmatch(whole):
        return None
    try:
        number = float(whole.replace(thousands, "") + (f".{fraction}" if fraction else ""))
    except ValueError:
        return None
    return number if np.isfinite(number) else None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that most of these numbers give away, if any does."""
    matches = (_NUMBER.fullmatch(text.translate(_PLAIN).lower()) for text in texts)
    marks = [mark for match in matches if match and (mark := _own_mark(match[1]))]
    return max(".,", key=marks.count) if marks else None


def first_either_way(column: pa.Array) -> int | None:
    """Return the first row whose number depends on the decimal mark."""
    if (
        not is_text(column)
        or not pc.any(pc.match_substring_regex(column.unique(), EITHER_WAY)).as_py()
    ):
        return None
    return int(pc.index(pc.match_substring_regex(column, EITHER_WAY), True).as_py())


def read_numbers(column: pa.Array, decimal: str | None = None) -> tuple[Vector, Mask]:
    """Return the numbers, NaN where there is none, and which cells could not be read."""
    numeric = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if numeric or (is_text(column) and decimal != ","):
        with suppress(pa.ArrowInvalid):
            values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
            infinite = np.isinf(values)
            return np.where(infinite, np.nan, values), infinite
    codes, texts = distinct(column)
    numbers = [parse_number(text, decimal) for text in texts]
    unreadable = np.array([number is None for number in numbers], np.bool_)
    return np.array(numbers, np.float64)[codes], unreadable[codes]


def _own_mark(digits: str) -> str | None:
    last = max(digits.rfind("."), digits.rfind(","))
    if last < 0 or re.match(EITHER_WAY, digits):
        return None
    return digits[last] if digits.count(digits[last]) == 1 else _OTHER_MARK[digits[last]]
