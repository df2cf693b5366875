"""How a table writes its numbers, and which of them mean "no data"."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from roadpart._support.arrays import Vector
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.model import Answer
from roadpart.tables.numbers import first_either_way, read_numbers
from roadpart.traffic.schema.rows import Batch

# All nines, and the largest values of the usual integers.
USUAL_CODES = (255, 999, 9_999, 32_767, 65_535, 99_999, 999_999)
LONG_CODES = tuple(code for code in USUAL_CODES if code >= thresholds.LONG_CODE)


@dataclass(frozen=True)
class NumberFormat:
    """The decimal mark, if the table shows one, and the codes for no data.

    Attributes
    ----------
    no_data
        The codes of each column of measures.
    codes_seen
        Those of them that the user named or the sample holds.
    codes_are_chosen
        Whether the user named the codes, so that no others are looked for.
    """

    decimal: str | None = None
    no_data: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    codes_seen: tuple[float, ...] = ()
    codes_are_chosen: bool = False

    def read(self, batch: Batch, header: str, *, whole: bool = False) -> Vector:
        """Return a column's numbers, and skip the rows in which it holds something else.

        In a column of `whole` numbers with no known decimal mark, "1,200" is twelve hundred, and
        the first such cell is a question.
        """
        column, decimal = batch[header], self.decimal
        if not decimal and whole and (row := first_either_way(column)) is not None:
            decimal = _ask_about_mark(batch, column, row)
        values, unreadable = read_numbers(column, decimal)
        batch.drop(unreadable, Reason.UNREADABLE_NUMBER)
        return values

    def measured(self, batch: Batch, header: str, *, whole: bool = False) -> Vector:
        """Return a column like `read`, with NaN for negative numbers and for its codes."""
        values, codes = self.read(batch, header, whole=whole), self.no_data.get(header, ())
        high = np.flatnonzero(values >= min((*codes, USUAL_CODES[0])))
        coded = high[np.isin(values[high], codes)]
        for code in np.unique(values[coded]):
            batch.log.notes.append(Note.NO_DATA_CODE(code=code, name=header))
        batch.coded[coded] = True
        are_amounts = (values >= 0) & (values <= thresholds.LARGEST_AMOUNT)
        are_amounts[coded] = False
        amounts = np.where(are_amounts, values, np.nan)
        if not self.codes_are_chosen and np.isin(amounts[high], USUAL_CODES).any():
            batch.misfit(np.isin(amounts, codes_among(amounts)))
        return amounts


def codes_among(values: Vector, least_times: int = 2) -> list[float]:
    """Return the usual codes that come so many times in a column, far above its other values."""
    is_code = np.isin(values, USUAL_CODES)
    others = values[~is_code & ~np.isnan(values)]
    if len(others) <= thresholds.VALUES_BESIDE_CODES:
        return []
    codes, times = np.unique(values[is_code], return_counts=True)
    is_long = np.isin(codes, LONG_CODES)
    high = np.where(is_long, np.quantile(others, thresholds.CODE_QUANTILE), others.max())
    are_codes = (codes > thresholds.CODE_FACTOR * high) & (
        times >= np.where(is_long, least_times, 2)
    )
    return [float(code) for code in codes[are_codes]]


def _ask_about_mark(batch: Batch, column: pa.Array, row: int) -> str:
    """Ask about a cell such as "1,200", and return the decimal mark that leaves it whole."""
    value = column[row].as_py().strip()
    decimal, other = (".", ",") if "," in value else (",", ".")
    file, line, _ = batch.describe(row)
    number = int(re.sub("[.,]", "", value))
    batch.log.doubt(
        Doubt.DECIMAL_MARK(file=file, line=line, value=value),
        Answer(Outcome.VEHICLES(n=number), "decimal", decimal),
        Answer(Outcome.VEHICLES(n=number / 1000), "decimal", other),
    )
    return decimal
