"""Towns small enough to work on paper."""

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import LineString

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.settings import Settings
from roadpart.streets.model import Streets
from roadpart.town import Town
from roadpart.traffic.model import BINS, Traffic
from roadpart.traffic.report import Report

HOURS = np.arange(168) % 24


def week(*peaks, level=10.0):
    """An hourly week at `level`, and five times that in the peak hours."""
    return np.where(np.isin(HOURS, peaks), 5 * level, level)


def speeds(*kmh):
    """Equal shares in the bins that hold these speeds."""
    return np.bincount(np.array(kmh) // 5, minlength=BINS) / len(kmh)


def avenue(count, directions=None, *, quantity="flow", step=60, swing=None, **columns):
    """Segments of 100 m, end to end from west to east.

    `directions` maps (position, direction) to (curve, histogram or None).
    """
    spots = np.arange(count)
    defaults = {
        "segment": spots.astype(str),
        "u": spots,
        "v": spots + 1,
        "name": [f"Street {i}" for i in spots],
        "highway": "residential",
        "length_m": 100.0,
        "oneway": False,
        "maxspeed_kmh": np.nan,
        "lanes": np.nan,
    }
    lines = [LineString([(i * 0.0009, 0), ((i + 1) * 0.0009, 0)]) for i in spots]
    segments = gpd.GeoDataFrame(defaults | columns, geometry=lines, crs=4326)
    traffic = None
    if directions:
        places = sorted(directions)
        curves, histograms = zip(*(directions[place] for place in places), strict=True)
        traffic = Traffic(
            pd.DataFrame(places, columns=["position", "direction"]).assign(source_id=""),
            np.array(curves, np.float32),
            step,
            quantity,
            np.array([np.full(BINS, np.nan) if h is None else h for h in histograms], np.float32),
            swing,
            None,
            False,
            Report(),
            of_vehicles=True,
        )
    return Town("Avenue", Streets(segments, pd.DataFrame(), "paper"), traffic, "UTC")


def grouped(town, numbers, **settings):
    """The given clusters, each with its first member as the medoid."""
    numbers = np.array(numbers)
    measured = np.zeros(len(numbers), bool)
    if town.traffic:
        measured[town.traffic.directions["position"]] = True
    medoids = {int(n): int(np.argmax(numbers == n)) for n in np.unique(numbers[numbers > 0])}
    chosen = Settings(k=len(medoids), **settings)
    return Clusters(town, chosen, numbers, measured, np.zeros_like(measured), medoids, 0.0)
