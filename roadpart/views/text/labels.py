"""What the settings, the measures and the parts of a map are called."""

from itertools import pairwise
from typing import Literal, NamedTuple

from roadpart._support.language import current_language, tr
from roadpart.traffic.model import MODES
from roadpart.views.text.readings import as_heading, counted_things

PERIOD_LABELS = {
    "week": tr("The whole week"),
    "weekdays": tr("Weekdays"),
    "weekends": tr("Weekends"),
    "rush-hours": tr("Rush hours (weekdays 6–10, 16–20)"),
    "school-run": tr("The school run (weekdays 7–9, 15–17)"),
    "nights": tr("Nights (22–6)"),
}
KIND_LABELS = {"average": tr("Average"), "medoid": tr("Most typical street")}
WEIGHT_LABELS = {
    "uniform": tr("Every street counts the same"),
    "length": tr("Long streets count more"),
    "traffic": tr("Busy streets count more"),
}
BALANCE_LABELS = {
    "": tr("No: any sizes"),
    "segments": tr("In number of segments"),
    "length": tr("In length"),
    "traffic": tr("In traffic"),
}
FEATURE_LABELS = {
    "traffic": tr("Traffic"),
    "tags": tr("Map tags: class, speed limit, lanes, one-way"),
}


class Measure(NamedTuple):
    """How to show a measure. `format` is a format specification, such as ".2f"."""

    label: str
    explanation: str
    better: Literal["higher", "lower"]
    format: str = ".2f"


MEASURES = {
    "q_traffic": Measure(
        tr("Traffic likeness (Q)"),
        tr("The share of the differences in traffic that the clusters account for."),
        "higher",
    ),
    "q_network": Measure(
        tr("Compactness (Q)"),
        tr("The share of the distances along the streets that the clusters account for."),
        "higher",
    ),
    "silhouette": Measure(
        tr("Separation (silhouette)"),
        tr("How much nearer a street is to its own cluster than to the next, from -1 to 1."),
        "higher",
    ),
    "pieces": Measure(
        tr("Pieces"),
        tr("How many separate pieces the clusters fall into, all together."),
        "lower",
        ",.0f",
    ),
    "tvn": Measure(
        tr("Speed spread (TVn)"),
        tr("The share of the variance in mean speed that is left inside the clusters."),
        "lower",
    ),
    "ns": Measure(
        tr("Speed overlap (NS)"),
        tr("How like each cluster's speeds are to a neighbour's. Under 1, they differ."),
        "lower",
    ),
    "agreement": Measure(
        tr("Agreement (ARI)"),
        tr("How closely it matches the reference: 1 is the same, 0 is chance."),
        "higher",
    ),
    "seconds": Measure(
        tr("Time (s)"), tr("The time to solve it once, with the distances ready."), "lower", ".3f"
    ),
}


def colouring_label(colouring: str, mode: str = "motor", *, counted: bool = True) -> str:
    """Say what a map is coloured by."""
    return {
        "cluster": tr("Cluster"),
        "volume": as_heading(tr("{things} a day", things=counted_things(mode))),
        "speed": tr("Speed (km/h)"),
        "peak": tr("Busiest hour") if counted else tr("Slowest hour"),
    }[colouring]


def range_texts(colouring: str, edges: list[int]) -> list[str]:
    """Say which values each colour of a map's scale stands for."""
    if colouring == "peak":
        return [f"{start}–" + tr("{hour}h", hour=end) for start, end in pairwise([0, *edges, 24])]
    if not edges:
        return [""]
    local = [tr("{n:,}", n=edge) for edge in edges]
    between = [f"{low}–{high}" for low, high in pairwise(local)]
    return [tr("under {n}", n=local[0]), *between, tr("{n} or more", n=local[-1])]


def map_words() -> dict[str, str]:
    """Return the words of the map and the slider. The browser fills in what is in braces."""
    return {
        "language": current_language(),
        "map": tr("Map of the streets. Arrow keys move it; Enter picks the street at its centre."),
        "zoomIn": tr("Zoom in"),
        "zoomOut": tr("Zoom out"),
        "fit": tr("Show the whole town"),
        "tiles": tr("Background map (needs internet)"),
        "unnamed": tr("Unnamed street"),
        "estimated": tr("estimated"),
        "length": tr("{n} m", n="{n}"),
        **{
            f"volume-{mode}": tr("{n} {things} a day", n="{n}", things=counted_things(mode))
            for mode in MODES
        },
        **{f"by-volume-{mode}": colouring_label("volume", mode) for mode in MODES},
        **{f"by-{name}": colouring_label(name) for name in ("cluster", "speed", "peak")},
        "by-slowest": colouring_label("peak", counted=False),
        "colourBy": tr("Colour by"),
        "under": tr("under {n}", n="{n}"),
        "over": tr("{n} or more", n="{n}"),
        "hour": tr("{hour}h", hour="{n}"),
        "sides": tr("Each side is one direction"),
        "speed": tr("{n} km/h", n="{n}"),
        "alpha": tr("alpha {n}", n="{n}"),
        "slider": tr("Traffic or network (alpha)"),
        "traffic": tr("Traffic only"),
        "network": tr("Network only"),
        "play": tr("Play"),
        "pause": tr("Pause"),
        "fullScreen": tr("Full screen"),
        "take": tr("Open in Explore"),
        "suggested": tr("suggested"),
        "flow": tr("Each band is a cluster, as thick as it is large. Click a street to follow it."),
        "trace": tr("The black line follows {street}.", street="{street}"),
    }
