"""GeoJSON, whole or a feature a line; its dialects; and JSON lists of records."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadpart._support.messages.street_notes import StreetNote
from roadpart.streets.formats import tabular, tomtom_network
from roadpart.streets.formats.json_dialects import as_geojson
from roadpart.streets.formats.layer import Layer, make_layer
from roadpart.tables.formats.json_records import JsonObject, parse_json
from roadpart.tables.model import NO_OPTIONS, TableFile, TableOptions
from roadpart.tables.shapes import geojson_shape, mostly_degrees


def read(file: TableFile) -> list[Layer]:
    """Read a JSON file's features. With no GDAL, ids keep their text and no link is opened."""
    document = parse_json(file)
    if tomtom_network.recognises(document):
        return [tomtom_network.layer(document, file.name)]
    parts = as_geojson(document)
    return [
        _read_part(part, file, f"{file.name}/{name}" if len(parts) > 1 else file.name)
        for name, part in parts.items()
    ]


def _read_part(document: Any, file: TableFile, source: str) -> Layer:
    records = _records(document)
    if not records or any(record.get("type") == "Feature" for record in records):
        found: Layer | None = layer(document, source, file.options)
    else:
        rows = [_mapping(record.get("fields")) or record for record in records]
        found = tabular.table_layer(pd.DataFrame(rows, dtype=object), file)
    if found is None:
        raise tabular.NoShapesError(file.name, ())
    about = _mapping(document) | _mapping(_mapping(document).get("properties"))
    if about.get("exceededTransferLimit") is not True:
        return found
    warning = StreetNote.FIRST_PAGE_ONLY(file=file.name, n=len(records))
    return replace(found, warnings=(warning,))


def layer(document: Any, source: str, options: TableOptions = NO_OPTIONS) -> Layer:
    """Return the features of parsed GeoJSON."""
    features = _records(document)
    rows = [_properties(feature) for feature in features]
    shapes = np.array([geojson_shape(feature.get("geometry")) for feature in features], object)
    frame = pd.DataFrame(rows, index=range(len(rows)), dtype=object)
    if mostly_degrees(shapely.get_coordinates(shapes)):  # then they are WGS 84, by the standard
        options = replace(options, crs=None)
    return make_layer(frame, shapes, _crs(document), source, options)


def _records(document: Any) -> list[JsonObject]:
    holders = (_mapping(document).get(key) for key in ("features", "records", "results", "data"))
    for found in (document, *holders):
        if isinstance(found, list):
            return [record for record in found if isinstance(record, dict)]
    if shapely.is_geometry(geojson_shape(document)) and "geometry" not in document:
        return [{"type": "Feature", "geometry": document}]
    return [_mapping(document)]


def _properties(feature: JsonObject) -> JsonObject:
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


def _mapping(value: Any) -> JsonObject:
    return value if isinstance(value, dict) else {}
