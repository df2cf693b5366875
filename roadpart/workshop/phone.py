"""The one page that guests get, with its words and its script."""

import json
from functools import cache
from html import escape
from pathlib import Path
from string import Template

from roadpart import limits
from roadpart._support.language import current_language, languages, tr, use_language
from roadpart.views.maps import scripts
from roadpart.views.maps.scripts import Packed, pack
from roadpart.workshop.everyday import plain_words
from roadpart.workshop.room import room


@cache
def page(language: str) -> Packed:
    """Return the page. It holds nothing of any town."""
    use_language(language)
    words = _words()
    fills = {name: escape(text) for name, text in words.items()} | {
        "language": language,
        "base": escape(room.base_path),
        "switch": _switch(),
        "words": escape(json.dumps(plain_words() | words)),
        "script": script().tag,
        "style": style().tag,
        "name_length": limits.NAME_LENGTH,
        "note_length": limits.NOTE_LENGTH,
    }
    return pack(Template(read_static("phone.html")).substitute(fills))


@cache
def script() -> Packed:
    """Return the maps' script and the page's own."""
    ours = map(read_static, ("labels.js", "phone-forms.js", "phone.js"))
    return pack("\n".join([scripts.script(), *ours]))


@cache
def style() -> Packed:
    """Return the maps' styles and the page's own."""
    return pack("\n".join([scripts.style(), read_static("shared.css"), read_static("phone.css")]))


def read_static(name: str) -> str:
    """Return one of the workshop's scripts or styles."""
    return (Path(__file__).with_name("static") / name).read_text(encoding="utf-8")


def _switch() -> str:
    return "".join(
        f'<a href="?lang={code}" aria-current="{str(code == current_language()).lower()}">'
        f"{code.upper()}</a>"
        for code in (languages() if len(languages()) > 1 else ())
    )


def _words() -> dict[str, str]:
    return {
        "title": tr("Our streets"),
        "languages": tr("Language"),
        "waiting": tr("The map is on its way…"),
        "offline": tr("The laptop does not answer. Check that you are on the same Wi-Fi."),
        "find": tr("Find my street"),
        "nothing": tr("No street has a name like that. Try one word of it, or tap the map."),
        "counted": tr("Traffic was counted on these streets:"),
        "hint": tr("Tap a street to look at it."),
        "moved": tr("You have moved the slider. Go back to the room's map"),
        "groups": tr("The groups"),
        "groupsHint": tr("Tap a group to propose a name for it."),
        "alike": tr("The streets most like it"),
        "noteLabel": tr("What do you know about this street?"),
        "nameLabel": tr("What would you call this group?"),
        "noteButton": tr("Send the note"),
        "nameButton": tr("Send the name"),
        "sending": tr("Sending…"),
        "saved": tr("Saved. Thank you!"),
        "unsent": tr("It did not get through. Your words are still here: send them again."),
        "rules": tr(
            "The whole room will see what you write, so put no one's name in it. We keep nothing "
            "about you. A note may have {note} characters and a name {name}; you may send "
            "{rate} a minute.",
            note=limits.NOTE_LENGTH,
            name=limits.NAME_LENGTH,
            rate=limits.REMARKS_A_MINUTE,
        ),
        "guest": tr("This is the guests' page. The host opens the link that roadpart printed."),
    }
