"""The names that GML, GeoJSON and Esri JSON give to coordinate systems."""

import re
from functools import lru_cache

import pyproj

# National names that PROJ does not know. The German surveys (AdV) write the easting first.
_NATIONAL = {
    "osgb:bng": 27700,
    "etrs89_lat-lon": 4258,
    **{f"etrs89_utm{zone}": 25800 + zone for zone in (31, 32, 33)},
    **{f"de_dhdn_3gk{zone}": 5674 + zone for zone in (2, 3, 4, 5)},
}
# The first code in a name is the horizontal system's. A version, such as 6.12, may come before it.
_NUMBERED = re.compile(r"(?i)(EPSG|ESRI).*?(?<![\d.])(\d{4,6})(?![\d.])")
_LETTERED = re.compile(r"(?i)\b(IGNF|OGC)[:/](?:[\d.]*[:/])?(CRS\w+|[A-Z]\w+$)")


@lru_cache(maxsize=64)
def named_system(name: str) -> pyproj.CRS | None:
    """Return the system that a code, a URN, a URL or WKT names, or None if it is not known.

    Examples
    --------
    >>> named_system("urn:ogc:def:crs,crs:EPSG::25833,crs:EPSG::5783").name
    'ETRS89 / UTM zone 33N'
    """
    national = next((code for own, code in _NATIONAL.items() if own in name.lower()), None)
    try:
        if "[" in name:
            return pyproj.CRS.from_wkt(name)
        if code := _NUMBERED.search(name) or _LETTERED.search(name):
            return pyproj.CRS.from_authority(code[1].upper(), code[2].upper())
        if code := re.search(r"(?:^|\D)(\d{4,6})$", name):
            return pyproj.CRS.from_epsg(code[1])
        return pyproj.CRS.from_epsg(national) if national else None
    except (pyproj.exceptions.CRSError, UnicodeError):
        return None


def is_north_first(name: str) -> bool:
    """Tell whether GML under this name writes the latitude or the northing first."""
    system = named_system(name)
    # Only the long forms of a name promise the official order of axes.
    is_official = name.startswith("urn:") or "/def/crs" in name
    return system is not None and is_official and system.axis_info[0].direction == "north"
