"""Find a table's columns of time, and their form."""

import re
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain

import numpy as np
import pyarrow as pa

from roadpart._support.arrays import Vector
from roadpart._support.language import option
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import distinct, filled, is_text, some_cells, words
from roadpart.tables.dates import (
    DAY_SECONDS,
    EARLIEST,
    NumberForm,
    TimeFormat,
    depends_on_order,
    parse_time,
)
from roadpart.tables.glossary import mentions
from roadpart.tables.headers import SPELT_TIME
from roadpart.tables.model import Answer
from roadpart.traffic.inference.sampling import all_texts, lines_of_each_text
from roadpart.traffic.inference.schema_draft import NotTrafficError, SchemaDraft
from roadpart.traffic.read_options import DATE_ORDERS, TIME_MARKS
from roadpart.traffic.schema.clock import Clock
from roadpart.traffic.schema.directions import compass_bearing
from roadpart.traffic.schema.facets import split_name
from roadpart.traffic.schema.roles import TIME_ROLES, candidates, is_understood
from roadpart.traffic.timezones import abbreviations, in_united_states, known_zone, require_zone

_KINDS = ("moment", "day", "clock")
_NOT_WHEN = ("travel", "duration", "updated", "gap", "id")
_SLOTS_A_DAY = {48, 96, 144, 288}
_LAST_HHMM = 2400


def find_clock(draft: SchemaDraft, zone: str | None = None, *, in_seconds: bool = False) -> Clock:
    """Give out the roles of time. `zone` is the one that the format itself lays down.

    With `in_seconds`, whole numbers up to 86,400 are seconds of the day, never Excel's days.
    """
    shown = time_columns(draft, in_seconds=in_seconds)
    moments, days, clocks = ([h for h in shown if shown[h] == kind] for kind in _KINDS)
    chosen = draft.columns.get("time")
    if chosen and clocks and draft.is_open("date") and _kind_of(draft, chosen) == "day":
        draft.columns["date"] = draft.columns.pop("time")
    if clocks or "time" in draft.columns:
        days += [header for header in moments if _keeps_one_hour(draft, header)]
        moments = [header for header in moments if header not in days]
    if "date" not in draft.columns and "weekday" not in draft.columns:
        draft.assign("time", moments)
    if draft.assign("time", clocks or moments):
        _sample_whole_day(draft, draft.columns["time"])
    columns = draft.columns
    tick = _tick(draft, columns["time"], in_seconds=in_seconds) if "time" in columns else 0
    if not draft.assign("time", [] if "date" in columns else days) or tick or _only_clock(draft):
        _find_day(draft, days + [header for header in moments if header not in columns.values()])
    has_own_date = "time" in columns and not tick and not _only_clock(draft)
    dated = "date" in columns or "year" in columns or has_own_date
    ends = _marks_ends(draft, tick)
    header = columns.get("date") or columns.get("time", "")
    order = find_date_order(draft, header) if dated and header else "dmy"
    time_format, date_format = (
        _format_of(draft, columns[role], order) if role in columns else TimeFormat(order)
        for role in ("time", "date")
    )
    roles = {role: columns[role] for role in TIME_ROLES if role in columns}
    clock = Clock(roles, draft.log.timezone, dated, time_format, date_format, tick=tick, ends=ends)
    if not dated:
        return replace(clock, monday=_monday(draft))
    return replace(
        clock,
        zone=_file_zone(draft, header, zone),
        whole_days="date" in columns and _keeps_one_hour(draft, columns["date"]),
        local_hours=bool(draft.renamed),
    )


def time_columns(draft: SchemaDraft, *, in_seconds: bool = False) -> dict[str, str]:
    """Return the unused columns that hold times, the likeliest first, each with its kind.

    The kinds are "moment", "day" and "clock".
    """
    named = [h for h in candidates("time", draft.unused()) if not _is_no_clock(draft, h)]
    plain = [h for h in draft.judged() if _is_spelt(draft, h) or _is_epoch(draft, h)]
    spelt = [header for header in plain if not mentions(header, *_NOT_WHEN)]
    shown = {
        header: "clock" if _tick(draft, header, in_seconds=in_seconds) else _kind_of(draft, header)
        for header in named
    }
    kinds = set(shown.values())
    if not ("moment" in kinds or kinds >= {"day", "clock"}):
        shown |= {header: _kind_of(draft, header) for header in spelt if header not in shown}
    if set(shown.values()) - {""} == {"day"} and "time" not in draft.columns:
        shown |= {
            header: "clock" for header in draft.judged() if _runs_through_hours(draft, header)
        }
    return {header: kind for header, kind in shown.items() if kind}


def wall_times(draft: SchemaDraft, header: str) -> Vector:
    """Return a column's times in whichever order of day and month can read each, or NaN."""
    return _in_any_order(draft, draft.sample[header])


