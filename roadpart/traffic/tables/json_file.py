"""JSON: a list of records, alone or inside a reply; GeoJSON features; or one record a line."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from roadpart.streets.formats.geojson import parse
from roadpart.traffic.tables.table import (
    MOST_COLUMNS,
    Source,
    Table,
    column_of,
    number_text,
    set_aside,
    unique_headers,
)

_DEEPEST = 4


def read_json(source: Source) -> list[Table]:
    """Return the document's records as a table. They are numbered from 1."""
    records = [dict(_flattened(record)) for record in _records(parse(source.member))]
    names = list(dict.fromkeys(name for record in records for name in record))[:MOST_COLUMNS]
    if not names:
        return []
    columns = [column_of([record.get(name) for record in records], _text) for name in names]
    headers = unique_headers([name.encode(errors="replace").decode() for name in names])
    cells = pa.table(columns, names=headers)
    return [set_aside(source, source.name, cells, np.arange(len(records)) + 1)]


def _records(value: Any, depth: int = 0) -> list[dict[str, Any]]:
    """Return the longest list of records. Those of a list of replies are put together."""
    if depth > _DEEPEST:
        return []
    if isinstance(value, list):
        records = [item for item in value if isinstance(item, dict)]
        inner = [(record, _records(record, depth + 1)) for record in records[:20]]
        if not any(len(rows) > 1 for _, rows in inner):
            return records
        return [
            {name: cell for name, cell in record.items() if not isinstance(cell, list | dict)} | row
            for record in records
            for row in _records(record, depth + 1)
        ]
    if not isinstance(value, dict):
        return []
    if not depth and value and all(_is_column(cells) for cells in value.values()):
        return [dict(zip(value, row, strict=False)) for row in zip(*value.values(), strict=False)]
    return max((_records(item, depth + 1) for item in value.values()), key=len, default=[])


def _is_column(cells: Any) -> bool:
    return isinstance(cells, list) and bool(cells) and not isinstance(cells[0], dict)


def _flattened(record: dict[str, Any], depth: int = 0) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if not isinstance(value, dict) or "coordinates" in value or depth > _DEEPEST:
            yield name, value
        elif name in {"fields", "properties", "attributes", "record"}:
            yield from _flattened(value, depth + 1)
        else:
            yield from ((f"{name} {inner}", cell) for inner, cell in _flattened(value, depth + 1))


def _text(value: object) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value)
    return number_text(value)
