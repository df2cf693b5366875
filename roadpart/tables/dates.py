"""Dates, times of day and weekdays, in the forms that exports and spreadsheets give them.

A time is a pair: its wall clock in seconds since 1970 (NaN if unreadable; at most a day if it has
no date), and its offset from UTC in seconds (NaN if it names none).
"""

import re
from collections import ChainMap
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from functools import lru_cache

import numpy as np
import pyarrow as pa

from roadpart._support.arrays import Vector
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import distinct, is_text, plain, some_cells, words
from roadpart.tables.glossary import calendars, month_number
from roadpart.tables.numbers import read_numbers

DAY_SECONDS = 24 * 60 * 60
EARLIEST, LATEST = (
    float(np.datetime64(str(year), "s").astype(np.int64))
    for year in (thresholds.FIRST_YEAR, thresholds.END_YEAR)
)
ZoneNames = tuple[tuple[str, float], ...]  # abbreviations in lower case, and their hours from UTC

_EXCEL_DAYS_TO_1970 = 25_569
_UNKNOWN = (np.nan, np.nan)
# The usual meaning of each. A town's own abbreviations come first: CST is also China's.
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "est": -5,
    "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_LEADING_WORD = re.compile(r"[a-z]{2,12}\b(?:-feira)?[.,]*\s*")
_WEEKDAYS = {name for names in calendars("weekdays") for name in names}
_PART = r"(\d{1,4}|[a-z]{3,12})(?:st|nd|rd|th|er)?"
_DATE = re.compile(rf"{_PART}[-/., _]{{1,2}}{_PART}[-/., _]{{1,2}}(\d{{4}}|\d\d?)(?![\d:])")
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?:\s*[:h.]?\s*(?P<m>\d\d)(?:[:.]?(?P<s>\d\d(?:[.,]\d+)?))?|\s*h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?(?P<rest>.*)"
)
_OFFSET = re.compile(r"(?P<name>[a-z]*)\s*(?:(?P<sign>[-+])(?P<h>\d\d?):?(?P<m>\d\d)?)?(?:\[.*\])?")
_RANGE_END = re.compile(r"(?:-|–|to|a|bis|tot|/)\s*\d\d?(?:[:h.]\d{0,2}){0,2}\s*(?:[ap]m)?")
_MINUS_CLOCK = re.compile(r"(?<![\d:])(\d\d?):\d\d(?::\d\d)?-(\d\d?):\d\d$")


class NumberForm(Enum):
    """What a time that is written as a number counts."""

    NONE = auto()
    EPOCH = auto()
    SIX_DIGITS = auto()
    EXCEL_DAYS = auto()
    SHARE_OF_DAY = auto()
    HHMM = auto()
    HOURS = auto()


