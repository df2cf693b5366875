"""Rows that share a sensor and a time though no column tells them apart."""

from dataclasses import dataclass, field

import numpy as np

from roadpart._support.arrays import Indices, Vector
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.model import Answer
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.sources.sensors.spool import Readings
from roadpart.traffic.timezones import in_repeated_hour


@dataclass(eq=False)
class Repeats:
    """Finds one mode's repeated rows. They are averaged, unless the user wants them added.

    Attributes
    ----------
    rows, keys, flow
        How many rows share a key, how many keys they have, and the sum of their flows. The hour
        when the clocks go back is not among them.
    are_many
        Whether they are too many, for some sensor, to be slips.
    """

    options: ReadOptions
    files: list[str]
    log: ReadLog
    zone: str
    rows: int = 0
    keys: int = 0
    flow: float = 0
    are_many: bool = False
    _places: list[tuple[Indices, Indices]] = field(default_factory=list)

    def shared_out(self, rows: Readings, flow: Vector) -> tuple[Vector, Vector]:
        """Return flows whose mean is that of each key, and the share kept of each row."""
        opens = changes(rows["sensor"], rows["instant"])
        if opens.all():
            return flow, np.ones(1)
        key, known = np.cumsum(opens) - 1, ~np.isnan(flow)
        at_once = np.where(known, np.bincount(key, known)[key], 1)
        twins = np.flatnonzero(at_once > 1)
        twins = twins[~in_repeated_hour(rows["seconds"][twins], self.zone)]
        self._count(rows, twins, flow, key)
        kept = 1 / at_once
        if self.options.repeats == "add":
            flow = flow.copy()
            flow[twins] *= at_once[twins]
            kept[twins] = 1
        return flow, kept

    def report(self) -> None:
        """Ask about many repeats, and only note a few."""
        log, repeats = self.log, self.rows - self.keys
        if not repeats or self.options.repeats == "add":
            return
        is_asked = any(question.taken.choice == "repeats" for question in log.questions)
        is_settled = self.options.repeats or self.options.columns.get("lane") == "" or is_asked
        are_many = self.are_many or repeats > thresholds.FEW_REPEATS * log.rows_read
        if is_settled or not are_many:
            log.notes.append(Caution.ROWS_AVERAGED(n=repeats))
            return
        for files, lines in self._places:
            log.misfit(self.files, files, lines)
        files, lines = self._places[0]
        log.doubt(
            Doubt.ROWS_REPEAT(n=repeats, file=self.files[files[0]], line=int(lines[0])),
            Answer(Outcome.SAME_TRAFFIC(n=self.flow / self.rows), "repeats", "average"),
            Answer(Outcome.LANES_ADDED(n=self.flow / self.keys), "repeats", "add"),
        )

    def _count(self, rows: Readings, twins: Indices, flow: Vector, key: Indices) -> None:
        if not len(twins):
            return
        self.rows += len(twins)
        self.keys += len(np.unique(key[twins]))
        self.flow += float(flow[twins].sum(dtype=np.float64))
        own = np.bincount(rows["sensor"][twins], minlength=rows["sensor"].max() + 1)
        least = np.maximum(
            2 * thresholds.FEWEST_REPEATS, thresholds.MANY_REPEATS * np.bincount(rows["sensor"])
        )
        self.are_many |= bool((own >= least).any())
        some = twins[: thresholds.MISFIT_ROWS]
        self._places.append((rows["file"][some], rows["line"][some]))
