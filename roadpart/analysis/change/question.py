"""What is asked: two periods and, if there is one, the outline of a scheme."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from roadpart._support.language import option, tr
from roadpart.analysis.selecting import require_dates
from roadpart.analysis.summary.timeline import town_days
from roadpart.errors import InputError
from roadpart.streets.area import Area, outline, parse_area
from roadpart.town import Town
from roadpart.traffic.history.selection import Spans, date_of, read_spans, write_spans

USUAL_DAYS = 42  # of a period round a date
MOST_CORNERS = 60
_NUMBERS_ONLY = r"[-+\d.,;\s]+(m|km|mi)?"


@dataclass(frozen=True)
class ChangeQuestion:
    """Two periods, as text or as spans. With neither, `suggested_periods` are taken."""

    before: Spans = ()
    after: Spans = ()
    scheme: Area | None = None

    def __post_init__(self) -> None:
        for name in ("before", "after"):
            object.__setattr__(self, name, read_spans(name, getattr(self, name)))
        if bool(self.before) != bool(self.after):
            raise InputError.tr("Give two periods to compare: --before and --after.")
        if self.before and self.before[-1][1] >= self.after[0][0]:
            raise InputError.tr(
                "--before ends on {last}, and --after starts on {first}. The first period must "
                "end before the second starts.",
                last=self.before[-1][1].isoformat(),
                first=self.after[0][0].isoformat(),
            )

    def to_text(self) -> dict[str, str]:
        """Return the three parts as a link or a command has them. Some may be empty."""
        periods = {"before": write_spans(self.before), "after": write_spans(self.after)}
        return periods | {"scheme": self.scheme.name if self.scheme else ""}

    @classmethod
    def from_link(cls, given: Mapping[str, Any]) -> "ChangeQuestion":
        """Undo `to_text`. A link's scheme is only ever numbers, and never a file or a place."""
        scheme = scheme_in_numbers(given["scheme"]) if given.get("scheme") else None
        return cls(given.get("before", ()), given.get("after", ()), scheme)


def has_two_periods(town: Town) -> bool:
    """Tell whether a town's dates are enough for a week on each side."""
    history = town.traffic.dated if town.traffic else None
    if history is None:
        return False
    return (date.fromisoformat(history.last_day) - date.fromisoformat(history.first_day)).days >= 13


def periods_round(town: Town, day: date) -> tuple[Spans, Spans]:
    """Return up to six weeks before a day, and as many from it."""
    history = require_dates(town)
    first, last = date.fromisoformat(history.first_day), date.fromisoformat(history.last_day)
    if not first < day <= last:
        raise InputError.tr(
            "The readings run from {first} to {last}. Choose a day between them.",
            first=history.first_day,
            last=history.last_day,
        )
    before = max(first, day - timedelta(USUAL_DAYS)), day - timedelta(1)
    return (before,), ((day, min(last, day + timedelta(USUAL_DAYS - 1))),)


def with_period(question: ChangeQuestion, first: date, last: date) -> ChangeQuestion:
    """Put some dates in place of the nearer period."""
    end, start = question.before[-1][1], question.after[0][0]
    is_earlier = first + (last - first) / 2 < end + (start - end) / 2
    return with_spans(question, "before" if is_earlier else "after", ((first, last),))


def with_spans(question: ChangeQuestion, name: str, spans: Spans) -> ChangeQuestion:
    """Replace "before" or "after". If the other is then in the way, it becomes the days beside."""
    before, after = (spans, question.after) if name == "before" else (question.before, spans)
    if spans and before[-1][1] >= after[0][0]:
        first, last, day = spans[0][0], spans[-1][1], timedelta(1)
        with suppress(OverflowError):  # of the calendar, which `ChangeQuestion` then refuses
            if name == "before":
                after = ((last + day, last + day + (last - first)),)
            else:
                before = ((first - day - (last - first), first - day),)
    return replace(question, before=before, after=after)


def suggested_periods(town: Town, mode: str) -> tuple[Spans, Spans]:
    """Return the periods round the day that has most readings on its poorer side."""
    require_dates(town)
    coverage = town_days(town, mode)["coverage"].fillna(0)
    total, day = np.r_[0, coverage.cumsum()], np.arange(1, len(coverage))
    if not len(day):
        raise InputError.tr(
            "{town} has one day of readings, and a comparison needs two periods. Add more (--add).",
            town=town.name,
        )
    before = total[day] - total[np.maximum(day - USUAL_DAYS, 0)]
    after = total[np.minimum(day + USUAL_DAYS, len(coverage))] - total[day]
    best = np.lexsort((before + after, np.minimum(before, after).round(6)))[-1]
    return periods_round(town, date_of(coverage.index[day[best]]))


def read_scheme(given: Any) -> Area:
    """Return the area of `scheme_in_numbers`, a file, a place's name, GeoJSON or a shape.

    The area is named as a command would give it again.
    """
    from roadpart.streets.osm.download import find_area

    if not isinstance(given, str | os.PathLike):
        return outline(given, "AREA")
    text = os.fspath(given)
    if re.fullmatch(_NUMBERS_ONLY, text):
        return scheme_in_numbers(text)
    return Area(Path(text).name if Path(text).is_file() else text, find_area(text).shape)


def scheme_in_numbers(text: str) -> Area:
    """Return the area of a circle, a box or corners. It opens no file and asks no service.

    Examples
    --------
    >>> round(scheme_in_numbers("0,0;0,0.01;0.01,0").km2, 2)
    0.62
    """
    try:
        if not re.fullmatch(_NUMBERS_ONLY, text):
            raise ValueError(text)
        if ";" not in text and text.count(",") in {2, 3} and (area := parse_area(text)):
            return Area(text, area.shape)
        corners = np.array([corner.split(",") for corner in text.split(";")], float)
        if corners.shape[1] != 2 or not 3 <= len(corners) <= MOST_CORNERS:
            raise ValueError(text)
        if (np.abs(corners) > (90, 180)).any():
            raise ValueError(text)
    except ValueError:
        form = tr(
            "LAT,LON,RADIUS, or WEST,SOUTH,EAST,NORTH, or 3 to {n} corners as LAT,LON;LAT,LON;...",
            n=MOST_CORNERS,
        )
        raise InputError.tr(
            '{name} cannot be "{value}". Give {form}.',
            name=option("scheme"),
            value=text[:80],
            form=form,
        ) from None
    return outline(shapely.Polygon(corners[:, ::-1]), text)