def _in_any_order(draft: SchemaDraft, column: pa.Array) -> Vector:
    form = TimeFormat.of(column, zones=abbreviations(draft.log.timezone))
    orders = DATE_ORDERS if form.numbers is NumberForm.SIX_DIGITS else ("dmy", "mdy")
    return np.asarray(np.fmax.reduce([replace(form, order=o).read(column)[0] for o in orders]))


def named_zones(draft: SchemaDraft) -> list[str]:
    """Return the time zones that the table names, the commonest first."""
    zones = []
    if draft.assign("timezone", draft.free("timezone")):
        codes, texts = distinct(draft.sample[draft.columns["timezone"]])
        zones = [texts[code] for code in np.argsort(-np.bincount(codes, minlength=len(texts)))]
    zones += [getattr(kind, "tz", None) or "" for kind in draft.sample.cells.schema.types]
    return [zone for zone in map(known_zone, zones) if zone]


def unread_time(draft: SchemaDraft) -> NotTrafficError | None:
    """Return the error for a column that seems to hold times, none of which can be read."""
    for header in draft.judged():
        texts = draft.texts(header)
        if _is_spelt(draft, header) and len(texts) > 2 and not _kind_of(draft, header):
            return NotTrafficError.tr(
                "{file}: “{cell}” in the column “{name}” was not understood as a time. Export the "
                "times in a form such as 2025-03-03 08:00.",
                file=draft.name,
                cell=texts[0][:80],
                name=header,
            )
    return None


def _format_of(draft: SchemaDraft, header: str, order: str = "dmy") -> TimeFormat:
    return TimeFormat.of(draft.sample[header], order, abbreviations(draft.log.timezone))


def _has_offsets(draft: SchemaDraft, header: str) -> bool:
    formats = (_format_of(draft, header, order) for order in ("dmy", "mdy"))
    return any(np.isfinite(one.read(draft.sample[header])[1]).any() for one in formats)


def _distinct_numbers(draft: SchemaDraft, header: str) -> Vector:
    values = draft.values(header)
    return np.empty(0) if values is None else np.unique(values[np.isfinite(values)])


def _sample_whole_day(draft: SchemaDraft, header: str) -> None:
    """Add a row for each time of day, if the sample has only some: the form needs the last."""
    if draft.is_whole or header not in draft.files[0].headers:
        return
    if _kind_of(draft, header) == "clock" and len(draft.texts(header)) < 24:
        draft.widen_sample(lines_of_each_text(draft.files, header))


def _is_no_clock(draft: SchemaDraft, header: str) -> bool:
    """Tell a number that is named like a time, but is a day's number, a length or a count."""
    if not len(known := _distinct_numbers(draft, header)):
        return False
    if compass_bearing(split_name(header).direction) is not None and mentions(
        header, "start", "end"
    ):
        return True  # "from the north"
    if mentions(header, "day") and not mentions(header, "hour", "time"):
        return bool(known[-1] <= 366)
    are_few = len(known) < thresholds.FEWEST_NUMBERED_INTERVALS
    return mentions(header, "interval", "period") and are_few


def _tick(draft: SchemaDraft, header: str, *, in_seconds: bool) -> int:
    """Return 1 for seconds since midnight, a slot's seconds for its number, or else 0."""
    if not len(known := _distinct_numbers(draft, header)):
        return 0
    could_be_days = known[0] >= thresholds.FIRST_EXCEL_DAY
    if known[0] < 0 or known[-1] > DAY_SECONDS or ((known % 1).any() and could_be_days):
        return 0
    for slots in _SLOTS_A_DAY & {int(known[-1]), int(known[-1]) + 1}:
        if len(known) > slots / 2:
            return DAY_SECONDS // slots
    in_minutes = len(known) > 1 and not (known % 60).any()
    return int(known[-1] > _LAST_HHMM and (in_seconds or not could_be_days or in_minutes))


def _keeps_one_hour(draft: SchemaDraft, header: str) -> bool:
    """Tell whether a column of dates has one time of day, give or take summer time."""
    wall = wall_times(draft, header)
    seconds = np.unique(wall[np.isfinite(wall)] % DAY_SECONDS)
    return len(seconds) == 1 or (len(seconds) == 2 and _has_offsets(draft, header))


