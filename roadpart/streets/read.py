"""Streets from wherever the user has them."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.area import Area, crop
from roadpart.streets.download import download
from roadpart.streets.files import is_file_name, read_street_file
from roadpart.streets.formats import graph, parquet
from roadpart.streets.lines import streets_from_lines
from roadpart.streets.model import Streets
from roadpart.streets.pieces import finish
from roadpart.streets.places import find_area

# Streets just outside an area are read too: they decide where the junctions on its edge are.
_MARGIN_DEGREES = 0.02


def read_streets(source: Any, area: Area | str | None = None) -> Streets:
    """Return the segments of a file, a place, an area, an OSMnx graph or a GeoDataFrame of lines.

    Text that names no file is an area, in any form that `find_area` reads. `area` crops the result.
    """
    if isinstance(area, str):
        area = find_area(area)
    if isinstance(source, str) and not is_file_name(source):
        return replace(read_streets(find_area(source), area), source=source.strip())
    pieces = _pieces(source, area)
    return finish(crop(pieces, area) if area else pieces)


def area_to_download(source: str, area: str | None = None) -> Area | None:
    """Return the area that `read_streets` would download, or None if `source` is a file."""
    return None if is_file_name(source) else find_area(area or source)


def _pieces(source: Any, area: Area | None) -> Streets:
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111  (pathlib raises on "~name")
        return read_street_file(
            path, area.shape.envelope.buffer(_MARGIN_DEGREES).bounds if area else None
        )
    if isinstance(source, Area):
        return crop(download(area or source), source)
    if isinstance(source, gpd.GeoDataFrame):
        return streets_from_lines(parquet.layer(source, "GeoDataFrame"))
    if hasattr(source, "is_directed"):
        return graph.streets_from_graph(source, str(source.graph.get("name") or "OSMnx graph"))
    raise InputError(
        tr(
            "Streets cannot be read from a {kind}. Give a place name, a file, an OSMnx graph or a "
            "GeoDataFrame of lines.",
            kind=type(source).__name__,
        )
    )
