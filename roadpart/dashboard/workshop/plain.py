"""A town and its groups in everyday words, for the projector and for the phones."""

import math

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.curves import measured_segments
from roadpart.analysis.neighbours import most_alike
from roadpart.analysis.settings import Settings
from roadpart.analysis.summaries import Summary, summarise
from roadpart.arrays import Mask
from roadpart.language import tr, trn
from roadpart.town import Town
from roadpart.views.frames import Frame, frame, groups_frame, measured_frame
from roadpart.views.wording import Names, map_words, street_name

FEW_STREETS = 30
COUNTED = "#6b8bab"  # no group has this colour


def comparable(town: Town, settings: Settings) -> int:
    """Return how many segments there are to put in groups."""
    if town.traffic is None or settings.features == "tags":
        return len(town.segments)
    return int(measured_segments(town).sum())


def compares_traffic(clusters: Clusters) -> bool:
    """Tell whether there are groups, and traffic for the slider to weigh in them."""
    return bool(clusters.medoids and clusters.town.traffic and clusters.settings.features != "tags")


def first_settings(town: Town) -> Settings:
    """Return the settings to start on: eight groups of fourteen cameras would teach nothing."""
    fitting = round(math.sqrt(comparable(town, Settings())))
    return Settings(k=max(2, min(Settings.k, fitting)))


def plain_frame(clusters: Clusters, renamed: Names | None = None) -> Frame:
    """Return the frame of the groups, or of the measured streets if there are no groups."""
    if not clusters.medoids:
        return counted_frame(clusters.town) | {"alpha": clusters.settings.alpha}
    shown, summaries = frame(clusters, renamed), summarise(clusters)
    for entry in shown["clusters"]:
        entry["size"] = _group_line(summaries[entry["number"]])
    return shown | _rest(shown) | _emphasis(clusters.town, clusters.numbers > 0)


def counted_frame(town: Town, street: int | None = None) -> Frame:
    """Return the frame of the streets that have traffic data, with a ring round one street."""
    shown = measured_frame(town) | _emphasis(town, measured_segments(town))
    if town.traffic is None:  # a map that is all grey would be lost on a projector
        everything = np.ones(len(town.segments), np.int64)
        shown = groups_frame(town, everything, {1: tr("Not counted")})
    for entry in shown["clusters"]:
        entry["colour"] = COUNTED
    return shown | _rest(shown) | {"pins": [] if street is None else [(street, "")]}


def coverage(town: Town) -> str:
    """Say on how much of the town traffic was counted."""
    measured = measured_segments(town)
    n, total = int(measured.sum()), len(measured)
    if town.traffic is None:
        return tr("No traffic has been counted here, so streets can only be grouped by nearness.")
    if town.simulated:
        return tr("The traffic is simulated: it shows the idea, not how this town really moves.")
    if n < total:
        return tr(
            "Traffic was counted on only {n:,} of the {total:,} stretches of street. "
            "Of the grey ones we know nothing.",
            n=n,
            total=total,
        )
    return trn(
        "Traffic was counted on the {n:,} stretch of street on this map. "
        "Of others we know nothing.",
        "Traffic was counted on the {n:,} stretches of street on this map. "
        "Of others we know nothing.",
        n=n,
    )


def few_streets(town: Town) -> list[tuple[str, int]]:
    """List the counted streets by name, if they are so few that nobody would guess which."""
    names = town.segments["name"][measured_segments(town)]
    if len(names) > FEW_STREETS:
        return []
    named = names[names != ""].drop_duplicates()
    return sorted(((name, int(at)) for at, name in named.items()), key=lambda s: s[0].casefold())


def streets_like(clusters: Clusters, position: int) -> list[tuple[str, int]]:
    """Return the names and positions of the likest streets. Unnamed ones mean little to a room."""
    names = clusters.town.segments["name"]
    alike = most_alike(clusters, position, count=20) if clusters.medoids else []
    named = [other for other in alike if names.iloc[other]] or alike
    return [(street_name(clusters.town, other), other) for other in named[:3]]


def plain_words() -> dict[str, str]:
    """Return the words of the map and the slider, without those of the method."""
    return map_words() | {
        "slider": tr("Group by traffic or by nearness"),
        "network": tr("Nearness only"),
        "take": tr("Keep these groups"),
    }


def volume_text(volume: float, hours: float) -> str:
    """Say how many vehicles pass, to the two figures that counting is good for."""
    n = round(float(f"{volume:.2g}"))
    if hours == 24:
        return trn("{n:,} vehicle a day", "{n:,} vehicles a day", n=n)
    return trn(
        "{n:,} vehicle a day ({hours:.0f} h counted)",
        "{n:,} vehicles a day ({hours:.0f} h counted)",
        n=n,
        hours=hours,
    )


def _rest(shown: Frame) -> Frame:
    return {"rest": shown["rest"] and {"name": tr("Not counted"), "size": ""}}


def _group_line(summary: Summary) -> str:
    street = next(iter(summary.main_streets), "")
    parts: list[str] = [street] if street not in summary.name else []
    if summary.daily_volume is not None and summary.counted_hours:
        parts.append(volume_text(summary.daily_volume, summary.counted_hours))
    else:
        parts.append(tr("{km:,.1f} km", km=summary.length_m / 1000))
    return " · ".join(parts)


def _emphasis(town: Town, coloured: Mask) -> Frame:
    """Label a few streets, and widen them among many grey ones, for the back of the hall."""
    scale = 2.0 if coloured.sum() <= FEW_STREETS and coloured.mean() < 0.5 else 1.0
    return {"scale": scale, "labels": [position for _, position in few_streets(town)]}
