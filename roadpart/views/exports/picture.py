"""The map as a PNG or an SVG, laid out as a 16:9 slide."""

import io
import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from roadpart.language import tr
from roadpart.progress import report
from roadpart.views import palette
from roadpart.views.exports.drawing import Box, badge, fitted, paper, put
from roadpart.views.exports.model import Export, printable
from roadpart.views.exports.street_drawing import draw_map
from roadpart.views.frames import frame

_SLIDE = Box(0, 0, 960, 540)  # points
_PAGE = Box(0, 0, 520, 470)
_MARGIN, _DPI = 22, 216
_ROWS_A_COLUMN = 21


def write(export: Export, path: Path) -> None:
    """Write the map with its title, legend, scale and credit."""
    clusters = export.clusters
    shown = frame(clusters, export.names)
    entries = [*shown["clusters"], *([shown["rest"]] if shown["rest"] else [])]
    side = 290 if len(entries) <= _ROWS_A_COLUMN else 420
    left, width = _SLIDE.width - side, side - _MARGIN
    report(tr("Drawing the map"))
    with paper(_SLIDE) as figure:
        draw_map(figure, Box(0, 0, left - _MARGIN, _SLIDE.height), clusters)
        title = fitted(clusters.town.name, width, 24, bold=True)
        put(figure, left, _SLIDE.height - 38, title, 24, bold=True)
        settings = fitted(export.method, width, 10.5, lines=2)
        put(figure, left, _SLIDE.height - 68, settings, 10.5, colour=palette.SOFT_INK)
        _legend(figure, Box(left, _MARGIN - 6, width, _SLIDE.height - 104), entries)
        words = {"Title": printable(clusters.town.name), "Description": " ".join(export.about)}
        figure.savefig(path, format=path.suffix[1:].lower(), dpi=_DPI, metadata=words)


def map_alone(export: Export) -> bytes:
    """Return a PNG of the map for a printed page, which has a legend of its own."""
    content = io.BytesIO()
    with paper(_PAGE) as figure:
        draw_map(figure, _PAGE, export.clusters)
        figure.savefig(content, format="png", dpi=_DPI)
    return content.getvalue()


def _legend(figure: Figure, box: Box, entries: list[dict[str, str]]) -> None:
    """List the clusters, with their sizes if there is room."""
    columns = np.array_split(np.arange(len(entries)), math.ceil(len(entries) / _ROWS_A_COLUMN))
    step, width = min(box.height / len(columns[0]), 50), box.width / len(columns)
    size = 12 if step >= 34 else 10.5 if len(columns) == 1 else 9
    room = int(step / (1.12 * size))  # lines for each entry
    names = [fitted(e["name"], width - 32, size, bold=True, lines=min(room, 2)) for e in entries]
    sized = all(len(name.splitlines()) < room for name in names)
    for column, indices in enumerate(columns):
        for row, index in enumerate(indices):
            entry, name = entries[index], names[index]
            x, y = box.left + column * width, box.bottom + box.height - (row + 0.5) * step
            badge(figure, x + 9, y, int(entry.get("number", 0)), min(20, step - 1))
            put(figure, x + 26, y + size / 2 * sized, name, size, bold=sized)
            if sized:
                below = y - size * (0.55 * len(name.splitlines()) + 0.1)
                put(figure, x + 26, below, entry["size"], size - 2, colour=palette.SOFT_INK)
