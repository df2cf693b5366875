"""Time zones: a town's own, and moving times into it."""

import re
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.streets.model import Streets
from roadpart.streets.whereabouts import middle_of, zone_at
from roadpart.tables.dates import ZoneNames
from roadpart.traffic.report import ReadLog

_QUARTER = 900  # clocks change on a quarter of an hour
_UNITED_STATES = (
    r"Pacific/Honolulu|America/(New_York|Chicago|Denver|Los_Angeles|Phoenix|Detroit|Anchorage|"
    r"Boise|Indiana/.*|Kentucky/.*)"
)


def known_zone(name: str) -> str | None:
    """Return the zone's proper name, whatever the letter case, or None if there is no such zone."""
    return _zones().get(name.strip().lower())


def require_zone(name: str) -> str:
    """Return the zone's proper name, or refuse it."""
    if zone := known_zone(name):
        return zone
    raise InputError.tr(
        "“{zone}” is not a time zone. Use a name such as Europe/Paris or UTC.", zone=name
    )


def zone_of(streets: Streets) -> str:
    """Return the time zone at the middle of the streets."""
    return known_zone(zone_at(*middle_of(streets.segments.geometry.to_numpy()))) or "UTC"


def town_zone(streets: Streets, chosen: str | None, named: list[str], log: ReadLog) -> str:
    """Return the town's zone: the one chosen, else one that the data names, else by position."""
    if chosen:
        return require_zone(chosen)
    zones = [zone for zone in map(known_zone, named) if zone and "/" in zone and "Etc/" not in zone]
    here = zone_of(streets)
    # Neighbouring zones share a clock, and sensors are often filed under the wrong one.
    if zones and here not in zones:
        text = Note.ZONE_FROM_DATA(zone=zones[0])
        log.guess("timezone", zones[0], [here], text)
        return zones[0]
    text = Note.ZONE_FROM_POSITION(zone=here)
    log.guess("timezone", here, zones, text)
    return here


def utc_offsets(utc: Vector, zone: str) -> Indices:
    """Return the seconds by which the zone's clock is ahead of UTC at these instants."""
    codes, moments = _quarters(utc)
    local = moments.tz_localize("UTC").tz_convert(ZoneInfo(zone)).tz_localize(None)
    return np.asarray((local - moments).total_seconds(), np.int64)[codes]


def wall_offsets(wall: Vector, zone: str) -> Indices:
    """Return the same for times on the zone's clock. An hour that comes twice is the first."""
    codes, moments = _quarters(wall)
    first = np.ones(len(moments), np.bool_)
    local = moments.tz_localize(ZoneInfo(zone), ambiguous=first, nonexistent="shift_forward")
    return np.asarray((moments - local.tz_convert(None)).total_seconds(), np.int64)[codes]


def in_united_states(zone: str) -> bool:
    """Tell whether a zone is one in which months come first and speeds are in miles."""
    return bool(re.fullmatch(_UNITED_STATES, zone))


def in_repeated_hour(wall: Vector | Indices, zone: str) -> Mask:
    """Return which times on the zone's clock come twice, as it goes back."""
    codes, moments = _quarters(wall)
    local = moments.tz_localize(ZoneInfo(zone), ambiguous="NaT", nonexistent="shift_forward")
    return np.asarray(local.isna())[codes]


@cache
def abbreviations(zone: str) -> ZoneNames:
    """Return the names of a zone's winter and summer time, such as "cst", with their offsets."""
    days = (datetime(thresholds.END_YEAR, month, 1, tzinfo=ZoneInfo(zone)) for month in (1, 7))
    hours = {(day.tzname() or "").lower(): day.utcoffset() or timedelta() for day in days}
    return tuple((name, offset / timedelta(hours=1)) for name, offset in hours.items())


def _quarters(seconds: Vector | Indices) -> tuple[Indices, pd.DatetimeIndex]:
    codes, quarters = pd.factorize(np.nan_to_num(seconds).astype(np.int64) // _QUARTER)
    return codes, pd.DatetimeIndex((quarters * _QUARTER).astype("datetime64[s]"))


@cache
def _zones() -> dict[str, str]:
    return {zone.lower(): zone for zone in available_timezones()}
