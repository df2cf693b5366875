"""Find a table's header under any lines of title, or see that it has none."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from roadpart import limits
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError, LimitError
from roadpart.tables.cells import BLANKS, words
from roadpart.tables.model import TableFile
from roadpart.tables.numbers import parse_number

SPELT_TIME = re.compile(r"\d:\d\d|\d[-/]\w+[-/]\d|^\d\d?\.\d\d?\.\d\d")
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

    @property
    def row(self) -> int:
        """The number of the header's row, from 1, or 0 if there is none."""
        return 0 if self.absent else self.first_row


def find_header(rows: Sequence[Row], file: TableFile) -> Header | None:
    """Return the header among a table's first rows, or None if they are all blank."""
    reaches = [_reach(row) for row in rows]
    if not any(reaches):
        return None
    if file.header_row is not None:
        return _chosen_header(rows, file.header_row, file)
    counts = Counter(reaches)
    usual = max(counts, key=lambda reach: reach * counts[reach])
    least = thresholds.TITLE_WIDTH * usual
    kinds = {at: _kinds(row) for at, row in enumerate(rows) if reaches[at] >= least}
    body = _usual_kinds(list(kinds.values())[1:])
    data = next(
        (at for at in kinds if _is_data(kinds[at], body, _reads_as_data(rows, at))), len(rows)
    )
    typed = sum(kind in {_NUMBER, _TIME} for kind in body)

    def merit(at: int) -> tuple[int, bool, int]:
        cells = [cell for cell in rows[at] if not re.search(r":( |$)", cell)]  # "Date:" is a title
        known = sum(map(file.is_header, cells[: thresholds.COLUMNS_JUDGED]))
        names = len({cell.strip() for cell in rows[at]} - {""})
        full = names >= thresholds.HEADER_NAMED * usual
        full &= reaches[at] >= thresholds.HEADER_REACH * usual
        # A short line is a title, unless it has more names that we know than any title would.
        return (known if full or known > 1 else -1), full, names if data < len(rows) else 0

    merits = {at: merit(at) for at in kinds if at < min(data, thresholds.TITLE_ROWS)}
    best = max(merits, key=merits.__getitem__, default=None)
    is_absent = best is None or (merits[best][0] < 0 and data < len(rows))
    known = 0 if best is None else max(merits[best][0], 0)
    top = data - 2 if best is None or is_absent else best
    if 0 <= top == data - 2 < len(rows) - 2 and (cells := _over_subheadings(*rows[top:data])):
        return Header(cells, data, _title(rows[:top]), (known, typed))
    if best is None or is_absent:
        first = min(data, next(reversed(kinds)))
        return Header([""] * len(rows[first]), first, _title(rows[:first]), (0, typed), absent=True)
    cells = _under_groups(rows[best], rows[best - 1] if best else (), file)
    return Header(cells, best + 1, _title(rows[:best]), (known, typed))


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


def _chosen_header(rows: Sequence[Row], number: int, file: TableFile) -> Header:
    """Return the header in the row that the user chose, from 1. With 0, the table has none."""
    if not number:
        first = next(at for at, row in enumerate(rows) if _reach(row))
        return Header([""] * len(rows[first]), first, (), (0, len(rows[first])), absent=True)
    if number > len(rows) or not _reach(rows[number - 1]):
        raise InputError.tr(
            "{file}: its row {row} is empty, so it cannot be the header. Choose another "
            "(--header-row).",
            file=file.name,
            row=number,
        )
    cells = _under_groups(rows[number - 1], rows[number - 2] if number > 1 else (), file)
    merit = sum(map(file.is_header, cells[: thresholds.COLUMNS_JUDGED])), len(cells)
    return Header(cells, number, _title(rows[: number - 1]), merit)


def _reach(row: Row) -> int:
    """Return the number of cells up to the last that is not blank."""
    return next((at for at in range(len(row), 0, -1) if row[at - 1].strip()), 0)


def _kinds(row: Row) -> list[int]:
    return [
        _kind(cell[: thresholds.LONGEST_HEADER].strip())
        for cell in row[: thresholds.COLUMNS_JUDGED]
    ]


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


