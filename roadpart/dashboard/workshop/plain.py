"""A town and its groups in everyday words, for the projector and for the phones."""

import math
from dataclasses import replace

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.curves import measured_segments
from roadpart.analysis.neighbours import most_alike
from roadpart.analysis.settings import Settings
from roadpart.analysis.summaries import Summary, summarise
from roadpart.arrays import Mask
from roadpart.language import tr, trn
from roadpart.town import Town
from roadpart.views.frames import Frame, frame, measured_frame
from roadpart.views.wording import Names, map_words, street_name

FEW_STREETS = 30
COUNTED = "#6b8bab"  # no group has this colour


def comparable(town: Town, settings: Settings) -> int:
    """Return how many segments there are to put in groups."""
    if town.traffic is None or settings.features == "tags":
        return len(town.segments)
    return int(measured_segments(town).sum())


def first_settings(town: Town) -> Settings:
    """Return the settings to start on: eight groups of fourteen cameras would teach nothing."""
    fitting = round(math.sqrt(comparable(town, Settings())))
    return replace(Settings(), k=max(2, min(Settings.k, fitting)))


def plain_frame(clusters: Clusters, renamed: Names | None = None) -> Frame:
    """Return the frame of the groups, or of the measured streets if there are no groups."""
    if not clusters.medoids:
        return counted_frame(clusters.town) | {"alpha": clusters.settings.alpha}
    shown, summaries = frame(clusters, renamed), summarise(clusters)
    for entry in shown["clusters"]:
        entry["size"] = _group_line(summaries[entry["number"]])
    if shown["rest"]:
        shown["rest"] = {"name": tr("Not counted"), "size": ""}
    return shown | _emphasis(clusters.town, clusters.numbers > 0)


def counted_frame(town: Town, street: int | None = None) -> Frame:
    """Return the frame of the streets that have traffic data, with a badge on one street."""
    shown = measured_frame(town) | _emphasis(town, measured_segments(town))
    for entry in shown["clusters"]:
        entry.update(size="", colour=COUNTED)
        if street is not None:
            entry["anchor"] = street
    return shown | {"rest": shown["rest"] and {"name": tr("Not counted"), "size": ""}}


def coverage(town: Town) -> str:
    """Say on how much of the town traffic was counted."""
    measured = measured_segments(town)
    n, total = int(measured.sum()), len(measured)
    if town.traffic is None:
        return tr(
            "No traffic has been counted here, so only the lie of the streets can group them."
        )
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


def _group_line(summary: Summary) -> str:
    parts = [summary.typical_street or next(iter(summary.main_streets), "")]
    if summary.daily_volume is not None and summary.counted_hours:
        parts.append(volume_text(summary.daily_volume, summary.counted_hours))
    else:
        parts.append(tr("{km:,.1f} km", km=summary.length_m / 1000))
    return " · ".join(filter(None, parts))


def _emphasis(town: Town, coloured: Mask) -> Frame:
    """Widen and label the streets if they are few, so that they show from the back of a hall."""
    scale = 1.8 if coloured.sum() <= FEW_STREETS else 1.1
    return {"scale": scale, "labels": [position for _, position in few_streets(town)]}
