"""The list of clusters on paper: with their plots where there is room, or else as a legend."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from roadpart._support.arrays import Vector
from roadpart.views import palette
from roadpart.views.exports.drawing.paper import Rect, badge, fitted, points, put
from roadpart.views.maps.frames import LegendEntry
from roadpart.views.plots.outlines import Panel
from roadpart.views.plots.series import runs

ROWS_A_COLUMN = 21
_USUAL = "#dfe2e7"


def draw_plots(figure: Figure, box: Rect, entries: list[LegendEntry], panels: list[Panel]) -> None:
    """Draw a row for each cluster: its name and size over its panels, under one set of headings."""
    shares = np.array([4.2 if panel.kind == "week" else 1 for panel in panels])
    widths = (box.width - 12 * (len(panels) - 1)) * shares / shares.sum()
    lefts = box.left + np.cumsum(widths + 12) - widths - 12
    top = box.bottom + box.height
    for panel, left, width in zip(panels, lefts, widths, strict=True):
        for at, text in panel.heads:
            put(figure, left + at * width, top - 6, text, 9.5, bold=True, ha="center")
        for at, text in panel.ticks:
            put(
                figure, left + at * width, top - 17, text, 7.5, colour=palette.SOFT_INK, ha="center"
            )
    step = min((box.height - 24) / len(entries), 130)
    for row, entry in enumerate(entries):
        y, number = top - 24 - row * step, entry["number"]
        badge(figure, box.left + 7, y - 9, number, 14)
        room = box.width - 24 - 4.2 * len(entry["size"])
        put(
            figure,
            box.left + 18,
            y - 9,
            fitted(entry["name"], room, 10.5, bold=True),
            10.5,
            bold=True,
        )
        right = box.left + box.width
        put(figure, right, y - 9, entry["size"], 8, colour=palette.SOFT_INK, ha="right")
        for panel, left, width in zip(panels, lefts, widths, strict=True):
            _panel(figure, Rect(left, y - step + 3, width, step - 22), panel, number)


def _panel(figure: Figure, box: Rect, panel: Panel, number: int) -> None:
    across = box.left + (np.arange(len(panel.town)) + 0.5) / len(panel.town) * box.width
    own, colour = panel.clusters.get(number, panel.town * np.nan), palette.colour(number)

    def area(values: Vector, fill: str, opacity: float) -> None:
        for run in filter(len, runs(values)):
            ends = [(across[run[-1]], box.bottom), (across[run[0]], box.bottom)]
            corners = [*zip(across[run], box.bottom + box.height * values[run], strict=True), *ends]
            shape = Polygon(corners, linewidth=0, facecolor=fill, alpha=opacity)
            figure.add_artist(shape).set_transform(points(figure))

    area(own, colour, 0.42)
    area(panel.behind(number), _USUAL, 1)
    for at, _ in panel.ticks:
        x, ends = box.left + at * box.width, [box.bottom, box.bottom + box.height]
        figure.add_artist(Line2D([x, x], ends, linewidth=0.6, color="w", transform=points(figure)))
    extra, half = panel.extra.get(number, own * np.nan), box.width / len(own) / 2
    for run in filter(len, runs(extra)):
        xs = np.repeat(np.r_[across[run] - half, across[run[-1]] + half], 2)
        ys = box.bottom + box.height * np.r_[0, np.repeat(extra[run], 2), 0]
        bars = Polygon(np.column_stack([xs, ys]), linewidth=0, facecolor=colour, alpha=0.8)
        figure.add_artist(bars).set_transform(points(figure))
    heights = box.bottom + box.height * own
    figure.add_artist(
        Line2D(across, heights, linewidth=1.5, color=colour, transform=points(figure))
    )


def draw_legend(figure: Figure, box: Rect, entries: list[LegendEntry]) -> None:
    """List the clusters, with their sizes if there is room."""
    columns = np.array_split(np.arange(len(entries)), math.ceil(len(entries) / ROWS_A_COLUMN))
    step, width = min(box.height / len(columns[0]), 50), box.width / len(columns)
    crowded_size = 10.5 if len(columns) == 1 else 9
    size = 12 if step >= 34 else crowded_size
    room = int(step / (1.12 * size))  # lines for each entry
    names = [fitted(e["name"], width - 32, size, bold=True, lines=min(room, 2)) for e in entries]
    sized = all(len(name.splitlines()) < room for name in names)
    for column, indices in enumerate(columns):
        for row, index in enumerate(indices):
            entry, name = entries[index], names[index]
            x, y = box.left + column * width, box.bottom + box.height - (row + 0.5) * step
            badge(figure, x + 9, y, entry["number"], min(20, step - 1))
            put(figure, x + 26, y + size / 2 if sized else y, name, size, bold=sized)
            if sized:
                below = y - size * (0.55 * len(name.splitlines()) + 0.1)
                put(figure, x + 26, below, entry["size"], size - 2, colour=palette.SOFT_INK)
