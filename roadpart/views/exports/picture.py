"""The map as a PNG or an SVG. Places are in points, from the bottom left corner of the paper."""

import io
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, PathPatch, Rectangle
from matplotlib.path import Path as Polyline
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform
from pyproj import Proj

from roadpart._support.arrays import Matrix
from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart._support.threads import ignoring_warnings
from roadpart.analysis.clusters import Clusters
from roadpart.views import palette
from roadpart.views.exports.contents import Export
from roadpart.views.maps.frames import LegendEntry, frame
from roadpart.views.maps.street_lines import busyness
from roadpart.views.text.escaping import printable
from roadpart.views.text.provenance import stamp

# Each letter comes from the first of these that is installed and has it.
_FONTS = (
    *("Arial", "Liberation Sans", "DejaVu Sans"),
    *("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS"),
)

_lock = threading.Lock()  # matplotlib's settings and fonts belong to the whole process
_MARGIN, _DPI = 22, 216
_ROWS_A_COLUMN = 21
_WIDTHS = (1, 1.45, 2.1)  # quiet, middling and busy streets
_BADGE, _INSET, _BAND = 20, 14, 32  # points; the bands above and below hold the labels
_SMALLEST_VIEW = 200  # metres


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


_SLIDE = Rect(0, 0, 960, 540)  # points
_PAGE = Rect(0, 0, 520, 470)


def write(export: Export, path: Path) -> None:
    """Write the map with its title, legend, scale and credit."""
    clusters = export.clusters
    shown = frame(clusters, export.names)
    entries = [entry for entry in (*shown["clusters"], shown["rest"]) if entry]
    side = 290 if len(entries) <= _ROWS_A_COLUMN else 420
    left, width = _SLIDE.width - side, side - _MARGIN
    report(tr("Drawing the map"))
    with paper(_SLIDE) as figure:
        draw_map(figure, Rect(0, 0, left - _MARGIN, _SLIDE.height), clusters)
        title = fitted(clusters.town.name, width, 24, bold=True)
        put(figure, left, _SLIDE.height - 38, title, 24, bold=True)
        settings = fitted(
            " · ".join(filter(None, [export.readings, export.method])), width, 10.5, lines=2
        )
        put(figure, left, _SLIDE.height - 68, settings, 10.5, colour=palette.SOFT_INK)
        _legend(figure, Rect(left, _MARGIN - 6, width, _SLIDE.height - 104), entries)
        words = {"Title": printable(clusters.town.name), "Description": " ".join(export.about)}
        figure.savefig(path, format=path.suffix[1:].lower(), dpi=_DPI, metadata=words)


def map_alone(export: Export) -> bytes:
    """Return a PNG of the map for a printed page, which has a legend of its own."""
    content = io.BytesIO()
    with paper(_PAGE) as figure:
        draw_map(figure, _PAGE, export.clusters)
        figure.savefig(content, format="png", dpi=_DPI)
    return content.getvalue()


def _legend(figure: Figure, box: Rect, entries: list[LegendEntry]) -> None:
    """List the clusters, with their sizes if there is room."""
    columns = np.array_split(np.arange(len(entries)), math.ceil(len(entries) / _ROWS_A_COLUMN))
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


def draw_map(figure: Figure, box: Rect, clusters: Clusters) -> None:
    """Draw the whole town in a box."""
    lines, metres_a_point = _on_paper(clusters, box)
    ground = Rectangle(box[:2], *box[2:], color=palette.GROUND, transform=points(figure), zorder=0)
    figure.add_artist(ground)
    _streets(figure, lines, clusters)
    for number, (x, y) in _badge_places(lines, clusters).items():
        badge(figure, x, y, number, _BADGE)
    _scale(figure, box, metres_a_point)
    left, right = box.left + _INSET, box.left + box.width - _INSET
    top = box.bottom + box.height - _BAND / 2
    put(figure, right, top, tr("N ↑"), 10, bold=True, colour=palette.SOFT_INK, ha="right")
    if label := stamp(clusters):
        pill = {"boxstyle": "round,pad=0.45,rounding_size=0.8", "color": "#fff1cc"}
        label = fitted(label, box.width - 70, 10, bold=True, lines=2)
        put(figure, left + 4, top, label, 10, bold=True, colour="#5c4300", bbox=pill)
    credit = fitted(clusters.town.credit, box.width - 190, 8, lines=3)
    put(figure, right, box.bottom + _BAND / 2, credit, 8, colour=palette.SOFT_INK, ha="right")


