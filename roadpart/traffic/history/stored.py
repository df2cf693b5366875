"""Parquet that stays where it lies, in a town file or a draft, until somebody reads it."""

import hashlib
import io
import os
import threading
import weakref
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from roadpart._support.threads import lazy
from roadpart.errors import InputError

_BYTES_AT_ONCE = 2**22
_MOST_ROWS_IN_A_GROUP = 200_000_000


class OpenFile:
    """A file that several tables and threads read. It is closed when the last of them is gone.

    Being open, it can still be read after it has been deleted or replaced by a newer town.
    """

    def __init__(self, file: IO[bytes], name: str = "", *, may_change: bool = False) -> None:
        self.name, self._file, self._may_change = name, file, may_change
        self._lock = threading.Lock()
        weakref.finalize(self, file.close)

    def read(self, start: int, size: int) -> bytes:
        """Return some of its bytes."""
        with self._lock:
            self._file.seek(start)
            return self._file.read(size)

    def revision(self) -> tuple[int, ...]:
        """Return something that changes when another program writes into the file."""
        if not self._may_change:
            return ()
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns


@dataclass(eq=False)
class StoredTable:
    """Some bytes of a file, which are Parquet. `crc` is their checksum, if it must be checked."""

    file: OpenFile
    start: int
    size: int
    crc: int | None = None
    _checked: tuple[int, ...] | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "StoredTable":
        """Store a small table in memory."""
        table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
        buffer = io.BytesIO()
        pq.write_table(table, buffer, compression="zstd", write_statistics=False)
        return _in_memory(buffer.getvalue())

    @lazy
    def digest(self) -> str:
        """A hash of the bytes."""
        digest = hashlib.sha256()
        for block in self.blocks():
            digest.update(block)
        return digest.hexdigest()

    def blocks(self) -> Iterator[bytes]:
        """Yield the bytes, once they are known to be whole."""
        with self.reading():
            self._check()
        return self._blocks()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Take whatever goes wrong in the block for damage to the file."""
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, pa.ArrowException) as error:
            raise InputError.tr(
                "{file}: the readings in this town file are damaged, or it was written over while "
                "open ({cause}). Open it again, use another copy, or build it again.",
                file=self.file.name,
                cause=str(error)[:200],
            ) from error

    def parquet(self) -> pq.ParquetFile:
        """Open the table. Do so, and read it, inside `reading`."""
        self._check()
        file = pq.ParquetFile(_Window(self), pre_buffer=False)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        if any(group.num_rows > _MOST_ROWS_IN_A_GROUP for group in groups):
            raise ValueError("rows")
        return file

    def frame(self) -> pd.DataFrame:
        """Return the whole table."""
        with self.reading():
            return self.parquet().read(use_threads=False).replace_schema_metadata().to_pandas()

    def __reduce__(self) -> tuple[Any, ...]:
        return _in_memory, (b"".join(self.blocks()),)

    def _blocks(self) -> Iterator[bytes]:
        for done in range(0, self.size, _BYTES_AT_ONCE):
            yield self.file.read(self.start + done, min(_BYTES_AT_ONCE, self.size - done))

    def _check(self) -> None:
        if self.crc is None or self._checked == (revision := self.file.revision()):
            return
        crc = 0
        for block in self._blocks():
            crc = zlib.crc32(block, crc)
        if crc != self.crc:
            raise ValueError("checksum")
        self._checked = revision


def _in_memory(content: bytes) -> StoredTable:
    return StoredTable(OpenFile(io.BytesIO(content)), 0, len(content))


class _Window(io.RawIOBase):
    """A table's bytes as a file of their own, with a position that no other thread moves."""

    def __init__(self, table: StoredTable) -> None:
        self._table, self._position = table, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0, /) -> int:
        self._position = offset + (0, self._position, self._table.size)[whence]
        return self._position

    def read(self, size: int = -1, /) -> bytes:
        left = max(self._table.size - self._position, 0)
        size = left if size < 0 else min(size, left)
        content = self._table.file.read(self._table.start + self._position, size)
        self._position += len(content)
        return content
