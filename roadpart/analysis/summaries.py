"""What each cluster is: its figures, its name and a sentence."""

from dataclasses import dataclass

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.describing import describe
from roadpart.analysis.figures import digest
from roadpart.analysis.naming import hours_text, name_clusters
from roadpart.analysis.traits import Traits, cluster_traits
from roadpart.language import tr
from roadpart.town import Town


@dataclass(frozen=True, kw_only=True)
class Summary(Traits):
    """A cluster's figures, with the name and the sentence that they give it."""

    name: str
    sentence: str


def summarise(clusters: Clusters) -> dict[int, Summary]:
    """Return the summary of each cluster that has members, by its number."""
    if not clusters.medoids:
        return {}
    traits = cluster_traits(clusters)
    names = name_clusters(traits, clusters.settings.alpha)
    return {
        one.number: Summary(**vars(one), name=name, sentence=describe(one))
        for one, name in zip(traits, names, strict=True)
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
    return known + _traffic_facts(vars(summary), summary.peak_hours, summary.counted)


def street_facts(town: Town, position: int) -> list[tuple[str, str]]:
    """Return a segment's known figures as labels and values, in the current language."""
    segment = town.streets.segments.iloc[position]
    figures = digest(town).figures.iloc[position].dropna().to_dict()
    known: list[tuple[str, str]] = [(tr("Length"), _length(segment["length_m"]))]
    if np.isfinite(segment["maxspeed_kmh"]):
        known.append((tr("Speed limit"), tr("{speed:.0f} km/h", speed=segment["maxspeed_kmh"])))
    peaks = (int(figures["peak_hour"]),) if "peak_hour" in figures else ()
    return known + _traffic_facts(figures, peaks, "daily_volume" in figures)


def _length(metres: float) -> str:
    if metres < 1000:
        return tr("{metres:.0f} m", metres=metres)
    return tr("{km:,.1f} km", km=metres / 1000)


def _traffic_facts(
    figures: dict[str, float | None], peaks: tuple[int, ...], counted: bool
) -> list[tuple[str, str]]:
    known: list[tuple[str, str]] = []
    if (volume := figures.get("daily_volume")) is not None:
        hours = figures["counted_hours"]
        whole = tr("{n:,.0f} vehicles", n=volume)
        part = tr("{n:,.0f} vehicles in the {hours:.0f} hours counted", n=volume, hours=hours)
        known.append((tr("Daily volume"), whole if hours == 24 else part))
    if peaks:
        known.append((tr("Peak hours") if counted else tr("Slowest hours"), hours_text(peaks)))
    for key, label in ("median_kmh", tr("Median speed")), ("p85_kmh", tr("85th-percentile speed")):
        if (speed := figures.get(key)) is not None:
            known.append((label, tr("{speed:.0f} km/h", speed=speed)))
    shares = ("weekend_ratio", tr("Weekend against weekday")), ("over_limit", tr("Over the limit"))
    for key, label in shares:
        if (share := figures.get(key)) is not None:
            known.append((label, tr("{share:.0%}", share=share)))
    return known
