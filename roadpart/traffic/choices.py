"""What a file can leave open, and the user can settle."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Choices:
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
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    interval: float | None = None  # the minutes that a count covers
    sheet: str | None = None
    crs: str | None = None  # of coordinates in a table
