"""What every format of table is read with, and what it ends in."""

import re
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from roadpart._support.arrays import Indices
from roadpart._support.language import option
from roadpart._support.messages.doubts import Doubt
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart._support.validation import check_optional
from roadpart.errors import InputError
from roadpart.tables.archives import Member
from roadpart.tables.decoding import FALLBACK, detect_encoding
from roadpart.tables.numbers import EITHER_WAY


@dataclass(frozen=True)
class Answer:
    """One way to read a file: the figure that it gives, and the option that chooses it."""

    figure: str
    choice: str
    value: str

    @property
    def key(self) -> tuple[str, str]:
        """What is equal for two answers that read a file in the same way."""
        return self.choice, self.value

    @property
    def flag(self) -> str:
        """The option, in the terms of whoever reads it."""
        name, _, role = self.choice.partition(".")
        return option("column", f"{role}={self.value}") if role else option(name, self.value)


@dataclass(frozen=True)
class Question:
    """A doubt that changes the figures. The first of the `answers` was taken."""

    text: str
    answers: tuple[Answer, ...]

    @property
    def taken(self) -> Answer:
        """The answer that holds until the user chooses."""
        return self.answers[0]

    @property
    def warning(self) -> str:
        """The doubt, with each reading's figure and option."""
        taken, *others = self.answers
        text = Doubt.TAKEN(text=self.text, figure=taken.figure, flag=taken.flag)
        for other in others:
            text = Doubt.OTHERWISE(text=text, figure=other.figure, flag=other.flag)
        return text


@dataclass(frozen=True)
class Guess:
    """A reading that was chosen for the user, and how to choose another.

    `choice` is the name of an option, or "columns.ROLE". A guess that is not `sure` had a rival
    that the file did not rule out. One that is `assumed` is only a default: the file says nothing.
    """

    choice: str
    value: str
    alternatives: tuple[str, ...]
    text: str
    sure: bool = True
    assumed: bool = False


@dataclass
class GuessLog:
    """The guesses made so far, the questions that they leave, and the warnings."""

    guesses: list[Guess] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def guess(
        self, choice: str, value: str, rivals: Iterable[str], text: str, *, sure: bool = True
    ) -> None:
        """Record a guess. One that is not sure is also a warning."""
        guess = Guess(choice, value, tuple(rival for rival in rivals if rival != value), text, sure)
        if all((known.choice, known.value) != (choice, value) for known in self.guesses):
            self.guesses.append(guess)
            if value and not sure:
                self.warnings.append(text)

    def assume(self, choice: str, value: str, rivals: Iterable[str], text: str) -> None:
        """Record a default that was taken because the file says nothing."""
        others = tuple(rival for rival in rivals if rival != value)
        if all((known.choice, known.value) != (choice, value) for known in self.guesses):
            self.guesses.append(Guess(choice, value, others, text, assumed=True))

    def doubt(self, text: str, *answers: Answer) -> None:
        """Record that the first answer was taken, though the evidence allows the others."""
        if all(known.taken.key != answers[0].key for known in self.questions):
            self.questions.append(Question(text, answers))
            self.warnings.append(self.questions[-1].warning)

    def ask(self, choice: str, rivals: Iterable[str], question: str) -> InputError:
        """Record a question that only the user can settle, and return the error that asks it."""
        self.guess(choice, "", rivals, question, sure=False)
        return InputError(question)


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows, the line on which each starts, and the share of the table read so far.

    `ragged` holds the line and text of rows with more cells than there are headers.
    """

    cells: pa.Table
    lines: Indices
    share: float
    ragged: Sequence[tuple[int, str]] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """A file or a sheet, which `blocks` reads afresh each time. Its first block is small.

    One that is `optional` came in an archive or a workbook, so it may well not be traffic. `title`
    holds the cells above its header. With a `header_row` of 0, its columns are #1, #2 and so on.
    """

    name: str
    headers: tuple[str, ...]
    blocks: Callable[[], Iterator[Block]]
    size: int
    optional: bool = False
    sheet: str = ""
    title: tuple[str, ...] = ()
    header_row: int = 1

    @property
    def headerless(self) -> bool:
        """Whether no row names the columns."""
        return not self.header_row


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What any file can leave open. What a file says of itself comes first.

    Attributes
    ----------
    decimal
        "." or ",", for numbers that could be read either way.
    encoding
        That of text which is not in UTF-8 and has no byte-order mark.
    sheet
        The sheet to read, or several: each workbook is read from those that it has.
    crs
        The system of coordinates that name none and are not degrees.
    """

    decimal: str | None = None
    encoding: str | None = None
    sheet: str | Sequence[str] | None = None
    crs: str | None = None

    def __post_init__(self) -> None:
        check_optional("decimal", self.decimal, (".", ","))
        try:
            b"\xff,".decode(self.encoding or "utf-8", errors="replace")
        except (LookupError, ValueError) as error:
            raise InputError.tr(
                "“{name}” is not an encoding. Use a name such as utf-8 or cp1250 (--encoding).",
                name=self.encoding,
            ) from error

    def names_sheet(self, name: str) -> bool:
        """Tell whether this is one of the chosen sheets, whatever its case."""
        chosen = [self.sheet] if isinstance(self.sheet, str) else self.sheet or ()
        return name.strip().casefold() in {one.strip().casefold() for one in chosen}