def _marks_ends(draft: SchemaDraft, tick: int) -> bool:
    """Tell whether times end what was counted: they run from 1 to 24, or their header says so."""
    if draft.options.time_marks or "time" not in draft.columns:
        return draft.options.time_marks == "end"
    header = draft.columns["time"]
    ends = mentions(header, "end") and not mentions(header, "start")
    if "minute" not in draft.columns:
        wall = tick * draft.amounts(header) if tick else wall_times(draft, header)
        ends |= bool((wall == DAY_SECONDS).any() and not (wall == 0).any())
        if is_text(draft.sample[header]):
            texts = " ".join(distinct(draft.sample[header])[1])
            ends |= bool(re.search(r"\d[ T]24:00", texts) and not re.search(r"[ T]0?0:00", texts))
    if ends:
        draft.found("time_marks", "end", TIME_MARKS, Note.TIMES_ARE_ENDS())
    return ends


def _kind_of(draft: SchemaDraft, header: str) -> str:
    """Return which of `_KINDS` of time a column holds, or ""."""
    column = draft.sample[header]
    column = some_cells(column, thresholds.CELLS_FOR_FORM)
    codes, texts = distinct(column)
    column = column.filter(np.array([bool(text) for text in texts], np.bool_)[codes])
    wall = _in_any_order(draft, column)
    wall = wall[~np.isnan(wall)]
    if len(wall) <= len(column) / 2:
        return ""
    if np.median(wall) <= DAY_SECONDS:
        return "clock"
    return "moment" if (wall % DAY_SECONDS).any() else "day"


def _is_spelt(draft: SchemaDraft, header: str) -> bool:
    """Tell whether the column spells its times out. A plain number could be anything."""
    return any(SPELT_TIME.search(text) for text in filled(draft.sample[header], 5))


def _runs_through_hours(draft: SchemaDraft, header: str) -> bool:
    """Tell whether a column has each of the 24 hours about as often, as no count would."""
    values = draft.amounts(header)
    hours, times = np.unique(values[np.isfinite(values)], return_counts=True)
    are_hours = len(hours) == 24 and hours[-1] <= 24 and not (hours % 1).any()
    return bool(are_hours and times.max() <= 2 * times.min()) and not is_understood(header)


def _is_epoch(draft: SchemaDraft, header: str) -> bool:
    """Tell whether numbers are whole minutes since 1970, which no ids would all be."""
    known = _distinct_numbers(draft, header)
    return len(known) > 2 and known[0] >= EARLIEST and not (known % 60).any()


def _only_clock(draft: SchemaDraft) -> bool:
    """Tell whether the column of times leaves the day to other columns."""
    wall = wall_times(draft, draft.columns["time"])
    return "date" in draft.columns or bool((wall <= DAY_SECONDS).sum() > (wall > DAY_SECONDS).sum())


def _find_day(draft: SchemaDraft, dates: list[str]) -> None:
    """Give out the roles that complete a time of day: a date, its three parts, or a weekday."""
    if "time" not in draft.columns and "date" not in draft.columns:
        return
    if "time" in draft.columns and not _is_spelt(draft, draft.columns["time"]):
        draft.assign("minute", draft.numeric("minute"))
    if "weekday" in draft.columns or draft.assign("date", dates):
        return
    if draft.free("month") and draft.free("day"):
        years = [header for header in draft.judged() if _are_years(draft.amounts(header))]
        draft.assign("year", draft.free("year") or years)
    if all(role in draft.columns or draft.free(role) for role in ("year", "month", "day")):
        for role in ("year", "month", "day"):
            draft.assign(role, draft.free(role))
        return
    weekdays = [h for h in draft.free("weekday") if not (draft.amounts(h) > 7).any()]
    if not draft.assign("weekday", weekdays) and len(draft.sample) and "time" in draft.columns:
        header = draft.columns["time"]  # perhaps "Mon 08:00"
        if all(text[0].isalpha() for text in filled(draft.sample[header], 5)):
            draft.assign("weekday", [header])


def _are_years(values: Vector) -> bool:
    return bool(((values >= thresholds.FIRST_YEAR) & (values < thresholds.END_YEAR)).all())


def _monday(draft: SchemaDraft) -> int:
    """Return Monday's number: 0 if any day is 0, or else 1. Numbered days are a question."""
    if "weekday" not in draft.columns:
        return 0
    if draft.options.monday is not None:
        return draft.options.monday
    seen = {text for texts in all_texts(draft.tables, draft.columns["weekday"]) for text in texts}
    figures = {1: Outcome.DAY_ONE_IS_MONDAY(), 2: Outcome.DAY_ONE_IS_SUNDAY()}
    if "0" in seen:
        figures = {0: Outcome.DAY_ONE_IS_TUESDAY(), 1: Outcome.DAY_ONE_IS_MONDAY()}
    if seen & set("01234567"):
        answers = (Answer(figure, "monday", str(number)) for number, figure in figures.items())
        draft.log.doubt(Doubt.NUMBERED_WEEKDAYS(file=draft.name), *answers)
    return min(figures)


