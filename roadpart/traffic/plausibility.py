"""Say so when traffic that was read without fault still looks wrong."""

from dataclasses import replace

import numpy as np

from roadpart._support.arrays import Vector
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.threads import ignoring_warnings
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES, Traffic
from roadpart.traffic.report import HARMLESS, ReadLog

FASTEST_KMH = 200
BUSIEST_FLOW = 15_000


def warn_of_speeds(rows: int, log: ReadLog) -> None:
    """Warn of this many rows whose speed is past belief."""
    if rows:
        log.warnings.append(
            Caution.TOO_FAST(
                n=rows,
                limit=FASTEST_KMH,
            )
        )


def checked(traffic: Traffic) -> Traffic:
    """Return the traffic, with a warning in its report for each thing that looks wrong."""
    report = traffic.report
    found: list[str] = [
        Caution.MANY_SKIPPED(
            share=rows / report.rows_read,
            reason=reason,
        )
        for reason, rows in report.rows_skipped.items()
        if rows > 0.1 * report.rows_read and reason not in HARMLESS
    ]
    with ignoring_warnings():  # of means of nothing
        found += [*_odd_flows(traffic), *_odd_speeds(traffic)]
    notes = report.notes
    if not traffic.curves.shape[1]:
        notes += (Note.SINGLE_TIME(),)
    return replace(
        traffic, report=replace(report, warnings=(*report.warnings, *found), notes=notes)
    )


def _odd_flows(traffic: Traffic) -> list[str]:
    if traffic.quantity != "flow" or not traffic.curves.size:
        return []
    curves = traffic.curves[:: len(traffic.curves) // 2000 + 1]
    found: list[str] = []
    if (usual := np.nanmedian(curves)) > BUSIEST_FLOW:
        found.append(
            Caution.TOO_BUSY(
                flow=float(usual),
            )
        )
    day = _by_hour(np.nanmean(curves, axis=0), traffic.step_minutes)
    if np.isfinite(day).sum() < 12:
        return found
    peak = int(np.nanargmax(day))
    stands_out = day[peak] > 1.2 * np.nanmedian(day)
    if stands_out and (peak <= 4 or peak >= 22 or day[4] > max(1.3 * day[19], 0.3 * day[peak])):
        found.append(
            Caution.BUSY_AT_NIGHT(
                hour=peak if not 4 < peak < 22 else 4,
            )
        )
    return found


def _by_hour(curve: Vector, step_minutes: int) -> Vector:
    hours = np.arange(len(curve)) * step_minutes % DAY_MINUTES // 60
    return np.array([np.nanmean(curve[hours == hour]) for hour in range(24)])


def _odd_speeds(traffic: Traffic) -> list[str]:
    usual = np.nanmedian(traffic.histograms @ (BIN_KMH * (np.arange(BINS) + 0.5)))
    if not (usual < BIN_KMH or usual > 135):
        return []
    return [
        Caution.ODD_MEAN_SPEED(
            speed=float(usual),
        )
    ]
