"""Refuse traffic that no road could carry, and warn of what was read well but looks wrong."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from roadpart._support.arrays import Mask, Vector
from roadpart._support.language import listed, tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.threads import ignoring_warnings
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES, Traffic
from roadpart.traffic.report import HARMLESS, ReadLog, Report
from roadpart.traffic.schema.model import Reader, Schema


def warn_of_speeds(rows: int, log: ReadLog) -> None:
    """Warn of this many rows whose speed is past belief."""
    if rows:
        log.warnings.append(Caution.TOO_FAST(n=rows, limit=thresholds.FASTEST_KMH))


def require_possible(traffic: Traffic, readers: Sequence[Reader]) -> None:
    """Refuse counts that are all zero, or more than any road carries, with the likely cause."""
    report = traffic.report
    if not readers or report.vehicles_read is None:
        return
    schema, file = readers[0].schema, listed(report.sources, 3)
    name = " + ".join(schema.count_columns) or tr("Vehicles counted")
    if not report.vehicles_used and not np.nansum(traffic.curves):
        raise InputError.tr(
            "{file}: every count in “{name}” is 0. The sensors were off, or another column holds "
            "the counts. Choose it (--column count=NAME), or export other dates.",
            file=file,
            name=name,
        )
    impossible = _impossible(traffic)
    if impossible.sum() > thresholds.IMPOSSIBLE_SHARE * len(impossible):
        curve = traffic.curves[impossible.argmax()]
        raise InputError.tr(
            "{file}: “{name}” gives the sensor “{id}” {flow:,.0f} vehicles an hour, which no road "
            "could carry. {cause}",
            file=file,
            name=name,
            id=traffic.directions["source_id"].iloc[impossible.argmax()],
            flow=float(np.nanmedian(curve)),
            cause=_likely_cause(curve, schema, traffic.step_minutes),
        )


def _impossible(traffic: Traffic) -> Mask:
    """Return the directions that are over any road's capacity in more than half their slots."""
    if traffic.quantity != "flow":
        return np.zeros(len(traffic.curves), np.bool_)
    over = (traffic.curves > thresholds.IMPOSSIBLE_FLOW).sum(axis=1)
    return np.asarray(2 * over > np.isfinite(traffic.curves).sum(axis=1))


def _likely_cause(curve: Vector, schema: Schema, step_minutes: int) -> str:
    """Return why a curve is so high, and what to do about it."""
    if np.nanmax(curve) == np.nanmin(curve):
        return tr(
            "Its values never change, so they are most likely an id or a code. Choose the column "
            "of counts (--column count=NAME), or name the code (--no-data)."
        )
    as_rates = np.nanmedian(curve) * (schema.measures.minutes or step_minutes) / 60
    if "count" in schema.columns and as_rates <= thresholds.IMPOSSIBLE_FLOW:
        return tr(
            "Its values are most likely vehicles per hour already (--column flow=NAME), or each "
            "covers more minutes (--interval)."
        )
    return tr(
        "Its values are most likely not counts, or each covers a longer time. Choose the column "
        "(--column count=NAME), or give the minutes (--interval)."
    )


def _many_skipped(report: Report) -> list[str]:
    """Return a warning for each reason that cost many rows, or else many vehicles."""
    found: dict[str, str] = {}
    for caution, skipped, read in (
        (Caution.MANY_VEHICLES_SKIPPED, report.vehicles_skipped, report.vehicles_read or 0),
        (Caution.MANY_SKIPPED, report.rows_skipped, report.rows_read),
    ):
        for reason, count in skipped.items():
            if count > thresholds.MANY_SKIPPED * read and reason not in HARMLESS:
                found[reason] = caution(share=count / read, reason=reason)
    return list(found.values())


def checked(traffic: Traffic) -> Traffic:
    """Return the traffic, with a warning in its report for each thing that looks wrong."""
    report = traffic.report
    found = _many_skipped(report)
    with ignoring_warnings():  # of means of nothing
        found += [*_odd_flows(traffic), *_odd_speeds(traffic)]
    notes = report.notes
    if not traffic.curves.shape[1]:
        notes += (Note.SINGLE_TIME(),)
    return replace(
        traffic, report=replace(report, warnings=(*report.warnings, *found), notes=notes)
    )


def _odd_flows(traffic: Traffic) -> list[str]:
    """Return warnings of sensors that count too much, and of a peak at night."""
    if traffic.quantity != "flow" or not traffic.curves.size:
        return []
    found: list[str] = []
    if ids := traffic.directions["source_id"][_impossible(traffic)].unique().tolist():
        found.append(
            Caution.IMPOSSIBLE_SENSORS(ids=listed(ids, 5), limit=thresholds.IMPOSSIBLE_FLOW)
        )
    day = _by_hour(np.nanmean(traffic.curves, axis=0), traffic.step_minutes)
    if np.isfinite(day).sum() < thresholds.HOURS_FOR_A_PEAK:
        return found
    peak, early = int(np.nanargmax(day)), thresholds.EARLY_HOUR
    is_at_night = peak <= early or peak >= thresholds.LATE_HOUR
    starts_early = day[early] > max(
        thresholds.EARLY_OVER_EVENING * day[thresholds.DAY_HOURS[1]],
        thresholds.EARLY_OF_PEAK * day[peak],
    )
    if day[peak] > thresholds.PEAK_FACTOR * np.nanmedian(day) and (is_at_night or starts_early):
        found.append(Caution.BUSY_AT_NIGHT(hour=peak if is_at_night else early))
    return found


def _by_hour(curve: Vector, step_minutes: int) -> Vector:
    hours = np.arange(len(curve)) * step_minutes % DAY_MINUTES // 60
    return np.array([np.nanmean(curve[hours == hour]) for hour in range(24)])


def _odd_speeds(traffic: Traffic) -> list[str]:
    usual = np.nanmedian(traffic.histograms @ (BIN_KMH * (np.arange(BINS) + 0.5)))
    if not (usual < BIN_KMH or usual > thresholds.FASTEST_TYPICAL):
        return []
    return [
        Caution.ODD_MEAN_SPEED(
            speed=float(usual),
        )
    ]
