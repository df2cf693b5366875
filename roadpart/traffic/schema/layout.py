"""Which column of a table stands for what, and its rows on their way to be read."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from roadpart._support import progress
from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.language import listed, tr
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart.errors import InputError
from roadpart.tables.cells import distinct, filled, is_text, squeezed
from roadpart.tables.model import Answer, Block, Table
from roadpart.tables.numbers import decimal_mark, first_either_way, read_numbers
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.roles import ROLES, SPEED_ROLES, candidates

SUMMED_ROLES = ("count", "flow", "heavy")  # which may each name several columns
_NO_DATA_CODES = (255, 999, 9_999, 32_767, 65_535, 99_999, 999_999)
_CELLS_AT_ONCE = 1_000_000
_SAMPLE_ROWS, _SAMPLE_TABLES = 20_000, 12


@dataclass(eq=False)
class Batch:
    """Rows of tables that share their headers. `files` holds each row's index in `names`.

    The content of `private` rows is never quoted in the report.
    """

    cells: pa.Table
    names: Sequence[str]
    files: Indices
    lines: Indices
    log: ReadLog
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
        self.log.skip(reason, np.flatnonzero(rows & self.keep), self.describe)
        self.keep &= ~rows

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


class NotTrafficError(InputError):
    """The table lacks a column that traffic needs. In an archive, it may be something else."""


@dataclass(eq=False)
class Layout:
    """Tables with the same headers, their first rows, and the roles given out so far."""

    tables: Sequence[Table]
    sample: Batch
    options: ReadOptions
    log: ReadLog
    columns: dict[str, str] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)
    taken: set[str] = field(default_factory=set)  # columns in use that have no role
    decimal: str | None = None
    added: list[str] = field(default_factory=list)  # columns that add to the count
    renamed: dict[str, str] = field(default_factory=dict)  # where a wide table's columns went
    totals: set[str] = field(default_factory=set)  # directions that are the sum of the others
    _values: dict[str, Vector | None] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The first table's name."""
        return self.tables[0].name

    @property
    def headers(self) -> tuple[str, ...]:
        """The names of the columns."""
        return self.tables[0].headers

    def free(self, role: str) -> list[str]:
        """Return the columns, likeliest first, that may take a role which is still open."""
        return candidates(role, self.unused()) if self.is_open(role) else []

    def unused(self) -> list[str]:
        """Return the columns that stand for nothing yet."""
        taken = self.taken.union(self.columns.values(), self.added)
        return [header for header in self.headers if header not in taken]

    def assign(self, role: str, headers: Sequence[str]) -> bool:
        """Give an open role to the first of these columns, and return whether it now has one."""
        if headers and self.is_open(role):
            self.columns[role] = headers[0]
            text = Note.COLUMN_ROLE(role=ROLES[role].label, name=headers[0])
            self.log.guess(f"columns.{role}", headers[0], headers[1:10], text)
        return role in self.columns

    def is_open(self, *roles: str) -> bool:
        """Tell whether none of these roles has been given out or switched off."""
        return not any(role in self.columns or role in self.refused for role in roles)

    def values(self, header: str) -> Vector | None:
        """Return the sample's numbers, NaN for blanks, or None if the column is not of numbers."""
        if header not in self._values:
            values, unreadable = read_numbers(self.sample[header], self.decimal)
            if not self.decimal and (row := first_either_way(self.sample[header])) is not None:
                # Among whole numbers, "1,200" is most likely one too. `numbers` will ask.
                mark = "." if "," in self.sample[header][row].as_py() else ","
                grouped = read_numbers(self.sample[header], mark)[0]
                if (grouped == values).any() and not np.nansum(grouped % 1):
                    values = grouped
            is_numeric = np.count_nonzero(~np.isnan(values)) >= unreadable.sum()
            self._values[header] = values if is_numeric else None
        return self._values[header]

    def amounts(self, header: str) -> Vector:
        """Return the sample's numbers, with NaN for whatever is negative or no number."""
        values = self.values(header)
        if values is None:
            return np.full(len(self.sample), np.nan)
        return np.where((values >= 0) & (values < 1e12), values, np.nan)

    def has_numbers(self, header: str) -> bool:
        """Tell whether a column holds numbers, and not only blanks."""
        values = self.values(header)
        return values is not None and not np.isnan(values).all()

    def numeric(self, role: str) -> list[str]:
        """Return those of the free columns for a role that hold numbers, the empty ones last."""
        found = [header for header in self.free(role) if self.values(header) is not None]
        return sorted(found, key=lambda header: not self.has_numbers(header))

    def numbers(self, batch: Batch, header: str, *, whole: bool = False) -> Vector:
        """Return a column's numbers, and skip the rows in which it holds something else.

        In a column of `whole` numbers, a mark before three last figures sets thousands apart,
        unless the table shows otherwise.
        """
        column = batch[header]
        decimal = self.decimal
        if not decimal and whole and (row := first_either_way(column)) is not None:
            decimal = decimal_mark(filled(column, 5_000)) or self._guess_decimal(batch, column, row)
        values, unreadable = read_numbers(column, decimal)
        batch.drop(unreadable, Reason.UNREADABLE_NUMBER)
        return values

    def measured(self, batch: Batch, header: str, *, whole: bool = False) -> Vector:
        """Return a column like `numbers`, with NaN for the values that mean "no data".

        Those are negative, or codes such as 9999 and 255 that lie far above all the others.
        """
        values = self.numbers(batch, header, whole=whole)
        if len(coded := np.flatnonzero(values >= _NO_DATA_CODES[0])):
            coded = coded[np.isin(values[coded], _NO_DATA_CODES)]
        if len(coded) > 1 and len(others := np.delete(values, coded)) > 100:
            coded = coded[values[coded] > 2 * np.fmax.reduce(others)]
            for code in np.unique(values[coded]):
                text = Note.NO_DATA_CODE(code=code, name=header)
                self.log.notes.append(text)
            values[coded] = np.nan
        return np.where((values < 0) | (values > 1e12), np.nan, values)

    def all_texts(self, header: str) -> Iterator[list[str]]:
        """Yield a column's distinct texts, block by block, when the sample is not enough."""
        for table in self.tables:
            for block in table.blocks():
                progress.report(tr("Looking through the dates"))
                yield distinct(block.cells[header].combine_chunks())[1]

    def lacks(self, what: str, role: str) -> NotTrafficError:
        """Return the error for a column that was not found."""
        if self.tables[0].headerless:
            return NotTrafficError.tr(
                "{file}: it has no header row, and no column was recognised for “{what}”. Its "
                "first row is: {row}. Choose the column by its number (--column {role}=NAME).",
                file=self.name,
                what=what,
                row=listed([f"{h} {distinct(self.sample[h][:1])[1][0]}" for h in self.headers]),
                role=role,
            )
        return NotTrafficError.tr(
            "{file}: no column was recognised for “{what}”. Its columns are: {columns}. "
            "Choose the column (--column {role}=NAME).",
            file=self.name,
            what=what,
            columns=listed(self.headers),
            role=role,
        )

    def _guess_decimal(self, batch: Batch, column: pa.Array, row: int) -> str:
        value = column[row].as_py().strip()
        decimal, other = (".", ",") if "," in value else (",", ".")
        file, line, _ = batch.describe(row)
        number = int(re.sub("[.,]", "", value))
        self.log.doubt(
            Doubt.DECIMAL_MARK(
                file=file,
                line=line,
                value=value,
            ),
            Answer(Outcome.VEHICLES(n=number), "decimal", decimal),
            Answer(Outcome.VEHICLES(n=number / 1000), "decimal", other),
        )
        return decimal


