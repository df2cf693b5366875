"""A sheet to draw on, and text that fits it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.patches import Circle
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform

from roadpart._support.threads import ignoring_warnings
from roadpart.views import palette
from roadpart.views.text.escaping import printable

# Each letter comes from the first of these that is installed and has it.
_FONTS = (
    *("Arial", "Liberation Sans", "DejaVu Sans"),
    *("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS"),
)

_lock = threading.Lock()  # matplotlib's settings and fonts belong to the whole process


class Rect(NamedTuple):
    """A part of the paper."""

    left: float
    bottom: float
    width: float
    height: float


@contextmanager
def paper(box: Rect) -> Iterator[Figure]:
    """Yield an empty figure, whatever the user's own matplotlib settings. Save it in the block."""
    installed = fontManager.get_font_names()
    settings = {
        "font.family": [*(font for font in _FONTS if font in installed), "sans-serif"],
        "svg.fonttype": "none",  # text stays text, to edit and to search
        "text.parse_math": False,
    }
    with _lock, style.context(["default", settings]), ignoring_warnings():  # of missing letters
        yield Figure((box.width / 72, box.height / 72))


def points(figure: Figure) -> Transform:
    """Return the transform from points to the figure."""
    return Affine2D().scale(1 / 72) + figure.dpi_scale_trans


def put(
    figure: Figure,
    x: float,
    y: float,
    text: str,
    size: float,
    *,
    bold: bool = False,
    colour: str = palette.INK,
    **look: Any,
) -> None:
    """Write text, centred on the height `y`."""
    look = {"va": "center", "zorder": 5, "linespacing": 1.05, "transform": points(figure), **look}
    figure.text(x, y, text, size=size, weight="bold" if bold else "normal", color=colour, **look)


def badge(figure: Figure, x: float, y: float, number: int, diameter: float) -> None:
    """Draw a cluster's number on a disc of its colour."""
    disc = Circle((x, y), diameter / 2, transform=points(figure), zorder=4)
    disc.set(facecolor=palette.colour(number), edgecolor="white", linewidth=1.3)
    figure.add_artist(disc)
    if number:
        ink, size = palette.ink(number), 0.55 * diameter
        y -= 0.35 * size  # half the height of a digit
        put(figure, x, y, str(number), size, bold=True, colour=ink, ha="center", va="baseline")


def fitted(text: str, width: float, size: float, *, bold: bool = False, lines: int = 1) -> str:
    """Wrap text to a width, and cut it with an ellipsis if it needs more lines than it may have."""
    font = FontProperties(size=size, weight="bold" if bold else "normal")

    def fits(part: str) -> bool:
        return text_to_path.get_text_width_height_descent(part, font, ismath=False)[0] <= width

    rest = " ".join(printable(text).split())
    done: list[str] = []
    while not fits(rest):
        end = next(n for n in range(1, len(rest) + 1) if not fits(rest[: n + 1] + "…"))
        if len(done) + 1 == lines:
            return "\n".join([*done, rest[:end].rstrip() + "…"])
        line = rest[: end + 1].rpartition(" ")[0] or rest[:end]
        done.append(line)
        rest = rest[len(line) :].lstrip()
    return "\n".join([*done, rest])
