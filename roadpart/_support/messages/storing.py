"""Messages as plain data, for town files."""

from datetime import date
from functools import cache
from numbers import Real
from typing import Any

from roadpart._support.language import OptionText, Text, option, reworded
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.codes import Code, Message
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.fault_notes import FaultNote
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.messages.terms import Fate, Kind, Origin, RoleName

CODE_LISTS: tuple[type[Code], ...] = (
    Reason,
    Note,
    Caution,
    Doubt,
    Outcome,
    Kind,
    RoleName,
    Fate,
    Origin,
    StreetNote,
    FaultNote,
)


def to_json(value: Any) -> Any:
    """Return a code, a message or one of its values as plain data that `from_json` restores."""
    if isinstance(value, Code):
        return {"code": value.label}
    if isinstance(value, OptionText):
        return {"option": value.name, "value": value.values["value"]}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, Text):
        values = {name: to_json(one) for name, one in value.values.items()}
        if isinstance(value, Message):
            return {"code": value.code.label, "values": values}
        return {"template": value.template, "plural": value.plural, "values": values}
    if isinstance(value, Real):
        return value.item() if hasattr(value, "item") else value
    return str(value)


def from_json(data: Any) -> Any:
    """Undo `to_json`."""
    if not isinstance(data, dict):
        return data
    if "option" in data:
        return option(data["option"], data["value"])
    if "date" in data:
        return date.fromisoformat(data["date"])
    if "values" not in data:
        return _by_label()[data["code"]]
    values = {name: from_json(one) for name, one in data["values"].items()}
    if "code" in data:
        return _by_label()[data["code"]](**values)
    return _from_template(data["template"], data["plural"], values)


def _from_template(template: str, plural: str | None, values: dict[str, Any]) -> str:
    """Restore a sentence of town file 1 or 2, which kept English templates in place of codes."""
    code = _by_template().get(template)
    if code is None:
        return reworded(template, plural, values)
    return code if isinstance(code, Reason | Kind | RoleName) else code(**values)


@cache
def _by_label() -> dict[str, Code]:
    return {code.label: code for codes in CODE_LISTS for code in codes}


@cache
def _by_template() -> dict[str, Code]:
    return {code.template: code for code in _by_label().values()}
