"""What every slide has: its size, a title above and the small print below."""

from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from roadpart.views import palette
from roadpart.views.exports.drawing.paper import Rect, fitted, put
from roadpart.views.text.escaping import printable

SLIDE = Rect(0, 0, 960, 540)  # points
MARGIN, HEAD, FOOT, DPI = 18, 62, 22, 216


class Caption(NamedTuple):
    """The words round a slide. The last two are its small print."""

    title: str
    subtitle: str
    sentence: str
    method: str
    key: str


def save_slide(figure: Figure, words: Caption, about: list[str], path: Path) -> None:
    """Write the words, and save the slide with `about` in its metadata."""
    top, width = SLIDE.height, SLIDE.width - 2 * MARGIN
    put(figure, MARGIN, top - 24, fitted(words.title, 0.5 * width, 22, bold=True), 22, bold=True)
    subtitle = fitted(words.subtitle, 0.5 * width, 11, lines=2)
    put(figure, MARGIN + width, top - 24, subtitle, 11, ha="right")
    put(figure, MARGIN, top - 48, fitted(words.sentence, width, 10), 10, colour=palette.SOFT_INK)
    method = fitted(words.method, 0.38 * width, 7.5)
    put(figure, MARGIN, FOOT / 2, method, 7.5, colour=palette.SOFT_INK)
    key = fitted(words.key, 0.6 * width, 7.5, lines=2)
    put(figure, MARGIN + width, FOOT / 2, key, 7.5, colour=palette.SOFT_INK, ha="right")
    metadata = {"Title": printable(words.title), "Description": " ".join(about)}
    figure.savefig(path, format=path.suffix[1:].lower(), dpi=DPI, metadata=metadata)
