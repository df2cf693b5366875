"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.traffic.tables.table import Block, Source, Table, unique_headers

_CELLS_AT_ONCE = 1_000_000


def read_parquet(source: Source) -> list[Table]:
    """Return the file's one table. Its rows are numbered from 1."""
    from pyarrow import parquet

    with _damage_named(source), parquet.ParquetFile(source.path) as file:
        headers = unique_headers(file.schema_arrow.names)

    def blocks() -> Iterator[Block]:
        done = 0
        with _damage_named(source), parquet.ParquetFile(source.path, pre_buffer=False) as file:
            for rows in file.iter_batches(
                _CELLS_AT_ONCE // max(len(headers), 1), use_threads=False
            ):
                rows.validate(full=True)
                cells = pa.table([_simplified(column) for column in rows.columns], names=headers)
                lines = np.arange(done, done + len(rows)) + 1
                done += len(rows)
                yield Block(cells, lines, done / max(file.metadata.num_rows, done, 1))

    return [Table(source.name, headers, blocks, source.path.stat().st_size)]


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


@contextmanager
def _damage_named(source: Source) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(
            tr(
                "{file}: this Parquet file is damaged or cut short. Export or download it again.",
                file=source.name,
            )
        ) from error