NO_OPTIONS = TableOptions()


@dataclass(frozen=True, eq=False)
class TableFile:
    """An unpacked file, with what its reader needs.

    Attributes
    ----------
    is_header
        Tells whether a cell reads like the name of a column that the caller wants.
    scratch
        A folder for tables that have to be read whole. Without one they stay in memory.
    chosen
        The header that the user chose for each of some roles.
    header_row
        The row that the user chose as the header, from 1, or 0 for none.
    """

    member: Member
    options: TableOptions = NO_OPTIONS
    log: GuessLog = field(default_factory=GuessLog)
    is_header: Callable[[str], bool] = lambda _: False
    scratch: Path | None = None
    chosen: Mapping[str, str] = field(default_factory=dict)
    header_row: int | None = None

    @property
    def top_rows(self) -> int:
        """How many rows hold the header, and enough below it to show the form of the data."""
        return max(self.header_row or 0, thresholds.TITLE_ROWS) + thresholds.ROWS_BELOW_TITLE

    @property
    def name(self) -> str:
        """What the user calls the file."""
        return self.member.name

    @property
    def path(self) -> Path:
        """Where its bytes are."""
        return self.member.path

    def encoding(self) -> str:
        """Return the text's encoding, and log it if it is a guess."""
        encoding = detect_encoding(self.member, self.options.encoding)
        if encoding == FALLBACK and not self.options.encoding:
            self.note_western_encoding()
        return encoding

    def note_western_encoding(self) -> None:
        """Log that the text is read as Western European, for want of any sign."""
        text = Note.WESTERN_ENCODING(
            file=self.name,
        )
        self.log.guess("encoding", FALLBACK, ("cp1250", "cp1251", "cp850", "mac-roman"), text)


def set_aside(file: TableFile, name: str, cells: pa.Table, lines: Indices) -> Table:
    """Keep a table that had to be read whole on disk, so that thousands of them fit in memory."""
    headers, size = tuple(cells.column_names), file.path.stat().st_size
    if file.scratch is None:
        return Table(name, headers, lambda: iter([Block(cells, lines, 1.0)]), size)
    path = file.scratch / f"{secrets.token_hex(8)}.arrow"
    stored = cells.append_column("", pa.array(lines, pa.int64()))
    with pa.ipc.new_file(str(path), stored.schema) as writer:
        writer.write_table(stored, max_chunksize=20_000)

    def blocks() -> Iterator[Block]:
        with pa.OSFile(str(path)) as stream:
            reader = pa.ipc.open_file(stream)
            for index in range(reader.num_record_batches):
                rows = pa.table(reader.get_batch(index))
                share = (index + 1) / reader.num_record_batches
                yield Block(rows.drop_columns(""), rows[""].to_numpy(), share)

    return Table(name, headers, blocks, size)


def column_of(values: Sequence[object], as_text: Callable[[object], str]) -> pa.Array:
    """Return the values as numbers if they all are, or else as text."""
    kinds = {type(value) for value in values if value is not None and value != ""}
    if kinds and kinds <= {int, float}:
        try:
            return pa.array([None if value == "" else value for value in values])
        except (pa.ArrowException, OverflowError):
            pass  # integers too long to be anything but ids
    texts = ("" if value is None else as_text(value) for value in values)
    return pa.array([text.encode(errors="replace") for text in texts], pa.string())


def number_text(value: object) -> str:
    """Return a value as text, and a number in a form that no decimal mark can turn round."""
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else str(value)
        return text + "0" if re.match(EITHER_WAY, text) else text
    return str(value)
