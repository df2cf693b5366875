"""The rows from which a schema is inferred."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from roadpart._support import progress
from roadpart._support.language import tr
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import distinct
from roadpart.tables.model import Block, Table
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.rows import Batch, joined

Lines = Mapping[str, Collection[int]]  # by the name of their table


def draw_sample(tables: Sequence[Table], wanted: Lines) -> tuple[Batch, bool]:
    """Return the first rows of some tables and the `wanted` lines, and whether those are all."""
    indices = _sampled_tables(len(tables))
    most, is_whole = thresholds.SAMPLE_ROWS // len(indices), len(indices) == len(tables)
    blocks: list[tuple[int, Block]] = []
    for index, table in enumerate(tables):
        last_line = 0
        if index in indices and (first := next((b for b in table.blocks() if len(b.lines)), None)):
            blocks.append((index, Block(first.cells.slice(0, most), first.lines[:most], 0)))
            is_whole &= first.share >= 1 and len(first.lines) <= most
            last_line = int(first.lines[:most][-1])
        later = [line for line in wanted.get(table.name, ()) if line > last_line]
        blocks += [(index, block) for block in _with_lines(table, later)]
    alike = [pair for pair in blocks if pair[1].cells.schema == blocks[0][1].cells.schema]
    if not alike:
        empty = pa.table({header: pa.array([], pa.string()) for header in tables[0].headers})
        alike = [(0, Block(empty, np.empty(0, np.int64), 0))]
    # The sample's rows are read again with the rest, so what it skips is not counted.
    return joined(alike, [table.name for table in tables], ReadLog(), private=False), is_whole


def all_texts(tables: Sequence[Table], header: str) -> Iterator[list[str]]:
    """Yield a column's distinct texts, block by block, when the sample is not enough."""
    for _, block in _all_blocks(tables):
        yield distinct(block.cells[header].combine_chunks())[1]


def lines_of_each_text(tables: Sequence[Table], header: str) -> dict[str, list[int]]:
    """Return the line on which each of a column's texts first stands."""
    seen: set[str] = set()
    lines: dict[str, list[int]] = {}
    for table, block in _all_blocks(tables):
        codes, texts = distinct(block.cells[header].combine_chunks())
        for code, row in zip(*np.unique(codes, return_index=True), strict=True):
            if texts[code] not in seen and len(seen) < thresholds.MISFIT_ROWS:
                seen.add(texts[code])
                lines.setdefault(table.name, []).append(int(block.lines[row]))
    return lines


def _all_blocks(tables: Sequence[Table]) -> Iterator[tuple[Table, Block]]:
    for table in tables:
        for block in table.blocks():
            progress.report(tr("Looking through the dates"))
            yield table, block


def _sampled_tables(count: int) -> set[int]:
    """Return the indices of a few runs of neighbouring tables, from the first to the last."""
    if count <= thresholds.SAMPLE_FILES:
        return set(range(count))
    run = thresholds.SAMPLE_FILES_IN_A_RUN
    starts = np.linspace(0, count - run, thresholds.SAMPLE_FILES // run).astype(int)
    return {int(start) + step for start in starts for step in range(run)}


def _with_lines(table: Table, lines: list[int]) -> Iterator[Block]:
    """Yield the rows on these lines. A line of a wide table gives many, so they are cut short."""
    left = thresholds.SAMPLE_ROWS
    for block in table.blocks() if lines else ():
        rows = np.flatnonzero(np.isin(block.lines, lines))[:left]
        if len(rows):
            yield Block(block.cells.take(rows), block.lines[rows], 0)
        left -= len(rows)
        if not left or block.lines.max(initial=0) > max(lines):
            return
