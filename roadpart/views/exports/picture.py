"""The map and its clusters as a slide, in PNG or SVG."""

import io
import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart.views import palette
from roadpart.views.exports.contents import Export
from roadpart.views.exports.drawing.cluster_list import ROWS_A_COLUMN, draw_legend, draw_plots
from roadpart.views.exports.drawing.paper import Rect, fitted, paper, put
from roadpart.views.exports.drawing.still_map import draw_map
from roadpart.views.maps.frames import frame
from roadpart.views.plots.outlines import panels, panels_key
from roadpart.views.text.escaping import printable
from roadpart.views.text.provenance import stamp

_SLIDE = Rect(0, 0, 960, 540)  # points
_PAGE = Rect(0, 0, 520, 470)
_MARGIN, _HEAD, _FOOT, _DPI = 18, 62, 22, 216
_ROWS_WITH_PLOTS = 10


def write(export: Export, path: Path) -> None:
    """Write the map with its title, its list of clusters, its scale and its credit."""
    clusters, kind = export.clusters, export.display.plots
    shown = frame(clusters, export.names)
    entries = [entry for entry in (*shown["clusters"], shown["rest"]) if entry]
    drawn = panels(clusters, kind) if len(shown["clusters"]) <= _ROWS_WITH_PLOTS else []
    side = 385 if drawn else 290 if len(entries) <= ROWS_A_COLUMN else 420
    height = _SLIDE.height - _HEAD - _FOOT
    beside = Rect(_SLIDE.width - side, _FOOT, side - _MARGIN, height)
    report(tr("Drawing the map"))
    with paper(_SLIDE) as figure:
        box = Rect(_MARGIN, _FOOT, beside.left - 2 * _MARGIN, height)
        draw_map(figure, box, clusters, export.display.colour)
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
    width = (_SLIDE.width - _MARGIN) / count
    with paper(_SLIDE) as figure:
        rows = math.ceil(len(entries) / count)
        for column, own in enumerate(np.array_split(np.arange(len(entries)), count)):
            height = (_SLIDE.height - _HEAD - _FOOT - 24) * len(own) / rows + 24
            bottom = _SLIDE.height - _HEAD - height
            box = Rect(_MARGIN + column * width, bottom, width - _MARGIN, height)
            draw_plots(figure, box, [entries[index] for index in own], drawn)
        about = [panels_key(clusters, kind), stamp(clusters), clusters.town.credit]
        _finish(figure, export, path, " · ".join(filter(None, about)))


def map_alone(export: Export) -> bytes:
    """Return the map with no title or legend, as a PNG."""
    content = io.BytesIO()
    with paper(_PAGE) as figure:
        draw_map(figure, _PAGE, export.clusters, export.display.colour)
        figure.savefig(content, format="png", dpi=_DPI)
    return content.getvalue()


def _finish(figure: Figure, export: Export, path: Path, key: str) -> None:
    """Write the title above and the small print below, and save the slide."""
    name, top, width = export.clusters.town.name, _SLIDE.height, _SLIDE.width - 2 * _MARGIN
    put(figure, _MARGIN, top - 24, fitted(name, 0.5 * width, 22, bold=True), 22, bold=True)
    subtitle = fitted(export.subtitle, 0.5 * width, 11, lines=2)
    put(figure, _MARGIN + width, top - 24, subtitle, 11, ha="right")
    put(figure, _MARGIN, top - 48, fitted(export.verdict, width, 10), 10, colour=palette.SOFT_INK)
    method = fitted(export.method, 0.38 * width, 7.5)
    put(figure, _MARGIN, _FOOT / 2, method, 7.5, colour=palette.SOFT_INK)
    key = fitted(key, 0.6 * width, 7.5, lines=2)
    put(figure, _MARGIN + width, _FOOT / 2, key, 7.5, colour=palette.SOFT_INK, ha="right")
    words = {"Title": printable(name), "Description": " ".join(export.about)}
    figure.savefig(path, format=path.suffix[1:].lower(), dpi=_DPI, metadata=words)
