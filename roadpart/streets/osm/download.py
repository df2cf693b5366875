"""Look places up and download their streets, from Nominatim and Overpass through OSMnx."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import shapely

from roadpart._support import progress
from roadpart._support.language import tr
from roadpart.errors import InputError, LimitError
from roadpart.streets import area as areas
from roadpart.streets.area import Area
from roadpart.streets.model import Streets
from roadpart.streets.osm import tags
from roadpart.streets.osm.osmnx_graphs import streets_from_graph
from roadpart.streets.osm.services import Patience, ask, osmnx_module_of
from roadpart.tables.model import NO_OPTIONS, TableOptions

LOOKUP_PATIENCE = Patience(silence=15, deadline=40)
SMALLEST_KM2 = 0.05
_TOWN_CLASSES = {"boundary", "place"}
LARGE_KM2 = 250
LIMIT_KM2 = 5_000
PATIENCE = Patience(silence=60, deadline=100, pauses=(5, 15))
PATIENCE_IF_LARGE = Patience(silence=180, deadline=1200, pauses=(5, 15))

# Streets are fetched from a little beyond the area, so that those on its edge arrive whole.
_MARGIN_DEGREES = 0.003
_FILTER = '["highway"~"^({})$"]'.format("|".join(tags.DRIVABLE)) + "".join(
    '["{}"!~"^({})$"]'.format(key, "|".join(sorted(values))) for key, values in tags.CLOSED.items()
)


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
    match = ask("Nominatim", stage, LOOKUP_PATIENCE, lambda: _best_match(query)) if query else None
    if match is None:
        raise InputError.tr(
            'No place called "{place}" was found. Check the spelling and add the country, or '
            "give a point and a radius, such as 48.35,-1.2,2km.",
            place=query,
        )
    name, area = str(match["display_name"]), None
    if shapely.get_dimensions(match["geometry"]) == 2:
        area = areas.outline(match["geometry"], name)
        area = area if area.km2 >= SMALLEST_KM2 else None
    return Place(name, str(match["type"]), float(match["lat"]), float(match["lon"]), area)


def find_area(text: str, options: TableOptions = NO_OPTIONS) -> Area:
    """Return the area given by numbers, by an outline's file or by "PLACE[,RADIUS]"."""
    if area := areas.parse_area(text, options):
        return area
    query, radius_m = areas.split_radius(text)
    place = look_up(query)
    if radius_m is not None:
        return place.around(radius_m)
    if place.area is None:
        raise InputError.tr(
            '"{query}" matched {place} ({kind}), which is not a town with an outline. '
            'For the streets round it, add a radius: "{query},2km".',
            query=query,
            place=place.name,
            kind=place.kind,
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
        if osmnx_module_of(error) == "osmnx.geocoder":  # the reply was sound, and empty
            return None
        raise


def size_warning(area: Area) -> str | None:
    """Return what to tell the user before a large download, or None for a small one."""
    if area.km2 <= LARGE_KM2:
        return None
    return tr(
        "{area} covers {km2:,.0f} km², so its streets may take minutes to download. A radius round "
        "its centre is quicker, and so is an OpenStreetMap extract (.osm.pbf).",
        area=area.name,
        km2=area.km2,
    )


def download(area: Area) -> Streets:
    """Return the pieces in and just round an area."""
    # OSMnx asks for the hull of an area in several parts, sea and all.
    asked = area if area.shape.geom_type == "Polygon" else Area("", area.shape.convex_hull)
    if asked.km2 > LIMIT_KM2:
        raise LimitError.tr(
            "{area} spans {km2:,.0f} km², past the limit of {limit:,} km² for a download. "
            "Choose a smaller area, such as a radius round its centre, or give an "
            "OpenStreetMap extract (.osm.pbf).",
            area=area.name,
            km2=asked.km2,
            limit=LIMIT_KM2,
        )
    warning = size_warning(area)
    stage = tr("Downloading the streets of {km2:,.1f} km²", km2=area.km2)
    patience = PATIENCE_IF_LARGE if warning else PATIENCE
    graph = ask("Overpass", stage, patience, lambda: _graph(area))
    if graph is None or not graph.number_of_edges():
        raise InputError.tr(
            "OpenStreetMap has no street for cars in {area}. Choose a wider area. For a point, "
            "give the latitude first.",
            area=area.name,
        )
    progress.report(tr("Finding junctions"))
    streets = streets_from_graph(graph, area.name)
    note = tr(
        "The streets of {area} ({km2:,.1f} km²) come from OpenStreetMap.",
        area=area.name,
        km2=area.km2,
    )
    return replace(streets, notes=(note, *streets.notes))


def _graph(area: Area) -> Any:
    import osmnx as ox
    from osmnx._errors import InsufficientResponseError

    wider = area.shape.buffer(_MARGIN_DEGREES).simplify(_MARGIN_DEGREES / 3)
    polygon = wider & shapely.box(-179.99, -89, 179.99, 89)
    try:
        graph = ox.graph_from_polygon(
            polygon, custom_filter=_FILTER, simplify=False, retain_all=True, truncate_by_edge=True
        )
    except ValueError as error:
        # OSMnx raises the same error, with a cause, for a reply that is not JSON.
        nothing_sent = isinstance(error, InsufficientResponseError) and not error.__cause__
        if nothing_sent or osmnx_module_of(error) == "osmnx.truncate":  # or nothing in the area
            return None
        raise
    edges = graph.edges(keys=True, data=True)
    graph.remove_edges_from([edge[:3] for edge in edges if not tags.is_drivable(edge[3])])
    return graph
