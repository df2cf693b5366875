"""Look a place up by its name, and say what was found before anything is downloaded."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import shapely

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets import area as areas
from roadpart.streets.area import Area
from roadpart.streets.services import Patience, ask

PATIENCE = Patience(silence=15, deadline=40)
SMALLEST_KM2 = 0.05
_TOWN_CLASSES = {"boundary", "place"}


@dataclass(frozen=True)
class Place:
    """What a name matched: its full name, its kind in OpenStreetMap, and where it is.

    A point, a street or a building has no `area`.
    """

    name: str
    kind: str
    lat: float
    lon: float
    area: Area | None

    def around(self, radius_m: float) -> Area:
        """Return the disc round the place's centre."""
        return areas.around(self.lat, self.lon, radius_m, self.name)


def look_up(query: str) -> Place:
    """Ask Nominatim. Its rules forbid doing so on each keystroke: call this on submit only."""
    query = " ".join(query.split())
    stage = tr("Looking up {place}", place=query)
    match = ask("Nominatim", stage, PATIENCE, lambda: _best_match(query)) if query else None
    if match is None:
        raise InputError(
            tr(
                'No place called "{place}" was found. Check the spelling and add the country, or '
                "give a point and a radius, such as 48.35,-1.2,2km.",
                place=query,
            )
        )
    name, area = str(match["display_name"]), None
    if shapely.get_dimensions(match["geometry"]) == 2:
        area = areas.outline(match["geometry"], name)
        area = area if area.km2 >= SMALLEST_KM2 else None
    return Place(name, str(match["type"]), float(match["lat"]), float(match["lon"]), area)


def find_area(text: str) -> Area:
    """Return the area given by numbers, by an outline's file or by "PLACE[,RADIUS]"."""
    if area := areas.parse_area(text):
        return area
    query, radius_m = areas.split_radius(text)
    place = look_up(query)
    if radius_m is not None:
        return place.around(radius_m)
    if place.area is None:
        raise InputError(
            tr(
                '"{query}" matched {place} ({kind}), which is not a town with an outline. '
                'For the streets round it, add a radius: "{query},2km".',
                query=query,
                place=place.name,
                kind=place.kind,
            )
        )
    return place.area


def _best_match(query: str) -> Any:
    """Prefer a town's outline. OSMnx alone would take any polygon, such as a post office."""
    import osmnx as ox
    from osmnx._errors import InsufficientResponseError

    try:
        with suppress(TypeError):  # no result is a polygon
            match = ox.geocode_to_gdf(query).iloc[0]
            if match.get("class", match.get("category")) in _TOWN_CLASSES:
                return match
        return ox.geocode_to_gdf(query, which_result=1).iloc[0]
    except InsufficientResponseError as error:
        if "0 results" in str(error):
            return None
        raise
