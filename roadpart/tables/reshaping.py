"""Turn a wide table into a long one, or a column of measures into several, a block at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadpart.tables.cells import distinct, is_text
from roadpart.tables.model import Block, Table

_ROWS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Melt:
    """How one row becomes several, as in pandas' `melt`.

    Attributes
    ----------
    kept
        The columns that each new row repeats.
    label
        The name of a new column, which says what each new row is of.
    groups
        For each value of that column, the old column that fills each new column of values.
    """

    kept: tuple[str, ...]
    label: str
    groups: dict[str, dict[str, str]]

    @property
    def values(self) -> list[str]:
        """The names of the new columns of values."""
        return list(dict.fromkeys(name for group in self.groups.values() for name in group))

    @property
    def renamed(self) -> dict[str, str]:
        """The new column that each melted one goes into."""
        return {old: new for group in self.groups.values() for new, old in group.items()}


def melted(table: Table, melt: Melt) -> Table:
    """Return the long table. Blank cells make no row, unless a whole row is blank."""
    headers = (*melt.kept, melt.label, *melt.values)
    return replace(table, headers=headers, blocks=partial(_blocks, table, melt, headers))


def spread_out(table: Table, label: str, value: str, names: Sequence[str]) -> Table:
    """Return the table with a column for each name in `label`. Each row fills one, from `value`."""
    kept = [header for header in table.headers if header not in {label, value, *names}]

    def blocks() -> Iterator[Block]:
        for block in table.blocks():
            codes, texts = distinct(block.cells[label].combine_chunks())
            own = [np.array([text == name for text in texts], bool)[codes] for name in names]
            columns = [pc.if_else(rows, block.cells[value], None) for rows in own]
            cells = pa.table([*block.cells.select(kept).columns, *columns], names=[*kept, *names])
            yield replace(block, cells=cells)

    return replace(table, headers=(*kept, *names), blocks=blocks)


def _blocks(table: Table, melt: Melt, headers: tuple[str, ...]) -> Iterator[Block]:
    labels, done = pa.array(list(melt.groups)), 0.0
    for block in table.blocks():
        count = len(block.lines)
        stacks = [_stacked(block.cells, melt, name) for name in melt.values]
        given = np.any([_are_given(stack) for stack in stacks], axis=0).reshape(len(labels), count)
        given[0] |= ~given.any(axis=0)
        rows, groups = np.nonzero(given.T)
        for start in range(0, max(len(rows), 1), _ROWS_AT_ONCE):
            row, group = rows[start : start + _ROWS_AT_ONCE], groups[start : start + _ROWS_AT_ONCE]
            columns = [block.cells[name].take(row) for name in melt.kept]
            columns += [labels.take(group), *(stack.take(group * count + row) for stack in stacks)]
            share = done + (block.share - done) * (start + len(row)) / max(len(rows), 1)
            ragged = () if start else block.ragged
            yield Block(pa.table(columns, names=headers), block.lines[row], share, ragged)
        done = block.share


def _stacked(cells: pa.Table, melt: Melt, name: str) -> pa.Array:
    """Return the old columns for one new one, end to end."""
    columns = [
        cells[group[name]].combine_chunks() if name in group else pa.nulls(len(cells))
        for group in melt.groups.values()
    ]
    kinds = {column.type for column in columns} - {pa.null()}
    if all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in kinds):
        return pa.concat_arrays([column.cast(pa.float64(), safe=False) for column in columns])
    return pa.concat_arrays([_as_text(column) for column in columns])


def _as_text(column: pa.Array) -> pa.Array:
    if is_text(column) or column.type == pa.null():
        return column.cast(pa.string())
    codes, texts = distinct(column)
    return pa.array(texts, pa.string()).take(codes)


def _are_given(column: pa.Array) -> np.ndarray:
    given = (
        pc.not_equal(pc.utf8_trim_whitespace(column), "")
        if is_text(column)
        else pc.is_finite(column)
    )
    return np.asarray(given.fill_null(fill_value=False).to_numpy(zero_copy_only=False))
