"""What was read, guessed and skipped."""

from dataclasses import dataclass, field, fields
from typing import Any

from roadpart import language
from roadpart.language import Text


@dataclass(frozen=True)
class Example:
    """One skipped row: why, where (from line 1; 0 if not known), and what it held."""

    reason: str
    file: str
    line: int
    text: str


@dataclass(frozen=True)
class Guess:
    """A reading that was chosen for the user, and how to choose another.

    `choice` is a field of `Choices`, or "columns.ROLE". A guess that is not `sure` had a rival
    that the file did not rule out.
    """

    choice: str
    value: str
    alternatives: tuple[str, ...]
    text: str
    sure: bool = True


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
    show them through `say`.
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

    @property
    def skipped_in_english(self) -> dict[str, int]:
        """`rows_skipped` with keys that do not change with the language, for programs."""
        return {
            reason.template if isinstance(reason, Text) else reason: int(count)
            for reason, count in self.rows_skipped.items()
        }

    def to_json(self) -> dict[str, Any]:
        """Return plain data that `from_json` turns back into this report."""
        plain: dict[str, Any] = _plain(self)
        return plain

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Report":
        """Undo `to_json`. Entries that this version does not know are ignored."""
        values: dict[str, Any] = {}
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


def _record(record: type, entry: dict[str, Any]) -> Any:
    names = [known.name for known in fields(record) if known.name in entry]
    return record(**{name: _restored(entry[name]) for name in names})


def _restored(data: Any) -> Any:
    return tuple(map(_restored, data)) if isinstance(data, list) else language.from_json(data)
