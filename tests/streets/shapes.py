"""Small street networks, drawn in metres."""

import geopandas as gpd
import shapely

from roadpart.streets.read import read_streets

METRES = "+proj=tmerc +lat_0=48 +lon_0=2 +ellps=WGS84"


def frame_of(lines, **columns):
    shapes = [shapely.LineString(line) if isinstance(line, list) else line for line in lines]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=METRES).to_crs(4326)


def streets_of(lines, **columns):
    """Read lines as streets. Give `id=[...]` to keep them from being merged."""
    return read_streets(frame_of(lines, **columns))
