"""The public holidays of a town's country."""

from collections.abc import Iterable
from datetime import date

from roadpart._support.threads import ignoring_warnings
from roadpart.streets.model import Streets
from roadpart.streets.whereabouts import country_of, middle_of, zone_at

_NORTHERN_IRELAND = (-8.2, 54.0, -5.4, 55.3)


def public_holidays(streets: Streets, years: Iterable[int]) -> list[date] | None:
    """Return those of the whole country, or None if it is not known.

    The United Kingdom has few in common, so there they are those of the town's own nation.
    """
    import holidays

    lon, lat = middle_of(streets.segments.geometry.to_numpy())
    country = country_of(zone_at(lon, lat))
    nation = _british_nation(lon, lat) if country == "GB" else None
    try:
        with ignoring_warnings():  # of years that a country's calendar does not reach
            return sorted(holidays.country_holidays(country, nation, years=list(years)))
    except NotImplementedError:
        return None


def _british_nation(lon: float, lat: float) -> str:
    """Tell England and Wales, which share their holidays, from the others."""
    west, south, east, north = _NORTHERN_IRELAND
    if west < lon < east and south < lat < north:
        return "NIR"
    # The border runs from Gretna to Berwick, and Galloway lies west of Cumbria.
    border = 54.6 if lon < -3.7 else max(54.97, 55.0 + 0.78 * (lon + 3.05))
    return "SCT" if lat > min(border, 55.81) else "ENG"