def _on_paper(clusters: Clusters, box: Rect) -> tuple[Matrix, float]:
    """Return the segments' lines in points, and how many metres a point stands for."""
    lines = np.asarray(clusters.town.segments.geometry.values)
    lon, lat = shapely.get_coordinates(lines).T
    middle = np.argsort(lon)[len(lon) // 2]  # a mean would fail across the antimeridian
    local = Proj(proj="aeqd", lon_0=lon[middle], lat_0=np.median(lat), ellps="WGS84")
    metres = np.column_stack(local(lon, lat))
    low, high = metres.min(axis=0), metres.max(axis=0)
    room = box.width - 2 * _INSET, box.height - 2 * _BAND
    scale = float((np.maximum(high - low, _SMALLEST_VIEW) / room).max())
    centre = box.left + box.width / 2, box.bottom + box.height / 2
    return shapely.transform(lines, lambda _: (metres - (low + high) / 2) / scale + centre), scale


def _streets(figure: Figure, lines: Matrix, clusters: Clusters) -> None:
    """Draw one path for each look, which keeps an SVG small and lets an editor select a cluster."""
    base = float(np.clip(0.42 * np.sqrt(np.median(shapely.length(lines))), 0.25, 2.6))
    # A few measured streets in a large town would be lost at the width of the others.
    measured = np.count_nonzero(clusters.numbers[~clusters.estimated])
    boldest = float(np.clip(30 / np.sqrt(measured), base, max(base, 2)))
    looks = np.column_stack(
        [(clusters.numbers > 0) & ~clusters.estimated, busyness(clusters.town), clusters.numbers]
    )
    for solid, busy, number in np.unique(looks, axis=0).tolist():
        chosen = lines[(looks == (solid, busy, number)).all(axis=1)]
        vertices, owner = shapely.get_coordinates(shapely.simplify(chosen, 0.03), return_index=True)
        codes = np.where(np.diff(owner, prepend=-1), Polyline.MOVETO, Polyline.LINETO)
        patch = PathPatch(
            Polyline(vertices, codes),
            fill=False,
            edgecolor=palette.colour(number),
            linewidth=_WIDTHS[busy] * (boldest if solid else base * (0.8 if number else 0.6)),
            linestyle=(0, (0.3, 2)) if number and not solid else "solid",
            capstyle="round",
            joinstyle="round",
            transform=points(figure),
            gid=f"cluster-{number}-{'solid' if solid else 'light'}-{busy}",
        )
        figure.add_artist(patch)


def _badge_places(lines: Matrix, clusters: Clusters) -> dict[int, Matrix]:
    """Put each number on its medoid, or else on the nearest member where it hides no other."""
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    sizes = np.bincount(clusters.numbers)
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False) + np.pi / 4
    ring = 0.8 * _BADGE * np.column_stack([np.cos(turns), np.sin(turns)])
    places: dict[int, Matrix] = {}
    for number in sorted(clusters.medoids, key=lambda n: sizes[n]):
        members, medoid = clusters.numbers == number, middles[clusters.medoids[number]]
        spots = middles[members][np.argsort(np.hypot(*(middles[members] - medoid).T))]
        # A number would hide too much of a small cluster, so it goes beside.
        small = sizes[number] < 10 or shapely.length(lines[members]).sum() < 3 * _BADGE
        beside = np.vstack([medoid + ring, medoid + 2 * ring])
        spots = beside if small else np.vstack([spots, beside])
        taken = np.array([*places.values(), (np.inf, np.inf)])
        gaps = np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1)
        places[number] = spots[np.argmax(np.minimum(gaps, _BADGE + 2))]
    return places


def _scale(figure: Figure, box: Rect, metres_a_point: float) -> None:
    longest = 100 * metres_a_point
    power = 10 ** math.floor(math.log10(longest))
    metres = max(step * power for step in (1, 2, 5) if step * power <= longest)
    x, y = box.left + _INSET, box.bottom + _BAND / 2
    end = x + metres / metres_a_point
    bar = Line2D([x, x, end, end], [y + 3, y - 3, y - 3, y + 3], linewidth=1, color=palette.INK)
    bar.set(transform=points(figure), gid="scale")
    figure.add_artist(bar)
    label = tr("{n} m", n=metres) if metres < 1000 else tr("{n:,} km", n=metres // 1000)
    put(figure, end + 5, y, label, 9)