def start_layout(tables: Sequence[Table], options: ReadOptions, log: ReadLog) -> Layout:
    """Sample the tables, and give out the roles that the user chose."""
    layout = Layout(tables, _sample(tables), options, log)
    for role, wanted in chosen_columns(options).items():
        if not wanted:
            layout.refused.add(role)
        elif role in SUMMED_ROLES and (headers := find_headers_named(wanted, layout.headers)):
            if role != "heavy":
                layout.columns[role] = headers.pop(0)
            layout.added += headers
        elif role != "key" and (header := find_header_named(wanted, layout.headers)):
            layout.columns[role] = header
    layout.decimal = options.decimal or _decimal_shown(layout)
    return layout


def chosen_columns(options: ReadOptions) -> dict[str, str]:
    """Return the user's columns under the roles' own names."""
    return {
        "speed" if role in SPEED_ROLES else role: name for role, name in options.columns.items()
    }


def find_header_named(wanted: str, headers: Collection[str]) -> str | None:
    """Return the header with this name, whatever its case, accents and spaces."""
    if wanted in headers:
        return wanted
    return next((name for name in headers if squeezed(name) == squeezed(wanted)), None)


def find_headers_named(wanted: str, headers: Collection[str]) -> list[str]:
    """Return the header with this name, or all of those that it joins with "+", or none."""
    if whole := find_header_named(wanted, headers):
        return [whole]
    names = wanted.split(" + " if " + " in wanted else "+")
    found = [header for name in names if (header := find_header_named(name, headers))]
    return found if len(found) == len(names) else []


def _sample(tables: Sequence[Table]) -> Batch:
    blocks: list[tuple[int, Block]] = []
    indices = range(0, len(tables), len(tables) // _SAMPLE_TABLES + 1)
    rows = _SAMPLE_ROWS // len(indices)
    for index in indices:
        first = next((block for block in tables[index].blocks() if len(block.lines)), None)
        if first and (not blocks or first.cells.schema == blocks[0][1].cells.schema):
            blocks.append((index, Block(first.cells.slice(0, rows), first.lines[:rows], 0)))
    if not blocks:
        empty = pa.table({header: pa.array([], pa.string()) for header in tables[0].headers})
        blocks = [(0, Block(empty, np.empty(0, np.int64), 0))]
    # The sample's rows are read again with the rest, so what it skips is not counted.
    return joined(blocks, [table.name for table in tables], ReadLog(), private=False)


def _decimal_shown(layout: Layout) -> str | None:
    roles = ("count", "speed", "travel_time", "length", "lon", "lat")
    headers = {header for role in roles for header in candidates(role, layout.headers)}
    headers |= {layout.columns[role] for role in roles if role in layout.columns}
    columns = [layout.sample[header] for header in headers]
    mark = decimal_mark(text for column in columns if is_text(column) for text in filled(column))
    if mark == ",":
        layout.log.guess("decimal", mark, ".", Note.DECIMAL_COMMA())
    return mark
