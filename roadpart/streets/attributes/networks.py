"""Which lines belong to a network. This one rule serves every format."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from roadpart._support.language import listed, option
from roadpart._support.messages.street_notes import StreetNote
from roadpart.streets.model import Streets
from roadpart.streets.osm.tags import MAIN_ROADS

DRIVABLE = (
    *MAIN_ROADS,
    *(f"{name}_link" for name in MAIN_ROADS),
    *("unclassified", "residential", "living_street", "road"),
)
_STREETS = tuple(name for name in DRIVABLE if not name.startswith("motorway"))
_SHARED_PATHS = ("service", "track", "path", "pedestrian")
_EVERY_PATH = (*_SHARED_PATHS, "cycleway", "footway", "steps", "bridleway", "corridor", "trail")
CLASSES = {
    "drive": DRIVABLE,
    "bike": (*_STREETS, *_SHARED_PATHS, "cycleway"),
    "walk": (*_STREETS, *_SHARED_PATHS, "footway", "steps", "bridleway", "corridor", "trail"),
    "all": (*DRIVABLE, *_EVERY_PATH, "busway", "bus_guideway"),
}
KNOWN_CLASSES = {
    *CLASSES["all"],
    *("platform", "elevator", "proposed", "construction", "abandoned", "raceway"),
    *("centroid_connector", "ferry", "railway", "waterway", "boundary"),
}
# The tags that open or close a way to each network. The first that is given decides.
_PERMISSIONS = {
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "walk": ("foot", "access"),
    "all": (),
}
_REFUSALS = {"no", "private", "agricultural", "forestry", "emergency", "military", "bus", "psv"}
_INVITATIONS = {"yes", "designated", "permissive"}
_YARDS = {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"}
ACCESS_TAGS = ("area", "service", *dict.fromkeys(k for own in _PERMISSIONS.values() for k in own))


def classes_to_read(network: str) -> tuple[str, ...]:
    """Return the classes that may be in a network. A path that invites its users counts too."""
    invited = _EVERY_PATH if network in {"bike", "walk"} else ()
    return tuple(dict.fromkeys((*CLASSES[network], *invited)))


def why_left_out(tags: Mapping[str, Any], network: str, *, any_class: bool = False) -> str:
    """Return the class or the tag that keeps a way out of a network, or "" if it is in.

    With `any_class`, a class that OpenStreetMap does not have is taken for a street.

    Examples
    --------
    >>> why_left_out({"highway": "steps"}, "drive"), why_left_out({"highway": "steps"}, "walk")
    ('steps', '')
    >>> why_left_out({"highway": "primary", "access": "no", "bicycle": "yes"}, "drive")
    'access=no'
    """
    kind, keys = tags.get("highway", ""), _PERMISSIONS[network]
    if kind not in CLASSES[network] and (kind in KNOWN_CLASSES or not any_class):
        is_invited = bool(keys) and tags.get(keys[0]) in _INVITATIONS
        if not (is_invited and kind in classes_to_read(network)):
            return str(kind) or "no class"
    if tags.get("area") == "yes":
        return "area=yes"
    if network == "drive" and tags.get("service") in _YARDS:
        return f"service={tags['service']}"
    for key in keys:
        if value := tags.get(key):
            return f"{key}={value}" if _REFUSALS.issuperset(value.split(";")) else ""
    return ""


def noting_left_out(streets: Streets, reasons: Counter[str], network: str) -> Streets:
    """Record how many lines were kept out of the network for each reason."""
    if not reasons:
        return streets
    count = reasons.total()
    why = listed([f"{reason} ({n})" for reason, n in reasons.most_common()], 8)
    if network == "drive":
        note = StreetNote.NOT_FOR_CARS(n=count, why=why, flag=option("network", "all"))
    else:
        note = StreetNote.NOT_IN_NETWORK(why=why)
    left_out = {**streets.left_out, **dict(reasons.most_common())}
    return replace(streets, notes=(*streets.notes, note), left_out=left_out)
