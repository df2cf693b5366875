"""The typical week and speeds of each cluster, and those of one street, in measured units.

Members differ greatly in volume, and the clusters are made of shapes. So each member's curve is
divided by its own mean and multiplied by one typical level: the medoid's own for the "medoid" kind,
whose line is therefore that street's measured curve, and the members' median for the "average".

One-way streets are often the most central. Such a medoid borrows its second direction from the
two-way member most like it, at the medoid's volume, and is marked as doing so.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart._support.validation import check_choice
from roadpart.analysis.clusters import Clusters, remembered
from roadpart.analysis.summary.segment_stats import SegmentStats, known_mean, segment_stats
from roadpart.distances.dtw import dtw_barycenter
from roadpart.distances.wasserstein import wasserstein_barycenter
from roadpart.streets.geometry import compass_point
from roadpart.traffic.model import BINS, DAY_MINUTES, Traffic

KINDS = ("medoid", "average")
HEADINGS = ("north", "east", "south", "west")

_BAND_MEMBERS = 64
_TWO_WAY_SHARE = 0.15
_WARPED_GROUPS = 8
_WARPING_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Profile:
    """The two directions of a cluster or a street. Whatever was not observed is NaN.

    Attributes
    ----------
    minutes
        The start of each slot, from Monday 00:00, or from midnight if not `weekly`.
    curves, low, high
        2 by slots: the line, and the members' lower and upper quartiles.
    histograms
        2 by bins: shares of the vehicles.
    directions
        What each is: one of `HEADINGS`, "first", "second", "borrowed", or "" if it is absent.
    mean_speeds
        Whether the town's histograms, or some of them, are of mean speeds and not of vehicles.
    """

    minutes: Indices
    curves: Matrix
    low: Matrix
    high: Matrix
    histograms: Matrix
    directions: tuple[str, str]
    quantity: Literal["flow", "speed"]
    weekly: bool
    mean_speeds: bool = False
    mode: str = "motor"

    @property
    def has_curves(self) -> bool:
        """Whether there is a curve to plot."""
        return bool(np.isfinite(self.curves).any())

    @property
    def has_histograms(self) -> bool:
        """Whether there are speeds to plot."""
        return bool(np.isfinite(self.histograms).any())


@remembered
def barycenters(clusters: Clusters, kind: str = "medoid") -> dict[int, Profile]:
    """Return the profile of each cluster that has traffic data, by its number.

    The "medoid" is the most typical member. The "average" is the DTW barycenter of the curves
    (Petitjean et al., 2011) and the Wasserstein barycenter of the speeds.
    """
    check_choice("kind", kind, KINDS)
    traffic = clusters.town.traffic
    if traffic is None:
        return {}
    numbers = sorted(clusters.medoids)
    steps = numbers if kind == "medoid" else track(numbers, tr("Averaging each cluster's traffic"))
    profiles = {number: _cluster_profile(clusters, traffic, number, kind) for number in steps}
    return {number: profile for number, profile in profiles.items() if profile}


def street_profile(clusters: Clusters, position: int) -> Profile | None:
    """Return a segment's measured traffic, each direction in the row of its cluster's likest."""
    traffic, stats = clusters.town.traffic, segment_stats(clusters.town)
    rows = stats.rows[position]
    if traffic is None or (rows < 0).all():
        return None
    members = _members(clusters, stats, int(clusters.numbers[position]))
    if len(members):
        rows = _align(stats, rows[None], _reference(clusters, stats, members))[0]
    first, second = (_heading(clusters, traffic, position, row) for row in rows)
    profile = _blank(traffic, (first, second))
    profile.curves[rows >= 0] = traffic.curves[rows[rows >= 0]]
    profile.histograms[rows >= 0] = traffic.histograms[rows[rows >= 0]]
    return profile


def _blank(traffic: Traffic, directions: tuple[str, str]) -> Profile:
    slots = traffic.curves.shape[1]
    curves, low, high = np.full((3, 2, slots), np.nan)
    minutes = np.arange(slots) * traffic.step_minutes
    histograms = np.full((2, BINS), np.nan)
    return Profile(
        minutes,
        curves,
        low,
        high,
        histograms,
        directions,
        traffic.quantity,
        traffic.weekly,
        bool(traffic.mean_speeds.any()),
        traffic.mode,
    )


def _members(clusters: Clusters, stats: SegmentStats, number: int) -> Indices:
    inside = np.flatnonzero((clusters.numbers == number) & ~clusters.estimated & (number > 0))
    return np.compress(stats.rows[inside].max(axis=1) >= 0, inside)


def _reference(clusters: Clusters, stats: SegmentStats, members: Indices) -> Indices:
    """Return the medoid's rows: a lone direction first, or else the one with more of a morning."""
    medoid = clusters.medoids[int(clusters.numbers[members[0]])]
    if stats.rows[medoid].max() < 0:  # clusters of tags may centre on a street with no traffic data
        gaps = np.linalg.norm(stats.points[members] - stats.points[medoid], axis=1)
        medoid = members[gaps.argmin()]
    rows: Indices = stats.rows[medoid]
    if rows.min() < 0:
        return np.array([rows.max(), _opposite(stats, members, int(rows.max()))])
    mornings = np.nansum(stats.signatures[rows, 5:11], axis=1)
    return rows[::-1] if mornings[1] > mornings[0] else rows


