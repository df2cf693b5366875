"""The figures of each cluster."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart.analysis.clusters import Clusters, remembered
from roadpart.analysis.summary.segment_stats import (
    COARSEST_STEP_FOR_PEAKS,
    WEEKDAY,
    WEEKEND,
    SegmentStats,
    known_mean,
    ratio,
    segment_stats,
    speed_quantile,
)
from roadpart.analysis.summary.traits import Claim, claims
from roadpart.streets.osm.tags import are_main_roads

_MAIN_STREETS = 3
_LEAST_SWING = 0.05  # a day whose range is under this share of its mean has no peak
_SECOND_PEAK, _DIP = 0.7, 0.1  # shares of the day's range
_COMPACT, _CENTRAL, _OUTLYING = 0.7, 0.4, 0.9  # shares of the town's radius


@dataclass(frozen=True, kw_only=True)
class ClusterStats:
    """A cluster's figures; None where the data cannot give one.

    Traffic figures come from the measured members, each of which counts once whatever its volume.

    Attributes
    ----------
    typical, typical_street
        The medoid's position, and its name or "".
    counted
        Whether there are counts. Without them, `peak_hours` are the slowest hours.
    daily_volume, counted_hours, weekend_ratio
        The members' medians. The volume covers only the hours of the day that were counted.
    claims
        What tells it from the other streets.
    over_limit
        The mean share of vehicles over the limit, on the members whose limit is known.
    main_roads
        The share of the length that is tertiary or above, of that whose class is known.
    compass
        Where its middle lies: 0 for north, clockwise to 7; None for the centre.
    compact
        Whether it keeps to one part of the town.
    is_outlying, km_out
        Whether most of it lies far from the town's middle, and how far its own middle does.
    mean_speeds
        Whether some members have only mean speeds. Those give no `p85_kmh` or `over_limit`.
    """

    number: int
    count: int
    length_m: float
    main_streets: tuple[str, ...]
    typical: int
    typical_street: str
    counted: bool
    daily_volume: float | None
    counted_hours: float | None
    peak_hours: tuple[int, ...]
    claims: tuple[Claim, ...]
    median_kmh: float | None
    p85_kmh: float | None
    weekend_ratio: float | None
    over_limit: float | None
    main_roads: float | None
    compass: int | None
    compact: bool
    is_outlying: bool
    km_out: float
    mean_speeds: bool = False
    mode: str = "motor"


@remembered
def cluster_stats(clusters: Clusters) -> list[ClusterStats]:
    """Return the figures of the clusters that have members, in the order of their numbers."""
    stats, segments = segment_stats(clusters.town), clusters.town.streets.segments
    lengths = segments["length_m"].to_numpy(float)
    classes = segments["highway"]
    main = are_main_roads(classes)
    classed = (classes != "").to_numpy(bool)
    figures = {key: column.to_numpy() for key, column in stats.figures.items()}
    counted = bool(np.isfinite(figures["daily_volume"]).any())
    # The main streets are those that carry the most vehicle-kilometres, or else the longest.
    importance = lengths * (1 + np.nan_to_num(figures["daily_volume"]))
    middle, radius = _disc(stats.points[clusters.numbers > 0])
    from_middle = np.hypot(*(stats.points - middle).T)

    found, telling = [], claims(clusters)
    for number, medoid in sorted(clusters.medoids.items()):
        members = np.flatnonzero(clusters.numbers == number)
        measured = members[clusters.measured[members]]
        speeds = known_mean(stats.histograms[measured], axis=0)[None]
        of_vehicles = known_mean(stats.histograms[measured[~stats.mean_speeds[measured]]], axis=0)[
            None
        ]
        centre, reach = _disc(stats.points[members])
        east, north = centre - middle
        central = np.hypot(east, north) <= _CENTRAL * radius
        length = lengths[members]
        day = _typical_day(clusters, stats.days[measured])
        swing = np.fmax.reduce(day) - np.fmin.reduce(day)
        one = ClusterStats(
            number=number,
            count=len(members),
            length_m=float(length.sum()),
            main_streets=_main_streets(stats, members, importance),
            typical=medoid,
            typical_street=stats.names[stats.name_codes[medoid]],
            counted=counted,
            daily_volume=_median(figures["daily_volume"][measured]),
            counted_hours=_median(figures["counted_hours"][measured]),
            peak_hours=peak_hours(day if counted else -day) if swing >= _LEAST_SWING else (),
            claims=telling[number],
            median_kmh=_median(speed_quantile(speeds, 0.5)),
            p85_kmh=_median(speed_quantile(of_vehicles, 0.85)),
            mean_speeds=bool(stats.mean_speeds[measured].any()),
            weekend_ratio=_median(figures["weekend_ratio"][measured]),
            over_limit=_median(known_mean(figures["over_limit"][measured], axis=0)),
            main_roads=_median(ratio(length @ main[members], length @ classed[members])),
            compass=None if central else round(np.arctan2(east, north) / (np.pi / 4)) % 8,
            mode=clusters.town.traffic.mode if clusters.town.traffic else "motor",
            is_outlying=bool(np.quantile(from_middle[members], 0.25) > _OUTLYING * radius),
            km_out=float(np.hypot(east, north)) / 1000,
            compact=reach < _COMPACT * radius,
        )
        found.append(one)
    return found


def peak_hours(day: Vector) -> tuple[int, ...]:
    """Return the highest hour, and a second if it is nearly as high and a dip parts the two.

    Examples
    --------
    >>> peak_hours(np.array([0.0, 9.0, 4.0, 4.0, 10.0, 1.0]))
    (1, 4)
    """
    if np.isnan(day).all() or (span := np.nanmax(day) - np.nanmin(day)) <= 0:
        return ()
    height = (day - np.nanmin(day)) / span
    first, *others = np.argsort(-height, kind="stable").tolist()
    for hour in others:
        start, end = sorted((first, hour))
        between, round_midnight = height[start:end], np.r_[height[end:], height[:start]]
        dip = height[hour] - max(np.fmin.reduce(between), np.fmin.reduce(round_midnight))
        if height[hour] >= _SECOND_PEAK and dip >= _DIP:
            return start, end
    return (first,)


def _typical_day(clusters: Clusters, days: Matrix) -> Vector:
    """Return the mean shape of the members' weekday, or of their weekend if that was chosen."""
    traffic = clusters.town.traffic
    if traffic is None or traffic.step_minutes > COARSEST_STEP_FOR_PEAKS or not len(days):
        return np.full(24, np.nan)
    only_weekends = min(clusters.settings.days) >= 5 or np.isnan(days[:, WEEKDAY]).all()
    days = days[:, WEEKEND if only_weekends and traffic.weekly else WEEKDAY]
    day = known_mean(ratio(days, known_mean(days, axis=1)[:, None]), axis=0)
    day[np.isfinite(days).mean(axis=0) < 0.5] = np.nan
    return day


def _main_streets(stats: SegmentStats, members: Indices, importance: Vector) -> tuple[str, ...]:
    totals = np.bincount(stats.name_codes[members], importance[members])
    leaders = np.argsort(-totals, kind="stable")[: _MAIN_STREETS + 1]
    names = [stats.names[code] for code in leaders if totals[code] > 0 and stats.names[code]]
    return tuple(names[:_MAIN_STREETS])


def _disc(points: Matrix) -> tuple[Vector, float]:
    return points.mean(axis=0), float(np.sqrt(points.var(axis=0).sum()))


def _median(values: Vector) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None
