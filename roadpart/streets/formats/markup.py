"""KML and GML, parsed here: GDAL would fetch the schemas and links that they name."""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np
import pandas as pd
import pyproj
import shapely

from roadpart._support.arrays import Matrix
from roadpart.errors import InputError
from roadpart.streets.formats.layer import Layer, make_layer
from roadpart.streets.street_thresholds import DEEPEST_XML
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
    system = ""
    for feature, root in _elements(file, lambda _, parent: parent in _MEMBERS):
        named = (part.get("srsName") for whole in (feature, root) for part in whole.iter())
        system = system or next(filter(None, named), "")
        for bounds in feature.findall("boundedBy"):
            feature.remove(bounds)
        sizes = (part.get("srsDimension", "") for part in feature.iter())
        shape = _shape(feature, 3 if "3" in sizes else 2)
        types.setdefault(feature.tag, []).append((_properties(feature), shape))
    crs, is_turned = _system(system)
    layers = []
    for name, features in types.items():
        shapes = _array([shape for _, shape in features])
        if is_turned:
            shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        table = pd.DataFrame([row for row, _ in features], range(len(shapes)), dtype=object)
        source = file.name if len(types) == 1 else f"{file.name}/{name}"
        layers.append(make_layer(table, shapes, crs, source, file.options))
    return layers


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
    declared = re.search(rb"""^[^>]*encoding=["']([\w-]+)""", file.member.head())
    encoding = marked_encoding(file.member.head()) or (declared and declared[1].decode())
    with file.path.open(encoding=encoding or file.encoding(), errors="replace") as text:
        # This parser opens no external entity.
        yield from iterparse(text, ("start", "end"))


def _properties(feature: Element) -> dict[str, str]:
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


def _points(shape: Element, size: int) -> Matrix:
    """Return the first two numbers of each position, or none if any cannot be read."""
    rows: list[list[str]] = []
    for part in shape.iter():
        text = _text(part)
        if part.tag == "coordinates":
            rows += [position.split(",") for position in re.sub(r"\s*,\s*", ",", text).split()]
        elif part.tag == "posList":
            numbers = text.split()
            rows += [numbers[first : first + 2] for first in range(0, len(numbers), size)]
        elif part.tag in {"pos", "coord"}:
            rows.append(" ".join(part.itertext()).split())
    try:
        points = np.array([row[:2] for row in rows], float).reshape(len(rows), 2)
    except ValueError:
        return np.empty((0, 2))
    return points if np.isfinite(points).all() else points[:0]


def _system(name: str) -> tuple[pyproj.CRS | None, bool]:
    """Return the system that an srsName means, and whether it puts north before east."""
    code = re.search(r"(?i)EPSG.*\D(\d{4,6})$", name)
    if code is None:
        return None, False
    try:
        system = pyproj.CRS.from_epsg(code[1])
    except pyproj.exceptions.CRSError:
        return None, False
    # Only the long forms of the name promise the official order of axes.
    is_official = name.startswith("urn:") or "/def/crs/" in name
    return system, is_official and system.axis_info[0].direction == "north"


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def _array(shapes: list[Any]) -> Any:
    return np.array(shapes, dtype=object)
