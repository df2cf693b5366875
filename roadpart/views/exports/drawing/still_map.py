"""The map on paper: its streets, marks, names, numbers, key and scale."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, PathPatch, Rectangle
from matplotlib.path import Path as Polyline
from pyproj import Proj

from roadpart._support.arrays import Matrix
from roadpart._support.language import tr
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import measured_segments
from roadpart.town import Town
from roadpart.views import palette
from roadpart.views.exports.drawing.paper import Rect, badge, fitted, points, put
from roadpart.views.maps import street_figures
from roadpart.views.text.labels import colouring_label, range_texts
from roadpart.views.text.provenance import stamp
from roadpart.views.text.readings import counted_things, mode_of

_BADGE, _INSET, _BAND = 18, 14, 32  # points; the bands above and below hold the labels
_SMALLEST_VIEW = 200  # metres
_MARK_UNDER = 18  # points. A measured stretch that is shorter on paper is a dot.
_NAMED = 30  # With no more measured streets than this, each has its name.


class Shading(NamedTuple):
    """A colour for each segment that is not its cluster's, and the key: colours with their text."""

    colours: np.ndarray
    title: str
    key: list[tuple[str, str]]


def figure_shading(town: Town, colouring: str) -> Shading | None:
    """Return the colours of one of the town's figures, if `colouring` names one that it has."""
    if not (scale := street_figures.scales(town).get(colouring)):
        return None
    values = street_figures.measures(town)[colouring]
    shades = np.take(scale["colours"], np.searchsorted(scale["edges"], values, side="right"))
    counted = town.traffic is not None and town.traffic.quantity == "flow"
    return Shading(
        np.where(np.isnan(values), palette.NO_DATA, shades),
        colouring_label(colouring, mode_of(town), counted=counted),
        list(zip(scale["colours"], range_texts(colouring, scale["edges"]), strict=True)),
    )


def draw_map(
    figure: Figure, box: Rect, clusters: Clusters, shading: Shading | None, area: Any = None
) -> None:
    """Draw what was measured of a town in a box, by cluster or shaded, with an area's outline."""
    by_cluster = np.array([palette.colour(n) for n in range(clusters.numbers.max() + 1)])
    colours = shading.colours if shading else by_cluster[clusters.numbers]
    to_paper, metres_a_point = _projection(clusters.town, box)
    lines = shapely.transform(np.asarray(clusters.town.segments.geometry.values), to_paper)
    ground = Rectangle(box[:2], *box[2:], color=palette.GROUND, transform=points(figure), zorder=0)
    figure.add_artist(ground)
    bold = _streets(figure, ground, lines, clusters, colours, metres_a_point)
    for ring in [] if area is None else shapely.get_parts(area.boundary):
        edge = Line2D(*to_paper(shapely.get_coordinates(ring)).T, color="#b3261e", dashes=(3, 2))
        figure.add_artist(edge).set(transform=points(figure), clip_path=ground, gid="outline")
    badges = {} if shading else _badge_places(lines, clusters)
    for number, (x, y) in badges.items():
        badge(figure, x, y, number, _BADGE)
    _names(figure, box, lines, clusters, list(badges.values()))
    _key(figure, box, clusters, bold, shading)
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


