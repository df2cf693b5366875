"""A schema while it is inferred: a sample of rows, and the roles given out so far."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy

import numpy as np
import pandas as pd
import pyarrow as pa

from roadpart._support.arrays import Vector
from roadpart._support.language import listed
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.tables.cells import distinct, filled, is_text
from roadpart.tables.model import Table
from roadpart.tables.numbers import decimal_mark, first_either_way, read_numbers
from roadpart.tables.reshaping import Constants, Melt, Pivot
from roadpart.traffic.inference.sampling import Lines, draw_sample
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.known_ids import KnownIds
from roadpart.traffic.schema.number_format import LONG_CODES
from roadpart.traffic.schema.roles import (
    JOINED_ROLES,
    ROLES,
    candidates,
    find_header_named,
    find_headers_named,
)
from roadpart.traffic.schema.rows import Batch

_NUMERIC_ROLES = ("count", "speed", "travel_time", "length", "lon", "lat")
_COUNT_ROLES = ("count", "flow", "count_back")


class NotTrafficError(InputError):
    """The table lacks a column that traffic needs. In an archive, it may be something else."""


class SchemaDraft:
    """Tables with the same headers, and what inference has settled of them so far.

    Attributes
    ----------
    files, tables
        The tables as they were read, and after the `steps` and the `constants`.
    constants
        Columns that come from the files' names, with a value for each file.
    columns, added, more_lanes
        As in `Schema`.
    refused
        The roles that must stay empty.
    taken
        Columns that are spoken for and have no role, such as classes of speed.
    renamed
        The column that each of the files' own was melted into.
    repeated
        Columns that a melt repeats in several rows. As counts, they would be counted again in each.
    totals
        The files' columns that were shown to be the sum of melted ones.
    """

    def __init__(
        self, files: Sequence[Table], options: ReadOptions, log: ReadLog, known: KnownIds
    ) -> None:
        self.files, self.options, self.log, self.known = files, options, log, known
        self.steps: list[Melt | Pivot] = []
        self.constants: dict[str, Sequence[str]] = {}
        self.columns: dict[str, str] = {}
        self.added: list[str] = []
        self.more_lanes: list[str] = []
        self.refused: set[str] = set()
        self.taken: set[str] = set()
        self.renamed: dict[str, str] = {}
        self.repeated: set[str] = set()
        self.totals: set[str] = set()
        self.origins: dict[str, Origin] = {}
        self.decimal = options.decimal
        self._wanted_lines = {name: set(lines) for name, lines in log.earlier_misfits.items()}
        self.sample: Batch
        self._resample()

    def trial(self) -> "SchemaDraft":
        """Return a copy on which roles can be tried, with a log of its own."""
        trial = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, dict | list | set):
                setattr(trial, name, copy(value))
        trial.log = ReadLog(timezone=self.log.timezone)
        return trial

    # --- The rows ---

    @property
    def name(self) -> str:
        """The first table's name."""
        return self.files[0].name

    @property
    def headers(self) -> tuple[str, ...]:
        """The names of the columns, as reshaped so far."""
        return tuple(self.sample.cells.column_names)

    @property
    def tables(self) -> Sequence[Table]:
        """The tables, as reshaped so far."""
        tables = self.files
        for step in self.steps:
            tables = step.apply(tables)
        return Constants(self.constants).apply(tables) if self.constants else tables

    def reshape(self, step: Melt | Pivot) -> None:
        """Apply one more step. Roles follow their columns."""
        self.steps.append(step)
        moved = step.renamed if isinstance(step, Melt) else {}
        if isinstance(step, Melt):
            self.repeated |= set(step.kept) if len(step.groups) > 1 else set()
            self.repeated -= set(step.values)
            self.renamed = moved | {old: moved.get(to, to) for old, to in self.renamed.items()}
        self.columns = {role: moved.get(header, header) for role, header in self.columns.items()}
        self._resample()

    def add_constants(self, columns: Mapping[str, Sequence[str]]) -> None:
        """Add columns that have one value for each file."""
        for header, values in columns.items():
            if header not in self.headers:
                self.constants[header] = values
                cells = pa.array(values, pa.string()).take(self.sample.files)
                self.sample = copy(self.sample)
                self.sample.cells = self.sample.cells.append_column(header, cells)

    def drop_unused_constants(self) -> None:
        """Forget the columns from the files' names that got no role."""
        unused = [header for header in self.unused() if header in self.constants]
        self.constants = {h: values for h, values in self.constants.items() if h not in unused}
        self.sample.cells = self.sample.cells.drop_columns(unused)

    def widen_sample(self, lines: Lines) -> None:
        """Add these lines to the sample."""
        names = {*self._wanted_lines, *lines}
        self._wanted_lines = {n: {*self._wanted_lines.get(n, ()), *lines.get(n, ())} for n in names}
        self._resample()

    def _resample(self) -> None:
        self.sample, self.is_whole = draw_sample(self.tables, self._wanted_lines)
        last_lines = pd.Series(self.sample.lines).groupby(self.sample.files).max()
        self.log.sampled |= {self.files[file].name: line for file, line in last_lines.items()}
        self._values: dict[str, Vector | None] = {}
        self.columns = {role: h for role, h in self.columns.items() if h in self.headers}
        self.take_chosen()
        named = {header for role in _NUMERIC_ROLES for header in candidates(role, self.headers)}
        self.find_decimal(named | {self.columns[r] for r in _NUMERIC_ROLES if r in self.columns})

    def take_chosen(self) -> None:
        """Give out the roles that the user chose, as far as their columns are there yet."""
        self.added = [header for header in self.added if header in self.headers]
        for role, wanted in self.options.chosen_columns.items():
            if not wanted:
                self.refused.add(role)
            elif role in JOINED_ROLES and (headers := find_headers_named(wanted, self.headers)):
                self._take_joined(role, headers)
            elif role != "key" and (header := find_header_named(wanted, self.headers)):
                if header not in self.columns.values():  # A "time" may have become the date.
                    self.columns[role] = header
                elif not self.origins.get(f"columns.{role}"):
                    self.columns.setdefault(role, header)
            else:
                continue
            self.origins[f"columns.{role}"] = Origin.USER

    def _take_joined(self, role: str, headers: list[str]) -> None:
        if role == "unread":
            self.taken.update(headers)
            return
        if role != "heavy":
            self.columns[role] = headers.pop(0)
        more = self.more_lanes if role == "lane" else self.added
        more += [header for header in headers if header not in more]

    # --- Roles ---

    @property
    def count_columns(self) -> list[str]:
        """The columns that add up to the count or the flow, if there is one."""
        first = self.columns.get("count") or self.columns.get("flow")
        return [first, *self.added] if first else []

    @property
    def left_unread(self) -> list[str]:
        """The columns that the user wants left alone."""
        wanted = self.options.columns.get("unread")
        return find_headers_named(wanted, [*self.headers, *self.renamed]) if wanted else []

    def unused(self) -> list[str]:
        """Return the columns that stand for nothing yet."""
        taken = self.taken.union(self.columns.values(), self.added, self.more_lanes)
        return [header for header in self.headers if header not in taken]

    def judged(self) -> list[str]:
        """Return as many of the unused columns as are judged by their values."""
        return self.unused()[: thresholds.COLUMNS_JUDGED]

    def countable(self) -> list[str]:
        """Return those of them that hold numbers, and stand in only one row each."""
        return [h for h in self.judged() if h not in self.repeated and self.values(h) is not None]

    def free(self, role: str) -> list[str]:
        """Return the columns, likeliest first, that may take a role which is still open."""
        return candidates(role, self.unused()) if self.is_open(role) else []

    def numeric(self, role: str) -> list[str]:
        """Return those of the free columns for a role that hold numbers, the empty ones last."""
        found = [header for header in self.free(role) if self.values(header) is not None]
        if role in _COUNT_ROLES:
            found = [header for header in found if header not in self.repeated]
        return sorted(found, key=lambda header: not self.has_numbers(header))

    def is_open(self, *roles: str) -> bool:
        """Tell whether none of these roles has been given out or switched off."""
        return not any(role in self.columns or role in self.refused for role in roles)

    def assign(self, role: str, headers: Sequence[str]) -> bool:
        """Give an open role to the first of these columns, and return whether it now has one."""
        if headers and self.is_open(role):
            self.columns[role] = headers[0]
            text = Note.COLUMN_ROLE(role=ROLES[role].label, name=headers[0])
            self.found(f"columns.{role}", headers[0], headers[1:10], text)
        return role in self.columns

    def found(self, choice: str, value: str, rivals: Iterable[str], text: str) -> None:
        """Record an entry of the schema that the file shows."""
        self.origins[choice] = Origin.FILE
        self.log.guess(choice, value, rivals, text)

    def lacks(self, what: str, role: str) -> NotTrafficError:
        """Return the error for a column that was not found."""
        headers = [header for header in self.headers if header not in self.constants]
        if self.files[0].headerless:
            return NotTrafficError.tr(
                "{file}: it has no header row, and no column was recognised for “{what}”. Its "
                "first row is: {row}. Choose the column by its number (--column {role}=NAME).",
                file=self.name,
                what=what,
                row=listed([f"{h} {distinct(self.sample[h][:1])[1][0]}" for h in headers]),
                role=role,
            )
        return NotTrafficError.tr(
            "{file}: no column was recognised for “{what}”. Its columns are: {columns}. "
            "Choose the column (--column {role}=NAME).",
            file=self.name,
            what=what,
            columns=listed(headers),
            role=role,
        )

    # --- Cells ---

    def texts(self, header: str) -> list[str]:
        """Return some of the sample's distinct texts that are not blank."""
        return filled(self.sample[header])

    def labels(self, header: str) -> list[str]:
        """Return the few distinct texts of a column of words, or none."""
        texts = [] if self.values(header) is not None else self.texts(header)
        return texts if len(texts) <= thresholds.MOST_LABELS else []

    def values(self, header: str) -> Vector | None:
        """Return the sample's numbers, NaN for blanks, or None if the column is not of numbers."""
        if header not in self._values:
            column = self.sample[header]
            values, unreadable = read_numbers(column, self.decimal)
            if not self.decimal and (row := first_either_way(column)) is not None:
                # Among whole numbers, "1,200" is most likely one too. Reading will ask.
                grouped = read_numbers(column, "." if "," in column[row].as_py() else ",")[0]
                if (grouped == values).any() and not np.nansum(grouped % 1):
                    values = grouped
            is_numeric = np.count_nonzero(~np.isnan(values)) >= unreadable.sum()
            self._values[header] = values if is_numeric else None
        return self._values[header]

    def amounts(self, *headers: str) -> Vector:
        """Return the sum of these columns, with NaN where each is blank, negative or a code."""
        total = np.full(len(self.sample), np.nan)
        for header in headers:
            if (values := self.values(header)) is not None:
                are_amounts = (values >= 0) & (values < thresholds.LARGEST_AMOUNT)
                are_amounts &= ~np.isin(values, LONG_CODES)
                total = np.where(are_amounts, np.nan_to_num(total) + values, total)
        return total

    def has_numbers(self, header: str) -> bool:
        """Tell whether a column holds numbers, and not only blanks."""
        values = self.values(header)
        return values is not None and not np.isnan(values).all()

    def find_decimal(self, headers: Iterable[str]) -> None:
        """Take the decimal mark from these columns, if it is still open and they show one."""
        columns = (self.sample[header] for header in sorted(headers) if not self.decimal)
        if mark := decimal_mark(text for one in columns if is_text(one) for text in filled(one)):
            self.decimal, self._values, self.origins["decimal"] = mark, {}, Origin.FILE
            if mark == ",":
                self.found("decimal", mark, ".", Note.DECIMAL_COMMA())
