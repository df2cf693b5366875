"""What every format of table ends in."""

import re
import secrets
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from roadpart.arrays import Indices
from roadpart.traffic.cells.numbers import EITHER_WAY
from roadpart.traffic.cells.text import words
from roadpart.traffic.choices import Choices
from roadpart.traffic.ledger import Ledger
from roadpart.traffic.roles import is_header
from roadpart.unpack import Member

TITLE_ROWS = 100
MOST_COLUMNS = 1_000


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows, the line on which each starts, and the share of the table read so far.

    `ragged` holds the line and text of rows with more cells than there are headers.
    """

    cells: pa.Table
    lines: Indices
    share: float
    ragged: Sequence[tuple[int, str]] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """A file or a sheet, which `blocks` reads afresh each time. Its first block is small.

    One that is `optional` came in an archive or a workbook, so it may well not be traffic.
    """

    name: str
    headers: tuple[str, ...]
    blocks: Callable[[], Iterator[Block]]
    size: int
    optional: bool = False


@dataclass(frozen=True, eq=False)
class Source:
    """An unpacked file, with what its reader needs. `scratch` is a folder for the load's drafts."""

    member: Member
    choices: Choices
    ledger: Ledger
    scratch: Path

    @property
    def name(self) -> str:
        """What the user calls the file."""
        return self.member.name

    @property
    def path(self) -> Path:
        """Where its bytes are."""
        return self.member.path


def find_header(rows: Sequence[Sequence[str]], choices: Choices) -> tuple[int, int]:
    """Return which row is the header, under any titles, and how many of its names are known."""
    chosen = {words(header) for header in choices.columns.values()} - {""}
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = Counter(width for width in widths if width).most_common(1)
    best, known_most = 0, -1
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if widths[index] and widths[index] >= usual[0][0] / 2:
            cells = row[:MOST_COLUMNS]
            known = sum(is_header(cell) or bool(chosen and words(cell) in chosen) for cell in cells)
            if known > known_most:
                best, known_most = index, known
    return best, known_most


def unique_headers(cells: Sequence[str]) -> tuple[str, ...]:
    """Return the cells as trimmed names, with a number on those that are empty or repeated."""
    headers: dict[str, None] = {}
    for position, cell in enumerate(cells, start=1):
        header = " ".join(cell.replace("\ufeff", "").replace("\0", "").split())
        while not header or header in headers:
            header = f"{header} #{position}".strip()
        headers[header] = None
    return tuple(headers)


def set_aside(source: Source, name: str, cells: pa.Table, lines: Indices) -> Table:
    """Keep a table that had to be read whole on disk, so that thousands of them fit in memory."""
    path = source.scratch / f"{secrets.token_hex(8)}.arrow"
    stored = cells.append_column("", pa.array(lines, pa.int64()))
    with pa.ipc.new_file(str(path), stored.schema) as writer:
        writer.write_table(stored, max_chunksize=20_000)

    def blocks() -> Iterator[Block]:
        with pa.OSFile(str(path)) as file:
            reader = pa.ipc.open_file(file)
            for index in range(reader.num_record_batches):
                rows = pa.table(reader.get_batch(index))
                share = (index + 1) / reader.num_record_batches
                yield Block(rows.drop_columns(""), rows[""].to_numpy(), share)

    return Table(name, tuple(cells.column_names), blocks, source.path.stat().st_size)


def column_of(values: Sequence[object], as_text: Callable[[object], str]) -> pa.Array:
    """Return the values as numbers if they all are, or else as text."""
    kinds = {type(value) for value in values if value is not None and value != ""}
    if kinds and kinds <= {int, float}:
        try:
            return pa.array([None if value == "" else value for value in values])
        except (pa.ArrowException, OverflowError):
            pass  # integers too long to be anything but ids
    texts = ("" if value is None else as_text(value) for value in values)
    return pa.array([text.encode(errors="replace") for text in texts], pa.string())


def number_text(value: object) -> str:
    """Return a value as text, and a number in a form that no decimal mark can turn round."""
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else str(value)
        return text + "0" if re.match(EITHER_WAY, text) else text
    return str(value)
