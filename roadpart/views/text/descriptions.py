"""What each cluster or street is: its name, a few sentences, and its labelled figures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from roadpart._support.language import say, tr, trn
from roadpart.analysis.clusters import Clusters, remembered
from roadpart.analysis.summary.cluster_stats import ClusterStats, cluster_stats
from roadpart.analysis.summary.segment_stats import segment_stats
from roadpart.analysis.summary.traits import Claim
from roadpart.town import Town
from roadpart.views.text.naming import Named, name_clusters
from roadpart.views.text.quantities import (
    hours_text,
    sentences,
    volume_text,
    whereabouts,
)
from roadpart.views.text.readings import counted_things, mode_of

Names = Mapping[int, str]


@dataclass(frozen=True, kw_only=True)
class Summary(ClusterStats):
    """A cluster's figures, with the name and the sentence that they give it."""

    name: str
    named_for: tuple[Claim, ...]
    sentence: str


def summarise(clusters: Clusters) -> dict[int, Summary]:
    """Return the summary of each cluster that has members, by its number."""
    if not clusters.medoids:
        return {}
    stats, names = cluster_stats(clusters), _named(clusters).values()
    return {
        one.number: Summary(
            **vars(one), name=say(name), named_for=claims, sentence=_description(one)
        )
        for one, (name, claims) in zip(stats, names, strict=True)
    }


@remembered
def _named(clusters: Clusters) -> dict[int, Named]:
    stats, settings = cluster_stats(clusters), clusters.settings
    names = name_clusters(stats, settings.alpha, workdays=min(settings.days) < 5)
    return {one.number: name for one, name in zip(stats, names, strict=True)}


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
    by_rule = _named(clusters) if clusters.medoids else {}
    return {number: chosen.get(number) or say(name) for number, (name, _) in by_rule.items()}


def street_name(town: Town, position: int) -> str:
    """Return a segment's name, or else its sensor's, or words that say it has none."""
    if name := str(town.segments["name"].iloc[position]):
        return name
    row, traffic = segment_stats(town).rows[position].max(), town.traffic
    if traffic and traffic.dated and not traffic.simulated and row >= 0:
        return tr("Sensor {id}", id=traffic.directions["source_id"].iloc[row])
    return tr("Unnamed street")
