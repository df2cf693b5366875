"""Refuse a setting that is of the wrong kind or out of range."""

from collections.abc import Collection
from numbers import Integral, Real

from roadpart._support.language import option
from roadpart.errors import InputError


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in list(choices):
        raise InputError.tr(
            '{name} cannot be "{value}". Choose one of: {choices}.',
            name=option(name),
            value=str(value),
            choices=", ".join(str(one) if one not in {".", ","} else f'"{one}"' for one in choices),
        )


def check_optional(name: str, value: object, choices: Collection[object]) -> None:
    """Refuse a value that is neither None nor one of the choices."""
    if value is not None:
        check_choice(name, value, choices)


def check_share(name: str, value: object) -> None:
    """Refuse a value that is not a number from 0 to 1."""
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError.tr(
            "{name} must be a number from 0 to 1, not {value}.",
            name=option(name),
            value=str(value),
        )


def check_whole(name: str, value: object, least: int) -> None:
    """Refuse a value that is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError.tr(
            "{name} must be a whole number of at least {least}, not {value}.",
            name=option(name),
            least=least,
            value=str(value),
        )
