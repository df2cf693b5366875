"""Add up a street's lanes and classes. A missing lane is not zero, and a total is not a part."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import listed
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart.tables.glossary import mentions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.directions import is_total
from roadpart.traffic.schema.evidence import total_among

_NEGLIGIBLE = 0.02  # of the street's traffic: a parking lane, say


@dataclass(eq=False)
class LaneAdder:
    """Adds up the sensors of one group after another. `sensors` has their `lane` and `mode`.

    With `other_modes`, the table also counts bicycles or walkers, so a bare total may include them.
    """

    sensors: pd.DataFrame
    log: ReadLog
    other_modes: bool
    _incomplete: dict[str, float] = field(default_factory=dict)

    def add(self, sensor: Indices, slot: Indices, flow: Vector) -> tuple[Indices, Vector]:
        """Return the slots in which the whole street is known, and its flow in each."""
        known = ~np.isnan(flow)
        members, row = np.unique(sensor[known], return_inverse=True)
        slots, column = np.unique(slot[known], return_inverse=True)
        if not len(slots):
            return slots, flow[known]
        lanes, modes = (self.sensors[role][members].to_numpy() for role in ("lane", "mode"))
        by_lane = {}
        for lane in dict.fromkeys(lanes):
            kinds = list(dict.fromkeys(modes[lanes == lane]))
            these = (lanes == lane)[row]
            kind = pd.Index(kinds).get_indexer(modes[row[these]])
            flows = _means(kind, column[these], flow[known][these], (len(kinds), len(slots)))
            by_lane[lane] = self._of_classes(kinds, flows)
        total = self._of_lanes(list(by_lane), np.array(list(by_lane.values())))
        self._incomplete[self.sensors["label"][members[0]]] = float(np.isnan(total).mean())
        return slots[~np.isnan(total)], total[~np.isnan(total)]

    def warn(self) -> None:
        """Say which streets lost times to a missing lane."""
        if any(self._incomplete.values()):
            text = Note.MISSING_LANE()
            self.log.notes.append(text)
        if ids := [label for label, share in self._incomplete.items() if share > 0.5]:
            text = Caution.LANE_MOSTLY_MISSING(
                ids=listed(ids, 5),
            )
            self.log.warnings.append(text)

    def _of_classes(self, kinds: list[str], flows: Matrix) -> Vector:
        """Add classes. Files leave out a class of which nothing passed, so that one is zero."""
        total, parts = self._split(kinds, flows)
        added = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
        if total is None or (
            self.other_modes and len(parts) and not mentions(kinds[total], "vehicles")
        ):
            return added
        return np.where(np.isnan(flows[total]), added, flows[total])

    def _of_lanes(self, lanes: list[str], flows: Matrix) -> Vector:
        total, parts = self._split(lanes, flows)
        added = np.full(flows.shape[1], np.nan)
        if len(parts):
            means = np.nansum(parts, axis=1) / np.maximum(np.isfinite(parts).sum(axis=1), 1)
            slight = means < _NEGLIGIBLE * means.sum()
            added = np.where(slight[:, None], np.nan_to_num(parts), parts).sum(axis=0)
        if total is not None:
            added = np.where(np.isnan(flows[total]), added, flows[total])
        return added

    def _split(self, labels: list[str], flows: Matrix) -> tuple[int | None, Matrix]:
        """Return which row is the total, by its label or values, and the rows that are parts."""
        sums = [
            at
            for at, label in enumerate(labels)
            if mentions(label, "total", "both") or is_total(label)
        ]
        whole = [at for at in sums if is_total(labels[at])] or sums[:1] * (len(labels) == 1)
        if not sums and (found := total_among(flows)) is not None:
            sums = whole = [found]
        if len(sums) == len(labels) and not whole:  # Sub-totals alone are the parts.
            sums = []
        if sums and len(labels) > 1:
            text = Note.TOTAL_NOT_ADDED(name=labels[sums[0]])
            self.log.notes.append(text)
        return next(iter(whole), None), np.delete(flows, sums, axis=0)


def _means(row: Indices, column: Indices, values: Vector, shape: tuple[int, int]) -> Matrix:
    cells, size = row * shape[1] + column, shape[0] * shape[1]
    counts = np.bincount(cells, minlength=size)
    return (np.bincount(cells, values, size) / np.where(counts, counts, np.nan)).reshape(shape)
