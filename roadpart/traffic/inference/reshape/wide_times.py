"""Find the steps that give each row one time: a column for each hour or day becomes rows."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Vector
from roadpart._support.messages.terms import Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import distinct, plain
from roadpart.tables.dates import DAY_SECONDS, parse_time
from roadpart.tables.glossary import calendars, mentions
from roadpart.tables.reshaping import Melt, Pivot
from roadpart.tables.totals import agree
from roadpart.traffic.inference.reshape.file_names import NAME_DATE, name_dates
from roadpart.traffic.inference.reshape.hour_headers import hour_columns, quarter_columns
from roadpart.traffic.inference.schema_draft import NotTrafficError, SchemaDraft
from roadpart.traffic.inference.times import time_columns, wall_times
from roadpart.traffic.schema.directions import compass_bearing
from roadpart.traffic.schema.roles import VALUES, is_understood, rank_of
from roadpart.traffic.schema.speed_classes import class_bounds

ByLabel = dict[str, dict[str, str]]


def pivot_measures(draft: SchemaDraft) -> None:
    """Give each measure a column, where one column names the measure and one has its value."""
    values = [h for h in _numbers(draft)[: thresholds.COLUMNS_JUDGED] if not is_understood(h)]
    for header in draft.judged() if values else ():
        names = draft.labels(header)
        are_measures = any(
            rank_of(role, n) is not None for role in ("count", "speed") for n in names
        )
        has_others = any(rank_of("speed", n) is not None or mentions(n, "occupancy") for n in names)
        # Letters such as N and V are directions, and ranges are classes of speed.
        are_labels = any(compass_bearing(name) is not None for name in names) or all(
            map(class_bounds, names)
        )
        if len(names) > 1 and are_measures and has_others and not are_labels:
            # Any other column of numbers is the same for each measure of a reading.
            codes = distinct(draft.sample[header])[0]
            value = max(values, key=lambda one: _spread_of_means(draft.amounts(one), codes))
            draft.reshape(Pivot(header, value, tuple(names)))
            return


def _spread_of_means(values: Vector, groups: Indices) -> float:
    """Return how far the groups' means and spreads differ, as a share of their size."""
    figures = pd.Series(values).groupby(groups).agg(["mean", "std"])
    return float(np.nansum(figures.std() / figures.mean()))


def melt_times(draft: SchemaDraft) -> None:
    """Turn columns for each time of day, quarter of an hour or day into rows."""
    if _has_times_of_day(draft):
        _melt(draft, "minute", quarter_columns(_numbers(draft, unused=True)))
        _melt(draft, *_day_columns(draft))
    else:
        _melt(draft, "time", hour_columns(_numbers(draft)))


def date_from_names(draft: SchemaDraft) -> None:
    """Date rows that have only a time of day by the file's name or title, if that gives a date."""
    if not draft.is_open("date", "weekday", "day") or draft.free("weekday") or draft.free("day"):
        return
    timed = [*time_columns(draft), *filter(None, [draft.columns.get("time")])]
    are_undated = timed and not any((wall_times(draft, h) > DAY_SECONDS).any() for h in timed)
    if are_undated and (dates := name_dates(draft)):
        draft.add_constants({NAME_DATE: dates})
        draft.assign("date", [NAME_DATE])


def require_whole_days(draft: SchemaDraft) -> None:
    """Refuse rows that hold half a day each, in twelve numbered columns."""
    stems = Counter(re.sub(r"(?<!\d)(0?\d|1[0-2])$", "#", header) for header in _numbers(draft))
    if stem := next((stem for stem, count in stems.items() if count == 12), ""):
        raise NotTrafficError.tr(
            "{file}: its columns {first} to {last} seem to hold half a day in each row, or a month "
            "each, and neither is read. Export a row or a column for each hour of the day.",
            file=draft.name,
            first=stem.replace("#", "1"),
            last=stem.replace("#", "12"),
        )


def _melt(draft: SchemaDraft, role: str, groups: ByLabel) -> None:
    """Make rows of these groups of columns, labelled in a new column of `role`."""
    if not groups:
        return
    melt = Melt((), (f"({role})",), {(label,): group for label, group in groups.items()})
    gone = {*melt.renamed, *melt.values, *melt.labels, *draft.constants}
    kept = tuple(header for header in draft.headers if header not in gone)
    for name in melt.values:
        total = draft.amounts(*(old for old, new in melt.renamed.items() if new == name))
        draft.totals.update(header for header in kept if agree(draft.amounts(header), total))
    if role == "time" and draft.columns.get("time") in kept:  # The user's "time" is the date.
        draft.columns["date"] = draft.columns.pop("time")
    draft.reshape(Melt(kept, melt.labels, melt.groups))
    draft.columns[role], draft.origins[f"columns.{role}"] = melt.labels[0], Origin.FILE


def _numbers(draft: SchemaDraft, *, unused: bool = False) -> list[str]:
    """Return the columns of numbers: all that may be read, or only those with no role."""
    headers = draft.unused() if unused else [h for h in draft.headers if h not in draft.taken]
    return [header for header in headers if draft.values(header) is not None]


def _has_times_of_day(draft: SchemaDraft) -> bool:
    """Tell whether the rows themselves run through the day."""
    headers = [h for h in time_columns(draft) if not re.search(r"\d", h) or draft.values(h) is None]
    for header in [*headers, *filter(None, [draft.columns.get("time")])]:
        wall = wall_times(draft, header)
        if len(np.unique(wall[np.isfinite(wall)] % DAY_SECONDS)) > 2:
            return True
    return False


def _day_columns(draft: SchemaDraft) -> tuple[str, ByLabel]:
    """Return the columns whose headers are dates, or else weekdays, with their role."""
    headers = _numbers(draft, unused=True)
    dates = [h for h in headers if any(parse_time(h, o)[0] > DAY_SECONDS for o in ("dmy", "mdy"))]
    if dates := [header for header in dates if not header.isdecimal()]:
        return "date", {header: {VALUES: header} for header in dates}
    days = max(([h for h in headers if plain(h) in one] for one in calendars("weekdays")), key=len)
    are_enough = len(days) >= thresholds.FEWEST_WEEKDAY_HEADERS
    return "weekday", {header: {VALUES: header} for header in days if are_enough}
