"""Find a table's time columns, and put its rows on the town's wall clock."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import chain

import numpy as np
from babel.dates import format_date

from roadpart._support.arrays import Indices, Vector
from roadpart._support.language import current_language, option
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart.tables.cells import combined, distinct, filled, is_text, words
from roadpart.tables.dates import (
    DAY_SECONDS,
    depends_on_order,
    parse_time,
    read_times,
    read_weekdays,
)
from roadpart.tables.glossary import mentions
from roadpart.tables.headers import SPELT_TIME
from roadpart.tables.model import Answer
from roadpart.tables.numbers import read_numbers
from roadpart.traffic.model import DAY_MINUTES, WEEK_MINUTES
from roadpart.traffic.read_options import DATE_ORDERS, TIME_MARKS
from roadpart.traffic.schema.layout import Batch, Layout
from roadpart.traffic.schema.roles import candidates
from roadpart.traffic.timezones import known_zone, require_zone, utc_offsets, wall_offsets
from roadpart.traffic.typical_week import MONDAY

TIME_ROLES = ("time", "date", "weekday", "year", "month", "day", "minute")
_KINDS = ("moment", "day", "clock")
_NOT_WHEN = ("travel", "duration", "updated", "gap", "id")


@dataclass(frozen=True, eq=False)
class Clock:
    """How a table tells the time.

    Attributes
    ----------
    zone
        That of times which name none; None is the town's.
    tick
        The seconds that 1 stands for, where times are numbers of seconds or slots of the day.
    ends
        Whether a time is the end of what was counted, and not its start.
    whole_days
        Whether the time of day in the date column means nothing.
    """

    layout: Layout
    dated: bool
    order: str = "dmy"
    monday: int = 0
    zone: str | None = None
    tick: int = 0
    ends: bool = False
    whole_days: bool = False

    @property
    def period_minutes(self) -> int:
        """A week, a day if the rows have only a time of day, or 0 if they have no time."""
        if self.dated or "weekday" in self.layout.columns:
            return WEEK_MINUTES
        return DAY_MINUTES if "time" in self.layout.columns else 0

    def read(self, batch: Batch, town_zone: str) -> tuple[Vector, Indices]:
        """Return each row's local time, and by how much it is ahead of the file's steady clock."""
        wall, offset = self.wall(batch)
        if self.layout.columns.keys() & {"time", "date"} and np.isnan(wall).any():
            codes, texts = distinct(batch[self.layout.columns.get("date") or self._time])
            batch.drop(
                np.array([not text for text in texts])[codes] & np.isnan(wall), Reason.NO_TIME
            )
        batch.drop(np.isnan(wall), Reason.UNREADABLE_TIME)
        wall, naive = np.nan_to_num(wall), np.isnan(offset)
        ahead = np.zeros(len(wall), np.int64)
        if not self.dated:
            return wall, ahead
        if self.zone and self.zone != town_zone and naive.any():
            offset = np.where(naive, wall_offsets(wall, self.zone), offset)
        elif naive.all():
            return wall, ahead
        zoned, utc = ~np.isnan(offset), wall - np.nan_to_num(offset)
        ahead = np.where(zoned, utc_offsets(utc, town_zone), 0)
        return utc + ahead, ahead

    @property
    def _time(self) -> str:
        return self.layout.columns["time"]

    def wall(self, batch: Batch) -> tuple[Vector, Vector]:
        """Return each row's wall clock and offset, as the file has them; NaN if unreadable."""
        wall, offset = self._stamps(batch)
        # A second earlier is inside what was counted, however long that was.
        return wall - 1 if self.ends else wall, offset

    def _stamps(self, batch: Batch) -> tuple[Vector, Vector]:
        columns = self.layout.columns
        wall: Vector = np.zeros(len(batch))
        offset: Vector = np.full(len(batch), np.nan)
        if self.tick:
            wall = self.tick * read_numbers(batch[self._time])[0]
            wall[(wall < 0) | (wall > DAY_SECONDS)] = np.nan
        elif "time" in columns:
            wall, offset = read_times(batch[self._time], self.order)
        if "minute" in columns:
            minutes = self.layout.measured(batch, columns["minute"])
            wall = wall + np.where(minutes <= 60, 60 * minutes, np.nan)
        if (day := self._day(batch)) is None:
            if self.dated:
                return np.where(wall > 2 * DAY_SECONDS, wall, np.nan), offset
            return MONDAY + wall % DAY_SECONDS, offset
        # A time that has a date of its own gives only its clock to the date beside it.
        clock = np.where(wall > 2 * DAY_SECONDS, wall % DAY_SECONDS, wall)
        if self.whole_days:
            # Local midnight may be written in UTC, and then its hour does count.
            midnight = np.where(np.isnan(day[1]), day[0] // DAY_SECONDS * DAY_SECONDS, day[0])
            # A column for each hour is of local hours, though a database may stamp their date UTC.
            is_bare = bool(self.layout.renamed) & (day[0] % DAY_SECONDS == 0)
            return midnight + clock, np.fmin(offset, np.where(is_bare, np.nan, day[1]))
        return np.where(day[0] % DAY_SECONDS > 0, day[0], day[0] + clock), np.fmin(offset, day[1])

    def _day(self, batch: Batch) -> tuple[Vector, Vector] | None:
        columns, unknown = self.layout.columns, np.full(len(batch), np.nan)
        if "date" in columns:
            day, offset = read_times(batch[columns["date"]], self.order)
            return np.where(day > DAY_SECONDS, day, np.nan), offset
        if columns.keys() >= {"year", "month", "day"}:
            parts = [distinct(batch[columns[role]]) for role in ("year", "month", "day")]
            codes, first = combined([codes for codes, _ in parts])
            dates = ["-".join(texts[own[row]] for own, texts in parts) for row in first]
            day = np.array([parse_time(text, "ymd")[0] for text in dates])[codes]
            return np.where(day > DAY_SECONDS, day, np.nan), unknown
        if "weekday" in columns and not self.dated:
            weekdays = read_weekdays(batch[columns["weekday"]], self.monday)
            return MONDAY + weekdays * DAY_SECONDS, unknown
        return None


def find_clock(layout: Layout, zone: str | None = None, *, in_seconds: bool = False) -> Clock:
    """Give out the roles of time. `zone` is the one that the format itself lays down.

    With `in_seconds`, whole numbers up to 86,400 are seconds of the day, never Excel's days.
    """
    shown = time_columns(layout, in_seconds=in_seconds)
    moments, days, clocks = ([h for h in shown if shown[h] == kind] for kind in _KINDS)
    chosen = layout.columns.get("time")
    if chosen and clocks and layout.is_open("date") and _shows(layout, chosen) == "day":
        layout.columns["date"] = layout.columns.pop("time")
    if clocks or "time" in layout.columns:
        days += [header for header in moments if _keeps_one_hour(layout, header)]
        moments = [header for header in moments if header not in days]
    if "date" not in layout.columns and "weekday" not in layout.columns:
        layout.assign("time", moments)
    layout.assign("time", clocks or moments)
    columns = layout.columns
    tick = _tick(layout, columns["time"], in_seconds=in_seconds) if "time" in columns else 0
    if not layout.assign("time", [] if "date" in columns else days) or tick or _only_clock(layout):
        _find_day(layout, days + [header for header in moments if header not in columns.values()])
    has_own_date = "time" in columns and not tick and not _only_clock(layout)
    dated = "date" in columns or "year" in columns or has_own_date
    clock = Clock(layout, dated, tick=tick, ends=_marks_ends(layout, tick))
    if not dated:
        return replace(clock, monday=_monday(layout))
    header = columns.get("date") or columns.get("time", "")
    order = find_date_order(layout, header) if header else "dmy"
    whole_days = "date" in columns and _keeps_one_hour(layout, columns["date"])
    zone = _file_zone(layout, header, order, zone)
    return replace(clock, order=order, zone=zone, whole_days=whole_days)


def time_columns(layout: Layout, *, in_seconds: bool = False) -> dict[str, str]:
    """Return the unused columns that hold times, the likeliest first, each with its kind.

    The kinds are "moment", "day" and "clock".
    """
    unused = layout.unused()
    named = [header for header in candidates("time", unused) if not _is_no_clock(layout, header)]
    spelt = [h for h in unused[:200] if _spelt(layout, h) and not mentions(h, *_NOT_WHEN)]
    shown = {
        header: "clock" if _tick(layout, header, in_seconds=in_seconds) else _shows(layout, header)
        for header in named
    }
    kinds = set(shown.values())
    if not ("moment" in kinds or kinds >= {"day", "clock"}):
        shown |= {header: _shows(layout, header) for header in spelt if header not in shown}
    return {header: kind for header, kind in shown.items() if kind}


def _is_no_clock(layout: Layout, header: str) -> bool:
    """Tell a number that is named like a time, but is a day's number or a length of time."""
    values = layout.values(header)
    if values is None or not len(known := np.unique(values[np.isfinite(values)])):
        return False
    if mentions(header, "day") and not mentions(header, "hour", "time"):
        return bool(known[-1] <= 366)
    return mentions(header, "interval", "period") and len(known) < 4


def _tick(layout: Layout, header: str, *, in_seconds: bool) -> int:
    """Return 1 for seconds since midnight, a slot's seconds for its number from 0, or else 0."""
    values = layout.values(header)
    if values is None or not len(known := np.unique(values[np.isfinite(values)])):
        return 0
    if known[0] < 0 or known[-1] > DAY_SECONDS or ((known % 1).any() and known[0] > 20_000):
        return 0
    slots = int(known[-1]) + 1
    if slots in {48, 96, 144, 288} and len(known) > slots / 2:
        return DAY_SECONDS // slots
    in_minutes = len(known) > 1 and not (known % 60).any()
    unlike_days = in_seconds or known[0] < 20_000 or in_minutes
    return int(known[-1] > 2400 and unlike_days)


def _keeps_one_hour(layout: Layout, header: str) -> bool:
    """Tell whether a column of dates has one time of day, give or take summer time."""
    wall = np.fmax(*(read_times(layout.sample[header], order)[0] for order in ("dmy", "mdy")))
    seconds = np.unique(wall[np.isfinite(wall)] % DAY_SECONDS)
    has_offset = not np.isnan(read_times(layout.sample[header])[1]).all()
    return len(seconds) == 1 or (has_offset and len(seconds) == 2)


def _marks_ends(layout: Layout, tick: int) -> bool:
    """Tell whether times end what was counted: they run from 1 to 24, or their header says so."""
    if layout.options.time_marks or "time" not in layout.columns:
        return layout.options.time_marks == "end"
    header = layout.columns["time"]
    ends = mentions(header, "end") and not mentions(header, "start")
    if not tick and "minute" not in layout.columns:
        wall = read_times(layout.sample[header])[0]
        ends |= bool((wall == DAY_SECONDS).any() and not (wall == 0).any())
        if is_text(layout.sample[header]):
            texts = " ".join(distinct(layout.sample[header])[1])
            ends |= bool(re.search(r"\d[ T]24:00", texts) and not re.search(r"[ T]0?0:00", texts))
    if ends:
        text = Note.TIMES_ARE_ENDS()
        layout.log.guess("time_marks", "end", TIME_MARKS, text)
    return ends


def named_zones(layout: Layout) -> list[str]:
    """Return the time zones that the table names, the commonest first."""
    zones = []
    if layout.assign("timezone", layout.free("timezone")):
        codes, texts = distinct(layout.sample[layout.columns["timezone"]])
        zones = [texts[code] for code in np.argsort(-np.bincount(codes, minlength=len(texts)))[:20]]
    if "time" in layout.columns:
        zones.append(getattr(layout.sample[layout.columns["time"]].type, "tz", None) or "")
    return [zone for zone in map(known_zone, zones) if zone]


def _shows(layout: Layout, header: str) -> str:
    """Return which of `_KINDS` of time a column holds, or ""."""
    column = layout.sample[header]
    column = column.take(np.arange(0, len(column), len(column) // 97 + 1))
    codes, texts = distinct(column)
    column = column.filter(np.array([bool(text) for text in texts], np.bool_)[codes])
    wall = np.fmax(read_times(column, "dmy")[0], read_times(column, "mdy")[0])
    wall = wall[~np.isnan(wall)]
    if len(wall) <= len(column) / 2:
        return ""
    if np.median(wall) <= DAY_SECONDS:
        return "clock"
    return "moment" if (wall % DAY_SECONDS).any() else "day"


def _spelt(layout: Layout, header: str) -> bool:
    """Return whether the column spells its times out. A plain number could be anything."""
    return any(SPELT_TIME.search(text) for text in filled(layout.sample[header], 5))


def _only_clock(layout: Layout) -> bool:
    header = layout.columns["time"]
    wall = np.fmax(*(read_times(layout.sample[header], order)[0] for order in ("dmy", "mdy")))
    return "date" in layout.columns or bool(
        (wall <= DAY_SECONDS).sum() > (wall > DAY_SECONDS).sum()
    )


def _find_day(layout: Layout, dates: list[str]) -> None:
    if "time" not in layout.columns and "date" not in layout.columns:
        return
    if "time" in layout.columns and not _spelt(layout, layout.columns["time"]):
        layout.assign("minute", layout.numeric("minute"))
    if "weekday" in layout.columns or layout.assign("date", dates):
        return
    if layout.free("month") and layout.free("day"):
        years = [h for h in layout.unused()[:200] if (abs(layout.amounts(h) - 2040) < 60).all()]
        layout.assign("year", layout.free("year") or years)
    if all(role in layout.columns or layout.free(role) for role in ("year", "month", "day")):
        for role in ("year", "month", "day"):
            layout.assign(role, layout.free(role))
    elif not layout.assign(
        "weekday", [h for h in layout.free("weekday") if not (layout.amounts(h) > 7).any()]
    ):
        header = layout.columns["time"]  # perhaps "Mon 08:00"
        named = all(text[0].isalpha() for text in filled(layout.sample[header], 5))
        layout.assign("weekday", [header] if named and len(layout.sample) else [])


def _monday(layout: Layout) -> int:
    if "weekday" not in layout.columns:
        return 0
    first = layout.options.monday
    if first is None:
        seen = {text for texts in layout.all_texts(layout.columns["weekday"]) for text in texts}
        first = 0 if "0" in seen else 1
        if seen & set("01234567"):
            days = {
                first: Outcome.DAY_ONE_IS_MONDAY() if first else Outcome.DAY_ONE_IS_TUESDAY(),
                2 if first else 1: Outcome.DAY_ONE_IS_SUNDAY()
                if first
                else Outcome.DAY_ONE_IS_MONDAY(),
            }
            layout.log.doubt(
                Doubt.NUMBERED_WEEKDAYS(file=layout.name),
                *(Answer(figure, "monday", str(number)) for number, figure in days.items()),
            )
    return first


def _file_zone(layout: Layout, header: str, order: str, laid_down: str | None) -> str | None:
    if layout.options.file_timezone:
        return require_zone(layout.options.file_timezone)
    stamps = [layout.columns[role] for role in ("time", "date") if role in layout.columns]
    if any(not np.isnan(read_times(layout.sample[name], order)[1]).all() for name in stamps):
        return laid_down
    in_header = "UTC" if {"utc", "gmt"} & set(words(" ".join(stamps)).split()) else None
    is_local = mentions(header, "local")
    zone = in_header or (None if is_local else laid_down or next(iter(named_zones(layout)), None))
    text = Note.FILE_ZONE(zone=zone) if zone else Note.LOCAL_TIMES()
    layout.log.guess("file_timezone", zone or "", ["UTC"], text)
    return zone


def find_date_order(layout: Layout, header: str) -> str:
    """Return the order that reads the most dates; among equals, the one that keeps them closest."""
    if layout.options.date_order:
        return layout.options.date_order
    first = filled(layout.sample[header]) if is_text(layout.sample[header]) else []
    example = next(filter(depends_on_order, first), None)
    if example is None:
        return "dmy"
    days: dict[str, set[float]] = {order: set() for order in DATE_ORDERS}
    for texts in chain([first], layout.all_texts(header)):
        # The clock plays no part, so one text for each date is enough.
        for text in {text[: _date_end(text)]: text for text in texts}.values():
            for order, found in days.items():
                if (wall := parse_time(text, order)[0]) > DAY_SECONDS:
                    found.add(wall // DAY_SECONDS)
        most = max(map(len, days.values()))
        orders = [order for order, found in days.items() if len(found) == most]
        # A year comes first with two figures only between hyphens.
        orders = [order for order in orders if order != "ymd" or "-" in example[:8]] or orders
        if len(orders) == 1 or not most:
            return _settle_order(layout, orders[0], example)
    if all(days[order] == days[orders[0]] for order in orders) and most == 1:
        return _settle_order(layout, orders[0], example)
    spans = {order: np.ptp(list(days[order])) for order in orders}
    closest = [order for order in orders if spans[order] == min(spans.values())]
    if len(closest) == 1 or "." in example[:3]:
        layout.log.doubt(
            Doubt.DATE_ORDER(
                file=layout.name,
                date=example,
            ),
            *(
                Answer(_day_named(example, order), "date_order", order)
                for order in dict.fromkeys([closest[0], *orders])
            ),
        )
        return closest[0]
    question = Doubt.DATE_ORDER_UNKNOWN(
        one=_day_named(example, "dmy"),
        other=_day_named(example, "mdy"),
        day_first=option("date_order", "dmy"),
        month_first=option("date_order", "mdy"),
        file=layout.name,
        date=example,
    )
    raise layout.log.ask("date_order", DATE_ORDERS, question)


def _date_end(text: str) -> int:
    return text.index(":") - 2 if ":" in text[6:] else len(text)


def _day_named(text: str, order: str) -> str:
    wall = parse_time(text, order)[0]
    day = date(1970, 1, 1) + timedelta(seconds=np.nan_to_num(wall))
    return format_date(day, "EEEE d MMMM y", current_language())


def _settle_order(layout: Layout, order: str, example: str) -> str:
    if not np.isnan(parse_time(example, order)[0]):
        text = Note.DATE_ORDER(
            file=layout.name,
            date=example,
            day=_day_named(example, order),
        )
        layout.log.guess("date_order", order, DATE_ORDERS, text)
    return order
