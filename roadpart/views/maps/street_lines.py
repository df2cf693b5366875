"""A town's lines and hover figures, in the compact form that the browser is sent once."""

from typing import TypedDict

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Labels, Vector
from roadpart.analysis.summary.segment_stats import segment_figures
from roadpart.streets.osm.tags import are_main_roads
from roadpart.town import Town
from roadpart.views.maps.scripts import Packed, pack_json
from roadpart.views.text.readings import mode_of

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
    figures: "StreetFigures"


class StreetFigures(TypedDict):
    """What the traffic says of each of `streets`."""

    streets: list[int]
    busy: list[int]
    volume: list[int | None]
    speed: list[int | None]
    mode: str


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
    name, names = pd.factorize(segments["name"])
    return {
        "origin": origin.tolist(),
        "steps": np.diff(points, axis=0, prepend=origin[None]).ravel().tolist(),
        "sizes": sizes.tolist(),
        "spacing": max(float(np.median(spans)), 100.0),
        "bounds": [[lat.min(), lon.min()], [lat.max(), lon.max()]],
        "names": names.tolist(),
        "name": name.tolist(),
        "length": _whole(segments["length_m"].to_numpy()),
        "figures": street_figures(town),
        "credit": town.credit,
    }


def street_figures(town: Town) -> StreetFigures:
    """Return the figures that depend on the dates and the mode, for the streets that have any."""
    figures, busy = segment_figures(town), busyness(town)
    streets = np.flatnonzero(figures.notna().any(axis=1).to_numpy() | (busy > 0))
    return {
        "streets": streets.tolist(),
        "busy": busy[streets].tolist(),
        "volume": _whole(figures["daily_volume"].to_numpy()[streets]),
        "speed": _whole(figures["median_kmh"].to_numpy()[streets]),
        "mode": mode_of(town),
    }


def busyness(town: Town) -> Labels:
    """Grade each segment 0, 1 or 2 for the width of its line: by volume, or else by road class."""
    volume = segment_figures(town)["daily_volume"]
    if volume.notna().any():
        grades = np.digitize(volume.rank(pct=True).fillna(0), [0.6, 0.87])
    else:
        grades = are_main_roads(town.segments["highway"])
    return np.asarray(grades, dtype=np.int8)


def _whole(values: Vector) -> list[int | None]:
    return [round(value) if value == value else None for value in values.tolist()]
