"""What changed, as a slide."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from roadpart._support.language import say, tr
from roadpart.analysis.clusters import Clusters
from roadpart.views import palette
from roadpart.views.exports.change.change_tables import ChangeExport
from roadpart.views.exports.drawing.paper import Rect, fitted, paper, put
from roadpart.views.exports.drawing.slide import (
    HEAD,
    MARGIN,
    SLIDE,
    Caption,
    foot_height,
    save_slide,
)
from roadpart.views.exports.drawing.still_map import Shading, draw_map
from roadpart.views.maps.change_frames import GRADE_COLOURS, grade_labels, grades
from roadpart.views.text import change_text
from roadpart.views.text.change_text import ChangeLine

_SIDE, _ROW, _HEADING = 385, 34, 22  # points


def write_picture(export: ChangeExport, path: Path) -> None:
    """Write the map beside the scheme's figures and the largest changes."""
    change, measure = export.change, export.measure
    lists = {tr("The scheme"): change_text.part_lines(change, measure)}
    foot = foot_height(change.town)
    height = SLIDE.height - HEAD - foot
    room = int((height - _HEADING) // _ROW) - (4 if lists[tr("The scheme")] else 0)
    lists[tr("The largest changes")] = change_text.largest_changes(change, measure, room)
    words = Caption(
        change.town.name,
        change_text.periods_text(change),
        change_text.headline(change, measure),
        say(change_text.NOT_WHY),
        " ".join(map(say, change.answer.notes)),
    )
    box = Rect(MARGIN, foot, SLIDE.width - _SIDE - 2 * MARGIN, height)
    with paper(SLIDE) as figure:
        draw_map(figure, box, *map_parts(export))
        y = SLIDE.height - HEAD
        for heading, lines in lists.items():
            y = _draw_list(figure, y, heading, lines) if lines else y
        save_slide(figure, change.town, words, export.about, path)


def map_parts(export: ChangeExport) -> tuple[Clusters, Shading, Any]:
    """Return what `draw_map` takes."""
    change, scheme = export.change, export.change.question.scheme
    grade = grades(change, export.measure).max(axis=1)
    colours = np.array([GRADE_COLOURS.get(number, palette.NO_DATA) for number in grade])
    key = [(GRADE_COLOURS[n], label) for n, label in grade_labels(change, export.measure).items()]
    title = tr("{what}, against the trend", what=change_text.VIEW_LABELS[export.measure])
    shape = scheme.shape if scheme else None
    return replace(change.earlier, numbers=grade), Shading(colours, title, key), shape


def _draw_list(figure: Figure, y: float, heading: str, lines: list[ChangeLine]) -> float:
    left, right, soft = SLIDE.width - _SIDE, SLIDE.width - MARGIN, palette.SOFT_INK
    put(figure, left, y - 8, heading, 11, bold=True)
    put(figure, right, y - 8, tr("Against the trend"), 9, colour=soft, ha="right")
    y -= _HEADING
    for line in lines:
        colour = (palette.DIVERGING[0], soft, palette.DIVERGING[-1])[line.sign + 1]
        put(figure, left, y - 7, fitted(line.name, 270, 10.5, bold=True), 10.5, bold=True)
        put(figure, left, y - 20, fitted(line.figures, 265, 8), 8, colour=soft)
        put(figure, right, y - 7, line.effect, 12, bold=True, colour=colour, ha="right")
        put(figure, right, y - 20, line.interval, 8, colour=soft, ha="right")
        y -= _ROW
    return y
