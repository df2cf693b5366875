"""A code, and the message that it makes with some values."""

from collections.abc import Hashable, Iterable
from enum import StrEnum
from typing import Any, Self

from roadpart._support.language import OptionText, Text, Worded, reworded


class Message(Text):
    """A sentence that is known by its code and its values, whatever its language."""

    code: "Code"

    @property
    def key(self) -> Hashable:
        """What is equal for two messages that say the same thing."""
        return self.code.label, tuple((name, key_of(one)) for name, one in self.values.items())


class Code(Worded, StrEnum):
    """The base of each list of codes. A member's value is its English template.

    A member may be two templates, singular and plural, between which the value `n` chooses. Town
    files keep the names of the list and of the member, so neither may change. The wording may.

    Examples
    --------
    >>> from roadpart._support.messages.notes import Note
    >>> note = Note.SPEED_UNIT(unit="mph")
    >>> note, note.code is Note.SPEED_UNIT, note.code.label
    ('Speeds are in mph.', True, 'Note.SPEED_UNIT')
    """

    def __new__(cls, template: str, plural: str | None = None) -> Self:
        """Make a member, which `language.say` can show as it does a `Text` with no values."""
        member = str.__new__(cls, template)
        member._value_, member.template, member.plural = template, template, plural
        member.values = {}
        return member

    def __call__(self, **values: Any) -> Message:
        """Return the message, in the current language."""
        message = Message(reworded(self.template, self.plural, values))
        message.template, message.plural, message.values = self.template, self.plural, values
        message.code = self
        return message

    @property
    def label(self) -> str:
        """The name under which the code is stored."""
        return f"{type(self).__name__}.{self.name}"


def key_of(value: Any) -> Hashable:
    """Return what identifies a message, or the value itself if it is none."""
    if isinstance(value, OptionText):
        return value.name, value.values["value"]
    key: Hashable = value.key if isinstance(value, Message) else value
    return key


def code_of(text: str) -> Code | None:
    """Return a message's code. A sentence from an older town file may have none."""
    return text.code if isinstance(text, Message) else text if isinstance(text, Code) else None


def unique(messages: Iterable[str]) -> tuple[str, ...]:
    """Return the messages in their order, each only once."""
    return tuple({key_of(message): message for message in messages}.values())


def without(code: Code, messages: Iterable[str]) -> tuple[str, ...]:
    """Return the messages that have another code."""
    return tuple(message for message in messages if code_of(message) is not code)
