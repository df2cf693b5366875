"""What a file can leave open, and the user can settle."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from roadpart import limits
from roadpart._support.arrays import Mask, Vector
from roadpart._support.validation import check_choice, check_optional
from roadpart.errors import InputError
from roadpart.streets.osm.tags import KMH_PER_MPH
from roadpart.streets.street_options import StreetOptions
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.history.selection import Selection, read_spans, write_spans
from roadpart.traffic.model import MODES
from roadpart.traffic.schema.roles import ROLES, SPEED_ROLES

KMH_PER_UNIT = {"km/h": 1.0, "mph": KMH_PER_MPH, "m/s": 3.6}
DATE_ORDERS = ("dmy", "mdy", "ymd")
SHAPES = ("readings", "vehicles", "sensors")
TIME_MARKS = ("start", "end")
WAYS_TO_COMBINE = ("average", "add", "opposite", "busiest")
WAYS_WITH_REPEATS = ("average", "add")
NO_CODES = "none"


@dataclass(frozen=True, kw_only=True)
class ReadOptions(StreetOptions):
    """How to read traffic files. Whatever is left empty is guessed, and the guess is reported.

    Each field has a flag of the same name (`--file-timezone`), but for `columns`
    (`--column ROLE=NAME`) and `places` (`--place ID=SEGMENT`).
    """

    columns: Mapping[str, str] = field(default_factory=dict)  # role -> header; "" for none
    places: Mapping[str, str] = field(default_factory=dict)  # sensor -> SEGMENT[:backward]
    timezone: str | None = None  # the town's
    file_timezone: str | None = None  # of times that name no zone
    speed_unit: str | None = None  # km/h, mph, m/s
    date_order: str | None = None  # dmy, mdy, ymd
    monday: int | None = None  # Monday's number, where weekdays are numbered
    interval: float | None = None  # the minutes that a count covers
    shape: str | None = None  # one row a reading or a vehicle, or one column a sensor
    time_marks: str | None = None  # the start or the end of what was counted
    combine: str | None = None  # sensors that share a direction of a street
    mode: str | None = None  # what the counts are of, where the files do not say
    dates: str | None = None  # the only ones to read
    header_row: int | None = None  # from 1; 0 if no row names the columns
    no_data: str | None = None  # the numbers that mean "no data", such as "9999,255"; or "none"
    repeats: str | None = None  # rows with the same sensor and time that nothing tells apart

    def __post_init__(self) -> None:
        super().__post_init__()
        for role in self.columns:
            check_choice("column", role, [*ROLES, *SPEED_ROLES])
        check_optional("speed_unit", self.speed_unit, KMH_PER_UNIT)
        check_optional("date_order", self.date_order, DATE_ORDERS)
        check_optional("monday", self.monday, (0, 1, 2))
        check_optional("shape", self.shape, SHAPES)
        check_optional("time_marks", self.time_marks, TIME_MARKS)
        check_optional("combine", self.combine, WAYS_TO_COMBINE)
        check_optional("mode", self.mode, MODES)
        check_optional("repeats", self.repeats, WAYS_WITH_REPEATS)
        if self.header_row is not None and self.header_row not in range(limits.HEADER_ROW + 1):
            raise InputError.tr(
                "--header-row must be a whole number from 1 to {most:,}, or 0 for no header.",
                most=limits.HEADER_ROW,
            )
        if self.no_data is not None:
            codes = ",".join(f"{code:.12g}" for code in _read_codes(str(self.no_data)))
            object.__setattr__(self, "no_data", codes or NO_CODES)
        if self.dates is not None:
            object.__setattr__(self, "dates", write_spans(read_spans("dates", self.dates)) or None)
        if self.interval is not None and not 0 < self.interval < float("inf"):
            raise InputError.tr("--interval must be a number of minutes above 0.")

    @property
    def no_data_codes(self) -> tuple[float, ...] | None:
        """The codes for no data, or None if they are left to be found."""
        return None if self.no_data is None else _read_codes(self.no_data)

    @property
    def chosen_columns(self) -> dict[str, str]:
        """The user's columns, under the roles' own names."""
        return {"speed" if role in SPEED_ROLES else role: h for role, h in self.columns.items()}

    def covers(self, seconds: Vector) -> Mask:
        """Return which times on the town's clock are among the dates to read."""
        days = (np.nan_to_num(seconds) // DAY_SECONDS).astype(np.int64)
        return Selection(dates=read_spans("dates", self.dates or "")).covers(days)


def _read_codes(text: str) -> tuple[float, ...]:
    """Return the numbers in a list such as "9999, 255", or refuse it."""
    try:
        codes = tuple(float(part) for part in text.replace(",", " ").split() if part != NO_CODES)
    except ValueError:
        codes = (np.nan,)
    if not np.isfinite(codes).all():
        raise InputError.tr(
            "--no-data takes numbers, such as 9999,255, or the word none. “{text}” is neither.",
            text=text[:80],
        )
    return codes
