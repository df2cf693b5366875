"""Skip the rows that no mode can use, now that each sensor's are together and in order."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.reasons import Reason
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.report import ReadLog
from roadpart.traffic.sources.ledger import Ledger, total_of, vehicles_in
from roadpart.traffic.sources.sensors.intervals import Intervals
from roadpart.traffic.sources.sensors.spool import Readings, some_rows


@dataclass(frozen=True, eq=False)
class Sieve:
    """Skips the rows of sensors with no street, copies of other rows, and stray dates.

    Attributes
    ----------
    twins_are_lanes
        Whether equal rows of one file are each a count of their own, as the user may say.
    spans
        Gets each sensor's first and last time.
    """

    sensors: pd.DataFrame
    placed: Mask
    files: list[str]
    intervals: Intervals
    log: ReadLog
    ledger: Ledger
    dated: bool
    twins_are_lanes: bool
    spans: Indices

    def usable(self, rows: Readings) -> Readings:
        """Return the rows that are left, with their local time as `seconds`."""
        sensor = rows["sensor"]
        rows["seconds"] = rows["instant"] // 1000 + rows["ahead"]
        firsts = np.flatnonzero(changes(sensor))
        lasts = np.append(firsts[1:], len(sensor)) - 1
        self.spans[sensor[firsts]] = rows["seconds"][np.column_stack([firsts, lasts])]
        if rows["per_hour"].any():
            self.ledger.read += total_of(self._vehicles(some_rows(rows, rows["per_hour"])))
        lost = ~self.placed[sensor]
        if lost.any():
            reasons = self.sensors["left_out"][np.unique(sensor[lost])]
            for reason in dict.fromkeys(reasons):
                these = np.isin(sensor, reasons.index[reasons == reason])
                self._skip(reason or Reason.NO_STREET, rows, these)
        for reason, these in (
            (Reason.DUPLICATE, self._duplicates(rows)),
            (Reason.STRAY_DATE, _strays(sensor, rows["seconds"])),
        ):
            self._skip(reason, rows, these & ~lost)
            lost |= these
        return some_rows(rows, ~lost)

    def warn(self) -> None:
        """Say that stray dates were left out, with the first of them."""
        if count := self.log.skipped[Reason.STRAY_DATE]:
            first = next(one for one in self.log.examples if one.reason is Reason.STRAY_DATE)
            text = Caution.STRAY_DATES(n=count, file=first.file, line=first.line, row=first.text)
            self.log.warnings.append(text)

    def _vehicles(self, rows: Readings) -> Vector:
        hours = np.where(rows["per_hour"], self.intervals.minutes(rows) / np.float32(60), 1)
        return np.asarray(vehicles_in(rows, len(hours)) * hours)

    def _skip(self, reason: str, rows: Readings, these: Mask) -> None:
        def describe(row: int) -> tuple[str, int, str]:
            text = self.sensors["label"][rows["sensor"][row]]
            if self.dated:
                text += ", " + str(np.datetime64(int(rows["seconds"][row]), "s")).replace("T", " ")
            return self.files[rows["file"][row]], int(rows["line"][row]), text

        if these.any():
            self.log.skip(reason, np.flatnonzero(these), describe)
            self.ledger.skip(reason, self._vehicles(some_rows(rows, these)))

    def _duplicates(self, rows: Readings) -> Mask:
        """Return the rows that repeat another. Two vehicles in one file may well look the same."""
        alike = ~changes(rows["sensor"], rows["instant"], rows["mark"])
        may_be_alike = rows["single"] | self.twins_are_lanes
        if not may_be_alike.any():
            return alike
        first = np.maximum.accumulate(np.where(alike, 0, np.arange(len(alike))))
        return np.asarray(alike & (~may_be_alike | (rows["file"] != rows["file"][first])))


def _strays(sensor: Indices, seconds: Indices) -> Mask:
    """Return the rows whose dates lie far from the bulk of their sensor's, as typing slips do."""
    opens = changes(sensor)
    after_a_break = np.r_[False, np.diff(seconds) > thresholds.STRAY_DAYS * DAY_SECONDS] & ~opens
    if not after_a_break.any():
        return np.zeros(len(sensor), np.bool_)
    starts = np.flatnonzero(opens | after_a_break)
    runs = pd.DataFrame({"rows": np.diff(starts, append=len(sensor)), "start": seconds[starts]})
    by_sensor = runs["rows"].groupby(sensor[starts])
    bulk = runs.loc[by_sensor.transform("idxmax")].reset_index(drop=True)
    are_slips = (runs["rows"] <= thresholds.STRAY_ROWS) & (
        bulk["rows"] >= thresholds.ROWS_BESIDE_STRAYS
    )
    are_far = (runs["start"] - bulk["start"]).abs() > thresholds.RESET_DAYS * DAY_SECONDS
    were_reset = are_far & (runs["rows"] <= thresholds.RESET_SHARE * by_sensor.transform("sum"))
    return np.repeat((are_slips | were_reset).to_numpy(), runs["rows"])
