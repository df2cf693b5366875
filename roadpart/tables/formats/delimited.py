"""Delimited text, read a block at a time, with the true line number of every row."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.tables.headers import SPELT_TIME, Header, find_header, unique_headers
from roadpart.tables.model import Block, Table, TableFile

DELIMITERS = ",;\t|"
_FIRST_BLOCK, _BLOCK = 2**20, 2**23

csv.field_size_limit(2**31 - 1)  # a long street's WKT is past the default


@dataclass(frozen=True)
class _Dialect:
    delimiter: str
    headers: tuple[str, ...]
    header_line: int


def read_csv(file: TableFile) -> list[Table]:
    """Return the file's one table, or none if it is empty."""
    encoding = file.encoding()
    with file.path.open(encoding=encoding, errors="replace") as stream:
        top = [stream.readline(_FIRST_BLOCK) for _ in range(file.top_rows)]
    if not (found := _dialect(top, file)):
        return []
    dialect, header = found
    blocks, size = partial(_blocks, file, encoding, dialect), file.path.stat().st_size
    return [
        Table(file.name, dialect.headers, blocks, size, title=header.title, header_row=header.row)
    ]


def _dialect(top: list[str], file: TableFile) -> tuple[_Dialect, Header] | None:
    """Take the delimiter under which the header has the most names that we know."""
    marks = [mark for mark in DELIMITERS if mark == "," or any(mark in line for line in top)]
    splits = [split for mark in marks if (split := _split(top, mark, file))]
    if not splits:
        return None
    best = max(splits, key=lambda split: split.merit)
    # Some counters set their columns apart with spaces alone.
    if best.merit[-1] < 2 and (spaced := _split(top, " ", file)) and spaced.header.merit[1] > 1:
        best = spaced
    return _Dialect(best.delimiter, unique_headers(best.names, file), best.line), best.header


class _Split(NamedTuple):
    delimiter: str
    header: Header
    names: list[str]
    line: int
    merit: tuple[int, ...]


def _split(top: list[str], delimiter: str, file: TableFile) -> _Split | None:
    reader = csv.reader(top, delimiter=delimiter, skipinitialspace=True)
    rows, lines = [], [0]
    for row in reader:
        rows.append(row)
        lines.append(reader.line_num)
    if delimiter == " ":
        rows = _spaced_rows(rows)
    if not (header := find_header(rows, file)):
        return None
    names, body = list(header.cells), [row for row in rows[header.first_row :] if row]
    usual = Counter(map(len, body)).most_common(1)[0][0] if body else 0
    # Some programs end every row but the header with a delimiter.
    if usual == len(names) + 1 and not any(row[-1].strip() for row in body if len(row) == usual):
        names.append("")
    fits = usual == len(names) > 1
    merit = header.merit[0], fits and not header.absent, header.merit[1], min(usual, len(names))
    return _Split(delimiter, header, names, lines[header.first_row], merit)


def _spaced_rows(rows: list[list[str]]) -> list[list[str]]:
    """Mend lines that were split at spaces, which also stand within titles and timestamps.

    A line with more words than the data is a sentence. The line above the data, if it is one word
    short, has one name for the date and the time of day beside it.
    """
    widths = [sum(map(bool, row)) for row in rows]
    usual = Counter(filter(None, widths)).most_common(1)[0][0] if any(widths) else 0
    rows = [
        [" ".join(row)] if width > usual else row for row, width in zip(rows, widths, strict=True)
    ]
    for names, data in pairwise(row for row in rows if sum(map(bool, row)) >= usual - 1):
        timed = [at for at, cell in enumerate(data) if SPELT_TIME.search(cell)]
        if sum(map(bool, data)) == usual and len(timed) > 1 and timed[1] == timed[0] + 1:
            if sum(map(bool, names)) == usual - 1 and timed[0] < len(names):
                names.insert(timed[0], names[timed[0]])
            break
    return rows


def _blocks(file: TableFile, encoding: str, dialect: _Dialect) -> Iterator[Block]:
    size, line, letters = file.path.stat().st_size, dialect.header_line + 1, _FIRST_BLOCK
    with file.path.open("rb") as raw, io.TextIOWrapper(raw, encoding, "replace") as stream:
        for _ in range(dialect.header_line):
            stream.readline(_FIRST_BLOCK)
        while text := stream.read(letters):
            text += stream.readline(_BLOCK)
            if '"' in text and text.count('"') % 2:
                text += _rest_of_quoted_cell(stream)
            text = text if text.endswith("\n") else text + "\n"
            count, share = text.count("\n"), min(raw.tell() / size, 1.0)
            yield _tidy_block(text, count, line, dialect, share) or _untidy_block(
                text, line, dialect, share, file.name
            )
            line, letters = line + count, _BLOCK


def _rest_of_quoted_cell(stream: io.TextIOWrapper) -> str:
    rest = ""
    for _ in range(thresholds.LINES_IN_A_CELL):
        rest += stream.readline(_BLOCK)
        if rest.count('"') % 2:
            break
    return rest


def _tidy_block(text: str, count: int, line: int, dialect: _Dialect, share: float) -> Block | None:
    """Read the block at full speed, if each of its lines is a row of the right width."""
    from pyarrow import csv as arrow_csv

    if dialect.delimiter + ' "' in text:
        return None
    with suppress(pa.ArrowInvalid):
        data = text.encode()
        cells = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(
                use_threads=False, block_size=len(data) + 1, column_names=dialect.headers
            ),
            arrow_csv.ParseOptions(delimiter=dialect.delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(dialect.headers, pa.string())),
        )
        if len(cells) == count:
            return _without_blank_rows(Block(cells, line + np.arange(count), share))
    return None


def _untidy_block(text: str, line: int, dialect: _Dialect, share: float, name: str) -> Block:
    reader = csv.reader(io.StringIO(text), delimiter=dialect.delimiter, skipinitialspace=True)
    width, start = len(dialect.headers), line
    rows, lines, ragged = [], [], []
    for row in reader:
        end = line + reader.line_num
        if end - start > 1 and _swallows_rows(row, end - start, dialect):
            raise InputError.tr(
                "{file}: a quotation mark on line {line} is never closed. Remove it, or "
                "export the file again.",
                file=name,
                line=start,
            )
        if any(cell.strip() for cell in islice(row, width, None)):
            ragged.append((start, dialect.delimiter.join(row)))
        else:
            rows.append(row[:width] + [""] * (width - len(row)))
            lines.append(start)
        start = end
    columns = [pa.array([row[at] for row in rows], pa.string()) for at in range(width)]
    cells = pa.table(columns, names=dialect.headers)
    return _without_blank_rows(Block(cells, np.array(lines, np.int64), share, ragged))


def _swallows_rows(row: list[str], lines: int, dialect: _Dialect) -> bool:
    inner = (part for cell in row for part in cell.split("\n")[1:])
    if any(cell.strip().startswith("{") and cell.strip().endswith("}") for cell in row):
        return False  # GeoJSON, laid out over many lines
    whole = any(part.count(dialect.delimiter) == len(dialect.headers) - 1 > 0 for part in inner)
    return whole or lines > thresholds.LINES_IN_A_CELL


def _without_blank_rows(block: Block) -> Block:
    blank = np.ones(len(block.lines), np.bool_)
    for column in block.cells.columns:
        blank &= pc.equal(pc.utf8_trim(column, " \t\u00a0\x1a"), "").to_numpy()
        if not blank.any():
            return block
    return Block(block.cells.filter(~blank), block.lines[~blank], block.share, block.ragged)
