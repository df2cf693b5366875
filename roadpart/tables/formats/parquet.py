"""Parquet files."""

import json
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from roadpart.tables.archives import damage_named
from roadpart.tables.headers import unique_headers
from roadpart.tables.model import Block, Table, TableFile

_CELLS_AT_ONCE = 1_000_000
_DAMAGE = (pa.ArrowException, OSError, UnicodeError, json.JSONDecodeError)


def read_parquet(file: TableFile) -> list[Table]:
    """Return the file's one table. Its rows are numbered from 1."""
    from pyarrow import parquet

    with damage_named(file.member, *_DAMAGE), parquet.ParquetFile(file.path) as opened:
        indexes = _range_indexes(opened.schema_arrow)
        headers = unique_headers([*opened.schema_arrow.names, *indexes], file)

    def blocks() -> Iterator[Block]:
        done, size = 0, _CELLS_AT_ONCE // max(len(headers), 1)
        with (
            damage_named(file.member, *_DAMAGE),
            parquet.ParquetFile(file.path, pre_buffer=False) as opened,
        ):
            for rows in opened.iter_batches(size, use_threads=False):
                rows.validate(full=True)
                at = np.arange(done, done + len(rows))
                columns = [_simplified(column) for column in rows.columns]
                columns += [start + step * at for start, step in indexes.values()]
                done += len(rows)
                share = done / max(opened.metadata.num_rows, done, 1)
                yield Block(pa.table(columns, names=headers), at + 1, share)

    return [Table(file.name, headers, blocks, file.path.stat().st_size)]


def _range_indexes(schema: pa.Schema) -> dict[str, tuple[int, int]]:
    """Return the start and step of a named index of evenly spaced ids: pandas stores no more."""
    match schema.pandas_metadata:
        case {"index_columns": [{"name": str(name), "start": int(start), "step": int(step)}]}:
            return {name: (start, step)}
    return {}


def _simplified(column: pa.Array) -> pa.Array:
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_decimal(column.type) or pa.types.is_float16(column.type):
        return column.cast(pa.float64())
    if pa.types.is_null(column.type) or pa.types.is_string_view(column.type):
        return column.cast(pa.string())
    if pa.types.is_duration(column.type):
        return column.cast(pa.duration("s"), safe=False).cast(pa.int64())
    return column
