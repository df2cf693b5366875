"""The map and its clusters as a slide, in PNG or SVG."""

import io
import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart.analysis.clusters import Clusters
from roadpart.views.exports.contents import Export
from roadpart.views.exports.drawing.cluster_list import ROWS_A_COLUMN, draw_legend, draw_plots
from roadpart.views.exports.drawing.paper import Rect, paper
from roadpart.views.exports.drawing.slide import (
    DPI,
    HEAD,
    MARGIN,
    SLIDE,
    Caption,
    foot_height,
    save_slide,
)
from roadpart.views.exports.drawing.still_map import Shading, draw_map, figure_shading
from roadpart.views.maps.frames import frame
from roadpart.views.plots.outlines import panels, panels_key
from roadpart.views.text.provenance import stamp

_PAGE = Rect(0, 0, 520, 470)
_ROWS_WITH_PLOTS = 10


def write(export: Export, path: Path) -> None:
    """Write the map with its title, its list of clusters, its scale and its credit."""
    clusters, kind = export.clusters, export.display.plots
    shown = frame(clusters, export.names)
    entries = [entry for entry in (*shown["clusters"], shown["rest"]) if entry]
    drawn = panels(clusters, kind) if len(shown["clusters"]) <= _ROWS_WITH_PLOTS else []
    side = 385 if drawn else 290 if len(entries) <= ROWS_A_COLUMN else 420
    foot = foot_height(clusters.town)
    height = SLIDE.height - HEAD - foot
    beside = Rect(SLIDE.width - side, foot, side - MARGIN, height)
    report(tr("Drawing the map"))
    with paper(SLIDE) as figure:
        box = Rect(MARGIN, foot, beside.left - 2 * MARGIN, height)
        draw_map(figure, box, clusters, figure_shading(clusters.town, export.display.colour))
        if drawn:
            draw_plots(figure, beside, shown["clusters"], drawn)
        else:
            draw_legend(figure, beside, entries)
        key = [panels_key(clusters, kind)] if drawn else []
        key += [tr("Grey streets have no data.")] if drawn and shown["rest"] else []
        _finish(figure, export, path, " ".join(key))


def write_plots_alone(export: Export, path: Path) -> None:
    """Write the clusters' plots in columns, with no map."""
    clusters, kind = export.clusters, export.display.plots
    entries, drawn = frame(clusters, export.names)["clusters"], panels(clusters, kind)
    count = min(math.ceil(len(entries) / 4), 2) if len(entries) <= 16 else 4
    width = (SLIDE.width - MARGIN) / count
    with paper(SLIDE) as figure:
        rows = math.ceil(len(entries) / count)
        for column, own in enumerate(np.array_split(np.arange(len(entries)), count)):
            height = (SLIDE.height - HEAD - foot_height(clusters.town) - 24) * len(own) / rows + 24
            bottom = SLIDE.height - HEAD - height
            box = Rect(MARGIN + column * width, bottom, width - MARGIN, height)
            draw_plots(figure, box, [entries[index] for index in own], drawn)
        about = [panels_key(clusters, kind), stamp(clusters), clusters.town.credit]
        _finish(figure, export, path, " · ".join(filter(None, about)))


def map_alone(clusters: Clusters, shading: Shading | None, area: Any = None) -> bytes:
    """Return the map with no title or legend, as a PNG."""
    content = io.BytesIO()
    with paper(_PAGE) as figure:
        draw_map(figure, _PAGE, clusters, shading, area)
        figure.savefig(content, format="png", dpi=DPI)
    return content.getvalue()


def _finish(figure: Figure, export: Export, path: Path, key: str) -> None:
    """Caption the slide and save it."""
    words = Caption(export.clusters.town.name, export.subtitle, export.verdict, export.method, key)
    save_slide(figure, export.clusters.town, words, export.about, path)
