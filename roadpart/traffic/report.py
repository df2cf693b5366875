"""What was read, guessed and skipped: the running log of a load, and the report that it ends as."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

from roadpart._support.arrays import Indices
from roadpart._support.language import listed
from roadpart._support.messages import storing
from roadpart._support.messages.codes import key_of, unique, without
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.terms import Fate
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.tables.formats.json_records import JsonObject
from roadpart.tables.model import Answer, Guess, GuessLog, Question

EXAMPLES_A_REASON = 3
EXAMPLE_LETTERS = 160

# Reasons to skip a row that are no cause for alarm, however many rows have them.
HARMLESS = {
    Reason.DUPLICATE,
    Reason.NO_STREET,
    Reason.CAMERA_DOWN,
    Reason.OTHER_DATES,
    Reason.TOTAL,
    Reason.IN_A_TOTAL,
    Reason.AVERAGED,
    Reason.BUSIER_SENSOR,
}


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


@dataclass(frozen=True)
class ColumnUse:
    """What became of one column. `role` is set if it was used."""

    file: str
    name: str
    fate: Fate
    role: str = ""


_RECORDS: dict[str, type] = {
    "examples": Example,
    "guesses": Guess,
    "unplaced": Unplaced,
    "questions": Question,
    "answers": Answer,
    "columns": ColumnUse,
}


@dataclass(frozen=True)
class Report:
    """The account of a traffic load. Of its rows and its vehicles, read = used + skipped.

    Sentences and reasons are codes from `_support.messages`: show them through `say`.

    Attributes
    ----------
    vehicles_read, vehicles_used, vehicles_skipped
        Of all modes together. The first two are None if the files count no vehicles, or if the
        town was stored with no such account.
    first_day, last_day
        ISO dates, or "" when the data has none.
    warnings
        They include a sentence for each of the open `questions`.
    timezone
        The town's zone.
    sample
        The id of the sensor whose week is shown as a check.
    recipe, headers
        The choices that were made, as TOML, and the first table's headers.
    credit
        What the data's licence asks for.
    earlier
        The fingerprints that the town had before readings were added to it.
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
    questions: tuple[Question, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    vehicles_read: int | None = None
    vehicles_used: int | None = None
    vehicles_skipped: dict[str, int] = field(default_factory=dict)

    @property
    def skipped_in_english(self) -> dict[str, int]:
        """`rows_skipped` with keys that do not change with the language, for programs."""
        return in_english(self.rows_skipped)

    @property
    def other_warnings(self) -> tuple[str, ...]:
        """The warnings that are not about an open question."""
        asked = {key_of(question.warning) for question in self.questions}
        return tuple(warning for warning in self.warnings if key_of(warning) not in asked)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each mode or unit that the files did not give."""
        return tuple(guess.text for guess in self.guesses if guess.assumed)

    def followed_by(self, later: "Report") -> "Report":
        """Return the account of this load and a later one, as one."""
        unplaced = {stray.id: stray for stray in (*self.unplaced, *later.unplaced)}
        guesses = {key_of(guess.text): guess for guess in (*self.guesses, *later.guesses)}
        questions = {key_of(one.warning): one for one in (*self.questions, *later.questions)}
        both = replace(
            self,
            sources=unique((*self.sources, *later.sources)),
            rows_read=self.rows_read + later.rows_read,
            rows_used=self.rows_used + later.rows_used,
            rows_skipped=dict(Counter(self.rows_skipped) + Counter(later.rows_skipped)),
            notes=without(Note.SINGLE_TIME, unique((*self.notes, *later.notes))),
            warnings=unique((*self.warnings, *later.warnings)),
            examples=(*self.examples, *later.examples),
            guesses=tuple(guesses.values()),
            unplaced=tuple(unplaced.values()),
            recipe=later.recipe,
            headers=later.headers,
            credit=self.credit or later.credit,
            questions=tuple(questions.values()),
            columns=tuple({use.name: use for use in (*self.columns, *later.columns)}.values()),
        )
        if self.vehicles_read is None or later.vehicles_read is None:
            return replace(both, vehicles_read=None, vehicles_used=None, vehicles_skipped={})
        return replace(
            both,
            vehicles_read=self.vehicles_read + later.vehicles_read,
            vehicles_used=(self.vehicles_used or 0) + (later.vehicles_used or 0),
            vehicles_skipped=dict(Counter(self.vehicles_skipped) + Counter(later.vehicles_skipped)),
        )

    def to_json(self) -> JsonObject:
        """Return plain data that `from_json` turns back into this report."""
        plain: JsonObject = _plain(self)
        return plain

    @classmethod
    def from_json(cls, data: JsonObject) -> "Report":
        """Undo `to_json`. Entries that this version does not know are ignored."""
        report: Report = _record(cls, data)
        return replace(
            report,
            rows_skipped=dict(report.rows_skipped),
            vehicles_skipped=dict(report.vehicles_skipped),
        )


def in_english(counts: Mapping[str, int]) -> dict[str, int]:
    """Return counts by reason, under keys that do not change with the language."""
    return {getattr(reason, "template", reason): int(count) for reason, count in counts.items()}


def _plain(value: Any) -> Any:
    """Return a record, or anything in one, as plain data."""
    if is_dataclass(value):
        return {known.name: _plain(getattr(value, known.name)) for known in fields(value)}
    if isinstance(value, dict):
        return _plain(tuple(value.items()))
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return None if value is None else storing.to_json(value)


def _record(record: type, entry: JsonObject) -> Any:
    """Return a record of this class from its plain data."""
    values = {}
    for name in (known.name for known in fields(record) if known.name in entry):
        if inner := _RECORDS.get(name):
            values[name] = tuple(_record(inner, one) for one in entry[name])
        else:
            values[name] = _restored(entry[name])
    return record(**values)


def _restored(data: Any) -> Any:
    return tuple(map(_restored, data)) if isinstance(data, list) else storing.from_json(data)


class NothingUsableError(InputError):
    """The rows gave no traffic. Had only the first rows been read, the rest still might."""


@dataclass
class ReadLog(GuessLog):
    """Every reader writes here what it read, skipped and guessed.

    Attributes
    ----------
    sampled
        The last line that inference saw of each table.
    misfits, earlier_misfits
        Each table's lines that showed what the sample did not, in this load and in a first try.
    """

    sources: tuple[str, ...] = ()
    kind: str = ""
    timezone: str = ""
    credit: str = ""
    rows_read: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    examples: list[Example] = field(default_factory=list)
    unplaced: list[Unplaced] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    sampled: dict[str, int] = field(default_factory=dict)
    misfits: dict[str, list[int]] = field(default_factory=dict)
    earlier_misfits: dict[str, list[int]] = field(default_factory=dict)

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

    def misfit(self, names: Sequence[str], files: Indices, lines: Indices) -> None:
        """Note rows that call for a second inference, unless the first one saw them."""
        room = thresholds.MISFIT_ROWS - sum(map(len, self.misfits.values()))
        for file, line in zip(files[:room].tolist(), lines[:room].tolist(), strict=True):
            if line > self.sampled.get(names[file], 0):
                self.misfits.setdefault(names[file], []).append(line)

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
            notes=unique(self.notes),
            warnings=unique(self.warnings),
            kind=self.kind,
            timezone=self.timezone,
            credit=self.credit,
            examples=tuple(self.examples),
            guesses=tuple(self.guesses),
            unplaced=tuple(self.unplaced),
            questions=tuple(self.questions),
            columns=tuple({(u.name, u.fate, u.role): u for u in self.columns}.values()),
        )
