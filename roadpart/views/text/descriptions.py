"""What each cluster or street is: its name, a few sentences, and its labelled figures."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Vector
from roadpart._support.language import say, tr, trn
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.summary.cluster_stats import PARTS_OF_DAY, ClusterStats, cluster_stats
from roadpart.analysis.summary.segment_stats import segment_stats
from roadpart.town import Town
from roadpart.views.text.quantities import (
    hours_text,
    place_name,
    sentences,
    volume_text,
    whereabouts,
)
from roadpart.views.text.readings import counted_things, mode_of

Names = Mapping[int, str]
DISTRICTS_FROM_ALPHA = 0.75

# A figure is worth naming when it is this many times the town's, or as many times less.
_VOLUME_FACTOR, _SPEED_FACTOR, _RHYTHM_FACTOR = 2.0, 1.2, 1.1
_ROAD_KMH = 45  # from this median speed, a street is a road
_MOSTLY = 0.7  # of the length
_SHORT_STREET = 20  # letters


@dataclass(frozen=True, kw_only=True)
class Summary(ClusterStats):
    """A cluster's figures, with the name and the sentence that they give it."""

    name: str
    sentence: str


def summarise(clusters: Clusters) -> dict[int, Summary]:
    """Return the summary of each cluster that has members, by its number."""
    if not clusters.medoids:
        return {}
    stats = cluster_stats(clusters)
    names = name_clusters(stats, clusters.settings.alpha)
    return {
        one.number: Summary(**vars(one), name=name, sentence=_description(one))
        for one, name in zip(stats, names, strict=True)
    }


def facts(summary: Summary) -> list[tuple[str, str]]:
    """Return a cluster's known figures as labels and values, in the current language."""
    listed = {
        tr("Segments"): tr("{n:,}", n=summary.count),
        tr("Length"): _length(summary.length_m),
        tr("Main streets"): ", ".join(summary.main_streets),
        tr("Most typical street"): summary.typical_street,
    }
    known = [(str(label), value) for label, value in listed.items() if value]
    return known + _traffic_facts(
        vars(summary), summary.peak_hours, summary.counted, summary.mean_speeds, summary.mode
    )


def street_facts(town: Town, position: int) -> list[tuple[str, str]]:
    """Return a segment's known figures as labels and values, in the current language."""
    segment = town.streets.segments.iloc[position]
    figures = segment_stats(town).figures.iloc[position].dropna().to_dict()
    known: list[tuple[str, str]] = [(tr("Length"), _length(segment["length_m"]))]
    if np.isfinite(segment["maxspeed_kmh"]):
        known.append((tr("Speed limit"), tr("{speed:.0f} km/h", speed=segment["maxspeed_kmh"])))
    peaks = (int(figures["peak_hour"]),) if "peak_hour" in figures else ()
    mean_speeds = bool(segment_stats(town).mean_speeds[position])
    return known + _traffic_facts(
        figures, peaks, "daily_volume" in figures, mean_speeds, mode_of(town)
    )


def _length(metres: float) -> str:
    if metres < 1000:
        return tr("{metres:.0f} m", metres=metres)
    return tr("{km:,.1f} km", km=metres / 1000)


def _traffic_facts(
    figures: dict[str, float | None],
    peaks: tuple[int, ...],
    counted: bool,
    mean_speeds: bool,
    mode: str,
) -> list[tuple[str, str]]:
    known: list[tuple[str, str]] = []
    if (volume := figures.get("daily_volume")) is not None:
        known.append((tr("Daily volume"), volume_text(volume, figures["counted_hours"], mode)))
    if peaks:
        known.append((tr("Peak hours") if counted else tr("Slowest hours"), hours_text(peaks)))
    median = tr("Typical mean speed") if mean_speeds else tr("Median speed")
    for key, label in ("median_kmh", median), ("p85_kmh", tr("85th-percentile speed")):
        if (speed := figures.get(key)) is not None:
            known.append((label, tr("{speed:.0f} km/h", speed=speed)))
    shares = ("weekend_ratio", tr("Weekend against weekday")), ("over_limit", tr("Over the limit"))
    for key, label in shares:
        if (share := figures.get(key)) is not None:
            known.append((label, tr("{share:.0%}", share=share)))
    return known


