"""Dates, times of day and weekdays, in the forms that exports and spreadsheets give them.

A time is a pair: its wall clock in seconds since 1970 (NaN if unreadable; at most a day if it has
no date), and its offset from UTC in seconds (NaN if it names none).
"""

import re
from collections import ChainMap
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa

from roadpart._support.arrays import Vector
from roadpart.tables.cells import distinct, is_text, plain, words
from roadpart.tables.glossary import calendars, month_number
from roadpart.tables.numbers import read_numbers

# Outside these years, a date is a placeholder or a slip.
EARLIEST, LATEST = (float(np.datetime64(year, "s").astype(np.int64)) for year in ("1980", "2100"))
_EXCEL_DAYS_TO_1970 = 25_569
_UNKNOWN = (np.nan, np.nan)

_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "est": -5, "edt": -4, "pst": -8,
    "pdt": -7,
}  # fmt: skip
_WEEKDAYS = "|".join(name for names in calendars("weekdays") for name in names)
_LEADING_WEEKDAY = re.compile(rf"(?:{_WEEKDAYS})\b(?:-feira)?[.,]*\s*")
_PART = r"(\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th|er)?"
_DATE = re.compile(rf"{_PART}[-/., ]{{1,2}}{_PART}[-/., ]{{1,2}}(\d{{4}}|\d\d?)(?![\d:])")
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?:\s*[:h.]?\s*(?P<m>\d\d)(?:[:.]?(?P<s>\d\d(?:[.,]\d+)?))?|\s*h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?(?P<rest>.*)"
)
_OFFSET = re.compile(r"(?P<name>[a-z]*)\s*(?:(?P<sign>[-+])(?P<h>\d\d?):?(?P<m>\d\d)?)?(?:\[.*\])?")
_RANGE_END = re.compile(r"(?:-|–|to|a|/)\s*\d\d?(?:[:h]\d{0,2}){0,2}\s*(?:[ap]m)?")
DAY_SECONDS = 24 * 60 * 60


