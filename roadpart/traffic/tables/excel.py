"""Excel and OpenDocument workbooks."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.traffic.tables.table import (
    TITLE_ROWS,
    Source,
    Table,
    column_of,
    find_header,
    number_text,
    set_aside,
    unique_headers,
)


def read_workbook(source: Source) -> list[Table]:
    """Return a table for the chosen sheet, or for each sheet that has rows."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with source.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            names, tables = workbook.sheet_names, []
            for name in _chosen_sheets(source, names):
                rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
                label = f"{source.name} [{name}]" if len(names) > 1 else source.name
                tables += _sheet(source, label, rows)
            return tables
    except BaseException as error:
        # The reader is written in Rust, whose panics cannot be imported and are no `Exception`.
        panic = type(error).__name__ == "PanicException"
        if not panic and not isinstance(error, CalamineError | OSError | UnicodeError):
            raise
        raise InputError(
            tr(
                "{file}: this workbook is damaged or has a password. Open it, and save it again "
                "as .xlsx or .csv.",
                file=source.name,
            )
        ) from error


def _chosen_sheets(source: Source, names: list[str]) -> list[str]:
    if not (wanted := source.choices.sheet):
        if len(names) > 1:
            text = tr(
                "Every sheet that holds traffic is read. To read only one, name it (--sheet)."
            )
            source.ledger.guess("sheet", "", names, text)
        return names
    if found := [name for name in names if name.strip().casefold() == wanted.strip().casefold()]:
        return found
    question = tr(
        "{file}: it has no sheet “{sheet}”. Choose one of these (--sheet): {sheets}.",
        file=source.name,
        sheet=wanted,
        sheets=", ".join(names),
    )
    raise source.ledger.ask("sheet", names, question)


def _sheet(source: Source, name: str, rows: Sequence[Sequence[object]]) -> list[Table]:
    top = [[_text(cell) for cell in row] for row in rows[: 2 * TITLE_ROWS]]
    header, known = find_header(top, source.choices)
    if known < 0:
        return []
    lines = [
        index for index in range(header + 1, len(rows)) if any(cell != "" for cell in rows[index])
    ]
    headers = unique_headers(top[header])
    columns = [column_of([rows[line][at] for line in lines], _text) for at in range(len(headers))]
    return [set_aside(source, name, pa.table(columns, names=headers), np.array(lines, int) + 1)]


def _text(cell: object) -> str:
    # Excel keeps a time as a fraction of a day, so 08:00 may come back as 07:59:59.999.
    if isinstance(cell, datetime):
        if cell.year <= 1900:
            return cell.time().isoformat()
        return (min(cell, datetime(9999, 1, 1)) + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return number_text(cell)
