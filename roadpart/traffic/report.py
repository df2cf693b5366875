"""What was read, guessed and skipped."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Report:
    """The account of a traffic load: rows read = rows used + rows skipped.

    `first_day` and `last_day` are ISO dates, or "" when the data has none.
    """

    sources: tuple[str, ...] = ()
    rows_read: int = 0
    rows_used: int = 0
    rows_skipped: dict[str, int] = field(default_factory=dict)
    first_day: str = ""
    last_day: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
