"""Find the wanted layer in a file, an archive or a folder, telling each format from its content."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import shapely

from roadpart._support import progress
from roadpart._support.language import listed, tr
from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.streets.formats import gdal, geojson, gmns, markup, tabular
from roadpart.streets.formats.layer import Layer, LazyLayer
from roadpart.streets.formats.unread import not_read, unread_format
from roadpart.tables.archives import Member, unpacked
from roadpart.tables.decoding import starts_like
from roadpart.tables.model import TableFile, TableOptions
from roadpart.tables.read import FORMATS

XML = rb"(?s)\s*(<[?!].*?>\s*)*?<"
# Each reader, under a pattern for the start of its files. The first that matches is taken.
LAYERS: dict[bytes, Callable[[TableFile], Layer | list[Layer]]] = {
    rb"'\n": gdal.read_shapefile,
    rb"fgb\x03fgb": gdal.read_flatgeobuf,
    rb"(?i)\s*(!table\s|version\s+\d+\s+(charset|delimiter|coordsys|columns)\s)": gdal.read_mapinfo,
    XML + rb"(\w+:)?kml\b": markup.read_kml,
    XML + rb"[^>]*opengis\.net/(gml|wfs)": markup.read_gml,
    rb"[\s\x1e]*[\[{]": geojson.read,
    rb"\s*(//|```)[^\n]*\n\s*[\[{]": geojson.refuse_preamble,
    **dict.fromkeys(FORMATS, tabular.read),
}
# The main file that each of these goes with.
_SIDE_FILES = {
    **dict.fromkeys(
        (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qpj"), ".shp"
    ),
    **dict.fromkeys((".dat", ".map", ".id", ".ind"), ".tab"),
    ".mid": ".mif",
}
_PROSE = re.compile(r"\.(txt|md|html?|xml|xsd|gfs|qml|sld)$", re.IGNORECASE)
_CATALOGUE = "a00000001.gdbtable"  # which every File Geodatabase has
# Layers' names, from the surest sign of streets to the weakest.
_STREET_LAYERS = (
    re.compile(r"troncon_de_route|roadlink|osm_roads", re.IGNORECASE),
    re.compile(
        r"^(?!.*(rail|ferr|hydro|water|node))"
        r".*(road|street|edge|link|centre|center|route|rue|voi|troncon)",
        re.IGNORECASE,
    ),
)


@contextmanager
def members_of(path: Path) -> Iterator[list[Member]]:
    """Yield the plain files of a file, an archive or a folder."""
    inside = sorted(path.glob("[!.]*")) if os.path.isdir(path) else []  # noqa: PTH112  (never raises)
    inside = [file for file in inside if file.is_file() and file.stat().st_size]
    if (main := _SIDE_FILES.get(path.suffix.lower())) and path.with_suffix(main).exists():
        path = path.with_suffix(main)
    with unpacked(inside or gmns.companions(path)) as members:
        yield [replace(m, name=f"{path.name}/{m.name}") for m in members] if inside else members


def best_layer(
    members: list[Member],
    name: str,
    dimension: int,
    options: TableOptions,
    chosen: Mapping[str, str],
) -> Layer:
    """Take the layer with most shapes of the wanted kind, a name like "roads" first."""

    def rank(source: str) -> int:
        own = source.rpartition("/")[2]
        if options.names_sheet(own) or options.names_sheet(own.rpartition(".")[0]):
            return -1
        signs = _STREET_LAYERS if dimension == 1 else ()
        return next((n for n, sign in enumerate(signs) if sign.search(own)), len(signs))

    def count(layer: Layer) -> int:
        return int((shapely.get_dimensions(layer.frame.geometry.to_numpy()) == dimension).sum())

    layers: list[Layer] = []
    failures: list[InputError] = []
    with ExitStack() as scratch:
        files = [TableFile(member, options, chosen=chosen) for member in members]
        unread = sorted(_listed_layers(files, scratch, failures), key=lambda one: rank(one.source))
        while unread and not any(
            count(layer) and rank(layer.source) < rank(unread[0].source) for layer in layers
        ):
            layers += _read(unread.pop(0), failures)
    if not layers:
        failures.sort(key=lambda error: type(error) is tabular.NoShapesError)
        raise next(iter(failures), not_read(name, ""))
    best = max(
        layers, key=lambda one: (count(one) > 0, -rank(one.source), count(one), len(one.frame))
    )
    sources = [layer.source for layer in layers if layer is not best] + [u.source for u in unread]
    if not (others := sorted(s.partition("/")[2] for s in sources if not _PROSE.search(s))):
        return best
    note = StreetNote.LAYER_TAKEN(taken=best.source.partition("/")[2], others=listed(others, 10))
    return replace(best, notes=(*best.notes, note))


def _listed_layers(
    files: list[TableFile], scratch: ExitStack, failures: list[InputError]
) -> Iterator[LazyLayer]:
    members = [file.member for file in files]
    mains = {member.name.lower() for member in members}
    catalogues = [file for file in files if file.name.lower().endswith(_CATALOGUE)]
    for file in catalogues:
        yield from scratch.enter_context(gdal.geodatabase_layers(file, members))
    for file in files if not catalogues else ():
        stem, main = file.name.lower().rpartition(".")[0], _SIDE_FILES.get(file.member.suffix)
        if main == ".shp" or f"{stem}{main}" in mains:
            continue
        try:
            if kind := unread_format(file.member):
                failures.append(not_read(file.name, kind))
            elif starts_like(file.member, rb"SQLite format 3"):
                yield from gdal.geopackage_layers(file)
            elif reader := next(
                (r for m, r in LAYERS.items() if starts_like(file.member, m)), None
            ):
                yield LazyLayer(file.name, partial(_read_file, reader, file))
        except InputError as error:
            failures.append(error)


def _read_file(reader: Callable[[TableFile], Layer | list[Layer]], file: TableFile) -> list[Layer]:
    found = reader(file)
    guessed = [guess.text for guess in file.log.guesses if guess.choice == "encoding"]
    layers = found if isinstance(found, list) else [found]
    return [replace(layer, notes=(*layer.notes, *guessed)) for layer in layers]


def _read(layer: LazyLayer, failures: list[InputError]) -> list[Layer]:
    progress.report(tr("Reading {file}", file=layer.source))
    try:
        found = layer.read()
    except InputError as error:
        # A zip's read-me is no table of streets, but a damaged layer must not go unseen.
        if layer.source.lower().endswith(".shp"):
            raise
        failures.append(error)
        return []
    return found if isinstance(found, list) else [found]
