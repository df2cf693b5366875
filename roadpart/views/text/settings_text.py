"""Settings as text: the same names and values serve in a URL and on the command line."""

import re
import shlex
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from typing import Any

from roadpart._support.language import option, tr
from roadpart.analysis.settings import OF_THE_READINGS, Hours, Settings, make_settings
from roadpart.errors import InputError
from roadpart.traffic.history.selection import read_spans, write_spans
from roadpart.views.text.descriptions import Names

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
ALWAYS = ("method", "alpha", "k")
_FROM_LINK = {"embedding": "embed"}  # Streamlit keeps "embed" for itself.


def to_text(settings: Settings) -> dict[str, str]:
    """Return method, alpha, k and whatever else is not the default, as text.

    Examples
    --------
    >>> to_text(Settings(k=5, days=(5, 6), shrink=False))
    {'method': 'srgw', 'alpha': '0.5', 'k': '5', 'shrink': 'false', 'days': 'sat,sun'}
    """
    return {
        field.name: write_value(field.name, value)
        for field in fields(Settings)
        if (value := getattr(settings, field.name)) != field.default or field.name in ALWAYS
    }


def to_link(settings: Settings) -> dict[str, str]:
    """Return `to_text` under the names that a URL may have."""
    renamed = {name: in_link for in_link, name in _FROM_LINK.items()}
    return {renamed.get(name, name): text for name, text in to_text(settings).items()}


def sets_clustering(given: Mapping[str, str]) -> bool:
    """Tell whether a link says how to cluster, and not only which readings to take."""
    names = {field.name for field in fields(Settings)} - set(OF_THE_READINGS)
    return bool(given.keys() & {*names, *_FROM_LINK, "preset", "period"})


def from_text(given: Mapping[str, str]) -> Settings:
    """Undo `to_text`. "preset" and "period" are understood too; other names are passed over."""
    names = {field.name for field in fields(Settings)}
    given = {_FROM_LINK.get(name, name.replace("-", "_")): text for name, text in given.items()}
    chosen = {name: read_value(name, text) for name, text in given.items() if name in names}
    return make_settings(given.get("preset"), given.get("period"), **chosen)


def read_value(name: str, text: str) -> Any:
    """Return the value of one setting from its text."""
    kind = type(getattr(Settings, name))
    read, form = _FORMS.get(name) or _FORMS[kind.__name__]
    try:
        return read(text.strip() if name == "put_back" else text.strip().lower())
    except InputError:
        raise
    except (ValueError, KeyError):
        raise InputError.tr(
            '{name} cannot be "{value}". Give {form}.', name=option(name), value=text, form=form
        ) from None


def command(town_file: str | None, settings: Settings, renamed: Names | None, out: str) -> str:
    """Return the command that makes a result again. With no town file it is of the demo."""
    words = ["roadpart", "cluster", town_file] if town_file else ["roadpart", "cluster"]
    for name, text in to_text(settings).items():
        flag = name.replace("_", "-")
        if isinstance(value := getattr(settings, name), bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words += ["-k" if name == "k" else f"--{flag}", text]
    for number, name in sorted((renamed or {}).items()):
        words += ["--name", f"{number}={name}"]
    return shlex.join([*words, "--out", out])


def write_value(name: str, value: Any) -> str:
    """Return the text of one setting."""
    if name == "days":
        return ",".join(DAYS[day] for day in value)
    if name in {"dates", "skip_dates"}:
        return write_spans(value)
    if name == "put_back":
        return ",".join(value)
    if name == "hours":
        return ",".join(f"{_short(start)}-{_short(end)}" for start, end in value)
    if isinstance(value, tuple):
        return ";".join(",".join(map(str, row)) for row in value)
    return _short(value)


def _short(value: Any) -> str:
    return str(value).lower().removesuffix(".0")


def _days(text: str) -> tuple[int, ...]:
    days: list[int] = []
    for span in text.split(","):
        ends = [DAYS.index(day.strip()[:3]) for day in span.split("-")]
        length = (ends[-1] - ends[0]) % 7 + 1  # "fri-mon" runs through the weekend
        days += [(ends[0] + step) % 7 for step in range(length)]
    return tuple(days)


def _hour(text: str) -> float:
    hours, _, minutes = text.replace("h", ":").strip().partition(":")
    return float(hours) + float(minutes or 0) / 60


def _hours(text: str) -> Hours:
    spans = (re.split("[-–]", span) for span in re.split("[,;]", text))
    return tuple((_hour(start), _hour(end)) for start, end in spans)


def _target(text: str) -> Any:
    if text.isalpha():
        return text
    if ";" not in text:
        return float(text)
    return tuple(tuple(float(cell) for cell in row.split(",")) for row in text.split(";"))


_FORMS: dict[str, tuple[Callable[[str], Any], str]] = {
    "days": (_days, tr("days such as mon-fri or sat,sun")),
    "hours": (_hours, tr("spans of hours such as 7:30-9,15-17")),
    "dates": (partial(read_spans, "dates"), ""),
    "skip_dates": (partial(read_spans, "skip_dates"), ""),
    "put_back": (str, ""),
    "target": (_target, tr("mean, max, auto, coarsened, a number, or rows such as 0,1;1,0")),
    "bool": (
        {"true": True, "1": True, "false": False, "0": False}.__getitem__,
        tr("true or false"),
    ),
    "int": (int, tr("a whole number")),
    "float": (lambda text: float(text.replace(",", ".")), tr("a number")),
    "str": (str, ""),
}
