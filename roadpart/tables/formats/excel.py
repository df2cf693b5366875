"""Excel and OpenDocument workbooks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa

from roadpart._support.messages.doubts import Doubt
from roadpart._support.messages.notes import Note
from roadpart.errors import InputError
from roadpart.tables.headers import find_header, unique_headers
from roadpart.tables.model import Table, TableFile, column_of, number_text, set_aside


def read_workbook(file: TableFile) -> list[Table]:
    """Return a table for the chosen sheet, or for each sheet that has rows."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with file.path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as workbook:
            names, tables = workbook.sheet_names, []
            for name in _chosen_sheets(file, names):
                rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
                label = f"{file.name} [{name}]" if len(names) > 1 else file.name
                tables += [replace(table, sheet=name) for table in _sheet(file, label, rows)]
            return tables
    except BaseException as error:
        # The reader is written in Rust, whose panics cannot be imported and are no `Exception`.
        panic = type(error).__name__ == "PanicException"
        if not panic and not isinstance(error, CalamineError | OSError | UnicodeError):
            raise
        raise InputError.tr(
            "{file}: this workbook is damaged or has a password. Open it, and save it again "
            "as .xlsx or .csv.",
            file=file.name,
        ) from error


def _chosen_sheets(file: TableFile, names: list[str]) -> list[str]:
    # The choice may be meant for another workbook, and one with a single sheet needs none.
    if len(names) == 1:
        return names
    if not (wanted := file.options.sheet):
        text = Note.EVERY_SHEET()
        file.log.guess("sheet", "", names, text)
        return names
    if found := list(filter(file.options.names_sheet, names)):
        return found
    question = Doubt.NO_SUCH_SHEET(
        file=file.name,
        sheet=wanted if isinstance(wanted, str) else ", ".join(wanted),
        sheets=", ".join(names),
    )
    raise file.log.ask("sheet", names, question)


def _sheet(file: TableFile, name: str, rows: Sequence[Sequence[object]]) -> list[Table]:
    top = [[_text(cell) for cell in row] for row in rows[: file.top_rows]]
    if not (header := find_header(top, file)):
        return []
    lines = [
        index
        for index in range(header.first_row, len(rows))
        if any(cell != "" for cell in rows[index])
    ]
    headers = unique_headers(header.cells, file)
    columns = [column_of([rows[line][at] for line in lines], _text) for at in range(len(headers))]
    table = set_aside(file, name, pa.table(columns, names=headers), np.array(lines, int) + 1)
    return [replace(table, title=header.title, header_row=header.row)]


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
