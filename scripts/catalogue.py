"""Start or update a language's catalogue: python -m scripts.catalogue fr.

It gains an empty entry for each new string, and loses those that the source no longer has.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, pofile
from babel.messages.extract import extract_from_file

from roadpart._support.messages.storing import CODE_LISTS

ROOT = Path(__file__).resolve().parent.parent
LOCALE = ROOT / "roadpart" / "locale"


def sources() -> list[Path]:
    """List the files whose words reach the screen."""
    return [
        ROOT / "app.py",
        *sorted(ROOT.glob("pages/*.py")),
        *sorted(ROOT.glob("roadpart/**/*.py")),
    ]


def strings() -> Iterator[tuple[str, str | tuple[str, ...]]]:
    """Yield each template, or pair of singular and plural, after the name of its file."""
    for path in sources():
        for _, message, _, _ in extract_from_file("python", path, {"tr": (1,), "trn": (1, 2)}):
            yield path.relative_to(ROOT).as_posix(), message
    for codes in CODE_LISTS:
        file = codes.__module__.replace(".", "/") + ".py"
        for code in codes:
            yield file, (code.template, code.plural) if code.plural else code.template


def update(code: str) -> None:
    """Write the catalogue, and say how much is left to translate."""
    path = LOCALE / f"{code}.po"
    old = _read(path) if path.exists() else _blank(code)
    # The header is the translator's: it holds their credit and their plural rule.
    new = Catalog(header_comment=old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    for file, message in strings():
        known = old.get(message)
        new.add(message, known.string if known and known.id == message else None, [(file, 0)])
    with path.open("wb") as target:
        pofile.write_po(target, new, width=0, include_lineno=False)
    forms = (m.string if isinstance(m.string, tuple | list) else [m.string] for m in new)
    left = sum(not all(texts) for texts in forms)
    print(f"{path.name}: {left} to translate")


def _read(path: Path) -> Catalog:
    with path.open("rb") as source:
        return pofile.read_po(source)


def _blank(code: str) -> Catalog:
    """Start a catalogue without Babel's stand-in names and addresses."""
    blank = Catalog(code, project="roadpart", header_comment="# The words of roadpart.")
    for name in ("last_translator", "language_team", "msgid_bugs_address", "version"):
        setattr(blank, name, "")
    blank.revision_date = blank.creation_date
    return blank


if __name__ == "__main__":
    update(sys.argv[1])