def _description(stats: ClusterStats) -> str:
    """Say where a cluster lies, how busy it is and when, and how fast."""
    said = [_extent(stats)]
    if stats.daily_volume is not None:
        volume = volume_text(stats.daily_volume, stats.counted_hours, stats.mode, rounded=True)
        said.append(tr("A typical one carries about {volume}.", volume=volume))
    if stats.peak_hours and stats.counted:
        said.append(tr("Traffic peaks at {hours}.", hours=hours_text(stats.peak_hours)))
    elif stats.peak_hours:
        said.append(tr("Traffic is slowest at {hours}.", hours=hours_text(stats.peak_hours)))
    if stats.median_kmh is not None and stats.mean_speeds:
        said.append(tr("The mean speed is typically {speed:.0f} km/h.", speed=stats.median_kmh))
    elif stats.median_kmh is not None:
        things, speed = counted_things(stats.mode), stats.median_kmh
        said.append(tr("Half of the {things} exceed {speed:.0f} km/h.", things=things, speed=speed))
    return sentences(*said)


def _extent(stats: ClusterStats) -> str:
    values = {"n": stats.count, "km": stats.length_m / 1000, "where": whereabouts(stats)}
    if stats.main_streets:
        return trn(
            "{n:,} segment ({km:,.1f} km) {where}, on {street}.",
            "{n:,} segments ({km:,.1f} km) {where}, such as {street}.",
            street=stats.main_streets[0],
            **values,
        )
    return trn(
        "{n:,} segment ({km:,.1f} km) {where}.", "{n:,} segments ({km:,.1f} km) {where}.", **values
    )


def cluster_names(clusters: Clusters, renamed: Names | None = None) -> dict[int, str]:
    """Return each cluster's name: the user's if there is one, or else the one made by rule."""
    chosen = renamed or {}
    return {n: chosen.get(n) or say(summary.name) for n, summary in summarise(clusters).items()}


def street_name(town: Town, position: int) -> str:
    """Return a segment's name, or words that say it has none."""
    return str(town.segments["name"].iloc[position]) or tr("Unnamed street")


@dataclass(frozen=True)
class _Contrast:
    """A cluster against the town. Each is 0 when alike or unknown, and 1 or -1 at its factor."""

    volume: float
    speed: float
    weekend: float
    parts_of_day: Vector


def name_clusters(clusters: list[ClusterStats], alpha: float) -> list[str]:
    """Name the clusters. Those whose names would be alike move on to more detailed ones."""
    peaks = Counter(_peak(stats) for stats in clusters)
    usual = {peak for peak, count in peaks.items() if count > max(len(clusters) / 2, 1)}
    choices = [
        _possible_names(
            stats, _marked_kinds(stats, contrast), _rhythms(stats, contrast, usual), alpha
        )
        for stats, contrast in zip(clusters, _contrasts(clusters), strict=True)
    ]
    while True:
        uses = Counter(names[0] for names in choices)
        clashing = [names for names in choices if uses[names[0]] > 1 and len(names) > 1]
        if not clashing:
            return [names[0] for names in choices]
        for names in clashing:
            del names[0]


