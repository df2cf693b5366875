"""Where the sensors are: a file of points or lines with ids."""

import os
from pathlib import Path

import geopandas as gpd

from roadpart.streets.columns import as_text
from roadpart.streets.files import read_layer


def read_locations(path: str | os.PathLike[str]) -> gpd.GeoDataFrame:
    """Return a row a place, in EPSG:4326, with every column as text.

    Any format of streets that is not a graph will do, and so will a table of longitudes and
    latitudes. A row with no shape has none here. `attrs["notes"]` says what was guessed.
    """
    layer = read_layer(Path(path), dimension=0)
    rows = layer.frame.drop(columns="geometry")
    text = {column: as_text(rows[column]) for column in rows}
    locations = gpd.GeoDataFrame(text, geometry=layer.frame.geometry)
    locations.attrs["notes"] = layer.notes
    return locations
