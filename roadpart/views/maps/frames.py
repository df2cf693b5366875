"""Frames: all that the browser needs to recolour streets whose lines it already has."""

from collections.abc import Mapping, Sequence
from typing import NotRequired, TypedDict

import numpy as np
import shapely

from roadpart._support.arrays import Labels, Mask
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import measured_segments
from roadpart.analysis.summary.cluster_stats import cluster_stats
from roadpart.streets.dual import in_largest_part
from roadpart.town import Town
from roadpart.views import palette
from roadpart.views.maps.scripts import byte_text
from roadpart.views.maps.street_figures import StreetFigures, street_figures
from roadpart.views.plots.outlines import Panel, panels, panels_key
from roadpart.views.plots.series import Ticks
from roadpart.views.plots.svg import panel_svg
from roadpart.views.text.descriptions import Names, cluster_names
from roadpart.views.text.provenance import stamp, town_stamp
from roadpart.views.text.quantities import size, size_and_volume

DOTTED_FLAG, FADED_FLAG = 1, 2


class LegendEntry(TypedDict):
    """One line of the legend. `anchor` is the segment that carries its number on the map."""

    number: int
    name: str
    size: str
    colour: str
    ink: str
    anchor: NotRequired[int]
    extra: NotRequired[float]  # pixels that its streets are wider by
    plots: NotRequired[list[str]]  # an SVG for each of the frame's panels


class PanelAxis(TypedDict):
    """What the legend writes over a column of plots."""

    kind: str
    heads: Ticks
    ticks: Ticks


class Frame(TypedDict, total=False):
    """What a map shows. Segments are given by their positions, and places as latitude first."""

    numbers: str  # each segment's cluster, from `byte_text`
    flags: str | None  # the same, for the dotted and the faded
    clusters: list[LegendEntry]
    rest: LegendEntry | None  # the segments in no cluster
    figures: StreetFigures | None  # in place of those that came with the lines
    panels: list[PanelAxis]
    colour: str  # what the streets are coloured by, if the page has chosen
    family: str  # the same for frames that differ only in alpha
    alpha: float
    title: str
    stamp: str
    key: str  # a line under the legend
    picked: dict[str, int | None]  # the "street" and the "cluster"
    visit: Mapping[str, object] | None  # a "street" or "bounds" to move to, once for each "at"
    plain: bool  # the legend goes under the map, with no numbers
    flat: bool  # every street is a plain line, measured or not
    sides: list[str]  # as `numbers`, for each direction, where they may differ
    tips: dict[int, str]  # hover text, in place of a segment's figures
    marked: list[int]
    strays: list[tuple[list[list[float]], str]]  # shapes that lie on no street, with their text
    outline: list[list[float]] | None  # the corners drawn so far
    # The rest are for workshops.
    id: str
    nameable: bool
    screen: str
    scale: float  # of the lines' width
    labels: list[int]
    pins: list[tuple[int, str]]


def frame(clusters: Clusters, renamed: Names | None = None, doubtful: Mask | None = None) -> Frame:
    """Return the frame of a result. Doubtful streets are faint; medoids carry the numbers."""
    flags = np.where(clusters.estimated, DOTTED_FLAG, 0)
    if doubtful is not None:
        flags[doubtful] += FADED_FLAG
    shown = groups_frame(clusters.town, clusters.numbers, cluster_names(clusters, renamed))
    sizes = {stats.number: size_and_volume(stats) for stats in cluster_stats(clusters)}
    for entry in shown["clusters"]:
        entry["anchor"], entry["size"] = (
            int(clusters.medoids[entry["number"]]),
            sizes[entry["number"]],
        )
    return shown | {
        "alpha": clusters.settings.alpha,
        "flags": byte_text(flags) if flags.any() else None,
        "stamp": stamp(clusters),
    }


def with_plots(shown: Frame, clusters: Clusters, kind: str) -> Frame:
    """Return the frame with each cluster's plots, of its "average" or its "medoid"."""
    return with_panels(shown, panels(clusters, kind), panels_key(clusters, kind))


def with_panels(shown: Frame, drawn: list[Panel], key: str) -> Frame:
    """Return the frame with these plots in its list of clusters, and their key."""
    if not drawn:
        return shown
    entries = [
        entry | {"plots": [panel_svg(panel, entry["number"]) for panel in drawn]}
        for entry in shown["clusters"]
    ]
    axes = [PanelAxis(kind=one.kind, heads=one.heads, ticks=one.ticks) for one in drawn]
    return shown | {"clusters": entries, "panels": axes, "key": key}


def groups_frame(town: Town, numbers: Labels, names: Names, rest: str | None = None) -> Frame:
    """Return a frame for any numbered groups of segments. Those numbered 0 are grey."""
    slots = max(names, default=0) + 1
    counts = np.bincount(numbers, minlength=slots)
    metres = np.bincount(numbers, town.segments["length_m"].to_numpy(), minlength=slots)

    def entry(number: int, name: str) -> LegendEntry:
        return LegendEntry(
            number=int(number),
            name=name,
            size=size(int(counts[number]), metres[number]),
            colour=palette.colour(number),
            ink=palette.ink(number),
        )

    return {
        "numbers": byte_text(numbers),
        "clusters": [entry(number, name) for number, name in sorted(names.items())],
        "rest": entry(0, rest or tr("No data")) if counts[0] else None,
        "stamp": town_stamp(town),
        "figures": None if town is town.whole else street_figures(town),
    }


def parts_frame(town: Town) -> Frame:
    """Return the frame that shows which streets are cut off from the rest."""
    is_cut_off = ~in_largest_part(town.segments)
    names = {1: tr("Streets")} | ({2: tr("Cut off from the rest")} if is_cut_off.any() else {})
    return groups_frame(town, 1 + is_cut_off.astype(np.int8), names) | {"flat": True}


def measured_frame(town: Town) -> Frame:
    """Return the frame that shows which streets have traffic data."""
    measured = measured_segments(town)
    return groups_frame(
        town, measured.astype(np.int8), {1: tr("With traffic data")} if measured.any() else {}
    )


def strays(shapes: Sequence[tuple[shapely.Geometry, str]]) -> list[tuple[list[list[float]], str]]:
    """Return a frame's "strays": points or lines that lie on no street, each with its text."""
    return [
        (shapely.get_coordinates(part)[:, ::-1].tolist(), text)
        for shape, text in shapes
        for part in shapely.get_parts(shape)
    ]


def sweep_frames(steps: Sequence[Clusters], names: Sequence[Names], kind: str) -> list[Frame]:
    """Return a sweep's frames, with plots and given names. Only the first has the figures."""
    frames = [
        with_plots(frame(clusters, renamed), clusters, kind)
        for clusters, renamed in zip(
            track(steps, tr("Drawing each step of alpha")), names, strict=True
        )
    ]
    for later in frames[1:]:
        later["figures"] = None
    return frames
