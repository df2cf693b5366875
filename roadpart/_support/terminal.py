"""What the commands print. Progress and remarks go to standard error, results to standard out."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from roadpart._support.progress import listening

QUIET_SECONDS = 0.5


def remark(*lines: str) -> None:
    """Tell the user something that is not the result."""
    for line in lines:
        sys.stderr.write(_printable(line) + "\n")


def output(*lines: str) -> None:
    """Print lines of the result."""
    for line in lines:
        sys.stdout.write(_printable(line) + "\n")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table of plain text."""
    grid = Table(*headings, box=None, pad_edge=False)
    for row in rows:
        grid.add_row(*map(_printable, row))
    Console(
        markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200
    ).print(grid)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show the stages of the block: as a bar in a terminal, or as one line each in a log."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task, told, due = bar.add_task("", total=None), set(), time.monotonic() + QUIET_SECONDS

    def listen(stage: str, share: float | None) -> None:
        nonlocal task
        if bar.tasks[0].description != stage:
            bar.remove_task(task)
            task = bar.add_task(stage, total=None)
        if share is not None:
            bar.update(task, total=1, completed=share)
        if not console.is_terminal and stage not in told and time.monotonic() > due:
            told.add(stage)
            remark(f"{stage}...")

    with bar, listening(listen):
        yield


def _printable(text: str) -> str:
    """Keep a street's name from steering the terminal."""
    return "".join(
        c if c in "\n\t" or not (c < " " or "\x7f" <= c <= "\x9f") else "?" for c in text
    )
