"""What a file can leave open, and the user can settle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.tags import KMH_PER_MPH
from roadpart.traffic.roles import ROLES, SPEED_ROLES

KMH_PER_UNIT = {"km/h": 1.0, "mph": KMH_PER_MPH, "m/s": 3.6}
DATE_ORDERS = ("dmy", "mdy", "ymd")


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
    monday: int | None = None  # Monday's number, where weekdays are numbered
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    interval: float | None = None  # the minutes that a count covers
    sheet: str | None = None
    crs: str | None = None  # of coordinates in a table

    def __post_init__(self) -> None:
        for role in self.columns:
            _require("--column", role, [*ROLES, *SPEED_ROLES])
        _require("--speed-unit", self.speed_unit, list(KMH_PER_UNIT))
        _require("--date-order", self.date_order, DATE_ORDERS)
        _require("--monday", self.monday, (0, 1, 2))
        _require("--decimal", self.decimal, (".", ","))
        try:
            b"\xff,".decode(self.encoding or "utf-8", errors="replace")
        except (LookupError, ValueError) as error:
            raise InputError(
                tr(
                    "“{name}” is not an encoding. Use a name such as utf-8 or cp1250 (--encoding).",
                    name=self.encoding,
                )
            ) from error
        if self.interval is not None and not 0 < self.interval < float("inf"):
            raise InputError(tr("The interval (--interval) must be a number of minutes above 0."))


def _require(flag: str, value: object, allowed: Sequence[object]) -> None:
    if value is not None and value not in allowed:
        raise InputError(
            tr(
                "{flag} cannot be “{value}”. Choose one of these: {allowed}",
                flag=flag,
                value=str(value),
                allowed="  ".join(map(str, allowed)),
            )
        )
