"""What OpenStreetMap's tags, and the like in other files, say about a street."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from roadpart._support.arrays import Mask

KMH_PER_MPH = 1.609344
MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
DRIVABLE = (
    *MAIN_ROADS,
    *(f"{name}_link" for name in MAIN_ROADS),
    *("unclassified", "residential", "living_street", "road"),
)
NOT_FOR_CARS = (
    *("footway", "path", "steps", "cycleway", "bridleway", "corridor", "trail", "platform"),
    *("elevator", "proposed", "construction", "centroid_connector"),
)
CLOSED = {
    "area": {"yes"},
    "access": {"private"},
    "motor_vehicle": {"no"},
    "motorcar": {"no"},
    "service": {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"},
}
WAY_TAGS = ("highway", "name", "ref", "oneway", "junction", "maxspeed", "lanes", *CLOSED)

_ALONG = {"yes", "true", "1", "y", "t", "ft", "oui", "vrai", "ja", "forward", "sens direct"}
_AGAINST = {"-1", "reverse", "tf", "backward", "sens inverse"}


def are_main_roads(classes: pd.Series) -> Mask:
    """Tell which of these classes are tertiary or above. A slip road goes with its road."""
    return np.asarray(classes.str.startswith(MAIN_ROADS), bool)


def is_drivable(tags: Mapping[str, Any]) -> bool:
    """Tell whether a way is a public street for cars."""
    return tags.get("highway") in DRIVABLE and not any(
        tags.get(key) in values for key, values in CLOSED.items()
    )


def way_sense(tags: Mapping[str, Any]) -> int:
    """Return 1 for a way that is one-way as drawn, -1 against, 0 for two-way."""
    return sense(tags.get("oneway", "")) or int(tags.get("junction") == "roundabout")


def sense(text: str) -> int:
    """Read a one-way value, as `way_sense` returns it."""
    if text.lower() in _AGAINST:
        return -1
    return 1 if text.lower() in _ALONG else 0


def speed_kmh(text: str) -> float:
    """Read a speed limit. Of several, take the first.

    Examples
    --------
    >>> speed_kmh("50;30"), round(speed_kmh("25 mph")), speed_kmh("FR:urban")
    (50.0, 40, nan)
    """
    return number(text) * (KMH_PER_MPH if "mph" in text.lower() else 1)


def number(text: str) -> float:
    """Read the first number above 0 in a value, or return NaN."""
    found = re.search(r"-?\d{1,6}(?:[.,]\d+)?", text)
    value = float(found.group().replace(",", ".")) if found else 0.0
    return value if value > 0 else np.nan


def each(values: Any, read: Callable[[str], Any]) -> Any:
    """Apply `read` to every text, once for each distinct one."""
    codes, distinct = pd.factorize(pd.Series(values, dtype="str").fillna(""))
    return np.array([read(text) for text in distinct])[codes]
