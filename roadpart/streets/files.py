"""Tell a file's format from its content, and hand it to its reader."""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import shapely

from roadpart import progress
from roadpart.errors import InputError, RoadpartError
from roadpart.language import tr
from roadpart.streets.formats import gdal, geojson, graph, osm, parquet, table
from roadpart.streets.geometry import Box
from roadpart.streets.layer import Layer
from roadpart.streets.lines import streets_from_lines
from roadpart.streets.model import Streets
from roadpart.unpack import Member, unpacked

_XML = rb"(?s)\s*(<[?!].*?>\s*)*?<"
# Each reader, under a pattern for the start of its files. The first that matches is taken.
NETWORKS: dict[bytes, Callable[[Member, Box | None], Streets]] = {
    rb"(?s).{1,8}OSMHeader": osm.read,
    _XML + rb"osm\b": osm.read,
    _XML + rb"graphml\b": lambda member, _: graph.read_graphml(member),
}
LAYERS: dict[bytes, Callable[[Member], Layer | list[Layer]]] = {
    rb"SQLite format 3": gdal.read_geopackage,
    rb"'\n": gdal.read_shapefile,
    rb"PAR1": parquet.read,
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": table.read_workbook,
    rb"[\s\x1e]*[\[{]": geojson.read,
    rb"(?!\s*<)[^\x01-\x08\x0e-\x19]*\Z": table.read_csv,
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


def read_street_file(path: Path, near: Box | None = None) -> Streets:
    """Return the pieces in a file. A reader may leave out what is not `near` a box."""
    with unpacked([_main_part(path)]) as members:
        for member in members:
            for pattern, reader in NETWORKS.items():
                if re.match(pattern, _start(member)):
                    with _reading(member):
                        return replace(reader(member, near), source=path.name)
        layer = _choose(_layers(members, path.name), dimension=1)
    if near:
        rows = shapely.intersects(layer.frame.geometry.to_numpy(), shapely.box(*near))
        # With none near, the crop that follows says where the streets are.
        layer = replace(layer, frame=layer.frame[rows]) if rows.any() else layer
    progress.report(tr("Finding junctions"))
    return streets_from_lines(replace(layer, source=path.name))


def read_layer(path: Path, dimension: int) -> Layer:
    """Return a file's layer, and of several the one with points (0), lines (1) or areas (2)."""
    with unpacked([_main_part(path)]) as members:
        return replace(_choose(_layers(members, path.name), dimension), source=path.name)


def _main_part(path: Path) -> Path:
    """Go from a shapefile's folder, or from one of its side files, to its .shp."""
    if path.suffix.lower() in _SIDE_FILES and path.with_suffix(".shp").exists():
        return path.with_suffix(".shp")
    inside = sorted(path.glob("*.shp")) if path.is_dir() else []
    return inside[0] if len(inside) == 1 else path


def _start(member: Member) -> bytes:
    """Return the first bytes as the patterns expect them: text as UTF-8, and no zero bytes."""
    head = member.head()
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", errors="replace").encode()
    return head.removeprefix(codecs.BOM_UTF8).replace(b"\0", b"")


def _layers(members: list[Member], name: str) -> list[Layer]:
    layers: list[Layer] = []
    failures = []
    for member in members:
        reader = next((r for mark, r in LAYERS.items() if re.match(mark, _start(member))), None)
        if reader is None or member.suffix in _SIDE_FILES:
            continue
        try:
            with _reading(member):
                found = reader(member)
        except InputError as error:
            # A zip's read-me is no table of streets, but a damaged layer must not go unseen.
            if member.suffix == ".shp":
                raise
            failures.append(error)
        else:
            layers += found if isinstance(found, list) else [found]
    if layers:
        return layers
    if failures:
        raise failures[0]
    raise InputError(
        tr(
            "{file}: this kind of file is not read as streets. Give GeoJSON, a GeoPackage, a "
            "zipped shapefile, GeoParquet, GraphML, an OpenStreetMap extract or a table of lines.",
            file=name,
        )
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


@contextmanager
def _reading(member: Member) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one plain message."""
    stage = tr("Reading {file}", file=member.name)
    progress.report(stage)
    try:
        yield
    except (RoadpartError, MemoryError):
        raise
    except Exception as error:
        progress.report(stage)  # if the listener raised in order to cancel, it does so again
        raise InputError(
            tr(
                "{file}: it is cut off or damaged ({cause}). Export or download it again.",
                file=member.name,
                cause=str(error).replace(str(member.path), member.name)[:200],
            )
        ) from error
