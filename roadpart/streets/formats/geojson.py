"""GeoJSON, whole or a feature a line, and JSON lists of records."""

import json
import re
from dataclasses import replace
from typing import Any

import pandas as pd
import shapely

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.formats import table, tomtom
from roadpart.streets.layer import Layer, make_layer
from roadpart.unpack import Member, read_text


def read(member: Member) -> Layer:
    """Read a JSON file's features. With no GDAL, ids keep their text and no link is opened."""
    document = parse(member)
    found = (tomtom.layer if tomtom.recognises(document) else layer)(document, member.name)
    return replace(found, notes=(*found.notes, *table.encoding_notes(member)))


def layer(document: Any, source: str) -> Layer:
    """Return the features of parsed GeoJSON, or the records of other JSON."""
    records = [record for record in _records(document) if isinstance(record, dict)]
    if not any(record.get("type") == "Feature" for record in records):
        rows = [_mapping(record.get("fields")) or record for record in records]
        return table.layer(pd.DataFrame(rows, dtype=object), source)
    rows = [_properties(feature) for feature in records]
    shapes = [table.geojson_shape(feature.get("geometry")) for feature in records]
    frame = pd.DataFrame(rows, index=range(len(rows)), dtype=object)
    return make_layer(frame, shapes, _crs(document), source)


def parse(member: Member) -> Any:
    """Return a JSON file's content, as a list if it holds several documents."""
    text = read_text(member)
    # Several documents in a row are GeoJSON's sequence form, with or without record separators.
    decoder, blank = json.JSONDecoder(strict=False), re.compile(r"[\s\x1a\x1e\ufeff]*")
    documents, at = [], 0
    try:
        while (gap := blank.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr(
                "{file}: its JSON is cut off or damaged at line {line}. Export or download it "
                "again.",
                file=member.name,
                line=getattr(error, "lineno", 1),
            )
        ) from error
    return documents[0] if len(documents) == 1 else documents


def _records(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    for key in ("features", "records", "results", "data"):
        if isinstance(found := _mapping(document).get(key), list):
            return found
    if shapely.is_geometry(table.geojson_shape(document)) and "geometry" not in document:
        return [{"type": "Feature", "geometry": document}]
    return [document]


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = _mapping(feature.get("properties"))
    if "id" not in feature:
        return properties
    return properties | {"feature_id" if "id" in properties else "id": feature["id"]}


def _crs(document: Any) -> str | None:
    """Read the `crs` member, which RFC 7946 dropped and many exports still carry."""
    named = _mapping(_mapping(_mapping(document).get("crs")).get("properties"))
    name = str(named.get("name", named.get("code", "")))
    code = re.search(r"(?:^|\D)(\d{4,6})$", name)
    return f"{'ESRI' if 'ESRI' in name.upper() else 'EPSG'}:{code.group(1)}" if code else None


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
