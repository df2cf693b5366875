"""A table's rows on their way to be read, and the reasons for which some are skipped."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from roadpart._support import progress
from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.language import tr
from roadpart._support.messages.reasons import Reason
from roadpart.errors import InputError
from roadpart.tables.cells import distinct
from roadpart.tables.model import Block, Table
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog

_CELLS_AT_ONCE = 1_000_000


@dataclass(eq=False)
class Batch:
    """Rows of tables that share their headers. `files` holds each row's index in `names`.

    Attributes
    ----------
    private
        Whether the rows' content must never be quoted in the report.
    keep, dropped
        The rows still in use, and those that were skipped for each reason.
    coded
        The rows in which some measure is a code for no data.
    """

    cells: pa.Table
    names: Sequence[str]
    files: Indices
    lines: Indices
    log: ReadLog
    private: bool = False
    keep: Mask = field(init=False)
    coded: Mask = field(init=False)
    dropped: list[tuple[str, Indices]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.keep = np.ones(len(self.lines), np.bool_)
        self.coded = np.zeros(len(self.lines), np.bool_)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, header: str) -> pa.Array:
        return self.cells[header].combine_chunks()

    def drop(self, rows: Mask, reason: str) -> None:
        """Skip those of these rows that are still in use, for this reason."""
        self.dropped.append((reason, np.flatnonzero(rows & self.keep)))
        self.log.skip(*self.dropped[-1], self.describe)
        self.keep &= ~rows

    @contextmanager
    def keeping_rows(self) -> Iterator[None]:
        """Let a column be read whose bad cells cost no rows."""
        kept, self.keep = self.keep, np.zeros(len(self), np.bool_)
        yield
        self.keep = kept

    def misfit(self, rows: Mask) -> None:
        """Note rows that show something which the sample did not."""
        self.log.misfit(self.names, self.files[rows], self.lines[rows])

    def describe(self, row: int) -> tuple[str, int, str]:
        """Return a row's file, line and content."""
        columns = [] if self.private else self.cells.slice(row, 1).columns
        content = ", ".join(distinct(column.combine_chunks())[1][0] for column in columns)
        return self.names[self.files[row]], int(self.lines[row]), content


def batches(tables: Sequence[Table], log: ReadLog, *, private: bool = False) -> Iterator[Batch]:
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
                yield joined(waiting, names, log, private=private)
                waiting, cells = [], 0
            log.rows_read += len(block.lines) + len(block.ragged)
            _skip_ragged(block, table.name, log, private=private)
            if len(block.lines):
                waiting.append((index, block))
                cells += len(block.lines) * len(table.headers)
            progress.report(stage, (done + block.share * table.size) / total)
        done += table.size
    if waiting:
        yield joined(waiting, names, log, private=private)


def joined(
    blocks: Sequence[tuple[int, Block]], names: Sequence[str], log: ReadLog, *, private: bool
) -> Batch:
    """Return one batch of these blocks, each given with its table's index in `names`."""
    return Batch(
        pa.concat_tables([block.cells for _, block in blocks]).combine_chunks(),
        names,
        np.concatenate([np.full(len(block.lines), index) for index, block in blocks]),
        np.concatenate([block.lines for _, block in blocks]),
        log,
        private,
    )


def drop_other_dates(batch: Batch, seconds: Vector, options: ReadOptions, *, dated: bool) -> None:
    """Skip the rows outside the dates that were asked for, if any were."""
    if not options.dates:
        return
    if not dated:
        raise no_dates_in(batch.names[0])
    batch.drop(~options.covers(seconds), Reason.OTHER_DATES)


def no_dates_in(file: str) -> InputError:
    """Return the error for a choice of dates on rows that have none."""
    return InputError.tr("{file}: its rows have no dates to choose from (--dates).", file=file)


def _skip_ragged(block: Block, name: str, log: ReadLog, *, private: bool) -> None:
    log.skip(
        Reason.TOO_MANY_CELLS,
        np.arange(len(block.ragged)),
        lambda row: (name, block.ragged[row][0], "" if private else block.ragged[row][1]),
    )
