"""What a column can stand for, and the headers that suggest it, in the glossary's words.

A name only makes a column a candidate. Inference weighs its values.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache

from roadpart._support.messages.terms import RoleName
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import squeezed
from roadpart.tables.glossary import meaning, mentions


@dataclass(frozen=True)
class Role:
    """A meaning. `names` are patterns of a whole header's `meaning`, the likeliest first."""

    label: str
    names: tuple[str, ...] = ()
    never: str = "$^"


def _with(pattern: str) -> str:
    return rf"(.* )?({pattern})( .*)?"


_PLACE, _ID = "sensor|street", "id|number"
_FROM, _TO = "start|source|1|a", "end|target|2|b"
_STAMP = "time|date|day|hour|h|t|start|period|hourly|utc"
_AMOUNT = "count|volume|vehicles|flow|intensity|traffic|q"
_NO_MEASURE = (
    "id|type|date|status|percent|occupancy|extreme|weather|gap|travel|daily|lanes|name|passenger"
)
VALUES = "(values)"  # a wide table's cells, when its headers do not say what they measure
FILE_NAME = "(file name)"  # a column with each file's own id
STREET_NAMES = {"street", "street name", "name street", "link name"}

TIME_ROLES = ("time", "date", "weekday", "year", "month", "day", "minute")
POSITION_ROLES = ("geometry", "lon", "lat", "end_lon", "end_lat")
NAMING_ROLES = ("id", "osm_way_id", "start_node", "end_node", *POSITION_ROLES)
PART_ROLES = ("lane", "turn", "speed_class", "mode")  # rows that differ only in these are added up
SENSOR_ROLES = (*NAMING_ROLES, "direction", "heading", *PART_ROLES)
JOINED_ROLES = ("count", "flow", "heavy", "lane", "unread")  # each may name several columns

NOT_MOTOR = ("bike", "pedestrian")
MOTOR_CLASSES = ("car", "van", "heavy", "bus", "motorcycle")
_NOT_MOTOR = "|".join(NOT_MOTOR)
_KINDS = "|".join((*NOT_MOTOR, *MOTOR_CLASSES))
_NUMBERED_PART = re.compile(
    r"\b(class|lane|(class|type) vehicles|vehicles type) \d|\d (c?m\b(?! s)|axle)"
)
NO_COUNTS = ("speed", "status", "percent", "occupancy", "extreme", "weather", "gap", "id", "type")
OTHER_THINGS = (
    *NO_COUNTS,
    *("travel", "passenger", "length", "daily", "lanes", "row", "week", "lon", "lat", "date"),
)


def _named(things: str) -> str:
    return rf"({things})( ({_ID}))?( \d+)?|({_ID}) (d )?({things})"


def _axis(ends: str, axis: str) -> str:
    return rf"(sensor )?({ends}) ({axis})|({axis}) ({ends})"


