"""Read a file as streets, as the locations of sensors, or as an outline."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import shapely

from roadpart._support import progress
from roadpart._support.language import listed, tr
from roadpart.errors import InputError
from roadpart.streets.columns import as_text
from roadpart.streets.formats import gmns, tabular
from roadpart.streets.formats.containers import XML, best_layer, members_of
from roadpart.streets.formats.layer import Layer, without_repeats
from roadpart.streets.geometry import Box
from roadpart.streets.model import Streets
from roadpart.streets.osm import extracts, osmnx_graphs
from roadpart.streets.street_options import DEFAULTS, StreetOptions
from roadpart.streets.topology.lines import streets_from_lines
from roadpart.tables.archives import Member
from roadpart.tables.decoding import starts_like
from roadpart.tables.model import NO_OPTIONS, TableOptions

# Each reader, under a pattern for the start of its files. The first that matches is taken.
NETWORKS: dict[bytes, Callable[[Member, Box | None, str], Streets]] = {
    rb"(?s).{1,8}OSMHeader": extracts.read,
    XML + rb"osm\b": extracts.read,
    XML + rb"graphml\b": lambda member, _, network: osmnx_graphs.read_graphml(member, network),
}
_FILE_NAME = re.compile(
    r"^(\.*[/\\]|~|[A-Za-z]:)|[/\\].*[/\\]|\w\.([a-z][a-z0-9]{1,9}|[A-Z]{3,7})$"
)


def is_file_name(text: str) -> bool:
    """Tell a file from a place, so that a mistyped file name is never sent to a server."""
    return os.path.exists(text) or bool(_FILE_NAME.search(text))  # noqa: PTH110  (never raises)


def read_street_file(
    path: Path, near: Box | None = None, options: StreetOptions = DEFAULTS
) -> Streets:
    """Return the pieces in a file. A reader may leave out what is not `near` a box."""
    with members_of(path) as members:
        for member in members:
            for pattern, reader in NETWORKS.items():
                if starts_like(member, pattern):
                    progress.report(tr("Reading {file}", file=member.name))
                    return replace(reader(member, near, options.kept_network), source=path.name)
        layer = gmns.read(members, options) or best_layer(members, path.name, 1, options, {})
    layer = without_repeats(layer)
    if near:
        rows = shapely.intersects(layer.frame.geometry.to_numpy(), shapely.box(*near))
        # With none near, the crop that follows says where the streets are.
        layer = replace(layer, frame=layer.frame[rows]) if rows.any() else layer
    progress.report(tr("Finding junctions"))
    streets = streets_from_lines(replace(layer, source=path.name), options)
    return replace(streets, has_readings=layer.has_readings)


def read_layer(
    path: Path,
    dimension: int,
    options: TableOptions = NO_OPTIONS,
    chosen: Mapping[str, str] | None = None,
) -> Layer:
    """Return a file's layer, and of several the one with points (0), lines (1) or areas (2)."""
    with members_of(path) as members:
        layer = best_layer(members, path.name, dimension, options, chosen or {})
    return replace(layer, source=path.name)


def read_locations(
    path: str | os.PathLike[str],
    options: TableOptions = NO_OPTIONS,
    chosen: Mapping[str, str] | None = None,
) -> gpd.GeoDataFrame:
    """Return a row a place, in EPSG:4326, with every column as text.

    Any format of streets that is not a graph will do, and so will a table of longitudes and
    latitudes. A row with no shape has none here. `chosen` may name the columns of positions.
    `attrs["notes"]` says what was guessed or could not be read, and `attrs["headers"]` lists the
    file's columns.
    """
    try:
        layer = read_layer(Path(path), 0, options, chosen)
    except tabular.UnreadShapesError:
        raise
    except tabular.NoShapesError as error:
        raise InputError.tr(
            "{file}: no column was recognised as a position. Choose the longitude (--column "
            "lon=NAME) and the latitude (--column lat=NAME) among these: {columns}.",
            file=Path(path).name,
            columns=listed(error.headers),
        ) from error
    rows = layer.frame.drop(columns="geometry")
    text = {column: as_text(rows[column]) for column in rows}
    locations = gpd.GeoDataFrame(text, geometry=layer.frame.geometry)
    locations.attrs["notes"] = (*layer.notes, *layer.warnings)
    locations.attrs["headers"] = [*rows.columns, *layer.shape_columns]
    return locations


def location_headers(path: Path, options: TableOptions) -> list[str]:
    """Return the columns of a file of locations, even one in which no position is recognised."""
    try:
        layer = read_layer(path, 0, options)
    except tabular.NoShapesError as error:
        return list(error.headers)
    return [*layer.frame.columns.drop("geometry"), *layer.shape_columns]
