"""Tell a file's format from its content, and hand it to its reader."""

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
from roadpart.streets.formats import gdal, geojson, tabular
from roadpart.streets.geometry import Box
from roadpart.streets.layer import Layer, without_repeats
from roadpart.streets.model import Streets
from roadpart.streets.osm import extracts, osmnx_graphs
from roadpart.streets.topology.lines import streets_from_lines
from roadpart.tables.archives import Member, unpacked
from roadpart.tables.decoding import starts_like
from roadpart.tables.model import NO_OPTIONS, TableFile, TableOptions
from roadpart.tables.read import FORMATS

_XML = rb"(?s)\s*(<[?!].*?>\s*)*?<"
# Each reader, under a pattern for the start of its files. The first that matches is taken.
NETWORKS: dict[bytes, Callable[[Member, Box | None], Streets]] = {
    rb"(?s).{1,8}OSMHeader": extracts.read,
    _XML + rb"osm\b": extracts.read,
    _XML + rb"graphml\b": lambda member, _: osmnx_graphs.read_graphml(member),
}
LAYERS: dict[bytes, Callable[[TableFile], Layer | list[Layer]]] = {
    rb"SQLite format 3": gdal.read_geopackage,
    rb"'\n": gdal.read_shapefile,
    rb"[\s\x1e]*[\[{]": geojson.read,
    **dict.fromkeys(FORMATS, tabular.read),
}
_SIDE_FILES = {".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qpj"}
_FILE_NAME = re.compile(
    r"^(\.*[/\\]|~|[A-Za-z]:)|[/\\].*[/\\]|\w\.([a-z][a-z0-9]{1,9}|[A-Z]{3,7})$"
)
_STREET_WORDS = re.compile(
    r"road|street|edge|link|centre|center|route|rue|voi|troncon", re.IGNORECASE
)


def is_file_name(text: str) -> bool:
    """Tell a file from a place, so that a mistyped file name is never sent to a server."""
    return os.path.exists(text) or bool(_FILE_NAME.search(text))  # noqa: PTH110  (never raises)


def read_street_file(
    path: Path, near: Box | None = None, options: TableOptions = NO_OPTIONS
) -> Streets:
    """Return the pieces in a file. A reader may leave out what is not `near` a box."""
    with unpacked([_main_part(path)]) as members:
        for member in members:
            for pattern, reader in NETWORKS.items():
                if starts_like(member, pattern):
                    progress.report(tr("Reading {file}", file=member.name))
                    return replace(reader(member, near), source=path.name)
        layer = without_repeats(_choose(_layers(members, path.name, options), dimension=1))
    if near:
        rows = shapely.intersects(layer.frame.geometry.to_numpy(), shapely.box(*near))
        # With none near, the crop that follows says where the streets are.
        layer = replace(layer, frame=layer.frame[rows]) if rows.any() else layer
    progress.report(tr("Finding junctions"))
    streets = streets_from_lines(replace(layer, source=path.name))
    return replace(streets, has_readings=layer.has_readings)


def read_layer(
    path: Path,
    dimension: int,
    options: TableOptions = NO_OPTIONS,
    chosen: Mapping[str, str] | None = None,
) -> Layer:
    """Return a file's layer, and of several the one with points (0), lines (1) or areas (2)."""
    with unpacked([_main_part(path)]) as members:
        return replace(
            _choose(_layers(members, path.name, options, chosen), dimension), source=path.name
        )


def _main_part(path: Path) -> Path:
    """Go from a shapefile's folder, or from one of its side files, to its .shp."""
    if path.suffix.lower() in _SIDE_FILES and path.with_suffix(".shp").exists():
        return path.with_suffix(".shp")
    inside = sorted(path.glob("*.shp")) if path.is_dir() else []
    return inside[0] if len(inside) == 1 else path


def _layers(
    members: list[Member], name: str, options: TableOptions, chosen: Mapping[str, str] | None = None
) -> list[Layer]:
    layers: list[Layer] = []
    failures = []
    for member in members:
        reader = next((r for mark, r in LAYERS.items() if starts_like(member, mark)), None)
        if reader is None or member.suffix in _SIDE_FILES:
            continue
        progress.report(tr("Reading {file}", file=member.name))
        file = TableFile(member, options, chosen=chosen or {})
        try:
            found = reader(file)
        except InputError as error:
            # A zip's read-me is no table of streets, but a damaged layer must not go unseen.
            if member.suffix == ".shp":
                raise
            failures.append(error)
        else:
            guessed = [guess.text for guess in file.log.guesses if guess.choice == "encoding"]
            found = found if isinstance(found, list) else [found]
            layers += [replace(layer, notes=(*layer.notes, *guessed)) for layer in found]
    if layers:
        return layers
    if failures:
        raise failures[0]
    raise InputError.tr(
        "{file}: this kind of file is not read as streets. Give GeoJSON, a GeoPackage, a "
        "zipped shapefile, GeoParquet, GraphML, an OpenStreetMap extract or a table of lines.",
        file=name,
    )


def _choose(layers: list[Layer], dimension: int) -> Layer:
    """Take the layer with most shapes of the wanted kind, a name like "roads" first."""

    def count(layer: Layer) -> int:
        return int((shapely.get_dimensions(layer.frame.geometry.to_numpy()) == dimension).sum())

    def merit(layer: Layer) -> tuple[bool, bool, int, int]:
        named = dimension == 1 and bool(_STREET_WORDS.search(layer.source.rpartition("/")[2]))
        return count(layer) > 0, named, count(layer), len(layer.frame)

    best = max(layers, key=merit)
    if len(layers) == 1:
        return best
    others = [layer.source.partition("/")[2] for layer in layers if layer is not best]
    note = tr(
        "Of the file's layers, {taken} was read, and these were left out: {others}. "
        "To use another, export it alone.",
        taken=best.source.partition("/")[2],
        others=", ".join(others[:10]),
    )
    return replace(best, notes=(*best.notes, note))


def read_locations(
    path: str | os.PathLike[str],
    options: TableOptions = NO_OPTIONS,
    chosen: Mapping[str, str] | None = None,
) -> gpd.GeoDataFrame:
    """Return a row a place, in EPSG:4326, with every column as text.

    Any format of streets that is not a graph will do, and so will a table of longitudes and
    latitudes. A row with no shape has none here. `chosen` may name the columns of positions.
    `attrs["notes"]` says what was guessed, and `attrs["headers"]` lists the file's columns.
    """
    try:
        layer = read_layer(Path(path), 0, options, chosen)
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
    locations.attrs["notes"] = layer.notes
    locations.attrs["headers"] = [*rows.columns, *layer.shape_columns]
    return locations


def location_headers(path: Path, options: TableOptions) -> list[str]:
    """Return the columns of a file of locations, even one in which no position is recognised."""
    try:
        layer = read_layer(path, 0, options)
    except tabular.NoShapesError as error:
        return list(error.headers)
    return [*layer.frame.columns.drop("geometry"), *layer.shape_columns]
