"""A town's lines and hover figures, in the compact form that the browser is sent once."""

from typing import TypedDict

import numpy as np
import pandas as pd
import shapely

from roadpart.analysis.features.curves import measured_segments
from roadpart.town import Town
from roadpart.views.maps.scripts import Packed, pack_json
from roadpart.views.maps.street_figures import StreetFigures, street_figures, whole_numbers

WORLD_PIXELS = 256 * 2**20  # Web Mercator at zoom 20: 15 cm a pixel or finer


class StreetLines(TypedDict):
    """What `roadpart.readGeometry` takes. From `sizes` on, a list has one item a segment."""

    origin: list[int]
    steps: list[int]  # each point's x and y, from the point before
    spacing: float
    bounds: list[list[float]]
    credit: str
    names: list[str]
    sizes: list[int]
    name: list[int]  # its place in `names`
    length: list[int | None]
    figures: StreetFigures


def packed_lines(town: Town) -> Packed:
    """Return the whole town's `street_lines`, ready to be served."""
    town = town.whole
    return town.cache.get((packed_lines, town.credit), lambda: pack_json(street_lines(town)))


def street_lines(town: Town) -> StreetLines:
    """Return a town's lines in whole pixels, with the figures to show on hover."""
    segments = town.segments
    lines = segments.geometry.values
    lon, lat = shapely.get_coordinates(lines).T
    x = (lon + 180) / 360
    y = (1 - np.arcsinh(np.tan(np.radians(lat.clip(-85, 85)))) / np.pi) / 2
    points = np.rint(np.column_stack([x, y]) * WORLD_PIXELS).astype(np.int64)
    origin = points.min(axis=0)
    sizes = shapely.get_num_coordinates(lines)
    spans = np.hypot(*(points[sizes.cumsum() - 1] - points[sizes.cumsum() - sizes]).T)
    # The view fits what was measured.
    is_shown = np.repeat(measured_segments(town), sizes)
    lon, lat = (lon[is_shown], lat[is_shown]) if is_shown.any() else (lon, lat)
    name, names = pd.factorize(segments["name"])
    return {
        "origin": origin.tolist(),
        "steps": np.diff(points, axis=0, prepend=origin[None]).ravel().tolist(),
        "sizes": sizes.tolist(),
        "spacing": max(float(np.median(spans)), 100.0),
        "bounds": [[lat.min(), lon.min()], [lat.max(), lon.max()]],
        "names": names.tolist(),
        "name": name.tolist(),
        "length": whole_numbers(segments["length_m"].to_numpy()),
        "figures": street_figures(town),
        "credit": town.credit,
    }
