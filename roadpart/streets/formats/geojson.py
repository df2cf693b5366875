"""GeoJSON, whole or a feature a line; its dialects; and JSON lists of records."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadpart.errors import InputError
from roadpart.streets.formats import tabular, tomtom_network
from roadpart.streets.formats.json_dialects import as_geojson
from roadpart.streets.formats.layer import Layer, make_layer, page_warnings
from roadpart.tables.formats.json_records import JsonObject, parse_json
from roadpart.tables.model import NO_OPTIONS, TableFile, TableOptions
from roadpart.tables.shapes import geojson_shape, mostly_degrees

_TOTALS = ("numberMatched", "totalFeatures", "total_count", "nhits")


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


def refuse_preamble(file: TableFile) -> Layer:
    """Refuse JSON that starts with a comment, or with the fence of a page it was copied from."""
    raise InputError.tr(
        "{file}: its JSON starts with a comment or a code fence (```). Remove those lines.",
        file=file.name,
    )


def _read_part(document: Any, file: TableFile, source: str) -> Layer:
    """Read one collection of features, or a list of records that hold shapes."""
    records = _records(document)
    if not records or any(map(_is_feature, records)):
        found: Layer | None = layer(document, source, file.options)
    else:
        rows = [_mapping(record.get("fields")) or record for record in records]
        numbers = range(1, len(rows) + 1)
        found = tabular.table_layer(pd.DataFrame(rows, numbers, dtype=object), file)
    if found is None:
        raise tabular.NoShapesError(file.name, ())
    return replace(found, warnings=(*found.warnings, *_page_warnings(document, len(records), file)))


def _is_feature(record: JsonObject) -> bool:
    """Tell a GeoJSON feature, even one written without its type, from a plain record."""
    return record.get("type") == "Feature" or record.keys() >= {"geometry", "properties"}


def _page_warnings(document: Any, count: int, file: TableFile) -> tuple[str, ...]:
    """Warn of a first page, as ArcGIS, WFS, OGC API Features or Opendatasoft marks it."""
    about = _mapping(document) | _mapping(_mapping(document).get("properties"))
    if about.get("exceededTransferLimit") is True:
        return page_warnings(file.name, count, (), has_next=True)
    links = about["links"] if isinstance(about.get("links"), list) else []
    has_next = any(_mapping(link).get("rel") == "next" for link in links)
    return page_warnings(file.name, count, map(about.get, _TOTALS), has_next=has_next)


def layer(document: Any, source: str, options: TableOptions = NO_OPTIONS) -> Layer:
    """Return the features of parsed GeoJSON."""
    features = _records(document)
    rows = [_properties(feature) for feature in features]
    shapes = np.array([geojson_shape(feature.get("geometry")) for feature in features], object)
    frame = pd.DataFrame(rows, index=range(len(rows)), dtype=object)
    if mostly_degrees(shapely.get_coordinates(shapes)):  # then they are WGS 84, by the standard
        options = replace(options, crs=None)
    return make_layer(frame, shapes, None, source, options, crs_name=_crs_name(document))


def _records(document: Any) -> list[JsonObject]:
    """Return the features or records of a document. A bare geometry is one feature."""
    holders = (_mapping(document).get(key) for key in ("features", "records", "results", "data"))
    for found in (document, *holders):
        if isinstance(found, list):
            return [record for record in found if isinstance(record, dict)]
    if shapely.is_geometry(geojson_shape(document)) and "geometry" not in document:
        return [{"type": "Feature", "geometry": document}]
    return [_mapping(document)]


def _properties(feature: JsonObject) -> JsonObject:
    """Return a feature's properties, with its own id among them."""
    properties = _mapping(feature.get("properties"))
    if "id" not in feature:
        return properties
    return properties | {"feature_id" if "id" in properties else "id": feature["id"]}


def _crs_name(document: Any) -> str:
    """Read the `crs` member, which RFC 7946 dropped and many exports still carry."""
    crs = _mapping(document).get("crs")
    named = _mapping(_mapping(crs).get("properties"))
    return crs if isinstance(crs, str) else str(named.get("name") or named.get("code") or "")


def _mapping(value: Any) -> JsonObject:
    return value if isinstance(value, dict) else {}
