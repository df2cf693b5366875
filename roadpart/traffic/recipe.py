"""A recipe: the choices that read a publisher's files, as a small TOML file."""

import tomllib
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

import tomli_w

from roadpart._support.language import listed
from roadpart.errors import InputError
from roadpart.tables.model import Guess
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.schema.roles import SPEED_ROLES

_HEADING = "# How roadpart reads these files. Each name is that of a flag of `roadpart build`.\n"
_NAMES = [option.name for option in fields(ReadOptions)]
_KINDS: dict[str, type | tuple[type, ...]] = {
    "monday": int,
    "header_row": int,
    "no_data": (str, int),
    "interval": (int, float),
    "sheet": (str, list),
    "columns": dict,
    "places": dict,
    "street_columns": dict,
}
_RIVAL_ROLES = ({"count", "flow"}, {"speed", *SPEED_ROLES})
# What this month's rows proved, next month's may leave open.
_WORTH_KEEPING = ("date_order", "time_marks")


def recipe_text(options: ReadOptions, guesses: Iterable[Guess] = ()) -> str:
    """Return the user's choices as TOML, with those guesses that the rows left in no doubt."""
    proved: dict[str, list[str]] = {}
    for guess in guesses:
        if guess.sure and guess.choice in _WORTH_KEEPING:
            proved.setdefault(guess.choice, []).append(guess.value)
    settled = {name: values[0] for name, values in proved.items() if len(values) == 1}
    return _HEADING + tomli_w.dumps(settled | _given(replace(options, dates=None)))


def read_recipe(content: bytes, name: str) -> ReadOptions:
    """Return the choices in a recipe, or refuse it with the cause."""
    try:
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        chosen = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError.tr(
            "{file}: it is not a recipe ({cause}). Save one with --save-recipe.",
            file=name,
            cause=str(error)[:200],
        ) from error
    chosen = {key.replace("-", "_"): value for key, value in chosen.items()}
    for key, value in chosen.items():
        if key not in _NAMES:
            raise InputError.tr(
                "{file}: a recipe has no choice “{name}”. It can have: {choices}.",
                file=name,
                name=key,
                choices=listed(_NAMES),
            )
        inner = (
            value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        )
        if not isinstance(value, _KINDS.get(key, str)) or not all(
            isinstance(one, str) for one in inner
        ):
            raise InputError.tr(
                "{file}: “{name}” cannot be {value}. Correct it, or save the recipe again.",
                file=name,
                name=key,
                value=repr(value)[:80],
            )
    try:
        return ReadOptions(**chosen)
    except InputError as error:
        raise InputError.tr("{name}: {text}", name=name, text=error.args[0]) from error


def on_top(options: ReadOptions, recipe: ReadOptions) -> ReadOptions:
    """Return a recipe's choices, with any that `options` makes in their place."""
    taken = set(options.columns.values()) - {""}
    chosen = {role for role, name in options.columns.items() if name}
    rivals = {role for same in _RIVAL_ROLES if same & chosen for role in same}
    kept = {
        role: name
        for role, name in recipe.columns.items()
        if name not in taken and role not in rivals
    }
    both: dict[str, Any] = {
        "columns": kept | dict(options.columns),
        "places": {**recipe.places, **options.places},
        "street_columns": recipe.chosen_street_columns | options.chosen_street_columns,
    }
    return replace(recipe, **(_given(options) | both))


def _given(options: ReadOptions) -> dict[str, Any]:
    values = {name: getattr(options, name) for name in _NAMES}
    values |= {name: dict(values[name]) for name in _NAMES if _KINDS.get(name) is dict}
    return {name: value for name, value in values.items() if value not in (None, {}, [], ())}
