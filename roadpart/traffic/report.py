"""What was read, guessed and skipped: the running log of a load, and the report that it ends as."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from roadpart._support import language
from roadpart._support.arrays import Indices
from roadpart._support.language import Text, listed, tr
from roadpart.errors import InputError
from roadpart.tables.formats.json_records import JsonObject
from roadpart.tables.model import Guess, GuessLog

EXAMPLES_A_REASON = 3
EXAMPLE_LETTERS = 160

# Reasons to skip a row that are no cause for alarm, however many rows have them.
DUPLICATE = tr("exact duplicate")
NO_STREET = tr("found no street")
CAMERA_DOWN = tr("camera up less than half the time")
OTHER_DATES = tr("outside the chosen dates")
A_TOTAL = tr("the total of other rows")
HARMLESS = {DUPLICATE, NO_STREET, CAMERA_DOWN, OTHER_DATES, A_TOTAL}


@dataclass(frozen=True)
class Example:
    """One skipped row: why, where (from line 1; 0 if not known), and what it held."""

    reason: str
    file: str
    line: int
    text: str


@dataclass(frozen=True)
class Unplaced:
    """A sensor that found no street. `wkt` is its geometry in EPSG:4326, or ""."""

    id: str
    reason: str
    rows: int = 0
    wkt: str = ""


_RECORDS: dict[str, type] = {"examples": Example, "guesses": Guess, "unplaced": Unplaced}


@dataclass(frozen=True)
class Report:
    """The account of a traffic load: rows read = rows used + rows skipped.

    `first_day` and `last_day` are ISO dates, or "" when the data has none. `timezone` is the
    town's zone if the data names it. Sentences, and the keys of `rows_skipped`, are made by `tr`:
    show them through `say`. `sample` is the id of the sensor whose week is shown as a check.
    `recipe` is the choices that were made, as TOML, and `headers` those of the first table.
    `credit` is what the data's licence asks for. `earlier` holds the fingerprints that the town had
    before readings were added to it.
    """

    sources: tuple[str, ...] = ()
    rows_read: int = 0
    rows_used: int = 0
    rows_skipped: dict[str, int] = field(default_factory=dict)
    first_day: str = ""
    last_day: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    kind: str = ""
    timezone: str = ""
    examples: tuple[Example, ...] = ()
    guesses: tuple[Guess, ...] = ()
    unplaced: tuple[Unplaced, ...] = ()
    sample: str = ""
    recipe: str = ""
    headers: tuple[str, ...] = ()
    credit: str = ""
    earlier: tuple[str, ...] = ()

    @property
    def skipped_in_english(self) -> dict[str, int]:
        """`rows_skipped` with keys that do not change with the language, for programs."""
        return {
            reason.template if isinstance(reason, Text) else reason: int(count)
            for reason, count in self.rows_skipped.items()
        }

    def to_json(self) -> JsonObject:
        """Return plain data that `from_json` turns back into this report."""
        plain: JsonObject = _plain(self)
        return plain

    @classmethod
    def from_json(cls, data: JsonObject) -> "Report":
        """Undo `to_json`. Entries that this version does not know are ignored."""
        values: JsonObject = {}
        for name in (known.name for known in fields(cls) if known.name in data):
            if record := _RECORDS.get(name):
                values[name] = tuple(_record(record, entry) for entry in data[name])
            else:
                values[name] = _restored(data[name])
        values["rows_skipped"] = dict(values.get("rows_skipped", ()))
        return cls(**values)


def _plain(value: Any) -> Any:
    if isinstance(value, Report | Example | Guess | Unplaced):
        return {known.name: _plain(getattr(value, known.name)) for known in fields(value)}
    if isinstance(value, dict):
        return _plain(tuple(value.items()))
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return language.to_json(value)


def _record(record: type, entry: JsonObject) -> Any:
    names = [known.name for known in fields(record) if known.name in entry]
    return record(**{name: _restored(entry[name]) for name in names})


def _restored(data: Any) -> Any:
    return tuple(map(_restored, data)) if isinstance(data, list) else language.from_json(data)


class NothingUsableError(InputError):
    """The rows gave no traffic. Had only the first rows been read, the rest still might."""


@dataclass
class ReadLog(GuessLog):
    """Every reader writes here what it read, skipped and guessed."""

    sources: tuple[str, ...] = ()
    kind: str = ""
    timezone: str = ""
    credit: str = ""
    rows_read: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    examples: list[Example] = field(default_factory=list)
    unplaced: list[Unplaced] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        """The files' names, short enough to open a message."""
        return listed(self.sources, 3)

    def skip(
        self, reason: str, rows: Indices, describe: Callable[[int], tuple[str, int, str]]
    ) -> None:
        """Count these rows as skipped. `describe` gives a row's file, line and content."""
        if not len(rows):
            return
        for row in rows[: max(EXAMPLES_A_REASON - self.skipped[reason], 0)]:
            file, line, text = describe(int(row))
            self.examples.append(Example(reason, file, line, text[:EXAMPLE_LETTERS]))
        self.skipped[reason] += len(rows)

    def require_rows(self) -> None:
        """Refuse a load in which every row was skipped, with the commonest reason."""
        if self.rows_read > self.skipped.total():
            return
        if not self.skipped:
            raise NothingUsableError.tr(
                "{file}: it has no rows of traffic. Export it again.", file=self.source
            )
        reason = self.skipped.most_common(1)[0][0]
        example = next(example for example in self.examples if example.reason == reason)
        raise NothingUsableError.tr(
            "{file}: no row can be used. The commonest reason is “{reason}”, as on line "
            "{line} ({text}). Check that it is the right file, or choose the columns "
            "(--column ROLE=NAME).",
            file=example.file,
            reason=reason,
            line=example.line,
            text=example.text or "…",
        )

    def report(self) -> Report:
        """Close the account."""
        return Report(
            sources=self.sources,
            rows_read=self.rows_read,
            rows_used=self.rows_read - self.skipped.total(),
            rows_skipped=dict(self.skipped.most_common()),
            notes=tuple(dict.fromkeys(self.notes)),
            warnings=tuple(dict.fromkeys(self.warnings)),
            kind=self.kind,
            timezone=self.timezone,
            credit=self.credit,
            examples=tuple(self.examples),
            guesses=tuple(self.guesses),
            unplaced=tuple(self.unplaced),
        )