def _projection(town: Town, box: Rect) -> tuple[Callable[[Matrix], Matrix], float]:
    """Return the map from degrees to points, and how many metres a point stands for."""
    lines = np.asarray(town.segments.geometry.values)
    lon, lat = shapely.get_coordinates(lines).T
    middle = np.argsort(lon)[len(lon) // 2]  # a mean would fail across the antimeridian
    local = Proj(proj="aeqd", lon_0=lon[middle], lat_0=np.median(lat), ellps="WGS84")
    metres = np.column_stack(local(lon, lat))
    fitted_ = np.repeat(measured_segments(town), shapely.get_num_coordinates(lines))
    shown = metres[fitted_] if fitted_.any() else metres
    low, high = shown.min(axis=0), shown.max(axis=0)
    room = box.width - 4 * _INSET, box.height - 2.6 * _BAND
    scale = float((np.maximum(high - low, _SMALLEST_VIEW) / room).max())
    centre = box.left + box.width / 2, box.bottom + box.height / 2 + 0.3 * _BAND

    def to_paper(degrees: Matrix) -> Matrix:
        return np.asarray((np.column_stack(local(*degrees.T)) - (low + high) / 2) / scale + centre)

    return to_paper, scale


def _streets(
    figure: Figure,
    ground: Rectangle,
    lines: Matrix,
    clusters: Clusters,
    colours: np.ndarray,
    metres_a_point: float,
) -> float:
    """Draw one path for each look, and return the width of a measured street of width 1.

    That keeps an SVG small, and lets an editor select a cluster.
    """
    town = clusters.town
    base = float(np.clip(0.42 * np.sqrt(np.median(shapely.length(lines))), 0.25, 2.6))
    is_grey = colours == palette.NO_DATA
    is_solid, is_sparse = ~is_grey & ~clusters.estimated, street_figures.is_sparse(town)
    crowding = float(np.clip(11 / np.sqrt(max(is_solid.sum(), 1)), 0.55, 1.15))
    bold = max(min(base, 2.4), 1.8 * crowding) if is_sparse else base
    runs = street_figures.run_lengths(town, measured_segments(town) & is_sparse)
    is_mark = is_solid & (runs < _MARK_UNDER * metres_a_point)
    widths = street_figures.line_widths(town)
    looks = pd.DataFrame(
        {"solid": is_solid, "number": clusters.numbers, "colour": colours, "width": widths}
    )
    for (solid, number, colour, width), rows in looks[~is_mark].groupby(list(looks)):
        simple = shapely.simplify(lines[rows.index], 0.03)
        vertices, owner = shapely.get_coordinates(simple, return_index=True)
        codes = np.where(np.diff(owner, prepend=-1), Polyline.MOVETO, Polyline.LINETO)
        grey = colour == palette.NO_DATA
        patch = PathPatch(
            Polyline(vertices, codes),
            fill=False,
            edgecolor=palette.RECEDED if grey and is_sparse else colour,
            linewidth=width * (bold if solid else base * (0.6 if grey else 0.8)),
            linestyle="solid" if solid or grey else (0, (0.3, 2)),
            capstyle="round",
            joinstyle="round",
            transform=points(figure),
            gid=f"cluster-{number}-{'solid' if solid else 'light'}-{colour[1:]}-{10 * width:.0f}",
        )
        figure.add_artist(patch).set_clip_path(ground)
    marks = np.flatnonzero(is_mark)[np.argsort(clusters.numbers[is_mark], kind="stable")]
    for position, middle in zip(marks, _middles(lines[marks]), strict=True):
        dot = Circle(middle, (1.9 + 1.4 * widths[position]) * crowding, transform=points(figure))
        dot.set(facecolor=colours[position], edgecolor="white", linewidth=0.7, zorder=2)
        figure.add_artist(dot).set_gid(f"mark-{clusters.numbers[position]}-{position}")
    return bold


def _middles(lines: Matrix) -> Matrix:
    halfway = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    return np.asarray(shapely.get_coordinates(halfway))


def _names(
    figure: Figure, box: Rect, lines: Matrix, clusters: Clusters, badges: list[Matrix]
) -> None:
    """Name a few measured streets, each on the first side of it that is free."""
    measured = np.flatnonzero(measured_segments(clusters.town))
    if len(measured) > _NAMED:
        return
    middles, size = _middles(lines[measured]), 8
    taken = [shapely.Point(spot).buffer(4) for spot in middles]
    taken += [shapely.Point(spot).buffer(_BADGE / 2) for spot in badges]
    inside = shapely.box(box.left, box.bottom, box.left + box.width, box.bottom + box.height)
    for name, (x, y) in zip(clusters.town.segments["name"].iloc[measured], middles, strict=True):
        text = fitted(name, 130, size)
        half = 0.29 * size * len(text)
        for u, v in (
            ((x + half + 9, y), (x - half - 9, y), (x, y - 12), (x, y + 12)) if text else ()
        ):
            place = shapely.box(u - half, v - size / 2, u + half, v + size / 2)
            if inside.contains(place) and not shapely.intersects(place, taken).any():
                taken.append(place)
                put(figure, u, v, text, size, ha="center")
                break


def _key(
    figure: Figure, box: Rect, clusters: Clusters, bold: float, shading: Shading | None
) -> None:
    """Draw the key of the widths, and above it that of the colours unless they are clusters."""
    town, left, y = clusters.town, box.left + _INSET, box.bottom + 1.1 * _BAND
    things = counted_things(mode_of(town))

    def sample(x: float, y: float, colour: str, width: float, text: str) -> float:
        line = Line2D([x, x + 13], [y, y], linewidth=width, color=colour, solid_capstyle="butt")
        figure.add_artist(line).set_transform(points(figure))
        put(figure, x + 17, y, text, 8, colour=palette.SOFT_INK)
        return x + 25 + 4.6 * len(text)

    x, widths = left, street_figures.width_key(town)
    for volume, tenths in widths:
        is_last = volume == widths[-1][0]
        text = (
            tr("{n:,} {things} a day", n=volume, things=things)
            if is_last
            else tr("{n:,}", n=volume)
        )
        x = sample(x, y, palette.SOFT_INK, bold * tenths / 10, text)
    if shading:
        for colour, values in shading.key[::-1]:
            sample(left, y := y + 12, colour, 7, values)
        put(figure, left, y + 13, shading.title, 9, bold=True)


def _badge_places(lines: Matrix, clusters: Clusters) -> dict[int, Matrix]:
    """Put each number on its medoid, or else on the nearest member where it hides no other."""
    middles = _middles(lines)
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