def read_times(column: pa.Array, order: str = "dmy") -> tuple[Vector, Vector]:
    """Return the wall clock and the offset of each cell."""
    if is_text(column):
        for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
            with suppress(pa.ArrowInvalid):
                column[:20].cast(kind)  # Arrow tries every cell before it gives up
                return read_times(column.cast(kind))
    if pa.types.is_date(column.type):
        column = column.cast(pa.timestamp("s"), safe=False)
    if pa.types.is_timestamp(column.type):
        per_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[column.type.unit]
        wall = column.cast(pa.int64()).to_numpy(zero_copy_only=False) / per_second
        return _plausible(wall), np.full(len(wall), 0.0 if column.type.tz else np.nan)
    some = column.drop_null()
    numbers, unreadable = read_numbers(some.take(np.arange(0, len(some), len(some) // 200 + 1)))
    if np.isfinite(numbers).sum() > unreadable.sum() and not _packed(numbers):
        return _from_numbers(read_numbers(column)[0])
    codes, texts = distinct(column)
    pairs = np.array([parse_time(text, order) for text in texts]).reshape(-1, 2)
    return pairs[codes, 0], pairs[codes, 1]


@lru_cache(maxsize=2**17)
def parse_time(text: str, order: str = "dmy") -> tuple[float, float]:
    """Return the wall clock and the offset of a date, a time of day, or both.

    Examples
    --------
    >>> parse_time("8h30"), parse_time("8:30 PM")
    ((30600.0, nan), (73800.0, nan))
    >>> parse_time("mardi 2 janvier 2024 08:30 +01:00")
    (1704184200.0, 3600.0)
    """
    text = re.sub(r" (de|uhr)\b", "", plain(text[:80]))
    days, rest = _split_date(text, order)
    if (days is None or np.isnan(days)) and (weekday := _LEADING_WEEKDAY.match(text)):
        days, rest = _split_date(text[weekday.end() :], order)
        text = text[weekday.end() :]
    rest = re.sub(r"^(?:[\s,_t:-]|at?\b)+", "", rest) if days is not None else text
    if days is not None and not rest:
        return float(_plausible(days * DAY_SECONDS)), np.nan
    clock, offset = _parse_clock(rest, dated=days is not None)
    return (clock if days is None else float(_plausible(days * DAY_SECONDS + clock))), offset


def depends_on_order(text: str) -> bool:
    """Return whether the text holds a date all in figures, that does not open with its year."""
    return bool(re.match(r"\D{0,12}\d\d?[-/. ]\d\d?[-/. ]\d\d(?!:)", text))


def read_weekdays(column: pa.Array, monday: int) -> Vector:
    """Return each cell's weekday, from 0 for Monday. Numbered days have this number for Monday."""
    codes, texts = distinct(column)
    firsts = [words(text).partition(" ")[0] for text in texts]
    # "Di" is Tuesday in German and Sunday in French, so the language that knows most words wins.
    ranked = sorted(calendars("weekdays"), key=lambda names: -len(names.keys() & set(firsts)))
    names = ChainMap(*ranked)
    days = np.array([names.get(first, np.nan) for first in firsts], np.float64)
    for code, text in enumerate(texts):
        if re.fullmatch("[0-7]", text):
            days[code] = (int(text) - monday) % 7
    return days[codes]


def _split_date(text: str, order: str) -> tuple[float | None, str]:
    """Return days since 1970 (None if there is no date, NaN if it is impossible) and the rest."""
    if not (match := _PACKED.match(text) or _DATE.match(text)):
        return None, text
    first, second, third = match.groups()
    if len(first) == 4 and first.isdigit():
        order = "ymd"
    elif not (first + second).isdigit():
        order = "dmy" if first.isdigit() else "mdy"
    parts = dict(zip(order, (first, second, third), strict=True))
    try:
        month = int(parts["m"]) if parts["m"].isdigit() else month_number(parts["m"])
        year = int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)
        days = float((date(year, month, int(parts["d"])) - date(1970, 1, 1)).days)
    except ValueError:
        days = np.nan
    return days, text[match.end() :]


def _parse_clock(text: str, *, dated: bool) -> tuple[float, float]:
    if not (match := _CLOCK.fullmatch(text)):
        return _UNKNOWN
    hour, minute = int(match["h"]), int(match["m"] or 0)
    second = float((match["s"] or "0").replace(",", "."))
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    clock = 3600 * hour + 60 * minute + second
    rest = match["rest"].strip()
    if minute > 59 or second >= 61 or clock > DAY_SECONDS:
        return _UNKNOWN
    # "07:00-08:00" is an hour's range, but after a date and seconds it is a time in California.
    is_offset = dated and re.fullmatch(r"-\d\d:?\d\d", rest) and match["s"]
    ends_soon = (ends := re.match(r"-(\d\d)", rest)) and 0 <= int(ends[1]) - hour <= 1
    if not rest or (
        _RANGE_END.fullmatch(rest) and not is_offset and (ends_soon or not dated or not ends)
    ):
        return clock, np.nan
    zone = _OFFSET.fullmatch(rest)
    if not zone or (zone["name"] and zone["name"] not in _ZONE_HOURS) or int(zone["h"] or 0) > 14:
        return _UNKNOWN
    shift = 3600.0 * int(zone["h"] or 0) + 60 * int(zone["m"] or 0)
    return clock, 3600 * _ZONE_HOURS.get(zone["name"], 0) + (
        -shift if zone["sign"] == "-" else shift
    )


def _packed(numbers: Vector) -> bool:
    """Return whether these look like 20240131, perhaps with hours, minutes and seconds."""
    middle = np.nanmedian(numbers)
    return any(1990 <= middle / 10**digits < 2100 for digits in (4, 6, 8, 10))


def _from_numbers(numbers: Vector) -> tuple[Vector, Vector]:
    middle, top = np.nanmedian(numbers), np.nanmax(numbers)
    offset = np.full(len(numbers), np.nan)
    if middle >= EARLIEST:
        per_second = next((unit for unit in (1, 1e3, 1e6) if middle / unit < LATEST), 1e9)
        return _plausible(numbers / per_second), np.zeros(len(numbers))
    if 100_101 <= middle <= 991_231:
        texts = [f"20{number:06.0f}" for number in np.unique(np.nan_to_num(numbers))]
        days = np.array([parse_time(text)[0] for text in texts])  # such as 250317
        return days[np.unique(np.nan_to_num(numbers), return_inverse=True)[1]], offset
    if middle > 20_000:
        return _plausible(np.round((numbers - _EXCEL_DAYS_TO_1970) * DAY_SECONDS)), offset
    if top <= 1 and np.nansum(numbers % 1):
        clock = numbers * DAY_SECONDS
    elif middle >= 100 and not np.nansum(numbers % 5) and np.nanmax(numbers % 100) < 60:
        clock = numbers // 100 * 3600 + numbers % 100 * 60
    else:
        clock = numbers * 3600 if np.nanquantile(numbers, 0.9) <= 24 else offset
    return np.where((clock >= 0) & (clock <= DAY_SECONDS), np.round(clock), np.nan), offset


def _plausible(wall: Vector | float) -> Vector:
    return np.where((wall >= EARLIEST) & (wall < LATEST), wall, np.nan)