ROLES = {
    "id": Role(
        RoleName.ID,
        (
            "id|source id",
            _named(_PLACE) + f"|count sensor ({_ID})",
            _named("detector|channel"),
            _with(_ID),
            _with(f"{_PLACE}|detector|channel") + "|name",
        ),
        _with(
            "row|node|way|trip|vehicles|length|lanes?|class|type|status|percent|direction|total|"
            f"time|date|day|weekday|week|month|year|hour|flow|volume|speed|lon|lat|{_KINDS}"
        ),
    ),
    "osm_way_id": Role(RoleName.OSM_WAY_ID, ("(osm ?)?way( id)?|osm ?id|id osm",)),
    "start_node": Role(
        RoleName.START_NODE, (rf"(osm )?({_FROM}) node( id)?|node ({_FROM})|u|start",)
    ),
    "end_node": Role(RoleName.END_NODE, (rf"(osm )?({_TO}) node( id)?|node ({_TO})|v|end",)),
    "key": Role(RoleName.KEY),
    "trip": Role(RoleName.TRIP, ("(id )?trip( id)?", "(id )?(vehicles|bus|device)( id)?")),
    "time": Role(
        RoleName.TIME,
        (
            "time|date (time|hour)( local)?",
            _with("local|start"),
            rf"(?!{_with('end|row|updated')}$){_with(_STAMP)}",
            _with(f"{_STAMP}|end|interval"),
        ),
        _with(
            "travel|zone|duration|week|weekday|per|vehicles|km|node|lat|lon|type|street|"
            f"q|v|flow|volume|intensity|speed|total|{_KINDS}"
        ),
    ),
    "date": Role(RoleName.DATE),
    "weekday": Role(RoleName.WEEKDAY, ("weekday( (name|number))?|day( name)?",)),
    "year": Role(RoleName.YEAR, ("year",)),
    "month": Role(RoleName.MONTH, ("month|m",)),
    "day": Role(RoleName.DAY, ("day( month)?|d",)),
    "minute": Role(RoleName.MINUTE, ("minute|mm",)),
    "timezone": Role(RoleName.TIMEZONE, ("(time )?zone",)),
    "interval": Role(RoleName.INTERVAL, ("interval( (minute|s|second))?|duration minute",)),
    "direction": Role(
        RoleName.DIRECTION,
        ("direction|approach", _with("direction|approach")),
        _with("count|flow|volume|weather|turn"),
    ),
    "lane": Role(RoleName.LANE, (rf"lane( ({_ID}|name))?|({_ID}) lane",)),
    "turn": Role(RoleName.TURN, (rf"turn( turn)?( ({_ID}|name|type|direction))?",)),
    "speed_class": Role(RoleName.SPEED_CLASS, ("speed (class|bin)|(class|bin) speed",)),
    "mode": Role(
        RoleName.MODE,
        (rf"(vehicles )?class( ({_ID}|name))?|vehicles type|(class|type) vehicles",),
    ),
    "flow": Role(RoleName.FLOW),
    "count": Role(
        RoleName.COUNT,
        (
            "count|vehicles|volume|(vehicles|traffic|count) (count|volume|vehicles)",
            rf"flow|intensity|q|hourly|total|number|traffic|(?={_with('total|number')}$){_with(_AMOUNT)}",
            _with(_AMOUNT),
        ),
        _with(f"speed|{_NO_MEASURE}|{_NOT_MOTOR}")
        + r"|.*(direction|class) number|vehicles class|class vehicles|v (?!h\b).*"
        + r"|(count|number|total) (count |number )?(sensor|detector|lane sensor)",
    ),
    "heavy": Role(RoleName.HEAVY),
    "count_back": Role(RoleName.COUNT_BACK, ("(count|volume|vehicles) (back|ba|b a|direction 2)",)),
    "speed": Role(
        RoleName.SPEED,
        (
            "(mean )?speed( mean)?( (kmh|km h|kph|mph|ms|m s|mps))?",
            _with("mean speed|speed( .*)? mean|v (vehicles|mean|total)"),
            rf"(?!{_with(_KINDS)}$){_with('speed|kmh|km h|kph|mph')}|v",
            _with("speed|kmh|km h|kph|mph") + "|v (car|heavy) .*",
        ),
        _with(rf"extreme|histogram|minute|status|weather|percent|85( th)?|p \d\d|{_NOT_MOTOR}"),
    ),
    "travel_time": Role(
        RoleName.TRAVEL_TIME, (_with("travel"),), _with("extreme|percent|direction")
    ),
    "length": Role(RoleName.LENGTH, (_with("length"),), _with("vehicles|queue")),
    "end_lon": Role(RoleName.END_LON, (_axis(_TO, "lon|x"),)),
    "end_lat": Role(RoleName.END_LAT, (_axis(_TO, "lat|y"),)),
    "lon": Role(
        RoleName.LON, ("lon", _axis(_FROM, "lon|x"), _with("lon") + "|x"), _with("vehicles")
    ),
    "lat": Role(RoleName.LAT, ("lat", _axis(_FROM, "lat|y"), _with("lat") + "|y")),
    "geometry": Role(
        RoleName.GEOMETRY,
        (_with("geometry"), _with("position") + "|sensor"),
        _with("length|leng|area|type|id|name"),
    ),
    "heading": Role(RoleName.HEADING, (_with("heading"),)),
    "unread": Role(RoleName.UNREAD),
}

