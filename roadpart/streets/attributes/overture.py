"""Overture Maps' nested fields, as flat columns named after OpenStreetMap's tags.

A rule may cover only a stretch of its line. What the rules say counts if it holds for half of it.
"""

import json
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from roadpart._support.thresholds.streets import OVERTURE_RULE_SHARE
from roadpart.streets.columns import as_text
from roadpart.streets.osm.tags import MAIN_ROADS
from roadpart.tables.formats.json_records import JsonObject

_MODES = {
    "motorcar": {"vehicle", "motor_vehicle", "car"},
    "bicycle": {"vehicle", "bicycle"},
    "foot": {"foot"},
}
# A rule with any of these holds only at some hours, or for some drivers or sizes of vehicle.
_CONDITIONS = ("during", "using", "recognized", "vehicle")
_NESTED = (
    "names",
    "access_restrictions",
    "speed_limits",
    "level_rules",
    "road_flags",
    "subclass_rules",
)
# Drivers who are let in for these reasons make a street public, as `access=destination` does.
_VISITS = {"at_destination", "as_customer", "to_deliver"}
_UNBUILT = {"is_under_construction": "construction", "is_abandoned": "abandoned"}
_HEADINGS = ("forward", "backward")
VARIES = "varies"


def flattened(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with plain columns in place of the nested ones."""
    nested = {
        name: table[name].map(_parsed, na_action="ignore") for name in _NESTED if name in table
    }
    flat = table.drop(columns=list(nested))

    def read(name: str, value_of: Callable[[Any], Any]) -> list[Any]:
        return [value_of(cell) for cell in nested.get(name, [None] * len(table))]

    if "names" in nested:
        flat["names.primary"] = read("names", lambda cell: _mapping(cell).get("primary"))
    if "speed_limits" in nested:
        flat["maxspeed"] = read("speed_limits", partial(_prevailing, _speed_limit))
    if "access_restrictions" in nested:
        ways = {tag: read("access_restrictions", partial(_open_ways, tag)) for tag in _MODES}
        flat = flat.assign(**{tag: ["" if any(w) else "no" for w in ways[tag]] for tag in ways})
        for tag, column in (("motorcar", "oneway"), ("bicycle", "oneway:bicycle")):
            senses = {(True, False): "yes", (False, True): "-1"}
            flat[column] = [senses.get(own, "no") for own in ways[tag]]
    if nested.keys() & {"level_rules", "road_flags"}:
        stated = read("level_rules", partial(_throughout, _level))
        flagged = read("road_flags", partial(_throughout, _flagged_level))
        flat["layer"] = [one or other for one, other in zip(stated, flagged, strict=True)]
    if "class" in flat:
        classes = as_text(flat["class"])
        is_link = as_text(flat["subclass"]) == "link" if "subclass" in flat else False
        for name in ("subclass_rules", "road_flags"):
            is_link |= np.array(read(name, partial(_prevailing, _link))) != ""
        classes = classes.mask(classes.isin(MAIN_ROADS) & is_link, classes + "_link")
        unbuilt = np.array(read("road_flags", partial(_prevailing, _unbuilt_class)), object)
        flat["class"] = classes.mask(unbuilt != "", unbuilt)
    return flat


def _prevailing(read: Callable[[list[JsonObject]], str], cell: Any) -> str:
    """Return the value that `read` gives for most of a line, or "" if too little of it has one."""
    shares = _shares(read, cell)
    shares.pop("", None)
    is_enough = sum(shares.values()) >= OVERTURE_RULE_SHARE
    return max(shares, key=shares.__getitem__) if is_enough else ""


def _throughout(read: Callable[[list[JsonObject]], str], cell: Any) -> str:
    """Return the value that `read` gives all along a line, or `VARIES`."""
    values = list(_shares(read, cell))
    return values[0] if len(values) == 1 else VARIES


def _shares(read: Callable[[list[JsonObject]], str], cell: Any) -> dict[str, float]:
    """Cut a line wherever a rule starts or stops, and add up the share that has each value.

    `read` gives a stretch's value from the rules that cover it.
    """
    rules = [(rule, *_stretch(rule)) for rule in _items(cell) if isinstance(rule, dict)]
    cuts = sorted({0.0, 1.0, *(end for _, *ends in rules for end in ends)})
    shares: dict[str, float] = {}
    for start, stop in pairwise(cuts):
        covering = [rule for rule, first, last in rules if first <= start and stop <= last]
        value = read(covering)
        shares[value] = shares.get(value, 0.0) + stop - start
    return shares


def _stretch(rule: JsonObject) -> tuple[float, float]:
    """Return where a rule starts and stops, from 0 to 1 along its line."""
    ends = _items(rule.get("between"))
    if len(ends) != 2 or not all(isinstance(end, int | float) and end == end for end in ends):
        return 0.0, 1.0
    return float(min(max(ends[0], 0), 1)), float(min(max(ends[1], 0), 1))


def _open_ways(tag: str, cell: Any) -> tuple[bool, bool]:
    """Tell whether a mode may travel forward along a line, and backward."""
    forward, backward = (_prevailing(partial(_closure, tag, way), cell) for way in _HEADINGS)
    return not forward, not backward


def _closure(tag: str, heading: str, rules: list[JsonObject]) -> str:
    """Return "closed" if the rules keep a mode from one heading, or "". The last rule wins."""
    is_closed = is_wrong_way = False
    for rule in rules:
        when = _mapping(rule.get("when"))
        modes, own_heading = _words(when, "mode"), when.get("heading")
        if (modes and not modes & _MODES[tag]) or own_heading not in (None, heading):
            continue
        if tag == "foot" and not modes and own_heading:
            continue  # A one-way street is two-way on foot.
        allows = rule.get("access_type") != "denied"
        conditions = _conditions(when)
        if allows and "as_private" in _words(when, "recognized"):
            is_closed = True
        elif allows and conditions == {"using"} and _words(when, "using") & _VISITS:
            is_closed = is_wrong_way  # Visitors too keep to a one-way rule.
        elif conditions:
            continue
        elif own_heading:
            is_closed = is_wrong_way = not allows
        elif allows and not modes:
            is_closed = is_wrong_way  # A general welcome does not lift a one-way rule.
        else:
            is_closed = not allows
    return "closed" if is_closed else ""


def _speed_limit(rules: list[JsonObject]) -> str:
    """Return the first limit that always holds for cars, with its unit, or ""."""
    for rule in rules:
        when, limit = _mapping(rule.get("when")), _mapping(rule.get("max_speed"))
        modes = _words(when, "mode")
        if limit and not _conditions(when) and (not modes or modes & _MODES["motorcar"]):
            return f"{limit.get('value')} {limit.get('unit') or 'km/h'}"
    return ""


def _level(rules: list[JsonObject]) -> str:
    """Return the level that the rules state, or "" on the ground."""
    return next((str(rule["value"]) for rule in rules if rule.get("value")), "")


def _flagged_level(rules: list[JsonObject]) -> str:
    """Return the level that a bridge or a tunnel implies, or ""."""
    flags = _flags(rules)
    return "1" if "is_bridge" in flags else "-1" if "is_tunnel" in flags else ""


def _link(rules: list[JsonObject]) -> str:
    """Return "link" if a subclass or, in older releases, a flag marks a slip road; or ""."""
    is_link = "is_link" in _flags(rules) or any(rule.get("value") == "link" for rule in rules)
    return "link" if is_link else ""


def _unbuilt_class(rules: list[JsonObject]) -> str:
    """Return OpenStreetMap's class for a road that is not open yet or any more, or ""."""
    return next((kind for flag, kind in _UNBUILT.items() if flag in _flags(rules)), "")


def _flags(rules: list[JsonObject]) -> set[str]:
    """Return every flag that these rules set."""
    return {flag for rule in rules for flag in _words(rule, "values")}


def _conditions(when: JsonObject) -> set[str]:
    """Return the kinds of condition that a rule has, besides a mode and a heading."""
    return {name for name in _CONDITIONS if _items(when.get(name))}


def _words(record: JsonObject, name: str) -> set[str]:
    """Return the words that a field lists."""
    return set(map(str, _items(record.get(name))))


def _parsed(cell: Any) -> Any:
    """Read a field that a GeoPackage or a CSV file holds as JSON text."""
    if not (isinstance(cell, str) and cell.startswith(("[", "{"))):
        return cell
    try:
        return json.loads(cell)
    except (ValueError, RecursionError):
        return None


def _items(value: Any) -> list[Any]:
    """Return a list, an array or a lone text as a list, and anything else as an empty one."""
    if isinstance(value, np.ndarray):
        return list(value.tolist())
    return value if isinstance(value, list) else [value] if isinstance(value, str) else []


def _mapping(value: Any) -> JsonObject:
    """Return a record, or an empty one for anything else."""
    return value if isinstance(value, dict) else {}
