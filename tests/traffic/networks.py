"""Small street networks drawn in metres."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from roadpart.streets.model import Streets

UTM = "EPSG:32631"
ORIGIN = np.array([500_000, 5_000_000])
_TO_DEGREES = pyproj.Transformer.from_crs(UTM, "EPSG:4326", always_xy=True)


def degrees(xy):
    return np.column_stack(_TO_DEGREES.transform(*(np.reshape(xy, (-1, 2)) + ORIGIN).T.tolist()))


def draw(lines, **columns):
    """Make streets of lines of (x, y); those that share an end point meet there."""
    ends = {}
    u, v = ([ends.setdefault(tuple(line[i]), len(ends)) for line in lines] for i in (0, -1))
    table = {
        "segment": [f"s{i}" for i in range(len(lines))],
        "u": u,
        "v": v,
        "name": "",
        "highway": "",
        "length_m": [shapely.LineString(line).length for line in lines],
        "oneway": False,
        "maxspeed_kmh": np.nan,
        "lanes": np.nan,
    }
    geometry = [shapely.LineString(degrees(line)) for line in lines]
    segments = gpd.GeoDataFrame(table | columns, geometry=geometry, crs="EPSG:4326")
    keys = pd.DataFrame(columns=["column", "key", "position", "direction", "start", "end"])
    return Streets(segments, keys, "drawing")


def grid_lines(side, block=100):
    steps = [(a * block, b * block) for a in range(side - 1) for b in range(side)]
    return [[(a, b), (a + block, b)] for a, b in steps] + [
        [(b, a), (b, a + block)] for a, b in steps
    ]
