"""Find a place by its name, or the name of a point, with Nominatim.

OSMnx gives only one match of several and cannot name a point, so the requests are made here.
"""

import hashlib
import json
import threading
import time
from dataclasses import dataclass, replace
from typing import Any

import shapely

from roadpart._support.atomic import replacing
from roadpart._support.language import current_language, tr
from roadpart.errors import InputError, ServiceError
from roadpart.streets import area as areas
from roadpart.streets.area import Area
from roadpart.streets.geometry import EARTH
from roadpart.streets.osm import services
from roadpart.streets.osm.services import Patience, ServiceCall
from roadpart.tables.formats.json_records import JsonObject
from roadpart.tables.shapes import geojson_shape

NOMINATIM_URL = "https://nominatim.openstreetmap.org"
PATIENCE = Patience(silence=15, deadline=40)
PAUSE_SECONDS = 1.0
"""Nominatim's rules allow one request a second, from all browser tabs together."""
SMALLEST_KM2 = 0.05
OTHERS_OFFERED = 4
_SAME_PLACE_M = 3_000
_TOWN_CLASSES = {"boundary", "place"}
_SETTLEMENTS = ("city", "town", "village", "municipality", "hamlet")
_turn = threading.Lock()


@dataclass(frozen=True)
class Place:
    """What a name matched: its full name, its kind in OpenStreetMap, and where it is.

    A point, a street or a building has no `area`. `others` are towns elsewhere that matched too.
    """

    name: str
    kind: str
    lat: float
    lon: float
    area: Area | None
    is_town: bool = True
    others: tuple["Place", ...] = ()

    def around(self, radius_m: float) -> Area:
        """Return the disc round the place's centre."""
        return areas.around(self.lat, self.lon, radius_m, self.name)

    def is_at(self, other: "Place") -> bool:
        """Tell whether two matches are one place: close together, or one within this outline."""
        if self.area and shapely.intersects_xy(self.area.shape, other.lon, other.lat):
            return self.area.km2 < 2_000  # and not the region that shares its name
        return bool(EARTH.inv(self.lon, self.lat, other.lon, other.lat)[2] < _SAME_PLACE_M)


def look_up(query: str) -> Place:
    """Return the best match. Nominatim forbids asking on each keystroke: call this on submit."""
    query = " ".join(query.split())
    stage = tr("Looking up {place}", place=query)
    matches = _ask("search", stage, q=query, polygon_geojson=1, limit=10) if query else []
    places = [place for match in matches if (place := _place(match))]
    if not places:
        raise InputError.tr(
            'No place called "{place}" was found. Check the spelling and add the country, or '
            "give a point and a radius, such as 48.35,-1.2,2km.",
            place=query,
        )
    best, towns = places[0], [place for place in places if place.is_town]
    # A town is often there twice: as a point, and further down as its outline.
    best = next((town for town in towns if town.area and town.is_at(best)), best)
    others = {town.name: town for town in towns if town.name != best.name and not best.is_at(town)}
    return replace(best, others=tuple(others.values())[:OTHERS_OFFERED])


def name_at(lat: float, lon: float) -> str:
    """Return the name of the town at a point, or "" if none can be had."""
    try:
        found = _ask("reverse", tr("Naming the town"), lat=f"{lat:.3f}", lon=f"{lon:.3f}", zoom=10)
    except ServiceError:
        return ""
    for match in found:
        address = match["address"] if isinstance(match.get("address"), dict) else {}
        names = [*map(address.get, _SETTLEMENTS), match.get("name"), match.get("display_name")]
        return next((name.split(",")[0] for name in names if name and isinstance(name, str)), "")
    return ""


def _place(match: JsonObject) -> Place | None:
    try:
        name, lat, lon = str(match["display_name"]), float(match["lat"]), float(match["lon"])
    except (LookupError, TypeError, ValueError):
        return None
    shape = geojson_shape(match.get("geojson"))
    area = areas.outline(shape, name) if shape is not None and shape.area > 0 else None
    is_town = match.get("class", match.get("category")) in _TOWN_CLASSES
    kind = str(match.get("type", ""))
    return Place(name, kind, lat, lon, area if area and area.km2 >= SMALLEST_KM2 else None, is_town)


def _ask(endpoint: str, stage: str, **query: object) -> list[JsonObject]:
    url = services.base_url("ROADPART_NOMINATIM_URL", NOMINATIM_URL, "/search") + f"/{endpoint}"
    query |= {"format": "json", "accept-language": current_language()}
    found = services.ask("Nominatim", stage, PATIENCE, lambda call: _reply(url, query, call))
    return [one for one in (found if isinstance(found, list) else [found]) if isinstance(one, dict)]


def _reply(url: str, query: dict[str, Any], call: ServiceCall) -> Any:
    import requests

    key = hashlib.sha256(json.dumps([url, query]).encode()).hexdigest()
    kept = services.reply_folder() / f"{key}.json"
    if kept.exists():
        return json.loads(kept.read_bytes())
    with _turn:
        time.sleep(PAUSE_SECONDS)
    call.go_on()
    headers = {"User-Agent": services.user_agent(), "Accept-Language": query["accept-language"]}
    response = requests.get(url, query, headers=headers, timeout=call.patience.silence)
    services.check_reply(response)
    found = response.json()
    kept.parent.mkdir(parents=True, exist_ok=True)
    with replacing(kept) as draft:
        draft.write_text(json.dumps(found), encoding="utf-8")
    return found