def _contrasts(clusters: list[ClusterStats]) -> list[_Contrast]:
    figures = np.array(
        [(t.daily_volume, t.median_kmh, t.weekend_ratio, *t.parts_of_day) for t in clusters], float
    )
    known = np.isfinite(figures)
    logs = np.log(np.where(known, np.maximum(figures, 1e-3), 1))
    weights = known * np.array([[stats.count] for stats in clusters])
    town = (logs * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
    # Night flows are small, so they differ by much larger factors than those of the day.
    factors = _VOLUME_FACTOR, _SPEED_FACTOR, *[_RHYTHM_FACTOR] * 4, _RHYTHM_FACTOR**3
    scores = known * (logs - town) / np.log(factors)
    return [_Contrast(row[0], row[1], row[2], row[3:]) for row in scores]


def _possible_names(
    stats: ClusterStats, marked: list[str], rhythms: list[str], alpha: float
) -> list[str]:
    """List a cluster's possible names, best first. The last, with its number, is unique."""
    kinds = marked or [_kind_by_class(stats)]
    kind, place, street = kinds[0], place_name(stats), next(iter(stats.main_streets), "")
    by_street = [tr("{place}: {street}", place=place, street=street)] if street else []
    by_place = [tr("{kind} {where}", kind=one, where=whereabouts(stats)) for one in kinds]
    by_rhythm = [tr("{kind}, {rhythm}", kind=kind, rhythm=rhythm) for rhythm in rhythms]
    names: list[str]
    if alpha >= DISTRICTS_FROM_ALPHA:
        names = [*by_street] if 0 < len(street) <= _SHORT_STREET else [place, *by_street]
    elif stats.compact:
        names = [*by_place, *by_rhythm, *by_street]
        # "Mixed streets" tells a reader nothing, so a rhythm takes its place where there is one.
        if not marked and _is_mixed(stats):
            names[:0] = [tr("{place}, {rhythm}", place=place, rhythm=rhythm) for rhythm in rhythms]
    else:
        names = [*by_rhythm, *kinds]
        if stats.median_kmh is not None:
            names.append(tr("{kind}, {speed:.0f} km/h", kind=kind, speed=stats.median_kmh))
        if street:
            names.append(tr("{kind} like {street}", kind=kind, street=street))
    return [*names, tr("{name} ({number})", name=names[0], number=stats.number)]


def _marked_kinds(stats: ClusterStats, contrast: _Contrast) -> list[str]:
    """List the words for what sets the cluster's streets apart, the most telling first."""
    road = _is_road(stats)
    busy = tr("Busy roads") if road else tr("Busy streets")
    quiet = tr("Quiet roads") if road else tr("Quiet streets")
    if stats.mode != "motor":
        things = counted_things(stats.mode)
        busy, quiet = tr("Many {things}", things=things), tr("Few {things}", things=things)
    scored: list[tuple[float, str]] = [
        (contrast.volume, busy),
        (-contrast.volume, quiet),
        (contrast.speed, tr("Fast roads") if road else tr("Faster streets")),
        (-contrast.speed, tr("Slower roads") if road else tr("Slow streets")),
    ]
    return _marked(scored)


def _kind_by_class(stats: ClusterStats) -> str:
    if stats.main_roads is None:
        return tr("Ordinary roads") if _is_road(stats) else tr("Ordinary streets")
    if _is_mixed(stats):
        return tr("Mixed streets")
    return tr("Main roads") if stats.main_roads >= _MOSTLY else tr("Local streets")


def _is_mixed(stats: ClusterStats) -> bool:
    return stats.main_roads is None or max(stats.main_roads, 1 - stats.main_roads) < _MOSTLY


def _is_road(stats: ClusterStats) -> bool:
    return (stats.median_kmh or 0) >= _ROAD_KMH


def _rhythms(stats: ClusterStats, contrast: _Contrast, usual: set[str]) -> list[str]:
    """List the times at which it is busier than the town, then its peak unless most share that."""
    scored: list[tuple[float, str]] = [
        (contrast.weekend, tr("livelier weekends")),
        (-contrast.weekend, tr("quieter weekends")),
    ]
    busier = tr("early traffic"), tr("midday traffic"), tr("late traffic"), tr("night traffic")
    if stats.counted:
        for hours, score, peak, traffic in zip(
            PARTS_OF_DAY, contrast.parts_of_day, _peak_names(), busier, strict=True
        ):
            scored.append((score, peak if set(hours) & set(stats.peak_hours) else traffic))
    marked, peak = _marked(scored), _peak(stats)
    return marked if not peak or peak in {*usual, *marked} else [*marked, peak]


def _marked(scored: list[tuple[float, str]]) -> list[str]:
    return [text for score, text in sorted(scored, key=lambda pair: -pair[0]) if score >= 1]


def _peak(stats: ClusterStats) -> str:
    if len(stats.peak_hours) != 1:
        return tr("two peaks") if stats.peak_hours else ""
    return _peak_names()[[stats.peak_hours[0] in hours for hours in PARTS_OF_DAY].index(True)]


def _peak_names() -> tuple[str, ...]:
    return tr("morning peak"), tr("midday peak"), tr("evening peak"), tr("night peak")
