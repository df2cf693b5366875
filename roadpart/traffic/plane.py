"""A flat map in metres, centred on the town."""

import numpy as np
import pyproj
import shapely

from roadpart.arrays import Matrix
from roadpart.streets.model import Streets


class Plane:
    """A stereographic projection: it keeps angles, and sends no distant place into the town."""

    def __init__(self, streets: Streets) -> None:
        lines = streets.segments.geometry.to_numpy()
        lon, lat = shapely.get_coordinates(lines[len(lines) // 2])[0]
        self._projection = pyproj.Proj(proj="sterea", lon_0=lon, lat_0=lat, ellps="WGS84")
        self.lines = shapely.transform(lines, self.metres)

    def metres(self, lon_lat: Matrix) -> Matrix:
        """Return rows of metres east and north for rows of longitude and latitude."""
        return np.column_stack(self._projection(lon_lat[:, 0].copy(), lon_lat[:, 1].copy()))
