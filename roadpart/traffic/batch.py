"""Rows on their way from a table, and which of them are still in use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from roadpart import progress
from roadpart.arrays import Indices, Mask
from roadpart.language import tr
from roadpart.traffic.cells.text import distinct
from roadpart.traffic.ledger import Ledger
from roadpart.traffic.tables.table import Block, Table

_CELLS_AT_ONCE = 1_000_000


@dataclass(eq=False)
class Batch:
    """Rows of tables that share their headers. `files` holds each row's index in `names`.

    The content of `private` rows is never quoted in the report.
    """

    cells: pa.Table
    names: Sequence[str]
    files: Indices
    lines: Indices
    ledger: Ledger
    private: bool = False
    keep: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.keep = np.ones(len(self.lines), np.bool_)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, header: str) -> pa.Array:
        return self.cells[header].combine_chunks()

    def drop(self, rows: Mask, reason: str) -> None:
        """Skip those of these rows that are still in use, for this reason."""
        self.ledger.skip(reason, np.flatnonzero(rows & self.keep), self.describe)
        self.keep &= ~rows

    def describe(self, row: int) -> tuple[str, int, str]:
        """Return a row's file, line and content."""
        columns = [] if self.private else self.cells.slice(row, 1).columns
        content = ", ".join(distinct(column.combine_chunks())[1][0] for column in columns)
        return self.names[self.files[row]], int(self.lines[row]), content


def batches(tables: Sequence[Table], ledger: Ledger, *, private: bool = False) -> Iterator[Batch]:
    """Yield all the rows and count them as read. Small files are put together, for speed."""
    names, stage = [table.name for table in tables], tr("Reading the traffic")
    total, done = max(sum(table.size for table in tables), 1), 0
    waiting: list[tuple[int, Block]] = []
    cells = 0
    progress.report(stage, 0.0)
    for index, table in enumerate(tables):
        for block in table.blocks():
            if waiting and (
                cells >= _CELLS_AT_ONCE or block.cells.schema != waiting[0][1].cells.schema
            ):
                yield joined(waiting, names, ledger, private=private)
                waiting, cells = [], 0
            ledger.rows_read += len(block.lines) + len(block.ragged)
            _skip_ragged(block, table.name, ledger, private=private)
            if len(block.lines):
                waiting.append((index, block))
                cells += len(block.lines) * len(table.headers)
            progress.report(stage, (done + block.share * table.size) / total)
        done += table.size
    if waiting:
        yield joined(waiting, names, ledger, private=private)


def joined(
    blocks: Sequence[tuple[int, Block]], names: Sequence[str], ledger: Ledger, *, private: bool
) -> Batch:
    """Return one batch of these blocks, each given with its table's index in `names`."""
    return Batch(
        pa.concat_tables([block.cells for _, block in blocks]).combine_chunks(),
        names,
        np.concatenate([np.full(len(block.lines), index) for index, block in blocks]),
        np.concatenate([block.lines for _, block in blocks]),
        ledger,
        private,
    )


def _skip_ragged(block: Block, name: str, ledger: Ledger, *, private: bool) -> None:
    ledger.skip(
        tr("more cells than headers"),
        np.arange(len(block.ragged)),
        lambda row: (name, block.ragged[row][0], "" if private else block.ragged[row][1]),
    )
