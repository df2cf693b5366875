"""A choice among a town's readings: which mode, which dates, and which faulty days to keep."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from roadpart._support.arrays import Indices, Mask
from roadpart._support.language import option
from roadpart.errors import InputError

Spans = tuple[tuple[date, date], ...]
"""Ranges of local dates, in order and apart. Both ends count."""

EPOCH = date(1970, 1, 1)
EVERY_FAULT = "all"


@dataclass(frozen=True)
class Selection:
    """The readings that a typical week is made of. The default is all but the faulty ones.

    Attributes
    ----------
    mode
        One of the town's, or "" for its first.
    dates, skipped
        The dates to use, or all if there are none; and those to leave out of them.
    put_back
        Days whose faulty readings are used all the same: `EVERY_FAULT`, a sensor's id, or
        "ID@FIRST..LAST".
    speed_slots
        For each slot of the week, whether its speeds count. Empty if all do.
    """

    mode: str = ""
    dates: Spans = ()
    skipped: Spans = ()
    put_back: tuple[str, ...] = ()
    speed_slots: tuple[bool, ...] = ()

    def covers(self, days: Indices) -> Mask:
        """Return which of these days, counted from 1970, are among the chosen dates."""
        chosen = within(days, self.dates) if self.dates else np.ones(len(days), np.bool_)
        return chosen & ~within(days, self.skipped)


def day_number(day: date) -> int:
    """Return the days since 1 January 1970."""
    return (day - EPOCH).days


def date_of(number: int) -> date:
    """Undo `day_number`."""
    return EPOCH + timedelta(int(number))


def weekday_of(days: Indices) -> Indices:
    """Return the weekday of each day number, from Monday as 0."""
    return (days + EPOCH.weekday()) % 7


def kind_of_day(days: Indices) -> Indices:
    """Return 0 for each day number from Monday to Friday, 1 for Saturday and 2 for Sunday."""
    return np.maximum(weekday_of(days) - 4, 0)


def within(days: Indices, spans: Spans) -> Mask:
    """Return which of the day numbers lie in the spans."""
    edges = [day_number(day) + is_last for span in spans for is_last, day in enumerate(span)]
    return np.asarray(np.searchsorted(edges, days, side="right") % 2 == 1)


def merged(spans: Iterable[tuple[date, date]]) -> Spans:
    """Return the spans in order, with those that touch or overlap made one."""
    result: list[tuple[date, date]] = []
    for first, last in sorted(spans):
        if result and (first - result[-1][1]).days <= 1:
            result[-1] = result[-1][0], max(result[-1][1], last)
        else:
            result.append((first, last))
    return tuple(result)


def read_spans(name: str, given: Any) -> Spans:
    """Return the dates of an option: text such as "A..B,C", or a list of dates and pairs of them.

    Examples
    --------
    >>> write_spans(read_spans("dates", "2023-05-01..2023-05-07, 2023-05-08,2023-04-02"))
    '2023-04-02,2023-05-01..2023-05-08'
    """
    try:
        items = given.split(",") if isinstance(given, str) else given
        items = [items] if isinstance(items, date) else items
        spans = [_span(item) for item in items if not isinstance(item, str) or item.strip()]
    except (ValueError, TypeError):
        raise InputError.tr(
            '{name} cannot be "{value}". Give dates as year-month-day, such as '
            "2023-03-20..2023-06-20, with commas between several.",
            name=option(name),
            value=str(given)[:80],
        ) from None
    for first, last in spans:
        if last < first:
            raise InputError.tr(
                "{name} ends on {last}, before it starts on {first}. Give the earlier date first.",
                name=option(name),
                first=first.isoformat(),
                last=last.isoformat(),
            )
    return merged(spans)


def write_spans(spans: Spans) -> str:
    """Return the text that `read_spans` reads."""
    return ",".join(str(first) if first == last else f"{first}..{last}" for first, last in spans)


def as_entry(sensor: str) -> str:
    """Return an id as it stands in a list of days to put back, which commas divide."""
    return sensor.replace(",", " ").strip()


def _span(item: Any) -> tuple[date, date]:
    ends = item.split("..") if isinstance(item, str) else [item] if isinstance(item, date) else item
    first, last = [*ends, *ends] if len(ends) == 1 else ends
    return _date(first), _date(last)


def _date(given: Any) -> date:
    if isinstance(given, datetime):
        return given.date()
    return given if isinstance(given, date) else date.fromisoformat(str(given).strip())
