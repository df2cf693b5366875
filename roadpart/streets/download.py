"""Download an area's streets from OpenStreetMap, through OSMnx and Overpass."""

from dataclasses import replace
from typing import Any

import shapely

from roadpart import progress
from roadpart.errors import InputError, LimitError
from roadpart.language import tr
from roadpart.streets import tags
from roadpart.streets.area import Area
from roadpart.streets.formats.graph import streets_from_graph
from roadpart.streets.model import Streets
from roadpart.streets.services import Patience, ask

LARGE_KM2 = 250
LIMIT_KM2 = 5_000
PATIENCE = Patience(silence=60, deadline=100, pauses=(5, 15))
PATIENCE_IF_LARGE = Patience(silence=180, deadline=1200, pauses=(5, 15))

# Streets are fetched from a little beyond the area, so that those on its edge arrive whole.
_MARGIN_DEGREES = 0.003
_FILTER = '["highway"~"^({})$"]'.format("|".join(tags.DRIVABLE)) + "".join(
    '["{}"!~"^({})$"]'.format(key, "|".join(sorted(values))) for key, values in tags.CLOSED.items()
)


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
        raise LimitError(
            tr(
                "{area} spans {km2:,.0f} km², past the limit of {limit:,} km² for a download. "
                "Choose a smaller area, such as a radius round its centre, or give an "
                "OpenStreetMap extract (.osm.pbf).",
                area=area.name,
                km2=asked.km2,
                limit=LIMIT_KM2,
            )
        )
    warning = size_warning(area)
    stage = tr("Downloading the streets of {km2:,.1f} km²", km2=area.km2)
    patience = PATIENCE_IF_LARGE if warning else PATIENCE
    graph = ask("Overpass", stage, patience, lambda: _graph(area))
    if graph is None or not graph.number_of_edges():
        raise InputError(
            tr(
                "OpenStreetMap has no street for cars in {area}. Choose a wider area. For a point, "
                "give the latitude first.",
                area=area.name,
            )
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

    wider = area.shape.buffer(_MARGIN_DEGREES).simplify(_MARGIN_DEGREES / 3)
    polygon = wider & shapely.box(-179.99, -89, 179.99, 89)
    try:
        graph = ox.graph_from_polygon(
            polygon, custom_filter=_FILTER, simplify=False, retain_all=True, truncate_by_edge=True
        )
    except ValueError as error:
        if str(error).startswith(("No data elements", "Found no graph nodes")):
            return None
        raise
    edges = graph.edges(keys=True, data=True)
    graph.remove_edges_from([edge[:3] for edge in edges if not tags.is_drivable(edge[3])])
    return graph
