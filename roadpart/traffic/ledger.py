"""The running account of a load, which ends as its `Report`."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from roadpart.arrays import Indices
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.traffic.report import Example, Guess, Report, Unplaced

EXAMPLES_A_REASON = 3
EXAMPLE_LETTERS = 160


class NothingUsableError(InputError):
    """The rows gave no traffic. Had only the first rows been read, the rest still might."""


@dataclass
class Ledger:
    """Every reader writes here what it read, skipped and guessed."""

    sources: tuple[str, ...] = ()
    kind: str = ""
    timezone: str = ""
    rows_read: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    examples: list[Example] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    unplaced: list[Unplaced] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        """The files' names, short enough to open a message."""
        return ", ".join(self.sources[:3]) + (", …" if len(self.sources) > 3 else "")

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

    def guess(
        self, choice: str, value: str, rivals: Iterable[str], text: str, *, sure: bool = True
    ) -> None:
        """Record a guess. One that is not sure is also a warning."""
        guess = Guess(choice, value, tuple(rival for rival in rivals if rival != value), text, sure)
        if all((known.choice, known.value) != (choice, value) for known in self.guesses):
            self.guesses.append(guess)
            if value and not sure:
                self.warnings.append(text)

    def ask(self, choice: str, rivals: Iterable[str], question: str) -> InputError:
        """Record a question that only the user can settle, and return the error that asks it."""
        self.guess(choice, "", rivals, question, sure=False)
        return InputError(question)

    def require_rows(self) -> None:
        """Refuse a load in which every row was skipped, with the commonest reason."""
        if self.rows_read > self.skipped.total():
            return
        if not self.skipped:
            raise NothingUsableError(
                tr("{file}: it has no rows of traffic. Export it again.", file=self.source)
            )
        reason = self.skipped.most_common(1)[0][0]
        example = next(example for example in self.examples if example.reason == reason)
        raise NothingUsableError(
            tr(
                "{file}: no row can be used. The commonest reason is “{reason}”, as on line "
                "{line} ({text}). Check that it is the right file, or choose the columns "
                "(--column ROLE=NAME).",
                file=example.file,
                reason=reason,
                line=example.line,
                text=example.text or "…",
            )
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
            examples=tuple(self.examples),
            guesses=tuple(self.guesses),
            unplaced=tuple(self.unplaced),
        )
