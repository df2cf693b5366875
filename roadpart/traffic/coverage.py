"""Whether traffic has enough in common to be compared, over a week or on a typical weekday."""

from dataclasses import replace

import numpy as np

from roadpart._support.arrays import Indices, Mask, Matrix
from roadpart._support.messages.codes import without
from roadpart._support.messages.notes import Note
from roadpart._support.threads import ignoring_warnings
from roadpart._support.thresholds import reading as thresholds
from roadpart.traffic.model import Traffic
from roadpart.traffic.report import NothingUsableError


def common_slots(seen: Mask) -> Mask:
    """Return the slots that at least half of the directions with a curve have."""
    counts = seen.sum(axis=0)
    return np.asarray((counts > 0) & (2 * counts >= seen.any(axis=1).sum()))


def have_enough(seen: Mask, slots: Indices) -> Mask:
    """Return the directions that have at least half of these slots."""
    return np.asarray(
        2 * (seen if len(slots) == seen.shape[1] else seen.take(slots, axis=1)).sum(axis=1)
        >= len(slots)
    )


def comparable(traffic: Traffic, source: str) -> Traffic:
    """Return the traffic, on a typical weekday if it is of short surveys; or refuse it."""
    notes = without(Note.SHORT_SURVEYS, traffic.report.notes)
    traffic = replace(traffic, report=replace(traffic.report, notes=notes))
    as_it_is = _with_curves(traffic.curves)
    if traffic.weekly:
        weekday = _on_a_weekday(traffic)
        enough, gain = (
            thresholds.WORTH_A_WEEKDAY * len(traffic.curves),
            _with_curves(weekday.curves) - as_it_is,
        )
        if gain >= enough or (gain >= 0 and _short_surveys(traffic) >= enough):
            return weekday
    if not as_it_is and np.isnan(traffic.histograms).all():
        raise no_times_of_day(source)
    return traffic


def no_times_of_day(source: str) -> NothingUsableError:
    """Return the error for counts that leave nothing to cluster."""
    return NothingUsableError.tr(
        "{file}: there is nothing to compare, since its sensors have no speeds and do not share "
        "two times of day. Daily totals or means are not enough. Give counts by the hour or finer, "
        "or choose the column with the time of day (--column time=NAME).",
        file=source,
    )


def _with_curves(curves: Matrix) -> int:
    """Return how many directions could be compared by their curves."""
    seen = ~np.isnan(curves)
    slots = np.flatnonzero(common_slots(seen))
    return int(have_enough(seen, slots).sum()) if len(slots) > 1 else 0


def _short_surveys(traffic: Traffic) -> int:
    """Return how many directions have only a few weekdays, unless all have the same."""
    days = np.asarray(np.isfinite(traffic.curves.reshape(len(traffic.curves), 7, -1)).any(axis=2))
    days = days[days.any(axis=1)]
    are_short = (days.sum(axis=1) <= thresholds.SHORT_SURVEY_DAYS) & days[:, :5].any(axis=1)
    return int(are_short.sum()) if len(np.unique(days, axis=0)) > 1 else 0


def _on_a_weekday(traffic: Traffic) -> Traffic:
    def mean(week: Matrix) -> Matrix:
        with ignoring_warnings():  # of means of nothing
            return np.asarray(np.nanmean(week.reshape(len(week), 7, -1)[:, :5], axis=1))

    swing, seasons = traffic.curve_swing, traffic.curve_seasons
    return replace(
        traffic,
        curves=mean(traffic.curves),
        curve_swing=None if swing is None else mean(swing),
        curve_seasons=None if seasons is None else mean(seasons + 0 * traffic.curves),
        report=replace(traffic.report, notes=(*traffic.report.notes, Note.SHORT_SURVEYS())),
    )
