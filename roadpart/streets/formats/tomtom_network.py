"""TomTom Traffic Stats results, as a network: each segment is one direction of travel."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from roadpart.streets.columns import as_numbers, as_text
from roadpart.streets.formats.layer import Layer, make_layer
from roadpart.streets.osm.tags import KMH_PER_MPH
from roadpart.tables.cells import words
from roadpart.tables.shapes import geojson_shape

CREDIT = "© TomTom"
# Functional road classes, as their nearest classes in OpenStreetMap.
_CLASSES = dict(
    zip(
        "01234567",
        ("motorway", "trunk", "primary", "secondary", "tertiary", "tertiary", *["residential"] * 2),
        strict=True,
    )
)


def recognises(document: Any) -> bool:
    """Tell whether parsed JSON is a Traffic Stats result, in either form."""
    return bool(_segments(document)) or any(
        _get(feature, "properties", results) is not None
        for feature in _list(document, "features")[:3]
        for results in ("segmentTimeResults", "segmentProbeCounts")
    )


def layer(document: Any, source: str) -> Layer:
    """Return the segments. The GeoJSON form's first feature describes the job, and is no street."""
    if records := _segments(document):
        job = document
        shapes = [_line(_list(record, "shape")) for record in records]
    else:
        job = _get(document["features"][0], "properties")
        features = [
            f for f in document["features"] if _get(f, "properties", "segmentId") is not None
        ]
        records = [feature["properties"] for feature in features]
        shapes = [geojson_shape(feature.get("geometry")) for feature in features]

    def column(key: str) -> pd.Series:
        return pd.Series([_get(record, key) for record in records], dtype=object)

    miles = words(str(_get(job, "userPreference", "distanceUnit"))) == "miles"
    table = {
        "segmentId": as_text(column("segmentId")),
        "newSegmentId": as_text(column("newSegmentId")),
        "name": as_text(column("streetName")),
        "road_class": as_text(column("frc")).map(_CLASSES),
        "maxspeed_kmh": as_numbers(column("speedLimit")) * (KMH_PER_MPH if miles else 1),
        "length_m": as_numbers(column("distance")),
        "oneway": np.ones(len(records), bool),
    }
    return replace(make_layer(pd.DataFrame(table), shapes, None, source), credit=CREDIT)


def _segments(document: Any) -> list[Any]:
    """Return the segments of the JSON form: an area's, or those of each route in turn."""
    parts = [_get(document, "network"), *_list(document, "routes")]
    return [segment for part in parts for segment in _list(part, "segmentResults")]


def _line(shape: list[Any]) -> Any:
    points = [[_get(point, "longitude"), _get(point, "latitude")] for point in shape]
    return geojson_shape({"type": "LineString", "coordinates": points})


def _get(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _list(value: Any, *keys: str) -> list[Any]:
    found = _get(value, *keys)
    return found if isinstance(found, list) else []
