"""Recognise a publisher's product, and translate its words. They are in `products.toml`."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import pandas as pd

from roadpart._support.thresholds.streets import ROWS_TO_RECOGNISE_PRODUCT
from roadpart.streets.columns import as_text, each, find
from roadpart.tables.cells import plain


@dataclass(frozen=True)
class Product:
    """One product's vocabulary. `products.toml` explains each field."""

    title: str = ""
    credit: str = ""
    noded: bool = False
    two_way: bool = False
    marks: Mapping[str, str] = field(default_factory=dict)
    names: Sequence[str] = ()
    blanks: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    tags: Mapping[str, Mapping[str, Mapping[str, str]]] = field(default_factory=dict)

    def tag(self, table: pd.DataFrame, key: str) -> pd.Series | None:
        """Return each row's value of a tag, or "". None if no column gives that tag."""
        found = None
        for pattern, meanings in self.tags.get(key, {}).items():
            if column := find(table, pattern):
                values = each(as_text(table[column]), partial(_meaning, meanings))
                own = pd.Series(values, table.index, "str")
                found = own if found is None else found.where(found != "", own)
        return found


@cache
def products() -> dict[str, Product]:
    """Return every known product, by its key in the file."""
    entries = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {key: Product(**entry) for key, entry in entries.items()}


def recognise(table: pd.DataFrame) -> Product:
    """Return the product that a table is, or one with no words of its own."""
    sample = table.iloc[:: max(1, len(table) // ROWS_TO_RECOGNISE_PRODUCT)]
    for product in products().values():
        for pattern, value in product.marks.items():
            column = find(sample, pattern)
            texts = as_text(sample[column]).unique() if column else ()
            if any(re.fullmatch(value, plain(text), re.DOTALL) for text in texts):
                return product
    return Product()


def _meaning(meanings: Mapping[str, str], text: str) -> str:
    """Return the meaning of the first pattern that matches a value, or ""."""
    value = plain(text[:200])
    return next((means for word, means in meanings.items() if re.fullmatch(word, value)), "")
