"""What every slide has: its size, a title above and the small print below."""

from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from roadpart._support.language import trn
from roadpart.town import Town
from roadpart.views import palette
from roadpart.views.exports.drawing.paper import Rect, fitted, put
from roadpart.views.text.checks.open_questions import question_lines
from roadpart.views.text.escaping import printable

SLIDE = Rect(0, 0, 960, 540)  # points
MARGIN, HEAD, FOOT, DPI = 18, 62, 22, 216

# More open questions than this would crowd out the map. The file's metadata has them all.
_QUESTIONS_SHOWN = 3
_QUESTION_HEIGHT = 19  # points: two lines of small print
_QUESTION_INK = "#5c4300"  # that of the stamps in reports


class Caption(NamedTuple):
    """The words round a slide. The last two are its small print."""

    title: str
    subtitle: str
    sentence: str
    method: str
    key: str


def foot_height(town: Town) -> float:
    """Return the room to leave at the bottom of a slide, for small print and open questions."""
    return FOOT + _QUESTION_HEIGHT * len(_questions_shown(town))


def _questions_shown(town: Town) -> list[str]:
    """Return the town's open questions, with a count in place of those that do not fit."""
    lines = question_lines(town)
    if len(lines) <= _QUESTIONS_SHOWN:
        return lines
    shown = lines[: _QUESTIONS_SHOWN - 1]
    rest = trn(
        "{n:,} more question is open. The report lists them all.",
        "{n:,} more questions are open. The report lists them all.",
        n=len(lines) - len(shown),
    )
    return [*shown, rest]


def save_slide(figure: Figure, town: Town, words: Caption, about: list[str], path: Path) -> None:
    """Write the words and the open questions, and save the slide with `about` as metadata."""
    top, width = SLIDE.height, SLIDE.width - 2 * MARGIN
    put(figure, MARGIN, top - 24, fitted(words.title, 0.5 * width, 22, bold=True), 22, bold=True)
    subtitle = fitted(words.subtitle, 0.5 * width, 11, lines=2)
    put(figure, MARGIN + width, top - 24, subtitle, 11, ha="right")
    put(figure, MARGIN, top - 48, fitted(words.sentence, width, 10), 10, colour=palette.SOFT_INK)
    method = fitted(words.method, 0.38 * width, 7.5)
    put(figure, MARGIN, FOOT / 2, method, 7.5, colour=palette.SOFT_INK)
    key = fitted(words.key, 0.6 * width, 7.5, lines=2)
    put(figure, MARGIN + width, FOOT / 2, key, 7.5, colour=palette.SOFT_INK, ha="right")
    for row, line in enumerate(reversed(_questions_shown(town))):
        y = FOOT + (row + 0.4) * _QUESTION_HEIGHT
        put(figure, MARGIN, y, fitted(line, width, 7.5, lines=2), 7.5, colour=_QUESTION_INK)
    metadata = {"Title": printable(words.title), "Description": " ".join(about)}
    figure.savefig(path, format=path.suffix[1:].lower(), dpi=DPI, metadata=metadata)
