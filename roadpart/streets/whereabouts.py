"""Where on Earth some shapes lie: their time zone and their country, with no internet."""

from functools import cache
from importlib.resources import files

import numpy as np
import shapely

from roadpart._support.messages.street_notes import StreetNote
from roadpart.streets.geometry import Shapes

_MPH_COUNTRIES = {"US", "GB", "PR", "GU", "VI", "IM", "JE", "GG", "BS", "BZ", "KY"}


def middle_of(shapes: Shapes) -> tuple[float, float]:
    """Return a longitude and a latitude amid the shapes."""
    lon, lat = np.nanmedian(shapely.bounds(shapes)[:, :2], axis=0)
    return float(lon), float(lat)


def zone_at(lon: float, lat: float) -> str:
    """Return the time zone at a point. At sea it is one such as "Etc/GMT-3"."""
    import tzfpy

    return tzfpy.get_tz(lon, lat)


def country_of(zone: str) -> str:
    """Return the ISO code of a time zone's country, or "".

    Examples
    --------
    >>> country_of("Europe/Copenhagen"), country_of("UTC")
    ('DK', '')
    """
    return _countries().get(zone, "")


def signs_are_in_mph(shapes: Shapes) -> bool:
    """Tell whether the shapes lie in a country whose speed limits are in miles an hour."""
    is_placed = np.isfinite(shapely.bounds(shapes)).any()
    return bool(is_placed) and country_of(zone_at(*middle_of(shapes))) in _MPH_COUNTRIES


def warning_if_at_sea(shapes: Shapes) -> str | None:
    """Question streets that lie where no town is."""
    lon, lat = middle_of(shapes)
    if _is_inhabited(zone_at(lon, lat)):
        return None
    if abs(lon) <= 90 and _is_inhabited(swapped := zone_at(lat, lon)):
        return StreetNote.AT_SEA_PERHAPS_SWAPPED(lat=lat, lon=lon, zone=swapped)
    return StreetNote.AT_SEA(lat=lat, lon=lon)


def _is_inhabited(zone: str) -> bool:
    return bool(zone) and not zone.startswith(("Etc/", "Antarctica/"))


@cache
def _countries() -> dict[str, str]:
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {row[2]: row[0] for row in rows}
