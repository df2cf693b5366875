"""Streets from wherever the user has them."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd

from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds.streets import CROP_MARGIN_DEGREES
from roadpart.errors import InputError
from roadpart.streets.area import Area, crop
from roadpart.streets.dual import components
from roadpart.streets.files import is_file_name, read_layer, read_street_file
from roadpart.streets.formats import tabular
from roadpart.streets.model import Streets
from roadpart.streets.osm import osmnx_graphs
from roadpart.streets.osm.download import download, find_area
from roadpart.streets.osm.nominatim import name_at
from roadpart.streets.street_options import DEFAULTS, StreetOptions
from roadpart.streets.topology.lines import streets_from_lines
from roadpart.streets.topology.pieces import finish
from roadpart.streets.whereabouts import warning_if_at_sea

OPENSTREETMAP = "OpenStreetMap"


def read_streets(
    source: Any, area: Area | str | None = None, options: StreetOptions = DEFAULTS
) -> Streets:
    """Return the segments of a file, a place, an area, an OSMnx graph or a GeoDataFrame of lines.

    Text that names no file is an area, in any form that `find_area` reads. `area` crops the result.
    """
    if isinstance(area, str):
        area = find_area(area, options)
    if isinstance(source, str) and not is_file_name(source):
        return replace(read_streets(find_area(source), area, options), source=source.strip())
    pieces = _pieces(source, area, options)
    return _checked(finish(crop(pieces, area) if area else pieces))


def read_in_file_order(path: Path) -> Streets:
    """Return a layer's segments in the order of its rows, as a seeded simulation on them needs."""
    return _checked(finish(streets_from_lines(read_layer(path, 1), in_file_order=True)))


def _checked(streets: Streets) -> Streets:
    """Add a warning if the streets lie at sea, and a note if some are cut off from the rest."""
    if warning := warning_if_at_sea(streets.segments.geometry.to_numpy()):
        streets = replace(streets, warnings=(*streets.warnings, warning))
    if islands := int(components(streets.segments).max()):
        note = StreetNote.ISLANDS(n=islands)
        return replace(streets, notes=(*streets.notes, note))
    return streets


def streets_round(area: Area, options: StreetOptions = DEFAULTS) -> Streets:
    """Download the streets of an area that has no name of its own, and name them after its town."""
    streets = read_streets(area, None, options)
    return replace(streets, source=name_at(*area.centre) or OPENSTREETMAP)


def area_to_download(
    source: str, area: str | None = None, options: StreetOptions = DEFAULTS
) -> Area | None:
    """Return the area that `read_streets` would download, or None if `source` is a file."""
    return None if is_file_name(source) else find_area(area or source, options)


def _pieces(source: Any, area: Area | None, options: StreetOptions) -> Streets:
    """Read any kind of source, before it is cropped and its segments get their ids."""
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111  (pathlib raises on "~name")
        near = area.shape.envelope.buffer(CROP_MARGIN_DEGREES).bounds if area else None
        return read_street_file(path, near, options)
    if isinstance(source, Area):
        return crop(download(area or source, options.kept_network), source)
    if isinstance(source, gpd.GeoDataFrame):
        return streets_from_lines(tabular.frame_layer(source, "GeoDataFrame", options), options)
    if hasattr(source, "is_directed"):
        return osmnx_graphs.streets_from_graph(
            source, str(source.graph.get("name") or "OSMnx graph"), options.kept_network
        )
    raise InputError.tr(
        "Streets cannot be read from a {kind}. Give a place name, a file, an OSMnx graph or a "
        "GeoDataFrame of lines.",
        kind=type(source).__name__,
    )
