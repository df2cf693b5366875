"""Esri JSON and TopoJSON, rewritten as GeoJSON."""

from contextlib import suppress
from typing import Any

import numpy as np

from roadpart.tables.formats.json_records import JsonObject

_NONSENSE = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)
_HIGHEST_EPSG_CODE = 32_767  # Esri numbers its own systems above it.


def as_geojson(document: Any) -> dict[str, Any]:
    """Return each layer of a document by its name. Any other JSON comes back as it is."""
    if isinstance(document, dict):
        objects, features = document.get("objects"), document.get("features")
        if document.get("type") == "Topology" and isinstance(objects, dict) and objects:
            arcs = [_arc(document, arc) for arc in _list(document.get("arcs"))]
            return {name: _from_topojson(document, own, arcs) for name, own in objects.items()}
        if any(isinstance(one, dict) and "attributes" in one for one in _list(features)[:5]):
            return {"": _from_esri(document)}
    return {"": document}


def _from_esri(document: JsonObject) -> JsonObject:
    records = [one for one in document["features"] if isinstance(one, dict)]
    features = [
        {"type": "Feature", "properties": one.get("attributes"), "geometry": _esri_shape(one)}
        for one in records
    ]
    collection: JsonObject = document | {"features": features}
    with suppress(*_NONSENSE):
        system = document.get("spatialReference") or records[0]["geometry"]["spatialReference"]
        if code := int(system.get("latestWkid") or system.get("wkid") or 0):
            name = f"{'ESRI' if code > _HIGHEST_EPSG_CODE else 'EPSG'}:{code}"
        else:
            name = system.get("wkt") or system["wkt2"]
        collection["crs"] = {"properties": {"name": name}}
    return collection


def _esri_shape(feature: JsonObject) -> JsonObject | None:
    with suppress(*_NONSENSE):
        shape = feature["geometry"]
        if "x" in shape:
            return {"type": "Point", "coordinates": [shape["x"], shape["y"]]}
        runs = shape.get("paths") or shape.get("curvePaths") or shape["rings"]
        lines = [[_esri_point(point) for point in run] for run in runs]
        if "rings" in shape:
            return {"type": "MultiPolygon", "coordinates": [[ring] for ring in lines]}
        return {"type": "MultiLineString", "coordinates": lines}
    return None


def _esri_point(point: Any) -> list[float]:
    """Return a position. A curve, such as {"c": [end, middle]}, is taken straight to its end."""
    return list(next(iter(point.values()))[0][:2] if isinstance(point, dict) else point[:2])


def _from_topojson(document: JsonObject, collection: Any, arcs: list[Any]) -> JsonObject:
    members = (
        _list(collection.get("geometries", [collection])) if isinstance(collection, dict) else []
    )
    features = [
        {name: one[name] for name in ("id", "properties") if name in one}
        | {"type": "Feature", "geometry": _topojson_shape(document, one, arcs)}
        for one in members
        if isinstance(one, dict)
    ]
    return {"features": features, "crs": document.get("crs")}


def _topojson_shape(document: JsonObject, shape: JsonObject, arcs: list[Any]) -> JsonObject | None:
    def drawn(numbers: list[Any]) -> list[Any]:
        if isinstance(numbers[0], list):
            return [drawn(inner) for inner in numbers]
        runs = [arcs[n] if n >= 0 else arcs[~n][::-1] for n in map(int, numbers)]
        return list(np.vstack([runs[0], *(run[1:] for run in runs[1:])]).tolist())

    with suppress(*_NONSENSE, RecursionError):
        if shape["type"] == "Point":
            return {"type": "Point", "coordinates": _arc(document, [shape["coordinates"]])[0]}
        return {"type": shape["type"], "coordinates": drawn(shape["arcs"])}
    return None


def _arc(document: JsonObject, positions: Any) -> Any:
    """Return an arc's points. Under a `transform`, each is given as a step from the one before."""
    with suppress(*_NONSENSE), np.errstate(all="ignore"):
        points = np.array([position[:2] for position in positions], float)
        if transform := document.get("transform"):
            return points.cumsum(axis=0) * transform["scale"] + transform["translate"]
        return points
    return None


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
