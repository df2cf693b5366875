"""What sets each cluster apart: its three days and its speeds, over the whole town's in grey.

All the clusters are on one scale. The list beside the map, the report and the pictures draw these
same lines.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from roadpart._support.arrays import Vector
from roadpart._support.language import tr
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import measured_segments
from roadpart.analysis.summary.day_shapes import Outline, cluster_outlines, outline, town_outline
from roadpart.town import Town
from roadpart.traffic.model import BIN_KMH
from roadpart.views.plots.series import Ticks, speed_bins

_GAP = 2  # hours of blank between two days
_MARKED_HOURS = (6, 12, 18)
_QUIET_HOUR = 0.4  # of the mean hour: a few more vehicles at night must not outweigh a rush hour
_LEAST_EXTRA, _BAR_HEIGHT = 0.12, 0.4


@dataclass(frozen=True, eq=False)
class Panel:
    """One small plot for each cluster. Heights run from 0 to 1, with NaN for a gap.

    Attributes
    ----------
    kind
        "week" or "speeds".
    heads, ticks
        The headings above it and the marks along it, each at its middle.
    extra
        Low bars for the hours in which a cluster has more than the town, as a share of the town's.
        Real towns' lines lie close together, and these show where they part.
    earlier
        Each cluster's line in an earlier period, which takes the place of the town's.
    """

    kind: str
    town: Vector
    clusters: dict[int, Vector]
    heads: Ticks
    ticks: Ticks
    extra: dict[int, Vector] = field(default_factory=dict)
    earlier: dict[int, Vector] = field(default_factory=dict)

    def behind(self, number: int) -> Vector:
        """Return the grey that a cluster's line lies over."""
        return self.earlier.get(number, self.town)


def panels(clusters: Clusters, kind: str) -> list[Panel]:
    """Return the panels that the town has data for, of each "average" or each "medoid"."""
    return _panels(clusters.town, cluster_outlines(clusters, kind) if clusters.town.traffic else {})


def before_and_after(earlier: Clusters, later: Town) -> list[Panel]:
    """Return panels in which each cluster's streets lie over their own earlier selves."""
    in_both = earlier.measured & measured_segments(later)
    outlines: dict[int, Outline] = {}
    for number in earlier.medoids:
        if len(members := np.flatnonzero(in_both & (earlier.numbers == number))):
            outlines |= {number: outline(later, members), -number: outline(earlier.town, members)}
    return [
        replace(one, earlier={-n: line for n, line in one.clusters.items() if n < 0}, extra={})
        for one in _panels(earlier.town, outlines)
    ]


def _panels(town: Town, outlines: dict[int, Outline]) -> list[Panel]:
    if town.traffic is None or not outlines:
        return []
    usual, found = town_outline(town), []
    if np.isfinite(usual.days).sum() > 1:
        found.append(_days(usual, outlines, weekly=town.traffic.weekly))
    if np.isfinite(usual.speeds).any():
        bins = speed_bins(town)
        step = 4 if bins <= 14 else 6 if bins <= 21 else 10
        ticks = [(edge / bins, str(edge * BIN_KMH)) for edge in range(step, bins, step)]
        lines = {number: one.speeds[:bins] for number, one in outlines.items()}
        found.append(_scaled("speeds", usual.speeds[:bins], lines, [(0.5, tr("km/h"))], ticks))
    return found


def panels_key(clusters: Clusters, kind: str) -> str:
    """Say what the panels show."""
    traffic = clusters.town.traffic
    what = tr("its most typical street") if kind == "medoid" else tr("its average street")
    if traffic and traffic.quantity == "speed":
        return tr("Line: the speed of {what}. Grey: the town's. Bars: faster hours.", what=what)
    return tr("Line: the rhythm of {what}. Grey: the town's. Bars: busier hours.", what=what)


def _days(town: Outline, outlines: dict[int, Outline], *, weekly: bool) -> Panel:
    names = [tr("A weekday") if weekly else tr("A typical day"), tr("Saturday"), tr("Sunday")]
    days = np.flatnonzero(np.isfinite(town.days).any(axis=1))
    hours = np.flatnonzero(np.isfinite(town.days).any(axis=0))
    first, count = int(hours[0]), int(hours[-1] - hours[0]) + 1
    width = len(days) * (count + _GAP) - _GAP

    def line(one: Outline) -> Vector:
        shown = one.days[days, first : first + count]
        return np.pad(shown, ((0, 0), (0, _GAP)), constant_values=np.nan).ravel()[:width]

    starts = [place * (count + _GAP) for place in range(len(days))]
    heads = [
        ((at + count / 2) / width, str(names[day])) for at, day in zip(starts, days, strict=True)
    ]
    marked = [hour for hour in _MARKED_HOURS if first < hour < first + count]
    ticks = [
        ((start + hour - first) / width, str(tr("{hour}h", hour=hour)))
        for start in starts
        for hour in marked
    ]
    lines = {number: line(one) for number, one in outlines.items()}
    usual = line(town)
    more = {number: (own - usual) / (usual + _QUIET_HOUR) for number, own in lines.items()}
    most = max(float(np.nanquantile(list(more.values()), 0.99)), _LEAST_EXTRA)
    extra = {
        number: np.where(own > most / 8, _BAR_HEIGHT * np.minimum(own / most, 1), np.nan)
        for number, own in more.items()
    }
    return replace(_scaled("week", usual, lines, heads, ticks), extra=extra)


def _scaled(kind: str, town: Vector, lines: dict[int, Vector], heads: Ticks, ticks: Ticks) -> Panel:
    peaks = np.nan_to_num([np.fmax.reduce(line) for line in lines.values()])
    # One spike is cut off, so that it does not flatten all the others.
    top = max(float(np.nanmax(town)), min(peaks.max(), 2 * float(np.median(peaks)))) or 1.0
    scaled = {number: np.minimum(line / top, 1) for number, line in lines.items()}
    return Panel(kind, town / top, scaled, heads, ticks)
