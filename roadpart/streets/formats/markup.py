"""KML and GML, parsed here: GDAL would fetch the schemas and links that they name."""

import html
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.thresholds.streets import DEEPEST_XML, SCRAMBLED_STEP_RATIO
from roadpart.errors import InputError
from roadpart.streets.formats.crs_names import is_north_first, named_system
from roadpart.streets.formats.layer import Layer, make_layer, page_warnings
from roadpart.tables.archives import damage_named
from roadpart.tables.decoding import marked_encoding
from roadpart.tables.model import TableFile

_MEMBERS = {"featureMember", "featureMembers", "member"}
_PATHS = {"LineString", "Curve", "Track"}
_RINGS = {"outerBoundaryIs", "exterior"}
_NOT_PROPERTIES = {"boundedBy", "description", "styleUrl", "visibility", "open", "Snippet"}
# ArcGIS writes a feature's fields as a table in its description.
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>", re.IGNORECASE)


def read_kml(file: TableFile) -> Layer:
    """Read the placemarks of every folder as one layer."""
    rows, shapes = [], []
    for placemark, _ in _elements(file, lambda name, _: name == "Placemark"):
        row = {"name": _text(placemark.find("name")), "id": placemark.get("id", "")}
        for name, value in _TABLE_ROW.findall(_text(placemark.find("description"))):
            row[html.unescape(name).strip()] = html.unescape(value).replace("<Null>", "").strip()
        row |= {data.get("name", ""): _text(data.find("value")) for data in placemark.iter("Data")}
        row |= {data.get("name", ""): _text(data) for data in placemark.iter("SimpleData")}
        rows.append(row)
        shapes.append(_shape(placemark, 3))
    if not rows:
        raise InputError.tr(
            "{file}: it only points to other files or to a server, which are never opened. "
            "Export the streets themselves, as a GeoPackage for instance.",
            file=file.name,
        )
    table = pd.DataFrame(rows, dtype=object).fillna("")
    table = table.loc[:, (table != "").any()]
    return make_layer(table, _array(shapes), None, file.name, replace(file.options, crs=None))


def read_gml(file: TableFile) -> list[Layer]:
    """Read each type of feature as a layer."""
    types: dict[str, list[tuple[dict[str, str], Any]]] = {}
    system, about = "", {}
    for feature, root in _elements(file, lambda _, parent: parent in _MEMBERS):
        named = (part.get("srsName") for whole in (feature, root) for part in whole.iter())
        system, about = system or next(filter(None, named), ""), root.attrib
        size = _likely_dimensions(feature, root, system)
        for bounds in feature.findall("boundedBy"):
            feature.remove(bounds)
        types.setdefault(feature.tag, []).append((_properties(feature), _shape(feature, size)))
    count, totals = sum(map(len, types.values())), [about.get("numberMatched")]
    warnings = page_warnings(file.name, count, totals, has_next="next" in about)
    layers = []
    for name, features in types.items():
        shapes = _array([shape for _, shape in features])
        if is_north_first(system):
            shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        table = pd.DataFrame([row for row, _ in features], range(len(shapes)), dtype=object)
        source = file.name if len(types) == 1 else f"{file.name}/{name}"
        layer = make_layer(table, shapes, None, source, file.options, crs_name=system)
        layers.append(replace(layer, warnings=warnings))
    return layers


def _likely_dimensions(feature: Element, root: Element, system: str) -> int:
    """Return the numbers in a position, by the feature, the collection's envelope or the system."""
    envelope = root[0].iter() if root[0].tag == "boundedBy" else ()
    if stated := _stated_dimensions(chain(feature.iter(), envelope)):
        return stated
    crs = named_system(system)
    return 3 if crs is not None and len(crs.axis_info) == 3 else 2


def _stated_dimensions(elements: Iterable[Element]) -> int | None:
    """Return the first number of dimensions that any of these elements states."""
    sizes = (element.get("srsDimension") for element in elements)
    return next((int(size) for size in sizes if size in {"2", "3"}), None)


