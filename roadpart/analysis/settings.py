"""The settings of a town's clustering, and the choices that a user has for them."""

import math
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, NamedTuple

from roadpart import limits
from roadpart._support.validation import check_choice, check_optional, check_share, check_whole
from roadpart.clustering.options import Options
from roadpart.errors import InputError, LimitError
from roadpart.traffic.history.selection import EVERY_FAULT, Spans, as_entry, read_spans
from roadpart.traffic.model import MODES

Hours = tuple[tuple[float, float], ...]

EVERY_DAY = (0, 1, 2, 3, 4, 5, 6)
WEEKDAYS = EVERY_DAY[:5]
ALL_DAY: Hours = ((0.0, 24.0),)
WIDEST_WINDOW = 24


class Period(NamedTuple):
    """Days, from Monday as 0, and the spans of hours that count on each."""

    days: tuple[int, ...]
    hours: Hours


PERIODS = {
    "week": Period(EVERY_DAY, ALL_DAY),
    "weekdays": Period(WEEKDAYS, ALL_DAY),
    "weekends": Period(EVERY_DAY[5:], ALL_DAY),
    "rush-hours": Period(WEEKDAYS, ((6, 10), (16, 20))),
    "school-run": Period(WEEKDAYS, ((7, 9), (15, 17))),
    "nights": Period(EVERY_DAY, ((22, 6),)),
}
# The settings that choose among a town's readings, and so mean nothing for another town.
OF_THE_READINGS = ("dates", "skip_dates", "skip_holidays", "mode", "put_back")
WEIGHTS = ("uniform", "length", "traffic")
BALANCES = ("segments", "length", "traffic")
FEATURES = ("traffic", "tags")
PRESETS: dict[str, dict[str, Any]] = {
    "paper": {
        "weights": "uniform",
        "beta": 0.5,
        "window": 8.4,  # 5 % of a week
        "shrink": False,
        "steady": False,
        "restarts": 100,
        "start": "rows",
        "target": "mean",
        "barycenter": "medoid",
    },
}


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    """Everything that decides a town's clusters. A bad value raises `InputError`.

    Attributes
    ----------
    weights
        How much each segment counts: one of `WEIGHTS`.
    beta
        The share of the curves in the traffic distance. The speed histograms have the rest.
    window
        By how many hours two peaks may differ and still match.
    shrink
        Whether each curve is pulled towards the town's, as far as it is noise.
    separate
        Whether, in srFGW, curves and histograms each have their own barycenter.
    features
        What streets are compared on: one of `FEATURES`.
    days, hours
        The part of the week that counts. Monday is 0; (22, 6) runs into the next day.
    dates, skip_dates, skip_holidays
        The dates to use, or all; those to leave out; and whether to leave out public holidays.
    mode
        One of `MODES`, or "" for the town's first.
    put_back
        Faulty readings to use all the same: "all", a sensor's id, or "ID@FIRST..LAST".
    connected, min_size
        Whether each cluster is one piece, and then the fewest segments that it may have.
    balance, tolerance
        One of `BALANCES`, by which connected zones are to be alike in size, or ""; and the share by
        which each may differ from their mean.
    estimate
        Whether unmeasured segments borrow the cluster of the nearest measured one.
    exact
        Whether to use full matrices even in a large town.
    steady
        Whether the partition at a neighbouring alpha or k is a start, and wins a near tie.
    """

    weights: str = "uniform"
    beta: float = 0.5
    window: float = 2.0
    shrink: bool = True
    separate: bool = False
    features: str = "traffic"
    days: tuple[int, ...] = EVERY_DAY
    hours: Hours = ALL_DAY
    dates: Spans = ()
    skip_dates: Spans = ()
    skip_holidays: bool = False
    mode: str = ""
    put_back: tuple[str, ...] = ()
    connected: bool = False
    min_size: int = 1
    balance: str = ""
    tolerance: float = 0.2
    estimate: bool = False
    exact: bool = False
    steady: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.k > limits.CLUSTERS:
            raise LimitError.tr(
                "k is {k}, and the limit is {limit} clusters. Choose a smaller k.",
                k=self.k,
                limit=limits.CLUSTERS,
            )
        check_choice("weights", self.weights, WEIGHTS)
        check_choice("features", self.features, FEATURES)
        check_share("beta", self.beta)
        check_whole("restarts", self.restarts, 1)
        check_whole("min_size", self.min_size, 1)
        check_optional("balance", self.balance or None, BALANCES)
        check_share("tolerance", self.tolerance)
        check_optional("mode", self.mode or None, MODES)
        for switch in (field.name for field in fields(self) if isinstance(field.default, bool)):
            check_choice(switch, getattr(self, switch), (False, True))
        if not isinstance(self.window, Real) or not 0 <= self.window <= WIDEST_WINDOW:
            raise InputError.tr(
                "--window must be a number of hours from 0 to {most}, not {value}.",
                most=WIDEST_WINDOW,
                value=str(self.window),
            )
        # Settings key the caches, so lists become tuples and equal choices become equal.
        object.__setattr__(self, "days", _checked_days(self.days))
        object.__setattr__(self, "hours", _checked_hours(self.hours))
        for name in ("dates", "skip_dates"):
            object.__setattr__(self, name, read_spans(name, getattr(self, name)))
        object.__setattr__(self, "put_back", _checked_put_back(self.put_back))

    def free(self) -> "Settings":
        """Return the settings without all that makes the clusters zones."""
        return replace(self, connected=False, min_size=1, balance="", tolerance=Settings.tolerance)

    def options(self, **changes: Any) -> Options:
        """Return the part of the settings that a solver reads, with some changed."""
        return Options(**({f.name: getattr(self, f.name) for f in fields(Options)} | changes))


