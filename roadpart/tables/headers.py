"""Find a table's header under any lines of title, or see that it has none."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from roadpart import limits
from roadpart.errors import LimitError
from roadpart.tables.cells import BLANKS
from roadpart.tables.model import TableFile
from roadpart.tables.numbers import parse_number

TITLE_ROWS = 100
SPELT_TIME = re.compile(r"\d:\d\d|\d[-/]\w+[-/]\d|^\d\d?\.\d\d?\.\d\d")
_COLUMNS_JUDGED = 200
_BLANK, _TEXT, _NUMBER, _TIME = range(4)
Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    """The names of the columns, or blanks if they are `absent`, and the index of the first row.

    `merit` is higher where more names are known and more columns hold numbers or times.
    """

    cells: Row
    first_row: int
    title: tuple[str, ...]
    merit: tuple[int, int]
    absent: bool = False


def find_header(rows: Sequence[Row], file: TableFile) -> Header | None:
    """Return the header among a table's first rows, or None if they are all blank."""
    reaches = [_reach(row) for row in rows]
    if not any(reaches):
        return None
    counts = Counter(reaches)
    usual = max(counts, key=lambda reach: reach * counts[reach])
    kinds = {at: _kinds(row) for at, row in enumerate(rows) if reaches[at] >= usual / 2}
    body = _usual_kinds(list(kinds.values())[1:])
    data = next((at for at in kinds if _is_data(kinds[at], body)), len(rows))
    typed = sum(kind in {_NUMBER, _TIME} for kind in body)

    def merit(at: int) -> tuple[int, bool, int]:
        known = sum(map(file.is_header, rows[at][:_COLUMNS_JUDGED]))
        names = len({cell.strip() for cell in rows[at]} - {""})
        full = names >= 0.6 * usual and reaches[at] >= 0.8 * usual
        # A short line is a title, unless it has more names that we know than any title would.
        return (known if full or known > 1 else -1), full, names if data < len(rows) else 0

    merits = {at: merit(at) for at in kinds if at < min(data, TITLE_ROWS)}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or (merits[best][0] < 0 and data < len(rows)):
        first = min(data, next(reversed(kinds)))
        return Header([""] * len(rows[first]), first, _title(rows[:first]), (0, typed), absent=True)
    cells = _under_groups(rows[best], rows[best - 1] if best else ())
    return Header(cells, best + 1, _title(rows[:best]), (max(merits[best][0], 0), typed))


def unique_headers(cells: Row, file: TableFile) -> tuple[str, ...]:
    """Return the cells as trimmed names, with a number on those that are empty or repeated."""
    if len(cells) > limits.COLUMNS:
        raise LimitError.tr(
            "{file}: it has {n:,} columns, past the limit of {limit:,}. Split it.",
            file=file.name,
            n=len(cells),
            limit=limits.COLUMNS,
        )
    headers: dict[str, None] = {}
    for position, cell in enumerate(cells, start=1):
        header = " ".join(cell.replace("\ufeff", "").replace("\0", "").split())
        while not header or header in headers:
            header = f"{header} #{position}".strip()
        headers[header] = None
    return tuple(headers)


def _reach(row: Row) -> int:
    return next((at for at in range(len(row), 0, -1) if row[at - 1].strip()), 0)


def _kinds(row: Row) -> list[int]:
    return [_kind(cell[:60].strip()) for cell in row[:_COLUMNS_JUDGED]]


def _kind(cell: str) -> int:
    if cell.lower() in BLANKS:
        return _BLANK
    if SPELT_TIME.search(cell):
        return _TIME
    return _TEXT if parse_number(cell) is None else _NUMBER


def _usual_kinds(rows: list[list[int]]) -> list[int]:
    width = max(map(len, rows), default=0)
    columns = ([row[at] for row in rows if at < len(row) and row[at]] for at in range(width))
    return [Counter(column).most_common(1)[0][0] if column else _BLANK for column in columns]


def _is_data(row: list[int], body: list[int]) -> bool:
    """Tell whether a row has times and numbers just where the other rows have them."""
    pairs = [pair for pair in zip(row, body, strict=False) if pair[1] in {_NUMBER, _TIME}]
    given = [own for own, _ in pairs if own]
    agrees = all(own in {usual, _BLANK} for own, usual in pairs)
    is_timed = _TIME in given if _TIME in body else set(row) == {_NUMBER}
    return agrees and is_timed and len(given) >= min(2, len(pairs)) > 0


def _title(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(cell.strip() for row in rows for cell in row[:_COLUMNS_JUDGED] if cell.strip())


def _under_groups(names: Row, above: Row) -> Row:
    """Tell repeated names apart by the headings over them: Northbound over Count, and so on."""
    counts = Counter(name.strip() for name in names if name.strip())
    if sum(bool(cell.strip()) for cell in above) < 2:
        return names
    cells, group = [], ""
    for at, name in enumerate(names):
        group = (above[at].strip() if at < len(above) else "") or group
        cells.append(f"{group} {name}" if counts[name.strip()] > 1 else name)
    return cells
