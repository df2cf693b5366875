"""Add up a street's lanes, turns and classes. A missing lane is not zero, nor a total a part."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import listed
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.glossary import mentions
from roadpart.tables.totals import total_among
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.directions import is_total
from roadpart.traffic.schema.roles import PART_ROLES
from roadpart.traffic.sources.ledger import Ledger


class _Flows(NamedTuple):
    """The flow in each slot, NaN if unknown, and the vehicles behind it. A first axis is parts."""

    flows: Matrix
    vehicles: Matrix


@dataclass(eq=False)
class LaneAdder:
    """Adds up the sensors of one group after another. `sensors` has their `PART_ROLES`.

    With `other_modes`, the table also counts bicycles or walkers, so a bare total may include them.
    """

    sensors: pd.DataFrame
    log: ReadLog
    ledger: Ledger
    other_modes: bool
    _incomplete: dict[str, float] = field(default_factory=dict)

    def add(
        self, sensor: Indices, slot: Indices, flow: Vector, vehicles: Vector
    ) -> tuple[Indices, Vector]:
        """Return the slots in which the whole street is known, and its flow in each."""
        known = ~np.isnan(flow)
        members, row = np.unique(sensor[known], return_inverse=True)
        slots, column = np.unique(slot[known], return_inverse=True)
        if not len(slots):
            return slots, flow[known]
        cells, shape = row * len(slots) + column, (len(members), len(slots))
        rows, flows, passed = (
            np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape)
            for weights in (None, flow[known], vehicles[known])
        )
        labels = self.sensors.loc[members, list(PART_ROLES)].to_numpy()
        whole = self._sum(labels, _Flows(flows / np.where(rows, rows, np.nan), passed * 1.0), 0)
        self.ledger.keep(whole.vehicles)
        is_known = ~np.isnan(whole.flows)
        self._incomplete[self.sensors["label"][members[0]]] = float(1 - is_known.mean())
        return slots[is_known], whole.flows[is_known]

    def warn(self) -> None:
        """Say which streets lost times to a missing lane."""
        if any(self._incomplete.values()):
            self.log.notes.append(Note.MISSING_LANE())
        often = thresholds.MOSTLY_MISSING
        if ids := [label for label, share in self._incomplete.items() if share > often]:
            self.log.warnings.append(Caution.LANE_MOSTLY_MISSING(ids=listed(ids, 5)))

    def _sum(self, labels: np.ndarray, members: _Flows, level: int) -> _Flows:
        """Return one series for members that share their labels before this level."""
        if level == len(PART_ROLES):
            return self._mean(members)
        names = list(dict.fromkeys(labels[:, level]))
        each = (labels[:, level] == name for name in names)
        sums = [self._sum(labels[own], _part(members, own), level + 1) for own in each]
        if len(sums) == 1:
            return sums[0]
        return self._of_parts(
            PART_ROLES[level], names, _Flows(*map(np.array, zip(*sums, strict=True)))
        )

    def _mean(self, members: _Flows) -> _Flows:
        """Average members that have the same labels, and so read the same traffic."""
        count = np.isfinite(members.flows).sum(axis=0)
        vehicles = members.vehicles.sum(axis=0)
        kept = vehicles / np.maximum(count, 1)
        self.ledger.skip(Reason.AVERAGED, vehicles - kept)
        return _Flows(np.nansum(members.flows, axis=0) / np.where(count, count, np.nan), kept)

    def _of_parts(self, role: str, labels: list[str], series: _Flows) -> _Flows:
        """Take the total where there is one, and elsewhere add up the parts."""
        total, are_parts = self._split(labels, series.flows)
        may_have_others = role == "mode" and self.other_modes and are_parts.any()
        if total is not None and may_have_others and not mentions(labels[total], "vehicles"):
            total = None
        parts = _part(series, are_parts)
        flows = _sum_of_lanes(parts.flows) if role == "lane" else _sum_of_classes(parts.flows)
        vehicles, has_total = parts.vehicles.sum(axis=0), np.zeros(len(flows), np.bool_)
        if total is not None:
            has_total = ~np.isnan(series.flows[total])
            flows = np.where(has_total, series.flows[total], flows)
            self.ledger.skip(Reason.IN_A_TOTAL, vehicles[has_total])
            vehicles = np.where(has_total, series.vehicles[total], vehicles)
        subtotals = ~are_parts & (np.arange(len(labels)) != total)
        self.ledger.skip(Reason.IN_A_TOTAL, series.vehicles[subtotals])
        self.ledger.skip(Reason.LANE_MISSING, vehicles[np.isnan(flows)])
        return _Flows(flows, np.where(np.isnan(flows), 0, vehicles))

    def _split(self, labels: list[str], flows: Matrix) -> tuple[int | None, np.ndarray]:
        """Return which row is the total, by its label or values, and which rows are parts."""
        sums = [
            at
            for at, label in enumerate(labels)
            if mentions(label, "total", "both") or is_total(label)
        ]
        whole = [at for at in sums if is_total(labels[at])]
        # "Motor" is all motor traffic in one language, and a motorcycle in another.
        too_small = [at for at in whole if _is_below_another(flows, at)]
        sums, whole = ([at for at in some if at not in too_small] for some in (sums, whole))
        if not sums and (found := total_among(flows)) is not None:
            sums = whole = [found]
        if len(sums) == len(labels) and not whole:  # Sub-totals alone are the parts.
            sums = []
        if sums:
            self.log.notes.append(Note.TOTAL_NOT_ADDED(name=labels[sums[0]]))
        return next(iter(whole), None), ~np.isin(np.arange(len(labels)), sums)


def _part(series: _Flows, rows: np.ndarray) -> _Flows:
    return _Flows(series.flows[rows], series.vehicles[rows])


def _is_below_another(flows: Matrix, row: int) -> bool:
    """Tell whether some other row is larger at most of the times that the two share."""
    return bool(((flows > flows[row]).sum(axis=1) > (flows <= flows[row]).sum(axis=1)).any())


def _sum_of_classes(flows: Matrix) -> Vector:
    """Add classes or turns. Files leave out one of which nothing passed, so that one is zero."""
    return np.where(np.isnan(flows).all(axis=0), np.nan, np.nansum(flows, axis=0))


def _sum_of_lanes(flows: Matrix) -> Vector:
    """Add lanes. The sum is unknown where one is missing, unless that one is negligible."""
    if not len(flows):
        return np.full(flows.shape[1], np.nan)
    means = np.nansum(flows, axis=1) / np.maximum(np.isfinite(flows).sum(axis=1), 1)
    is_slight = means < thresholds.NEGLIGIBLE_LANE * means.sum()
    return np.asarray(np.where(is_slight[:, None], np.nan_to_num(flows), flows).sum(axis=0))
