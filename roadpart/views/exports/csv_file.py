"""CSV files that spreadsheets and programs both read as they were meant."""

import re
from pathlib import Path

import pandas as pd

from roadpart.views.exports.contents import Export
from roadpart.views.exports.dataframes import segments_table, with_sources

# A signed number or id, such as -123 or -123#0, can call nothing, and must still join.
_FORMULA = re.compile(r"(?![+-]\d[\w.#:-]*\Z)(?:[\t\r]|\s*[=+\-@].)", re.DOTALL)


def write(export: Export, path: Path) -> None:
    """Write the segments."""
    write_csv(with_sources(segments_table(export).drop(columns="geometry"), export), path)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table as RFC 4180 in UTF-8, with an apostrophe before text that looks like a formula.

    Excel misreads accents unless a byte order mark comes first. Some programs stumble on that
    mark, so a file of plain ASCII has none.
    """
    safe, plain = table.copy(deep=False), "".join(table.columns).isascii()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        texts = [value for value in table[column].unique() if isinstance(value, str)]
        plain = plain and all(text.isascii() for text in texts)
        if marked := {text: f"'{text}" for text in texts if _FORMULA.match(text)}:
            safe[column] = [marked.get(value, value) for value in table[column]]
    encoding = "utf-8" if plain else "utf-8-sig"
    safe.to_csv(path, index=False, encoding=encoding, errors="replace", lineterminator="\r\n")
