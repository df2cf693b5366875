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


class Text(str):
    """A sentence that remembers how it was made, so that `say` can make it in another language."""

    template: str
    plural: str | None
    values: dict[str, Any]


def tr(template: str, /, **values: Any) -> Text:
    """Translate a literal template, and fill it with local forms of the numbers.

    Examples
    --------
    >>> tr("{n:,} rows", n=1200)
    '1,200 rows'
    """
    return _make(template, None, values)


def trn(singular: str, plural: str, /, **values: Any) -> Text:
    """Translate like `tr`, in the form that suits the value `n`."""
    return _make(singular, plural, values)


def option(name: str, value: str = "") -> Text:
    """Return an option, given by its name in Python, in the terms of whoever reads it."""
    return _make(f"--{name.replace('_', '-')} {{value}}", None, {"value": value})


def say(text: str | Exception) -> str:
    """Return a constant, a stored note or an error in the current language."""
    message = text.args[0] if isinstance(text, Exception) and len(text.args) == 1 else text
    if isinstance(message, Text):
        return _make(message.template, message.plural, message.values)
    return str(text)


def same_text(first: str, second: str) -> bool:
    """Tell whether two sentences come from one template, whatever language each was made in."""
    return getattr(first, "template", first) == getattr(second, "template", second)


def to_json(text: Any) -> Any:
    """Return a sentence as plain data that `from_json` turns back into it."""
    if isinstance(text, Text):
        values = {name: to_json(value) for name, value in text.values.items()}
        return {"template": text.template, "plural": text.plural, "values": values}
    if isinstance(text, Real):
        return text.item() if hasattr(text, "item") else text
    return str(text)


def from_json(data: Any) -> Any:
    """Undo `to_json`."""
    if not isinstance(data, dict):
        return data
    values = {name: from_json(value) for name, value in data["values"].items()}
    return _make(data["template"], data["plural"], values)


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
        if isinstance(value, Text):
            value = say(value)
        text = format(value, format_spec)
        if isinstance(value, Real) and current_language() != "en":
            return text.translate(_number_signs(current_language()))
        return text


def _make(template: str, plural: str | None, values: dict[str, Any]) -> Text:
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
