"""Small street networks, drawn in metres."""

from pathlib import Path

import geopandas as gpd
import shapely

from roadpart._support.messages.codes import code_of
from roadpart.streets.read import read_streets

INPUTS = Path(__file__).with_name("inputs")  # made-up files, laid out as publishers do
METRES = "+proj=tmerc +lat_0=48 +lon_0=2 +ellps=WGS84"


def frame_of(lines, **columns):
    shapes = [shapely.LineString(line) if isinstance(line, list) else line for line in lines]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=METRES).to_crs(4326)


def values_of(code, messages):
    """The values of each message that has this code."""
    return [message.values for message in messages if code_of(message) is code]


def streets_of(lines, **columns):
    """Read lines as streets. Give `id=[...]` to keep them from being merged."""
    return read_streets(frame_of(lines, **columns))