def _file_zone(draft: SchemaDraft, header: str, laid_down: str | None) -> str | None:
    """Return the zone of the times that name none, or None for the town's own."""
    if draft.options.file_timezone:
        return require_zone(draft.options.file_timezone)
    stamps = [draft.columns[role] for role in ("time", "date") if role in draft.columns]
    if any(_has_offsets(draft, name) for name in stamps):
        draft.origins["file_timezone"] = Origin.FILE
        return laid_down
    in_header = "UTC" if {"utc", "gmt"} & set(words(" ".join(stamps)).split()) else None
    is_local = mentions(header, "local")
    zone = in_header or (None if is_local else laid_down or next(iter(named_zones(draft)), None))
    if zone:
        draft.found("file_timezone", zone, ["UTC"], Note.FILE_ZONE(zone=zone))
    else:
        draft.log.guess("file_timezone", "", ["UTC"], Note.LOCAL_TIMES())
    return zone


def find_date_order(draft: SchemaDraft, header: str) -> str:
    """Return the order that reads the most dates; among equals, the one that keeps them closest."""
    if draft.options.date_order:
        return draft.options.date_order
    first = draft.texts(header)
    if _format_of(draft, header).numbers is NumberForm.SIX_DIGITS:
        return _order_of_six_digits(draft, header)
    examples = [text for text in first if is_text(draft.sample[header]) and depends_on_order(text)]
    if not examples:
        draft.origins["date_order"] = Origin.FILE
        return "dmy"
    example = max(examples, key=lambda text: _day_of(text, "dmy") != _day_of(text, "mdy"))
    days: dict[str, set[date]] = {order: set() for order in DATE_ORDERS}
    for texts in chain([first], all_texts(draft.tables, header)):
        # The clock plays no part, so one text for each date is enough.
        for text in {text[: _date_end(text)]: text for text in texts}.values():
            for order, found in days.items():
                found.update(filter(None, [_day_of(text, order)]))
        most = max(map(len, days.values()))
        orders = [order for order, found in days.items() if len(found) == most]
        # A year comes first with two figures only between hyphens.
        orders = [order for order in orders if order != "ymd" or "-" in example[:8]] or orders
        if len(orders) == 1 or not most:
            return _settle_order(draft, orders[0], example)
    if all(days[order] == days[orders[0]] for order in orders) and most == 1:
        return _settle_order(draft, orders[0], example)
    spans = {order: max(days[order]) - min(days[order]) for order in orders}
    closest = [order for order in orders if spans[order] == min(spans.values())]
    if header in draft.constants and in_united_states(draft.log.timezone):
        closest.sort(key=lambda order: order != "mdy")
    if len(closest) == 1 or "." in example[:3] or header in draft.constants:
        answers = (
            Answer(Outcome.DAY(day=_day_of(example, order) or example), "date_order", order)
            for order in dict.fromkeys([closest[0], *orders])
        )
        draft.log.doubt(Doubt.DATE_ORDER(file=draft.name, date=example), *answers)
        return closest[0]
    question = Doubt.DATE_ORDER_UNKNOWN(
        one=_day_of(example, "dmy") or example,
        other=_day_of(example, "mdy") or example,
        day_first=option("date_order", "dmy"),
        month_first=option("date_order", "mdy"),
        file=draft.name,
        date=example,
    )
    raise draft.log.ask("date_order", DATE_ORDERS, question)


def _order_of_six_digits(draft: SchemaDraft, header: str) -> str:
    """Return the order that keeps dates such as 151021 closest. The year is first in a tie."""

    def span(order: str) -> tuple[int, float]:
        days = _format_of(draft, header, order).read(draft.sample[header])[0]
        return int(np.isnan(days).sum()), float(np.ptp(np.nan_to_num(days)))

    order = min(("ymd", "dmy", "mdy"), key=span)
    wall = _format_of(draft, header, order).read(draft.sample[header][:1])[0][0]
    if np.isfinite(wall):
        day = date(1970, 1, 1) + timedelta(seconds=wall)
        text = Note.DATE_ORDER(file=draft.name, date=draft.texts(header)[0], day=day)
        draft.found("date_order", order, DATE_ORDERS, text)
    return order


def _date_end(text: str) -> int:
    """Return where the time of day starts in a timestamp."""
    return text.index(":") - 2 if ":" in text[6:] else len(text)


def _day_of(text: str, order: str) -> date | None:
    wall = parse_time(text[: _date_end(text)].rstrip(" T,"), order)[0]
    return date(1970, 1, 1) + timedelta(seconds=wall) if wall > DAY_SECONDS else None


def _settle_order(draft: SchemaDraft, order: str, example: str) -> str:
    if day := _day_of(example, order):
        text = Note.DATE_ORDER(file=draft.name, date=example, day=day)
        draft.found("date_order", order, DATE_ORDERS, text)
    return order
