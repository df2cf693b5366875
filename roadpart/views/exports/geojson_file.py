"""GeoJSON, as RFC 7946 has it: UTF-8, longitude then latitude, no "crs", and null for NaN."""

import json
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.town import Town
from roadpart.views.exports.contents import Export
from roadpart.views.exports.dataframes import segments_table

_DECIMALS = 7  # as OpenStreetMap stores them: about a centimetre


def write(export: Export, path: Path) -> None:
    """Write one feature a segment."""
    table = segments_table(export)
    # Many web maps colour a line by its "stroke".
    write_features(table.assign(stroke=table["colour"]), export.clusters.town, export.about, path)


def write_features(table: gpd.GeoDataFrame, town: Town, about: list[str], path: Path) -> None:
    """Write a table of lines, after foreign members that give the credit and the sources."""
    lines = table.geometry.values
    points = np.split(
        shapely.get_coordinates(lines).round(_DECIMALS), shapely.get_num_coordinates(lines).cumsum()
    )
    columns = table.drop(columns="geometry")
    rows = columns.astype(object).where(columns.notna(), None).to_dict("records")
    head = {
        "type": "FeatureCollection",
        "name": town.name,
        "attribution": town.credit,
        "description": " ".join(about),
    }
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.write(_json(head).removesuffix("}") + ',"features":[')
        for position, row in enumerate(track(rows, tr("Writing the streets"))):
            feature = {
                "type": "Feature",
                "properties": row,
                "geometry": _line(points[position].tolist()),
            }
            file.write((",\n" if position else "\n") + _json(feature))
        file.write("\n]}\n")


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _line(points: list[list[float]]) -> dict[str, object]:
    """Return a line, cut where it crosses the antimeridian (section 3.1.9)."""
    parts = [points[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = 180.0 if lon > 0 else -180.0
            share = (edge - lon) / (next_lon + 2 * edge - lon or 1)
            crossing = round(lat + share * (next_lat - lat), _DECIMALS)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": points}
    return {"type": "MultiLineString", "coordinates": parts}