# A role may be named with its unit, as in the template's own header.
SPEED_ROLES = {"speed_kmh": "km/h", "speed_mph": "mph", "speed_ms": "m/s"}


def candidates(role: str, headers: Sequence[str]) -> list[str]:
    """Return the headers that may stand for the role, the likeliest first.

    Examples
    --------
    >>> candidates("speed", ["Speed limit", "medianSpeed", "Vitesse moyenne (km/h)"])
    ['Vitesse moyenne (km/h)', 'medianSpeed']
    """
    ranked = [(rank, header) for header in headers if (rank := rank_of(role, header)) is not None]
    return [header for _, header in sorted(ranked, key=lambda pair: pair[0])]


@lru_cache(maxsize=2**18)
def rank_of(role: str, header: str) -> int | None:
    """Return how well a header fits the role, from 0 for best, or None if it does not."""
    name = "" if re.fullmatch(r"#\d+", header) else meaning(header)
    if re.fullmatch(ROLES[role].never, name):
        return None
    fits = (rank for rank, pattern in enumerate(ROLES[role].names) if re.fullmatch(pattern, name))
    return next(fits, None)


@lru_cache(maxsize=4096)
def is_header(cell: str) -> bool:
    """Return whether a cell reads like the name of a column that we know."""
    if len(cell) > thresholds.LONGEST_HEADER or cell[:1].isdigit():
        return False
    return mentions(cell, *MOTOR_CLASSES) or any(rank_of(role, cell) is not None for role in ROLES)


def is_understood(header: str) -> bool:
    """Tell whether a header says what its column holds."""
    return is_header(header) or mentions(header, *OTHER_THINGS, *NOT_MOTOR)


def is_part(header: str) -> bool:
    """Tell whether a header names one class of motor vehicle, or one lane."""
    no_counts = [word for word in NO_COUNTS if word != "type" or not is_numbered_part(header)]
    if mentions(header, *no_counts, *NOT_MOTOR) or meaning(header).startswith("v "):
        return False
    return mentions(header, *MOTOR_CLASSES) or is_numbered_part(header)


def is_numbered_part(header: str) -> bool:
    """Tell whether a header is like "Class 3", "Lane 2" or "over 5.2 m"."""
    return bool(_NUMBERED_PART.search(meaning(header)))


def names_an_id(header: str) -> bool:
    """Tell whether a header is plainly that of an id, such as "Site" or "detector no"."""
    return rank_of("id", header) in {0, 1, 2}


def find_header_named(wanted: str, headers: Collection[str]) -> str | None:
    """Return the header with this name, whatever its case, accents and spaces."""
    if wanted in headers:
        return wanted
    return next((name for name in headers if squeezed(name) == squeezed(wanted)), None)


def find_headers_named(wanted: str, headers: Collection[str]) -> list[str]:
    """Return the header with this name, or all of those that it joins with "+", or none."""
    if whole := find_header_named(wanted, headers):
        return [whole]
    names = wanted.split(" + " if " + " in wanted else "+")
    found = [header for name in names if (header := find_header_named(name, headers))]
    return found if len(found) == len(names) else []


def names_another_measure(header: str) -> bool:
    """Tell whether a header says that its column, though it may rise by day, counts nothing."""
    is_a_speed = rank_of("speed", header) is not None or meaning(header).startswith("v ")
    return is_a_speed or (mentions(header, *OTHER_THINGS, "time") and not is_part(header))
