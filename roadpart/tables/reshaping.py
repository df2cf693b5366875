"""Steps that bring a table to one reading a row. Each works a block at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadpart._support.arrays import Mask
from roadpart.tables.cells import BLANKS, distinct, is_text
from roadpart.tables.model import Block, Table

_ROWS_AT_ONCE = 200_000
Groups = Mapping[tuple[str, ...], Mapping[str, str]]


@dataclass(frozen=True)
class Melt:
    """How one row becomes several, as in pandas' `melt`.

    Blank cells make no row, unless a whole row is blank.

    Attributes
    ----------
    kept
        The columns that each new row repeats.
    labels
        The names of the new columns that say what each new row is of.
    groups
        For each set of values of those columns, the old column that fills each new one of values.
    totals
        Old columns that are the sum of others. Each is read only where all of those are blank.
    """

    kept: tuple[str, ...]
    labels: tuple[str, ...]
    groups: Groups
    totals: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def values(self) -> list[str]:
        """The names of the new columns of values."""
        return list(dict.fromkeys(name for group in self.groups.values() for name in group))

    @property
    def renamed(self) -> dict[str, str]:
        """The new column that each melted one goes into."""
        return {old: new for group in self.groups.values() for new, old in group.items()}

    def apply(self, tables: Sequence[Table]) -> list[Table]:
        """Return the long tables."""
        headers = (*self.kept, *self.labels, *self.values)
        return [
            replace(table, headers=headers, blocks=partial(self._blocks, table, headers))
            for table in tables
        ]

    def _blocks(self, table: Table, headers: tuple[str, ...]) -> Iterator[Block]:
        labels, done = [pa.array(texts) for texts in zip(*self.groups, strict=True)], 0.0
        for block in table.blocks():
            count = len(block.lines)
            stacks = [self._stacked(block.cells, name) for name in self.values]
            given = np.any([_are_given(stack) for stack in stacks], axis=0)
            given = given.reshape(len(self.groups), count)
            given[0] |= ~given.any(axis=0)
            rows, groups = np.nonzero(given.T)
            for start in range(0, max(len(rows), 1), _ROWS_AT_ONCE):
                row, group = (values[start : start + _ROWS_AT_ONCE] for values in (rows, groups))
                columns = [block.cells[name].take(row) for name in self.kept]
                columns += [label.take(group) for label in labels]
                columns += [stack.take(group * count + row) for stack in stacks]
                share = done + (block.share - done) * (start + len(row)) / max(len(rows), 1)
                ragged = () if start else block.ragged
                yield Block(pa.table(columns, names=headers), block.lines[row], share, ragged)
            done = block.share

    def _stacked(self, cells: pa.Table, name: str) -> pa.Array:
        """Return the old columns for one new one, end to end."""
        columns = [
            self._column(cells, group[name]) if name in group else pa.nulls(len(cells))
            for group in self.groups.values()
        ]
        kinds = {column.type for column in columns} - {pa.null()}
        if all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in kinds):
            return pa.concat_arrays([column.cast(pa.float64(), safe=False) for column in columns])
        return pa.concat_arrays([_as_text(column) for column in columns])

    def _column(self, cells: pa.Table, header: str) -> pa.Array:
        column = cells[header].combine_chunks()
        if header not in self.totals:
            return column
        parts = [_are_given(_as_text(cells[part].combine_chunks())) for part in self.totals[header]]
        return pc.if_else(np.any(parts, axis=0), None, column)


@dataclass(frozen=True)
class Pivot:
    """Gives a column to each of the `names` in `label`. Each row fills one, from `value`."""

    label: str
    value: str
    names: tuple[str, ...]

    def apply(self, tables: Sequence[Table]) -> list[Table]:
        """Return the tables with a column for each measure."""
        kept = [h for h in tables[0].headers if h not in {self.label, self.value, *self.names}]
        return [
            replace(table, headers=(*kept, *self.names), blocks=partial(self._blocks, table, kept))
            for table in tables
        ]

    def _blocks(self, table: Table, kept: list[str]) -> Iterator[Block]:
        for block in table.blocks():
            codes, texts = distinct(block.cells[self.label].combine_chunks())
            own = [np.array([text == name for text in texts], bool)[codes] for name in self.names]
            columns = [pc.if_else(rows, block.cells[self.value], None) for rows in own]
            columns = [*block.cells.select(kept).columns, *columns]
            yield replace(block, cells=pa.table(columns, names=[*kept, *self.names]))


@dataclass(frozen=True)
class Constants:
    """Adds columns that have one value for each table, such as the date in its name."""

    columns: Mapping[str, Sequence[str]]

    def apply(self, tables: Sequence[Table]) -> list[Table]:
        """Return the tables with the new columns last."""
        headers = (*tables[0].headers, *self.columns)
        return [
            replace(table, headers=headers, blocks=partial(self._blocks, table, index))
            for index, table in enumerate(tables)
        ]

    def _blocks(self, table: Table, index: int) -> Iterator[Block]:
        for block in table.blocks():
            cells = block.cells
            for header, values in self.columns.items():
                cells = cells.append_column(header, pa.repeat(values[index], len(cells)))
            yield replace(block, cells=cells)


Step = Melt | Pivot | Constants


def _as_text(column: pa.Array) -> pa.Array:
    if is_text(column) or column.type == pa.null():
        return column.cast(pa.string())
    codes, texts = distinct(column)
    return pa.array(texts, pa.string()).take(codes)


def _are_given(column: pa.Array) -> Mask:
    """Return which cells hold something other than a blank, such as "n/a"."""
    if not is_text(column):
        return np.asarray(pc.is_finite(column).fill_null(fill_value=False))
    codes, texts = distinct(column)
    return np.array([text.lower() not in BLANKS for text in texts], np.bool_)[codes]
