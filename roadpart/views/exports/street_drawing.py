"""A still map of a result: streets, cluster numbers, scale, north, stamp and credit."""

import math

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from pyproj import Proj

from roadpart.analysis.clusters import Clusters
from roadpart.arrays import Matrix
from roadpart.language import tr
from roadpart.views import palette
from roadpart.views.exports.drawing import Box, badge, fitted, points, put
from roadpart.views.geometry import busyness
from roadpart.views.wording import stamp

_WIDTHS = (1, 1.45, 2.1)  # quiet, middling and busy streets
_BADGE, _INSET, _BAND = 20, 14, 32  # points; the bands above and below hold the labels
_SMALLEST_VIEW = 200  # metres


def draw_map(figure: Figure, box: Box, clusters: Clusters) -> None:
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
    credit = fitted(clusters.town.streets.credit, box.width - 190, 8, lines=3)
    put(figure, right, box.bottom + _BAND / 2, credit, 8, colour=palette.SOFT_INK, ha="right")


def _on_paper(clusters: Clusters, box: Box) -> tuple[Matrix, float]:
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
    boldest = float(
        np.clip(
            30 / np.sqrt(np.count_nonzero(clusters.numbers[~clusters.estimated])),
            base,
            max(base, 2),
        )
    )
    looks = np.column_stack(
        [(clusters.numbers > 0) & ~clusters.estimated, busyness(clusters.town), clusters.numbers]
    )
    for solid, busy, number in np.unique(looks, axis=0).tolist():
        chosen = lines[(looks == (solid, busy, number)).all(axis=1)]
        vertices, owner = shapely.get_coordinates(shapely.simplify(chosen, 0.03), return_index=True)
        codes = np.where(np.diff(owner, prepend=-1), Path.MOVETO, Path.LINETO)
        patch = PathPatch(
            Path(vertices, codes),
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
        spots = np.vstack([*([] if small else [spots]), medoid + ring, medoid + 2 * ring])
        taken = np.array([*places.values(), (np.inf, np.inf)])
        gaps = np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1)
        places[number] = spots[np.argmax(np.minimum(gaps, _BADGE + 2))]
    return places


def _scale(figure: Figure, box: Box, metres_a_point: float) -> None:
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