@dataclass(frozen=True)
class TimeFormat:
    """How one column writes its times. It is found once, and then applied to every row.

    Attributes
    ----------
    order
        Of the day, month and year, where the date does not show it.
    numbers, per_second
        What plain numbers stand for, or None if the times are text; and an epoch's unit.
    ranges
        Whether "07:00-08:00" after a date is the hour from 07:00, and not a time in California.
    zones
        The town's own abbreviations.
    """

    order: str = "dmy"
    numbers: NumberForm | None = None
    per_second: float = 1
    ranges: bool = False
    zones: ZoneNames = ()

    @classmethod
    def of(cls, column: pa.Array, order: str = "dmy", zones: ZoneNames = ()) -> "TimeFormat":
        """Return the format that a sample of a column shows."""
        if pa.types.is_temporal(column.type):
            return cls(order, zones=zones)
        some = some_cells(column.drop_null(), 2 * thresholds.CELLS_FOR_FORM)
        numbers, unreadable = read_numbers(some)
        if np.isfinite(numbers).sum() > unreadable.sum() and not _are_packed(numbers):
            form, per_second = _number_form(read_numbers(column)[0])
            return cls(order, form, per_second, zones=zones)
        return cls(order, ranges=_are_ranges(distinct(some)[1]), zones=zones)

    def read(self, column: pa.Array) -> tuple[Vector, Vector]:
        """Return the wall clock and the offset of each cell."""
        if is_text(column) and not self.numbers and not self.ranges:
            column = _as_timestamps(column)
        if pa.types.is_date(column.type):
            column = column.cast(pa.timestamp("s"), safe=False)
        if pa.types.is_timestamp(column.type):
            per_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[column.type.unit]
            wall = column.cast(pa.int64()).to_numpy(zero_copy_only=False) / per_second
            return _plausible(wall), np.full(len(wall), 0.0 if column.type.tz else np.nan)
        if not self.numbers:
            return self._read_texts(column)
        numbers, are_texts = read_numbers(column)
        wall = self._read_numbers(numbers)
        offset = np.full(len(wall), 0.0 if self.numbers is NumberForm.EPOCH else np.nan)
        if are_texts.any():  # A spreadsheet may hold one column partly as text.
            wall[are_texts], offset[are_texts] = self._read_texts(column.filter(are_texts))
        return wall, offset

    def _read_texts(self, column: pa.Array) -> tuple[Vector, Vector]:
        codes, texts = distinct(column)
        if self.ranges:
            texts = [re.sub(r"-(?=\d\d?:\d\d$)", " to ", text) for text in texts]
        pairs = np.array([parse_time(text, self.order, self.zones) for text in texts])
        wall, offset = pairs.reshape(-1, 2).T
        return wall[codes], offset[codes]

    def _read_numbers(self, numbers: Vector) -> Vector:
        match self.numbers:
            case NumberForm.EPOCH:
                return _plausible(numbers / self.per_second)
            case NumberForm.SIX_DIGITS:
                days, codes = np.unique(np.nan_to_num(numbers), return_inverse=True)
                texts = (re.sub(r"(..)(..)(..)", r"\1-\2-\3", f"{day:06.0f}") for day in days)
                return np.array([parse_time(text, self.order)[0] for text in texts])[codes]
            case NumberForm.EXCEL_DAYS:
                return _plausible(np.round((numbers - _EXCEL_DAYS_TO_1970) * DAY_SECONDS))
            case NumberForm.SHARE_OF_DAY:
                clock = numbers * DAY_SECONDS
            case NumberForm.HHMM:
                minutes = np.where(numbers % 100 < 60, numbers % 100, np.nan)
                clock = numbers // 100 * 3600 + minutes * 60
            case NumberForm.HOURS:
                clock = numbers * 3600
            case _:
                clock = np.full(len(numbers), np.nan)
        return np.where((clock >= 0) & (clock <= DAY_SECONDS), np.round(clock), np.nan)


@lru_cache(maxsize=2**17)
def parse_time(text: str, order: str = "dmy", zones: ZoneNames = ()) -> tuple[float, float]:
    """Return the wall clock and the offset of a date, a time of day, or both.

    Examples
    --------
    >>> parse_time("8h30"), parse_time("8:30 PM")
    ((30600.0, nan), (73800.0, nan))
    >>> parse_time("mardi 2 janvier 2024 08:30 +01:00")
    (1704184200.0, 3600.0)
    """
    text = re.sub(r" (de|uhr|klo|kl)\b\.?", "", plain(text[:80]))
    days, rest = _split_date(text, order)
    if (days is None or np.isnan(days)) and (word := _LEADING_WORD.match(text)):
        # Before a date, any word is its weekday. Before a bare time of day, it must be known.
        later_days, later_rest = _split_date(text[word.end() :], order)
        if later_days is not None or words(word[0]).partition(" ")[0] in _WEEKDAYS:
            days, rest, text = later_days, later_rest, text[word.end() :]
    rest = re.sub(r"^(?:[\s,_t:-]|at?\b)+", "", rest) if days is not None else text
    if days is not None and not rest:
        return float(_plausible(days * DAY_SECONDS)), np.nan
    clock, offset = _parse_clock(rest, zones, dated=days is not None)
    return (clock if days is None else float(_plausible(days * DAY_SECONDS + clock))), offset


