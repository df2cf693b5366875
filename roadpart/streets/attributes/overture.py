"""Overture Maps' nested fields, as flat columns named after OpenStreetMap's tags.

A rule may cover only a stretch of its line. It counts when that is most of the line.
"""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from roadpart.tables.formats.json_records import JsonObject

_MODES = {
    "motorcar": {"vehicle", "motor_vehicle", "car"},
    "bicycle": {"vehicle", "bicycle"},
    "foot": {"foot"},
}
# A rule with any of these holds only at some hours, or for some drivers or sizes of vehicle.
_CONDITIONS = ("during", "using", "recognized", "vehicle")
_NESTED = ("names", "access_restrictions", "speed_limits", "level_rules", "road_flags")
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
        flat["maxspeed"] = read("speed_limits", _speed_limit)
    if "access_restrictions" in nested:
        ways = {tag: read("access_restrictions", _open_ways(tag)) for tag in _MODES}
        flat = flat.assign(**{tag: ["" if any(w) else "no" for w in ways[tag]] for tag in ways})
        for tag, column in (("motorcar", "oneway"), ("bicycle", "oneway:bicycle")):
            senses = {(True, False): "yes", (False, True): "-1"}
            flat[column] = [senses.get(own, "no") for own in ways[tag]]
    if nested.keys() & {"level_rules", "road_flags"}:
        levels = zip(read("level_rules", _level), read("road_flags", _flagged_level), strict=True)
        flat["layer"] = [stated or flagged for stated, flagged in levels]
    return flat


def _open_ways(tag: str) -> Callable[[Any], tuple[bool, bool]]:
    """Return a reader of whether a mode may travel forward and backward. The last rule wins."""

    def read(cell: Any) -> tuple[bool, bool]:
        is_open = {"forward": True, "backward": True}
        for rule in _main_rules(cell):
            when = _mapping(rule.get("when"))
            modes = set(map(str, _items(when.get("mode"))))
            if modes and not modes & _MODES[tag]:
                continue
            if tag == "foot" and not modes and when.get("heading"):
                continue  # A one-way street is two-way on foot.
            allows = rule.get("access_type") != "denied"
            if allows and "as_private" in map(str, _items(when.get("recognized"))):
                allows = False
            elif _is_conditional(when):
                continue
            elif allows and not modes and not when.get("heading") and any(is_open.values()):
                continue  # A general welcome does not lift a one-way rule.
            for heading in ("forward", "backward"):
                if when.get("heading") in (None, heading):
                    is_open[heading] = allows
        return is_open["forward"], is_open["backward"]

    return read


def _speed_limit(cell: Any) -> str:
    for rule in _main_rules(cell):
        when, limit = _mapping(rule.get("when")), _mapping(rule.get("max_speed"))
        modes = set(map(str, _items(when.get("mode"))))
        if limit and not _is_conditional(when) and (not modes or modes & _MODES["motorcar"]):
            return f"{limit.get('value')} {limit.get('unit') or 'km/h'}"
    return ""


def _level(cell: Any) -> str:
    rules = [rule for rule in _rules(cell) if rule.get("value")]
    return (str(rules[0]["value"]) if _share(rules[0]) == 1 else VARIES) if rules else ""


def _flagged_level(cell: Any) -> str:
    for rule in _rules(cell):
        for flag, level in (("is_bridge", "1"), ("is_tunnel", "-1")):
            if flag in map(str, _items(rule.get("values"))):
                return level if _share(rule) == 1 else VARIES
    return ""


def _is_conditional(when: JsonObject) -> bool:
    return any(_items(when.get(name)) for name in _CONDITIONS)


def _main_rules(cell: Any) -> list[JsonObject]:
    return [rule for rule in _rules(cell) if _share(rule) >= 0.5]


def _rules(cell: Any) -> list[JsonObject]:
    return [rule for rule in _items(cell) if isinstance(rule, dict)]


def _share(rule: JsonObject) -> float:
    ends = _items(rule.get("between"))
    is_range = len(ends) == 2 and all(isinstance(end, int | float) for end in ends)
    return float(min(ends[1], 1) - max(ends[0], 0)) if is_range else 1.0


def _parsed(cell: Any) -> Any:
    """Read a field that a GeoPackage or a CSV file holds as JSON text."""
    if not (isinstance(cell, str) and cell.startswith(("[", "{"))):
        return cell
    try:
        return json.loads(cell)
    except (ValueError, RecursionError):
        return None


def _items(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        return list(value.tolist())
    return value if isinstance(value, list) else [value] if isinstance(value, str) else []


def _mapping(value: Any) -> JsonObject:
    return value if isinstance(value, dict) else {}