def _reads_as_data(rows: Sequence[Row], at: int) -> bool:
    """Tell whether the next row repeats one of this one's words, or the last names its numbers."""
    below = zip(rows[at], rows[at + 1] if at + 1 < len(rows) else (), strict=False)
    if any(cell == other and _kind(cell.strip()) == _TEXT for cell, other in below):
        return True
    above = zip(_kinds(rows[at]), _kinds(rows[at - 1]) if at else (), strict=False)
    over_numbers = [name for own, name in above if own == _NUMBER]
    return (
        len(over_numbers) > 1 and set(over_numbers) <= {_TEXT, _TIME} and _all_differ(rows[at - 1])
    )


def _all_differ(row: Row) -> bool:
    cells = [cell for cell in row if cell.strip()]
    return len(set(cells)) == len(cells)


def _is_data(row: list[int], body: list[int], reads_as_data: bool) -> bool:
    """Tell whether a row has times and numbers just where the other rows have them.

    So has a header of bare hours, which only the rows round it can tell from data.
    """
    padded = zip_longest(row, body, fillvalue=_BLANK)
    pairs = [pair for pair in padded if pair[1] in {_NUMBER, _TIME}]
    given = [own for own, _ in pairs if own]
    agrees = all(own in {usual, _BLANK} for own, usual in pairs)
    is_timed = _TIME in given if _TIME in body else set(row) == {_NUMBER} or reads_as_data
    return agrees and is_timed and len(given) >= min(2, len(pairs)) > 0


def _title(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(
        cell.strip() for row in rows for cell in row[: thresholds.COLUMNS_JUDGED] if cell.strip()
    )


def _under_groups(names: Row, above: Row, file: TableFile) -> Row:
    """Put the headings over columns before their names: Northbound over Count, and so on.

    A row of headings either tells repeated names apart, or spans columns after the first, as no
    title does. A name that the user chose stays as it is, unless it is repeated.
    """
    counts = Counter(name.strip() for name in names if name.strip())
    groups = [cell.strip() for cell in above[: len(names)]]
    has_repeats = any(count > 1 for count in counts.values())
    if sum(map(bool, groups)) < 2:
        return names
    headings = _filled_groups(groups, len(names))
    span_columns = any(one and one == other for one, other in pairwise(headings))
    if not has_repeats and (groups[0] or not span_columns):
        return names
    chosen = {words(part) for name in file.chosen.values() for part in name.split("+")}
    return [
        name if counts[name.strip()] == 1 and words(name) in chosen else f"{group} {name}"
        for group, name in zip(headings, names, strict=True)
    ]


def _filled_groups(groups: Row, width: int) -> list[str]:
    """Return the heading over each column. That of merged cells is written only in the first."""
    groups = [cell.strip() for cell in groups[:width]] + [""] * (width - len(groups))
    if any(one and one == other for one, other in pairwise(groups)):
        return groups
    starts = [at for at, group in enumerate(groups) if group]
    # The last heading is taken to be no wider than the others.
    widest = max((end - start for start, end in pairwise(starts)), default=width)
    for start, end in zip(starts, [*starts[1:], min(starts[-1] + widest, width)], strict=True):
        groups[start:end] = [groups[start]] * (end - start)
    return groups


def _over_subheadings(groups: Row, below: Row) -> Row | None:
    """Return the names of a header that goes on in the next row, where it has gaps of its own."""
    names = [cell.strip() for cell in below]
    first = next((at for at, name in enumerate(names) if name), 0)
    own = [cell.strip() for cell in groups] + [""] * (len(names) - len(groups))
    under = [own[at] for at, name in enumerate(names) if name]
    are_words = _kinds(below).count(_TEXT) > _kinds(below).count(_NUMBER)
    if (
        not are_words
        or len(under) < 2
        or not any(under)
        or (all(under) and len(set(under)) == len(under))
    ):
        return None
    names += [""] * (len(own) - len(names))
    filled = [*own[:first], *_filled_groups(own[first:], len(own) - first)]
    return [
        f"{group} {name}" if name else alone
        for group, name, alone in zip(filled, names, own, strict=True)
    ]
