"""What people made of a town: the settings that they left it on, and their names for clusters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from roadpart.limits import NAME_LENGTH


@dataclass(frozen=True)
class GivenName:
    """A name, and the ids of the segments that its cluster had when it was given."""

    text: str
    segments: frozenset[str]


@dataclass(frozen=True)
class SavedView:
    """Settings are kept as in a link. `room` holds those that a workshop last showed."""

    settings: Mapping[str, str] = field(default_factory=dict)
    names: tuple[GivenName, ...] = ()
    room: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.settings or self.names or self.room)

    def to_json(self) -> Any:
        """Return plain data that `from_json` turns back into this."""
        names = [{"text": name.text, "segments": sorted(name.segments)} for name in self.names]
        return {"settings": dict(self.settings), "names": names, "room": dict(self.room)}

    @classmethod
    def from_json(cls, data: Any) -> "SavedView":
        """Undo `to_json`."""
        settings, room = (
            {str(key): str(value) for key, value in data.get(part, {}).items()}
            for part in ("settings", "room")
        )
        names = tuple(
            GivenName(str(name["text"])[:NAME_LENGTH], frozenset(map(str, name["segments"])))
            for name in data.get("names", ())
        )
        return cls(settings, names, room)
