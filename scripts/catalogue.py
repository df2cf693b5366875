"""Start or update a language's catalogue: python -m scripts.catalogue fr.

It gains an empty entry for each new string, and loses those that the source no longer has.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, pofile
from babel.messages.extract import extract_from_file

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
    """Yield each template given to `tr`, or pair given to `trn`, after the name of its file."""
    for path in sources():
        for _, message, _, _ in extract_from_file("python", path, {"tr": (1,), "trn": (1, 2)}):
            yield path.relative_to(ROOT).as_posix(), message


def update(code: str) -> None:
    """Write the catalogue, and say how much is left to translate."""
    path = LOCALE / f"{code}.po"
    old = Catalog()
    if path.exists():
        with path.open("rb") as source:
            old = pofile.read_po(source)
    new = Catalog(code, project="roadpart", header_comment="# The words of roadpart.", fuzzy=False)
    for file, message in strings():
        known = old.get(message)
        new.add(message, known.string if known and known.id == message else None, [(file, None)])
    for name in ("last_translator", "language_team", "msgid_bugs_address", "version"):
        setattr(new, name, "")
    new.creation_date = new.revision_date = old.creation_date
    LOCALE.mkdir(exist_ok=True)
    with path.open("wb") as target:
        pofile.write_po(target, new, width=0)
    left = sum(not all(m.string if m.pluralizable else [m.string]) for m in new)
    print(f"{path.name}: {left} to translate")


if __name__ == "__main__":
    update(sys.argv[1])
