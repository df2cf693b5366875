"""Turn a name or some numbers into an area, and download its streets."""

from dataclasses import replace
from functools import partial

import shapely

from roadpart._support import progress
from roadpart._support.language import tr
from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError, LimitError
from roadpart.streets import area as areas
from roadpart.streets.area import Area
from roadpart.streets.attributes.networks import why_left_out
from roadpart.streets.model import Streets
from roadpart.streets.osm.nominatim import look_up
from roadpart.streets.osm.osmnx_graphs import streets_from_graph
from roadpart.streets.osm.overpass import graph_in
from roadpart.streets.osm.services import Patience, ask
from roadpart.tables.model import NO_OPTIONS, TableOptions

LARGE_KM2 = 250
LIMIT_KM2 = 5_000
PATIENCE = Patience(silence=60, deadline=180, pauses=(5, 15), after_refusal=30)
PATIENCE_IF_LARGE = Patience(silence=180, deadline=1200, pauses=(5, 15), after_refusal=30)

# Streets are fetched from a little beyond the area, so that those on its edge arrive whole.
_MARGIN_DEGREES = 0.003


def find_area(text: str, options: TableOptions = NO_OPTIONS) -> Area:
    """Return the area given by numbers, by an outline's file or by "PLACE[,RADIUS]"."""
    if area := areas.parse_area(text, options):
        return area
    query, radius_m = areas.split_radius(text)
    place = look_up(query)
    others = StreetNote.OTHER_PLACES(places="; ".join(f'"{other.name}"' for other in place.others))
    area = place.area if radius_m is None else place.around(radius_m)
    if area is not None:
        return replace(area, notes=(others,) if place.others else ())
    problem = tr(
        '"{query}" matched {place} ({kind}), which is not a town with an outline. '
        'For the streets round it, add a radius: "{query},2km".',
        query=query,
        place=place.name,
        kind=place.kind,
    )
    raise InputError(tr("{text} {more}", text=problem, more=others) if place.others else problem)


def size_warning(area: Area) -> str | None:
    """Return what to tell the user before a large download, or None for a small one."""
    if area.km2 <= LARGE_KM2:
        return None
    return StreetNote.LARGE_DOWNLOAD(area=area.name, km2=area.km2)


def download(area: Area, network: str) -> Streets:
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
    wider = area.shape.buffer(_MARGIN_DEGREES).simplify(_MARGIN_DEGREES / 3)
    polygon = wider & shapely.box(-179.99, -89, 179.99, 89)
    graph = ask("Overpass", stage, patience, partial(graph_in, polygon, network))
    if graph is None or all(why_left_out(way, network) for *_, way in graph.edges(data=True)):
        raise InputError.tr(
            "OpenStreetMap has no street for cars in {area}. Choose a wider area. For a point, "
            "give the latitude first.",
            area=area.name,
        )
    progress.report(tr("Finding junctions"))
    streets = streets_from_graph(graph, area.name, network, as_drawn=True)
    note = StreetNote.FROM_OPENSTREETMAP(area=area.name, km2=area.km2)
    return replace(streets, notes=(note, *area.notes, *streets.notes))