def _opposite(stats: SegmentStats, members: Indices, row: int) -> int:
    """Return the other direction of the two-way member most like `row`; -1 if few are two-way."""
    pairs = stats.rows[members][stats.rows[members].min(axis=1) >= 0]
    if len(pairs) < _TWO_WAY_SHARE * len(members):
        return -1
    pairs = pairs[_spread(np.arange(len(pairs)), 4 * _BAND_MEMBERS)]
    gaps = known_mean(np.abs(stats.signatures[pairs] - stats.signatures[row]), axis=2)
    return int(pairs[:, ::-1].ravel()[np.nan_to_num(gaps, nan=np.inf).argmin()])


def _align(stats: SegmentStats, rows: Indices, reference: Indices) -> Indices:
    """Swap the two directions of the members that are nearer the reference that way round."""
    gaps = stats.signatures[rows][:, :, None] - stats.signatures[reference]
    costs = np.nansum(np.abs(gaps), axis=3)
    # Pairing a direction with an absent one must cost more than any true pair.
    costs[(rows < 0)[:, :, None] != (reference < 0)] = costs.max() + 1
    costs[(rows < 0)[:, :, None] & (reference < 0)] = 0
    swap = costs[:, 0, 1] + costs[:, 1, 0] < costs[:, 0, 0] + costs[:, 1, 1]
    return np.where(swap[:, None], rows[:, ::-1], rows)


def _cluster_profile(
    clusters: Clusters, traffic: Traffic, number: int, kind: str
) -> Profile | None:
    stats = segment_stats(clusters.town)
    members = _members(clusters, stats, number)
    if not len(members):
        return None
    reference = _reference(clusters, stats, members)
    aligned = _align(stats, stats.rows[_spread(members, _BAND_MEMBERS)], reference)
    sides = (reference if kind == "medoid" else aligned.max(axis=0)) >= 0
    both = ("first", "second")
    levels = stats.levels[reference]
    owners = traffic.directions["position"].to_numpy()[reference]
    scales = np.ones(2)
    if kind == "medoid" and sides[1] and owners[0] != owners[1]:
        both = ("first", "borrowed")
        if traffic.quantity == "flow" and levels.min() > 0:
            scales[1] = levels[0] / levels[1]
    profile = _blank(traffic, (both[0] if sides[0] else "", both[1] if sides[1] else ""))
    window = clusters.settings.window
    for side in np.flatnonzero(sides):
        rows = aligned[aligned[:, side] >= 0, side]
        moving = rows[stats.levels[rows] > 0]
        shapes = traffic.curves[moving] / stats.levels[moving, None]
        if kind == "medoid":
            level = scales[side] * levels[side]
            profile.curves[side] = scales[side] * traffic.curves[reference[side]]
            profile.histograms[side] = traffic.histograms[reference[side]]
        elif len(moving):
            level = np.median(stats.levels[moving])
            profile.curves[side] = level * _warped_mean(shapes, traffic.step_minutes, window)
        if len(moving):
            profile.low[side], profile.high[side] = level * _quartiles(shapes)
        speeds = traffic.histograms[rows[np.isfinite(traffic.histograms[rows, 0])]]
        if kind == "average" and len(speeds):
            profile.histograms[side] = wasserstein_barycenter(speeds)
    return profile


def _spread(items: Indices, most: int) -> Indices:
    return np.take(items, np.linspace(0, len(items) - 1, min(most, len(items))).astype(int))


def _quartiles(shapes: Matrix) -> Matrix:
    # np.nanquantile goes through the slots one at a time, which is a hundred times slower.
    ordered = np.sort(np.ascontiguousarray(shapes.T), axis=1)
    last = np.maximum(np.isfinite(shapes).sum(axis=0) - 1, 0)
    places = np.outer([0.25, 0.75], last)
    slots = np.arange(len(ordered))
    below, above = (ordered[slots, side(places).astype(int)] for side in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (places % 1))


def _warped_mean(shapes: Matrix, step_minutes: int, window: float) -> Vector:
    """Return the DTW barycenter, on the slots that at least half of the curves have.

    It averages a few groups of members, and not single ones: warping lines up the noise of single
    curves, and makes spikes of it. Each day is warped alone, which is several times quicker.
    """
    seen = np.isfinite(shapes).mean(axis=0) >= 0.5
    line = np.where(seen, known_mean(shapes, axis=0), np.nan).astype(float)
    radius = int(window * 60 // step_minutes)
    groups = np.array_split(shapes, min(len(shapes), _WARPED_GROUPS))
    means = np.array([known_mean(group, axis=0) for group in groups])
    means = np.where(np.isnan(means), line, means)
    days = np.arange(len(line)) * step_minutes // DAY_MINUTES
    for day in np.unique(days[seen]):
        slots = seen & (days == day)
        line[slots] = dtw_barycenter(means[:, slots], radius, None, _WARPING_ROUNDS, line[slots])
    return line


def _heading(clusters: Clusters, traffic: Traffic, position: int, row: int) -> str:
    if row < 0:
        return ""
    line = clusters.town.streets.segments.geometry.iloc[position]
    backward = bool(traffic.directions["direction"].iloc[row])
    if line.is_closed:
        return "second" if backward else "first"
    return HEADINGS[compass_point(line, backward=backward)]
