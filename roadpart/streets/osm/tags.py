"""What OpenStreetMap's tags, and the like in other files, say about a street."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from roadpart._support.arrays import Mask
from roadpart.tables.cells import plain

KMH_PER_MPH = 1.609344
MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")

_ALONG = {
    *("yes", "true", "1", "+1", "y", "t", "ft", "oui", "vrai", "ja", "si", "sim", "forward"),
    *("direct", "sens direct", "with", "one way", "one-way", "oneway", "sens unique"),
}
_AGAINST = {
    *("-1", "\u22121", "1-", "(1)"),
    "reverse",
    "tf",
    "backward",
    "inverse",
    "sens inverse",
    "against",
}
_BOTH = {
    *("no", "false", "0", "n", "f", "b", "non", "faux", "nein", "nee", "nao", "none", "both"),
    *("double", "double sens", "two way", "two-way", "twoway", "bidirectional", "reversible"),
    *("alternating", "sans objet", "nc"),
}
_MPH_COUNTRIES = {"gb", "uk", "us"}
# The limit that a kind of road implies, for a country or (under "") for most.
_IMPLIED_KMH: dict[str, dict[str, float]] = {
    "": {"urban": 50, "rural": 90, "motorway": 130, "living_street": 20, "walk": 7},
    "at": {"rural": 100, "living_street": 7},
    "be": {"motorway": 120},
    "be-bru": {"urban": 30, "rural": 70},
    "be-vlg": {"rural": 70},
    "by": {"urban": 60, "motorway": 110},
    "ch": {"rural": 80, "trunk": 100, "motorway": 120},
    "de": {"rural": 100, "motorway": np.nan, "living_street": 7, "bicycle_road": 30},
    "dk": {"rural": 80},
    "es": {"motorway": 120},
    "fi": {"rural": 80, "motorway": 120},
    "fr": {"rural": 80},
    "nl": {"rural": 80, "trunk": 100, "living_street": 15},
    "no": {"rural": 80, "motorway": 110},
    "pl": {"motorway": 140},
    "pt": {"motorway": 120},
    "ru": {"urban": 60, "motorway": 110},
    "se": {"rural": 70, "motorway": 110},
}
_IMPLIED_MPH = {"nsl_restricted": 30, "urban": 30, "nsl_single": 60, "nsl_dual": 70, "motorway": 70}


def are_main_roads(classes: pd.Series) -> Mask:
    """Tell which of these classes are tertiary or above. A slip road goes with its road."""
    return np.asarray(classes.str.startswith(MAIN_ROADS), bool)


def way_sense(tags: Mapping[str, Any], network: str = "drive") -> int:
    """Return 1 for a way that is one-way as drawn, -1 against, 0 for two-way.

    Examples
    --------
    >>> way_sense({"highway": "motorway"}), way_sense({"junction": "roundabout", "oneway": "no"})
    (1, 0)
    """
    if network == "walk":
        return 0
    own = tags.get("oneway:bicycle") if network == "bike" else None
    if stated := own or tags.get("oneway"):
        return sense(stated)
    is_ring = tags.get("junction") in {"roundabout", "circular"}
    return int(is_ring or tags.get("highway") == "motorway")


def sense(text: str) -> int:
    """Read a one-way value, as `way_sense` returns it."""
    value = plain(text)
    return -1 if value in _AGAINST else int(value in _ALONG)


def is_known_sense(text: str) -> bool:
    """Tell whether `sense` understands a value. It takes any other for two-way."""
    return not text or any(plain(text) in words for words in (_ALONG, _AGAINST, _BOTH))


def speed_kmh(text: str) -> float:
    """Read a speed limit. Of several, take the lowest.

    Examples
    --------
    >>> speed_kmh("100;50"), round(speed_kmh("GB:zone20")), speed_kmh("FR:urban")
    (50.0, 32, 50.0)
    """
    unit = " mph" if text.lower().endswith("mph") else ""
    parts = re.split(r"[;|]|', '", text.lower())
    return float(np.fmin.reduce([_one_speed_kmh(part.strip("[]' "), unit) for part in parts]))


def _one_speed_kmh(text: str, last_unit: str) -> float:
    country, _, kind = text.partition(":") if ":" in text else ("", "", text)
    if country in _MPH_COUNTRIES:
        return float(_IMPLIED_MPH.get(kind, number(kind)) * KMH_PER_MPH)
    implied = _IMPLIED_KMH[""] | _IMPLIED_KMH.get(country, {})
    if kind in implied:
        return float(implied[kind])
    return number(kind) * (KMH_PER_MPH if "mph" in kind + last_unit else 1)


def number(text: str) -> float:
    """Read the first number above 0 in a value, or return NaN."""
    found = re.search(r"-?\d{1,6}(?:[.,]\d+)?(?:[eE][-+]?\d{1,2}(?!\d))?", text)
    value = float(found.group().replace(",", ".")) if found else 0.0
    return value if value > 0 else np.nan
