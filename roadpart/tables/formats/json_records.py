"""JSON: a list of records, alone or inside a reply; GeoJSON features; or one record a line."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from roadpart import limits
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError, LimitError
from roadpart.tables.headers import unique_headers
from roadpart.tables.model import (
    Table,
    TableFile,
    column_of,
    number_text,
    set_aside,
)

# Half of a surrogate pair is valid JSON, but no text. The group holds the escapes to keep.
_ESCAPES = re.compile(r"(\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..)|\\u[dD][89a-fA-F]..")
JsonObject = dict[str, Any]  # as a file has it, and not yet checked


def read_json(file: TableFile) -> list[Table]:
    """Return the document's records as a table. They are numbered from 1."""
    document = parse_json(file)
    records = [dict(_flattened(record)) for record in _records(document)]
    names = list(dict.fromkeys(name for record in records for name in record))
    if not names:
        return []
    headers = unique_headers(names, file)
    columns = [column_of([record.get(name) for record in records], _text) for name in names]
    cells = pa.table(columns, names=headers)
    table = set_aside(file, file.name, cells, np.arange(len(records)) + 1)
    # The only key of a document may be that of its only sensor.
    is_wrapped = isinstance(document, dict) and len(document) == 1
    return [replace(table, title=tuple(document) if is_wrapped else ())]


def _records(value: Any, depth: int = 0, *, in_record: bool = False) -> list[JsonObject]:
    """Return the longest list of records. Those of a list of replies are put together.

    An object of like entries, such as one for each sensor, is such a list too, and its keys become
    a column. Within a record it is not: there, "start" and "end" are two fields.
    """
    if depth > thresholds.JSON_DEPTH:
        return []
    if isinstance(value, list):
        return _with_inner_rows([one for one in value if isinstance(one, dict)], depth, True)
    if not isinstance(value, dict):
        return []
    if not depth and value and all(_is_column(cells) for cells in value.values()):
        return [dict(zip(value, row, strict=False)) for row in zip(*value.values(), strict=False)]
    if not in_record and (entries := _keyed_entries(value, f"key {depth}" if depth else "key")):
        return _with_inner_rows(entries, depth, False)
    inner = (_records(item, depth + 1, in_record=in_record) for item in value.values())
    return max(inner, key=len, default=[])


def _with_inner_rows(records: list[JsonObject], depth: int, in_list: bool) -> list[JsonObject]:
    """Return the records, or if they hold rows of their own, those rows with the outer fields."""

    def rows_of(record: JsonObject) -> list[JsonObject]:
        return _records(record, depth + 1, in_record=in_list)

    if not any(len(rows_of(record)) > 1 for record in records[: thresholds.ROWS_BELOW_TITLE]):
        return records
    return [
        {name: cell for name, cell in record.items() if not isinstance(cell, list | dict)} | row
        for record in records
        for row in rows_of(record)
    ]


def _keyed_entries(value: JsonObject, name: str) -> list[JsonObject]:
    """Return an object's entries with their keys under `name`, if several have one form."""
    entries = [one for one in value.values() if one]
    if len(entries) < 2 or not all(isinstance(one, type(entries[0])) for one in entries):
        return []
    if isinstance(entries[0], list):
        entries = [one[0] for one in entries]
    if not all(isinstance(one, dict) and one.keys() == entries[0].keys() for one in entries):
        return []
    return [
        {name: key} | record
        for key, entry in value.items()
        for record in (entry if isinstance(entry, list) else [entry])
        if isinstance(record, dict) and record
    ]


def _is_column(cells: Any) -> bool:
    return isinstance(cells, list) and bool(cells) and not isinstance(cells[0], dict)


def _flattened(record: JsonObject, depth: int = 0) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if not isinstance(value, dict) or "coordinates" in value or depth > thresholds.JSON_DEPTH:
            yield name, value
        elif name in {"fields", "properties", "attributes", "record"}:
            yield from _flattened(value, depth + 1)
        else:
            yield from ((f"{name} {inner}", cell) for inner, cell in _flattened(value, depth + 1))


def _text(value: object) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value)
    return number_text(value)


def parse_json(file: TableFile) -> Any:
    """Return a JSON file's content, as a list if it holds several documents."""
    text = _ESCAPES.sub(lambda escape: escape[1] or "\ufffd", _read_text(file))
    # Several documents in a row are GeoJSON's sequence form, with or without record separators.
    decoder, blank = json.JSONDecoder(strict=False), re.compile(r"[\s\x1a\x1e\ufeff]*")
    documents, at = [], 0
    try:
        while (gap := blank.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise InputError.tr(
            "{file}: its JSON is cut off or damaged at line {line}. Export or download it again.",
            file=file.name,
            line=getattr(error, "lineno", 1),
        ) from error
    return documents[0] if len(documents) == 1 else documents


def _read_text(file: TableFile) -> str:
    """Return a whole file's text, with no byte-order mark."""
    if file.path.stat().st_size > limits.UPLOAD_BYTES:
        raise LimitError.tr(
            "{file}: it is past the limit of {limit:,.0f} MB for a file that is read whole. "
            "Split it, or save it as Parquet.",
            file=file.name,
            limit=limits.UPLOAD_BYTES / 2**20,
        )
    return file.path.read_bytes().decode(file.encoding(), errors="replace")