def make_settings(preset: str | None = None, period: str | None = None, **chosen: Any) -> Settings:
    """Return the settings of a preset and a named period, with `chosen` ones on top.

    Examples
    --------
    >>> settings = make_settings(preset="paper", period="weekends", k=5)
    >>> settings.shrink, settings.days, settings.k
    (False, (5, 6), 5)
    """
    base: dict[str, Any] = {}
    if preset is not None:
        check_choice("preset", preset, PRESETS)
        base |= PRESETS[preset]
    if period is not None:
        check_choice("period", period, PERIODS)
        base |= {"days": PERIODS[period].days, "hours": PERIODS[period].hours}
    return Settings(**(base | chosen))


def _checked_days(days: Any) -> tuple[int, ...]:
    try:
        chosen = set(days)
    except TypeError:
        chosen = set()
    if isinstance(days, list | tuple) and not days:
        raise InputError.tr("Choose at least one day (--days).")
    if not chosen or not chosen <= set(EVERY_DAY):
        raise InputError.tr(
            "--days cannot be {value}. Choose at least one day; in numbers, Monday is 0.",
            value=repr(days),
        )
    return tuple(day for day in EVERY_DAY if day in chosen)


def _checked_put_back(given: Any) -> tuple[str, ...]:
    if isinstance(given, bool):
        return (EVERY_FAULT,) if given else ()
    entries = given if isinstance(given, list | tuple | set) else str(given).split(",")
    return tuple(sorted({as_entry(str(entry)) for entry in entries} - {""}))


def _checked_hours(hours: Any) -> Hours:
    try:
        spans = {(float(start), float(end)) for start, end in hours}
    except (TypeError, ValueError):
        spans = {(math.nan, math.nan)}
    if not spans or not all(0 <= a < 24 and 0 <= b <= 24 and a != b for a, b in spans):
        raise InputError.tr(
            "--hours cannot be {value}. Give at least one span, between two different hours "
            "from 0 to 24.",
            value=repr(hours),
        )
    return tuple(sorted(spans))