def _elements(
    file: TableFile, is_wanted: Callable[[str, str], bool]
) -> Iterator[tuple[Element, Element]]:
    """Yield elements by their name and their parent's, each with the root, in no namespace."""
    open_elements: list[Element] = []
    with damage_named(file.member, ParseError, ValueError, LookupError):
        for event, element in _events(file):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                element.attrib = {k.rpartition("}")[2]: v for k, v in element.attrib.items()}
                open_elements.append(element)
                if len(open_elements) > DEEPEST_XML:
                    raise ParseError(element.tag)
                continue
            open_elements.pop()
            if open_elements and is_wanted(element.tag, open_elements[-1].tag):
                yield element, open_elements[0]
                open_elements[-1].remove(element)


def _events(file: TableFile) -> Iterator[tuple[str, Element]]:
    """Yield the start and the end of each element, in the encoding that the file declares."""
    declared = re.search(rb"""^[^>]*encoding=["']([\w-]+)""", file.member.head())
    encoding = marked_encoding(file.member.head()) or (declared and declared[1].decode())
    with file.path.open(encoding=encoding or file.encoding(), errors="replace") as text:
        # This parser opens no external entity.
        yield from iterparse(text, ("start", "end"))


def _properties(feature: Element) -> dict[str, str]:
    """Return a GML feature's id, and the first text or link of each field that is no shape."""
    row = {"gml_id": id_} if (id_ := feature.get("id") or feature.get("fid")) else {}
    for child in feature:
        if child.tag in _NOT_PROPERTIES or any(p.tag in {*_PATHS, "Point"} for p in child.iter()):
            continue
        texts = (text for part in child.iter() if (text := _text(part)))
        row.setdefault(child.tag, next(texts, child.get("href", "").rpartition("#")[2]))
    return row


def _shape(feature: Element, size: int) -> Any:
    """Return a feature's lines, or else its outlines, or else its point."""
    for names, fewest, build, collect in (
        (_PATHS, 2, shapely.LineString, shapely.MultiLineString),
        (_RINGS, 4, shapely.Polygon, shapely.MultiPolygon),
        ({"Point"}, 1, lambda points: shapely.Point(points[0]), shapely.MultiPoint),
    ):
        runs = [_points(part, size) for part in feature.iter() if part.tag in names]
        if parts := [build(run) for run in runs if len(run) >= fewest]:
            return parts[0] if len(parts) == 1 else collect(parts)
    return None


def _points(shape: Element, likely_size: int) -> Matrix:
    """Return the first two numbers of each position, or none if any cannot be read."""
    rows: list[Any] = []
    try:
        for part in shape.iter():
            text = _text(part)
            if part.tag == "coordinates":
                rows += [position.split(",") for position in re.sub(r"\s*,\s*", ",", text).split()]
            elif part.tag == "posList":
                numbers = np.array(text.split(), float)
                size = _stated_dimensions((part, shape)) or _dimensions(numbers, likely_size)
                rows += numbers.reshape(-1, size).tolist()
            elif part.tag in {"pos", "coord"}:
                rows.append(" ".join(part.itertext()).split())
        points = np.array([row[:2] for row in rows], float).reshape(len(rows), 2)
    except ValueError:
        return np.empty((0, 2))
    return points if np.isfinite(points).all() else points[:0]


def _dimensions(numbers: Vector, likely: int) -> int:
    """Return 2 or 3 for a list of positions that does not say: `likely`, unless that scrambles it.

    Flat lines are published in systems that have heights, and heights in systems that have none.
    """

    def longest_step(size: int) -> float:
        with np.errstate(invalid="ignore", over="ignore"):
            steps = np.diff(numbers.reshape(-1, size)[:, :2], axis=0)
        return float(np.abs(steps).max(initial=0))

    other = 2 if likely == 3 else 3
    if len(numbers) % likely or len(numbers) % other:
        return other if len(numbers) % likely else likely
    return (
        other if 0 < SCRAMBLED_STEP_RATIO * longest_step(other) < longest_step(likely) else likely
    )


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def _array(shapes: list[Any]) -> Any:
    return np.array(shapes, dtype=object)