def find_dates(text: str) -> list[str]:
    """Return the dates in a file's name or in a title.

    Examples
    --------
    >>> find_dates("A17_2025_03_06"), find_dates("Date: 6 March 2025"), find_dates("site 20431")
    (['2025_03_06'], ['6 March 2025'], [])
    """
    year, small = r"(?:19|20)\d\d", r"\d\d?"
    forms = (
        rf"{year}([-_./]?)\d\d\1\d\d",
        rf"{small}([-_./]){small}\2(?:{year}|\d\d)",
        rf"{small}\.?[-_ ][^\W\d_]+\.?[-_ ]{year}",
        rf"[^\W\d_]+ {small},? {year}",
    )
    found = (match[0] for match in re.finditer(rf"(?<![^\W_])(?:{'|'.join(forms)})(?!\d)", text))
    return [one for one in found if any(parse_time(one, order)[0] > 0 for order in ("dmy", "mdy"))]


def depends_on_order(text: str) -> bool:
    """Return whether the text holds a date all in figures, that does not open with its year."""
    return bool(re.match(r"\D{0,12}\d\d?[-/. _]\d\d?[-/. _]\d\d(?!:)", text))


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


def _parse_clock(text: str, zones: ZoneNames, *, dated: bool) -> tuple[float, float]:
    """Return the seconds since midnight and the offset. Of a range, the start is taken."""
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
    is_offset = dated and match["m"] and re.fullmatch(r"-\d\d(:?\d\d)?", rest)
    if not rest or (_RANGE_END.fullmatch(rest) and not is_offset):
        return clock, np.nan
    zone, hours = _OFFSET.fullmatch(rest), {"": 0} | _ZONE_HOURS | dict(zones)
    if not zone or zone["name"] not in hours or int(zone["h"] or 0) > thresholds.FARTHEST_OFFSET:
        return _UNKNOWN
    shift = 3600.0 * int(zone["h"] or 0) + 60 * int(zone["m"] or 0)
    return clock, 3600 * hours[zone["name"]] + (-shift if zone["sign"] == "-" else shift)


def _as_timestamps(column: pa.Array) -> pa.Array:
    """Return text as timestamps if all of it is in ISO form, which is far quicker to read."""
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        with suppress(pa.ArrowInvalid):
            column[:20].cast(kind)  # Arrow tries every cell before it gives up
            return column.cast(kind)
    return column


def _are_ranges(texts: list[str]) -> bool:
    """Tell whether what follows the minus sign moves with the time, as no offset does."""
    hours = [(int(found[1]), int(found[2])) for found in map(_MINUS_CLOCK.search, texts) if found]
    follow = [(end - start) % 24 <= thresholds.LONGEST_RANGE_HOURS for start, end in hours]
    return bool(hours) and bool(np.mean(follow) > thresholds.MOST_CELLS)


def _are_packed(numbers: Vector) -> bool:
    """Tell whether these look like 20240131, perhaps with hours, minutes and seconds."""
    years = np.nanmedian(numbers) / 10.0 ** np.array([4, 6, 8, 10])
    return bool(((years >= thresholds.FIRST_YEAR) & (years < thresholds.END_YEAR)).any())


def _number_form(numbers: Vector) -> tuple[NumberForm, float]:
    """Return what numbers of this size stand for, and how many of them make a second."""
    middle = np.nanmedian(numbers)
    if middle >= EARLIEST:
        return NumberForm.EPOCH, next((u for u in (1, 1e3, 1e6) if middle / u < LATEST), 1e9)
    if 100_101 <= middle <= 991_231:
        return NumberForm.SIX_DIGITS, 1
    if middle > thresholds.FIRST_EXCEL_DAY:
        return NumberForm.EXCEL_DAYS, 1
    if np.nanmax(numbers) <= 1 and np.nansum(numbers % 1):
        return NumberForm.SHARE_OF_DAY, 1
    if middle >= 100 and not np.nansum(numbers % 5) and np.nanmax(numbers % 100) < 60:
        return NumberForm.HHMM, 1
    are_hours = np.nanquantile(numbers, thresholds.MOST_CELLS) <= 24
    return NumberForm.HOURS if are_hours else NumberForm.NONE, 1


def _plausible(wall: Vector | float) -> Vector:
    """Return the times, with NaN for those outside the years that counts can have."""
    return np.where((wall >= EARLIEST) & (wall < LATEST), wall, np.nan)
