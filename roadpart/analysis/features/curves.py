"""Which streets have enough traffic data to be compared, and their curves made comparable."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart._support.language import tr, trn
from roadpart._support.threads import lazy, map_threads
from roadpart.analysis.features.shrinkage import shrunk
from roadpart.analysis.selecting import in_period, viewed
from roadpart.analysis.settings import Settings
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.traffic.coverage import common_slots, have_enough
from roadpart.traffic.history.seasons import without_seasons
from roadpart.traffic.model import DAY_MINUTES, WEEK_MINUTES, Traffic

_ROWS_AT_ONCE = 4096
SHORT_GAP_MINUTES = 120
_SEASONAL = 0.01  # a mean correction that is worth telling of
_LIKE_DAYS = (slice(0, 5), slice(5, 7), slice(0, 7))


@dataclass(frozen=True, eq=False)
class ComparedTraffic:
    """The traffic of the measured segments, as the distances see it.

    Attributes
    ----------
    nodes
        The positions of the measured segments, ascending.
    rows
        For each, its two rows of `traffic.directions`; the same twice if only one is measured.
    slots
        The columns of `traffic.curves` that are compared. None are if there are no curves.
    """

    traffic: Traffic
    nodes: Indices
    rows: Indices
    slots: Indices
    shrink: bool
    notes: tuple[str, ...]

    @lazy
    def curves(self) -> Matrix | None:
        """One row a direction: filled, cut to the slots, of mean 1, and perhaps shrunk."""
        return self.thinned_curves(1) if len(self.slots) else None

    def thinned_curves(self, stride: int) -> Matrix:
        """Return one column in `stride` of `curves`, without keeping the others."""
        traffic, used, step = self.traffic, np.unique(self.rows), self.traffic.step_minutes
        shapes = np.ones((len(used), len(self.slots)), np.float32)

        def prepare(first: int) -> None:
            rows = slice(first, first + _ROWS_AT_ONCE)
            filled = fill_gaps(traffic.curves[used[rows]], step)
            if len(self.slots) < filled.shape[1]:
                filled = filled.take(self.slots, axis=1)
            mean = filled.mean(axis=1, keepdims=True)
            np.divide(filled, mean, out=shapes[rows], where=mean > 0)

        map_threads(prepare, range(0, len(used), _ROWS_AT_ONCE), tr("Preparing the traffic curves"))
        if self.shrink and len(used):
            thinned = shrunk(shapes, self.slots * step, traffic.curves.shape[1] * step, stride)
        else:
            thinned = shapes[:, ::stride]
        if len(used) == len(traffic.curves):
            return thinned
        curves = np.ones((len(traffic.curves), thinned.shape[1]), np.float32)
        curves[used] = thinned
        return curves

    @lazy
    def has_speeds(self) -> Mask:
        """For each node, whether one of its directions has a histogram."""
        known: Mask = ~np.isnan(self.traffic.histograms[self.rows, 0]).all(axis=1)
        return known

    @lazy
    def histograms(self) -> Matrix | None:
        """One row a direction. One with no speeds has its opposite's, or else the town's."""
        if not self.has_speeds.any():
            return None
        histograms = self.traffic.histograms.copy()
        lacking = np.isnan(histograms[:, 0])
        usual = histograms[~lacking].mean(axis=0)
        for own, opposite in (self.rows.T, self.rows.T[::-1]):
            histograms[own[lacking[own]]] = histograms[opposite[lacking[own]]]
        histograms[np.isnan(histograms[:, 0])] = usual
        return histograms

    @lazy
    def volume(self) -> Vector | None:
        """For each node, the vehicles per hour in its measured directions together."""
        if self.traffic.quantity != "flow" or not len(self.slots):
            return None
        first, second = (
            np.nanmean(self.traffic.curves[np.ix_(rows, self.slots)], axis=1, dtype=np.float64)
            for rows in self.rows.T
        )
        return np.where(self.rows[:, 0] == self.rows[:, 1], first, first + second)


def measured_segments(town: Town, settings: Settings | None = None) -> Mask:
    """Return, for each segment, whether it has enough traffic data in the days and hours."""
    period = Settings()
    if settings and settings.features == "traffic":
        period = Settings(days=settings.days, hours=settings.hours)

    def find() -> Mask:
        measured = np.zeros(len(town.streets.segments), bool)
        if town.traffic is not None:
            measured[compared_traffic(town.traffic, period).nodes] = True
        measured.flags.writeable = False
        return measured

    return town.cache.get((measured_segments, period), find)


def measured_count(town: Town) -> int:
    """Return how many segments have enough traffic data to be compared."""
    return int(measured_segments(town).sum())


def comparable_count(town: Town, settings: Settings) -> int:
    """Return how many segments there are to cluster, which is also the largest k."""
    by_traffic = town.traffic is not None and settings.features == "traffic"
    if not by_traffic:
        return len(town.segments)
    return int(measured_segments(viewed(town, settings), settings).sum())


def compared_traffic(traffic: Traffic, settings: Settings) -> ComparedTraffic:
    """Choose the slots and the directions to compare. The curves are prepared when first read."""
    seen = ~np.isnan(traffic.curves)
    slots, notes = _compared_slots(traffic, seen, settings)
    usable = have_enough(seen, slots) if len(slots) else ~np.isnan(traffic.histograms[:, 0])
    if short := int((~usable).sum()):
        notes.append(
            trn(
                "{n:,} direction of travel has too little data, and counts as unmeasured.",
                "{n:,} directions of travel have too little data, and count as unmeasured.",
                n=short,
            )
        )
    if traffic.curve_seasons is not None and np.abs(traffic.curve_seasons - 1).mean() > _SEASONAL:
        notes.append(
            tr(
                "The sensors ran on different dates. What the season did to the whole town was "
                "taken out before they were compared."
            )
        )
    kept = np.flatnonzero(usable)
    positions = traffic.directions["position"].to_numpy()[kept]
    nodes, first, counts = np.unique(positions, return_index=True, return_counts=True)
    rows = np.column_stack([kept[first], kept[first + counts - 1]])
    return ComparedTraffic(
        without_seasons(traffic), nodes.astype(np.intp), rows, slots, settings.shrink, tuple(notes)
    )


def _compared_slots(traffic: Traffic, seen: Mask, settings: Settings) -> tuple[Indices, list[str]]:
    """Return the slots of the chosen period that at least half of the directions have."""
    common = common_slots(seen)
    if common.sum() < 2:
        note = tr(
            "The data gives no curves over time that streets share, so only speeds are compared, "
            "whatever days and hours are chosen."
        )
        return np.empty(0, np.intp), [note]
    chosen = in_period(settings, traffic.curves.shape[1], traffic.step_minutes)
    slots = np.flatnonzero(common & chosen)
    if len(slots) < 2:
        raise InputError.tr(
            "Most streets have too little data in the chosen days and hours. Choose more."
        )
    notes: list[str] = []
    if left_out := int(chosen.sum()) - len(slots):
        notes.append(
            tr(
                "Most streets have no data for {share:.0%} of the hours, so those are left out.",
                share=max(left_out / chosen.sum(), 0.01),
            )
        )
    if not traffic.weekly and len(settings.days) < 7:
        notes.append(tr("The data gives one typical day, so the choice of days has no effect."))
    are_cut = chosen.all() or traffic.selection.speed_slots
    if not are_cut and not np.isnan(traffic.histograms[:, 0]).all():
        notes.append(
            tr(
                "The curves are cut to the chosen days and hours. "
                "The speed histograms cover all hours of all days."
            )
        )
    return slots, notes


def fill_gaps(curves: Matrix, step_minutes: int) -> Matrix:
    """Return the curves with no NaN. Each must have at least one value.

    Short gaps are interpolated, round the end of the week. Longer ones take the mean at that time
    of like days (weekdays, or the weekend), else of any day; what is left is interpolated too.

    Examples
    --------
    >>> fill_gaps(np.array([[1.0, np.nan, 3.0, np.nan]]), 360).tolist()
    [[1.0, 2.0, 3.0, 2.0]]
    """
    filled = curves.copy()
    holed = np.isnan(curves).any(axis=1)
    if holed.any():
        known = curves[holed]
        line, gap = _interpolated(known)
        usual = _from_like_days(known, step_minutes)
        long = (gap * step_minutes > SHORT_GAP_MINUTES) & ~np.isnan(usual)
        filled[holed] = np.where(long, usual, line)
    return filled


def _interpolated(curves: Matrix) -> tuple[Matrix, Matrix]:
    """Return straight lines across the gaps, and at each slot the length of its gap."""
    length = curves.shape[1]
    slots = np.arange(length, dtype=np.int32)
    known = ~np.isnan(curves)
    before = np.maximum.accumulate(np.where(known, slots, -1), axis=1)
    before = np.where(before < 0, before[:, -1:] - length, before)
    after = np.minimum.accumulate(np.where(known, slots, length)[:, ::-1], axis=1)[:, ::-1]
    after = np.where(after == length, after[:, :1] + length, after)
    left = np.take_along_axis(curves, before % length, axis=1)
    right = np.take_along_axis(curves, after % length, axis=1)
    span = (after - before).astype(curves.dtype)
    along = (slots - before).astype(curves.dtype) / np.maximum(span, 1)
    return left + (right - left) * along, span - 1


def _from_like_days(curves: Matrix, step_minutes: int) -> Matrix:
    if curves.shape[1] * step_minutes != WEEK_MINUTES or DAY_MINUTES % step_minutes:
        return curves
    days = curves.reshape(len(curves), 7, -1)
    usual = days.copy()
    for group in _LIKE_DAYS:
        seen = (~np.isnan(days[:, group])).sum(axis=1, keepdims=True)
        mean = np.nansum(days[:, group], axis=1, keepdims=True) / np.where(seen, seen, np.nan)
        np.copyto(usual[:, group], mean, where=np.isnan(usual[:, group]))
    return usual.reshape(curves.shape)
