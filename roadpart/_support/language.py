"""Text for people, in their language and in their terms.

Catalogues are gettext files in `locale/`, one a language. English is the source. A template names
an option by its flag, as in "(--column id=NAME)", and `name_option` rewords that for the caller.
"""

import gettext
import io
import re
import string
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from datetime import date
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

LOCALE = Path(__file__).parents[1] / "locale"

_FLAG = re.compile(r"--([a-z][a-z-]*)(?: ([^\s,;()]*[={][^\s,;()]*|[A-Z]{2,}))?")
_language: ContextVar[str] = ContextVar("language", default="en")
Namer = Callable[[str, str], str]
"""From an option's flag with no dashes, and its value or "", to what the user should read."""

_COMMAND_ONLY = {
    "base-path",
    "confidence",
    "daily",
    "help",
    "host",
    "json",
    "port",
    "public",
    "url",
    "workshop",
    "yes",
}
_BLANKS = {
    "NAME",
    "NOM",
    "FILE",
    "ROLE=NAME",
    "ID=SEGMENT",
}
_DICTIONARIES = {"column": "columns", "place": "places", "street-column": "street_columns"}


class Worded:
    """Something that remembers its template, so that `say` can make it in another language."""

    template: str
    plural: str | None
    values: dict[str, Any]


class Text(str, Worded):
    """A sentence, in the language in which it was made."""


class OptionText(Text):
    """An option with a value, worded as a flag, a keyword or a control."""

    name: str


def tr(template: str, /, **values: Any) -> Text:
    """Translate a literal template, and fill it with local forms of the numbers.

    Examples
    --------
    >>> tr("{n:,} rows", n=1200)
    '1,200 rows'
    """
    return reworded(template, None, values)


def trn(singular: str, plural: str, /, **values: Any) -> Text:
    """Translate like `tr`, in the form that suits the value `n`."""
    return reworded(singular, plural, values)


def option(name: str, value: str = "") -> OptionText:
    """Return an option, given by its name in Python, in the terms of whoever reads it."""
    worded = reworded(f"--{name.replace('_', '-')} {{value}}", None, {"value": value})
    text = OptionText(worded)
    vars(text).update(vars(worded), name=name)
    return text


def say(text: str | Worded | Exception) -> str:
    """Return a constant, a stored note or an error in the current language."""
    message = text.args[0] if isinstance(text, Exception) and len(text.args) == 1 else text
    if isinstance(message, Worded):
        return reworded(message.template, message.plural, message.values)
    return str(text)


def languages() -> list[str]:
    """List the codes of the languages that have a catalogue, English first."""
    return ["en", *sorted(path.stem for path in LOCALE.glob("*.po"))]


def current_language() -> str:
    """Return the code of the language that this thread speaks."""
    return _language.get()


def use_language(code: str) -> None:
    """Speak `code` ("fr", "fr-CA") on this thread, or English if it has no catalogue."""
    short = code.replace("_", "-").split("-")[0].lower()
    _language.set(short if short in languages() else "en")


class _Formatter(string.Formatter):
    def get_field(self, field_name: str, args: Any, kwargs: Any) -> tuple[Any, str]:  # noqa: ARG002
        # Templates also come from town files, so "{a.b}" must not reach attributes.
        return kwargs[field_name], field_name

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Worded):
            value = say(value)
        elif isinstance(value, date):
            from babel.dates import format_date

            value = format_date(value, "EEEE d MMMM y", current_language())
        text = format(value, format_spec)
        if isinstance(value, Real) and current_language() != "en":
            return text.translate(_number_signs(current_language()))
        return text


def reworded(template: str, plural: str | None, values: dict[str, Any]) -> Text:
    """Translate and fill a template that was chosen earlier. `tr` is for literal ones."""
    catalogue = _catalogue(current_language())
    if plural is None:
        local = catalogue.gettext(template)
    else:
        local = catalogue.ngettext(template, plural, int(values["n"]))

    def named(flag: re.Match[str]) -> str:
        value = _Formatter().vformat(flag[2] or "", (), values)
        return name_option(flag[1], value).replace("{", "{{").replace("}", "}}")

    text = Text(_Formatter().vformat(_FLAG.sub(named, local), (), values))
    text.template, text.plural, text.values = template, plural, values
    return text


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    if code == "en":
        return gettext.NullTranslations()
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with (LOCALE / f"{code}.po").open("rb") as source:
        mofile.write_mo(compiled, pofile.read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@cache
def _number_signs(code: str) -> dict[int, str]:
    from babel import numbers

    return {
        ord(","): numbers.get_group_symbol(code),
        ord("."): numbers.get_decimal_symbol(code),
        ord("%"): numbers.format_percent(0, locale=code).lstrip("0"),
    }


def as_flag(flag: str, value: str) -> str:
    """Name an option for the command line."""
    dashes = "-" if len(flag) == 1 else "--"
    needs_quotes = re.search(r"[\s()<>&|;'#]", value) and '"' not in value
    return f'{dashes}{flag} "{value}"' if needs_quotes else f"{dashes}{flag} {value}".strip()


def as_argument(flag: str, value: str) -> str:
    """Name an option for Python. A value such as NAME is the user's to fill in.

    Examples
    --------
    >>> as_argument("date-order", "dmy"), as_argument("column", "id=NAME")
    ('date_order="dmy"', 'columns={"id": ...}')
    """
    name = _DICTIONARIES.get(flag, flag.replace("-", "_"))
    if not value or value in _BLANKS:
        return name
    if flag not in _DICTIONARIES:
        return f'{name}="{value}"'
    key, _, entry = value.partition("=")
    entry = "..." if entry in _BLANKS else f'"{entry}"'
    return f'{name}={{"{key}": {entry}}}'


_namer: ContextVar[Namer] = ContextVar("namer", default=as_argument)


def use_option_names(namer: Namer) -> None:
    """Name options this way in every message that this thread says."""
    _namer.set(namer)


def name_option(flag: str, value: str) -> str:
    """Name an option for this thread's caller."""
    return (as_flag if flag in _COMMAND_ONLY else _namer.get())(flag, value)


def listed(names: Sequence[str], most: int = 30) -> str:
    """Return names for a message, cut short if there are many."""
    return ", ".join(name[:80] for name in names[:most]) + (", …" if len(names) > most else "")
