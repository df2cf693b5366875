"""Frames: all that the browser needs to recolour streets whose lines it already has."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from roadpart.analysis.barycenters import Profile, barycenters
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.curves import measured_segments
from roadpart.arrays import Labels, Mask, Matrix
from roadpart.language import tr
from roadpart.progress import track
from roadpart.town import Town
from roadpart.traffic.model import BIN_KMH
from roadpart.views import palette
from roadpart.views.scripts import packed
from roadpart.views.series import hourly, observed, speed_bins, time_ticks
from roadpart.views.wording import Names, cluster_names, size, stamp, town_stamp

Frame = dict[str, Any]

ESTIMATED, DOUBTFUL = 1, 2
TOP, GAP = 250, 255  # small plots travel as bytes


def frame(clusters: Clusters, renamed: Names | None = None, doubtful: Mask | None = None) -> Frame:
    """Return the frame of a result. Doubtful streets are faint; medoids carry the numbers."""
    flags = clusters.estimated * ESTIMATED + (0 if doubtful is None else doubtful * DOUBTFUL)
    shown = groups_frame(clusters.town, clusters.numbers, cluster_names(clusters, renamed))
    for entry in shown["clusters"]:
        entry["anchor"] = int(clusters.medoids[entry["number"]])
    return shown | {
        "alpha": clusters.settings.alpha,
        "flags": packed(flags) if flags.any() else None,
        "stamp": stamp(clusters),
    }


def groups_frame(town: Town, numbers: Labels, names: Names, rest: str | None = None) -> Frame:
    """Return a frame for any numbered groups of segments. Those numbered 0 are grey."""
    slots = max(names, default=0) + 1
    counts = np.bincount(numbers, minlength=slots)
    metres = np.bincount(numbers, town.segments["length_m"].to_numpy(), minlength=slots)
    entries = [
        {
            "number": int(number),
            "name": name,
            "size": size(int(counts[number]), metres[number]),
            "colour": palette.colour(number),
            "ink": palette.ink(number),
        }
        for number, name in sorted(names.items())
    ]
    grey = {"name": rest or tr("No data"), "size": size(int(counts[0]), metres[0])}
    return {
        "numbers": packed(numbers),
        "clusters": entries,
        "rest": grey if counts[0] else None,
        "stamp": town_stamp(town),
    }


def measured_frame(town: Town) -> Frame:
    """Return the frame that shows which streets have traffic data."""
    measured = measured_segments(town)
    return groups_frame(
        town, measured.astype(np.int8), {1: tr("With traffic data")} if measured.any() else {}
    )


def strays(shapes: Sequence[tuple[shapely.Geometry, str]]) -> list[dict[str, Any]]:
    """Return a frame's "strays": points or lines that lie on no street, each with its text."""
    return [
        {"line": shapely.get_coordinates(part)[:, ::-1].tolist(), "text": text}
        for shape, text in shapes
        for part in shapely.get_parts(shape)
    ]


def film(steps: Sequence[Clusters], renamed: Mapping[float, Names] | None = None) -> list[Frame]:
    """Return a sweep's frames, with each medoid's plots. `renamed` holds names by alpha."""
    frames = []
    for clusters in track(steps, tr("Drawing each step of alpha")):
        shown = frame(clusters, (renamed or {}).get(clusters.settings.alpha))
        profiles = barycenters(clusters, "medoid")
        bins = speed_bins(clusters.town)
        for entry in shown["clusters"]:
            if profile := profiles.get(entry["number"]):
                entry.update(_small_plots(profile, bins))
        if profiles:
            shown["key"] = tr(
                "Each cluster's most typical street, on its own scale. Dotted: the other direction."
            )
        frames.append(shown)
    return frames


def _small_plots(profile: Profile, bins: int) -> dict[str, Any]:
    plots: dict[str, Any] = {}
    if profile.has_curves:
        curves, low, high = (
            hourly(v, profile) for v in (profile.curves, profile.low, profile.high)
        )
        top = float(np.nanmax([curves, high]))
        plots["week"] = {
            "lines": [_scaled(curves[row], top) for row in observed(curves)],
            "low": _scaled(low[0], top),
            "high": _scaled(high[0], top),
            "ticks": [{"at": at, "text": text} for at, text in time_ticks(profile)],
        }
    if profile.has_histograms:
        shares = profile.histograms[:, :bins]
        half = bins // 4 * 2
        plots["speeds"] = {
            "lines": [_scaled(shares[row], float(np.nanmax(shares))) for row in observed(shares)],
            "ticks": [
                {"at": 0, "text": "0"},
                {"at": half / bins, "text": tr("{n} km/h", n=half * BIN_KMH)},
            ],
        }
    return plots


def _scaled(values: Matrix, top: float) -> str:
    return packed(np.nan_to_num(np.rint(values.clip(0) / (top or 1) * TOP), nan=GAP))
