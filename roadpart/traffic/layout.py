"""Which column of a table stands for what."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from roadpart import progress
from roadpart.arrays import Vector
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.traffic.batch import Batch, joined
from roadpart.traffic.cells.numbers import decimal_mark, first_either_way, read_numbers
from roadpart.traffic.cells.text import distinct, filled, is_text, words
from roadpart.traffic.choices import Choices
from roadpart.traffic.ledger import Ledger
from roadpart.traffic.roles import ROLES, SPEED_ROLES, candidates, rank_of
from roadpart.traffic.tables.table import Block, Table

_SAMPLE_ROWS, _SAMPLE_TABLES = 20_000, 12


class NotTrafficError(InputError):
    """The table lacks a column that traffic needs. In an archive, it may be something else."""


@dataclass(eq=False)
class Layout:
    """Tables with the same headers, their first rows, and the roles given out so far."""

    tables: Sequence[Table]
    sample: Batch
    choices: Choices
    ledger: Ledger
    columns: dict[str, str] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)
    taken: set[str] = field(default_factory=set)  # columns in use that have no role
    decimal: str | None = None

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
        if role in self.columns or role in self.refused:
            return []
        return candidates(role, self.unused())

    def unused(self) -> list[str]:
        """Return the columns that stand for nothing yet."""
        taken = self.taken.union(self.columns.values())
        return [header for header in self.headers if header not in taken]

    def assign(self, role: str, headers: Sequence[str]) -> bool:
        """Give an open role to the first of these columns, and return whether it now has one."""
        if headers and role not in self.columns and role not in self.refused:
            self.columns[role] = headers[0]
            text = tr("{role}: the column “{name}”.", role=ROLES[role].label, name=headers[0])
            ranks = [rank_of(role, header) for header in headers[:2]]
            tied = role in {"count", "flow", "speed"} and ranks[1:] == ranks[:1]
            if tied:
                text = tr(
                    "{file}: the column “{name}” was read, but “{other}” fits as well. Choose "
                    "between them (--column {role}=NAME).",
                    file=self.name,
                    name=headers[0],
                    other=headers[1],
                    role=role,
                )
            self.ledger.guess(f"columns.{role}", headers[0], headers[1:], text, sure=not tied)
        return role in self.columns

    def numeric(self, role: str) -> list[str]:
        """Return those of the free columns for a role that hold numbers, the empty ones last."""
        found: dict[bool, list[str]] = {True: [], False: []}
        for header in self.free(role):
            values, unreadable = read_numbers(self.sample[header])
            known = int(np.count_nonzero(~np.isnan(values)))
            if known >= unreadable.sum():
                found[known > 0].append(header)
        return found[True] + found[False]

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
        batch.drop(unreadable, tr("unreadable number"))
        return values

    def measured(self, batch: Batch, header: str, *, whole: bool = False) -> Vector:
        """Return a column like `numbers`, with NaN for the negative values that mean "no data"."""
        values = self.numbers(batch, header, whole=whole)
        return np.where((values < 0) | (values > 1e12), np.nan, values)

    def all_texts(self, header: str) -> Iterator[list[str]]:
        """Yield a column's distinct texts, block by block, when the sample is not enough."""
        for table in self.tables:
            for block in table.blocks():
                progress.report(tr("Looking through the dates"))
                yield distinct(block.cells[header].combine_chunks())[1]

    def lacks(self, what: str, flags: str) -> NotTrafficError:
        """Return the error for a column that was not found."""
        return NotTrafficError(
            tr(
                "{file}: no column was recognised for “{what}”. Its columns are: {columns}. "
                "Choose the column ({flags}).",
                file=self.name,
                what=what,
                columns=listed(self.headers),
                flags=flags,
            )
        )

    def _guess_decimal(self, batch: Batch, column: pa.Array, row: int) -> str:
        value = column[row].as_py().strip()
        decimal = "." if "," in value else ","
        file, line, _ = batch.describe(row)
        text = tr(
            "{file}, line {line}: “{value}” was read as {number:,} vehicles. If its mark is a "
            "decimal one, choose the decimal mark (--decimal).",
            file=file,
            line=line,
            value=value,
            number=int(re.sub("[.,]", "", value)),
        )
        self.ledger.guess("decimal", decimal, ".,", text, sure=False)
        return decimal


def start_layout(tables: Sequence[Table], choices: Choices, ledger: Ledger) -> Layout:
    """Sample the tables, and give out the roles that the user chose."""
    layout = Layout(tables, _sample(tables), choices, ledger)
    for role, wanted in chosen_columns(choices).items():
        if not wanted:
            layout.refused.add(role)
        elif role != "key" and (header := find_header_named(wanted, layout.headers)):
            layout.columns[role] = header
    layout.decimal = choices.decimal or _decimal_shown(layout)
    return layout


def chosen_columns(choices: Choices) -> dict[str, str]:
    """Return the user's columns under the roles' own names."""
    return {
        "speed" if role in SPEED_ROLES else role: name for role, name in choices.columns.items()
    }


def find_header_named(wanted: str, headers: Collection[str]) -> str | None:
    """Return the header with this name, whatever its case, accents and spaces."""
    if wanted in headers:
        return wanted
    squeezed = words(wanted).replace(" ", "")
    return next((name for name in headers if words(name).replace(" ", "") == squeezed), None)


def listed(names: Sequence[str], most: int = 30) -> str:
    """Return names for a message, cut short if there are many."""
    return ", ".join(name[:60] for name in names[:most]) + (", …" if len(names) > most else "")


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
    return joined(blocks, [table.name for table in tables], Ledger(), private=False)


def _decimal_shown(layout: Layout) -> str | None:
    roles = ("count", "flow", "speed", "travel_time", "length", "lon", "lat")
    headers = {header for role in roles for header in candidates(role, layout.headers)}
    headers |= {layout.columns[role] for role in roles if role in layout.columns}
    columns = [layout.sample[header] for header in headers]
    mark = decimal_mark(text for column in columns if is_text(column) for text in filled(column))
    if mark == ",":
        layout.ledger.guess("decimal", mark, ".", tr("Numbers have a decimal comma."))
    return mark
