"""An Excel workbook: segments, clusters, barycenters, a workshop's remarks, and what they are."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from roadpart._support.language import say, tr
from roadpart._support.progress import track
from roadpart.town import Town
from roadpart.views import palette
from roadpart.views.exports.contents import Export, ReportedRemark
from roadpart.views.exports.dataframes import (
    MEANINGS,
    barycenters_table,
    clusters_table,
    segments_table,
)
from roadpart.views.text.checks.open_questions import questions_heading, report_of
from roadpart.views.text.escaping import printable
from roadpart.views.text.provenance import town_stamp

_WIDEST = 60  # characters


def write(export: Export, path: Path) -> None:
    """Write a sheet for each table that has rows."""
    tables = {
        "segments": pd.DataFrame(segments_table(export).drop(columns="geometry")),
        "clusters": clusters_table(export),
        "barycenters": barycenters_table(export, ["medoid"]),  # averages would take many seconds
        "workshop": pd.DataFrame(
            [map(say, astuple(remark)) for remark in export.remarks],
            columns=[field.name for field in fields(ReportedRemark)],
        ),
    }
    more = [(tr("How sure"), export.how_sure), (tr("To make it again"), export.command(".xlsx"))]
    write_book(tables, export.clusters.town, export.about, more, MEANINGS, path)


def write_book(
    tables: dict[str, pd.DataFrame],
    town: Town,
    about: list[str],
    more: Sequence[tuple[str, str]],
    meanings: Mapping[str, str],
    path: Path,
) -> None:
    """Write the tables, and a last sheet with their sources, `more` and their columns' meanings."""
    tables = {name: table for name, table in tables.items() if len(table)}
    # In memory, so that a stopped export leaves no temporary files.
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    book.set_properties({"title": printable(town.name), "comments": printable(town.credit)})
    for name, table in tables.items():
        _table_sheet(book, name, table)
    columns = {column for table in tables.values() for column in table}
    alerts = town_stamp(town), questions_heading(len(report_of(town).questions))
    rows = [
        (tr("Town"), town.name),
        (tr("Take note"), " · ".join(filter(None, alerts))),
        *((tr("Sources and method") if not i else "", line) for i, line in enumerate(about)),
        *more,
        *((name, say(meaning)) for name, meaning in meanings.items() if name in columns),
    ]
    _about_sheet(book, rows)
    book.close()
    path.write_bytes(content.getvalue())


def _table_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bg_color": palette.RULE})
    swatches = {
        palette.colour(n): book.add_format(
            {"bg_color": palette.colour(n), "font_color": palette.ink(n)}
        )
        for n in range(len(palette.COLOURS) + 1)
    }
    for column, title in enumerate(track(table.columns, tr("Filling the workbook"))):
        known = table[title].reset_index(drop=True).dropna()
        longest = known.drop_duplicates().astype(str).str.len().max() if len(known) else 0
        sheet.set_column(column, column, min(max(longest, len(title) + 2) + 2, _WIDEST))
        sheet.write_string(0, column, title, heading)
        for row, value in zip(known.index + 1, known.tolist(), strict=True):
            if isinstance(value, str):
                _text(sheet, row, column, value, swatches[value] if title == "colour" else None)
            else:
                sheet.write(row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def _about_sheet(book: Any, rows: Sequence[tuple[str, str]]) -> None:
    sheet = book.add_worksheet("about")
    sheet.set_column(0, 0, 26, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 120, book.add_format({"text_wrap": True, "valign": "top"}))
    for row, (label, text) in enumerate(pair for pair in rows if pair[1]):
        _text(sheet, row, 0, label)
        _text(sheet, row, 1, text)


def _text(sheet: Any, row: int, column: int, text: str, look: Any = None) -> None:
    """Write text that is never read as a formula, a link or a number."""
    text = printable(text)
    if text.startswith("<r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, look)
