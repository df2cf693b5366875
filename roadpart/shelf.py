"""The user's saved towns."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from roadpart import folders, townfile
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.town import Town


@dataclass(frozen=True)
class Entry:
    """A saved town, as a list shows it. One that cannot be read has no segments."""

    key: str
    name: str
    segments: int
    measured: int
    simulated: bool
    saved: datetime
    path: Path


def save(town: Town) -> Entry:
    """Put a town on the shelf. Its key comes from its content, so it replaces no other town."""
    label = hashlib.sha256(f"{town.timezone} {town.name}".encode(errors="backslashreplace"))
    path = _folder() / f"{town.fingerprint}-{label.hexdigest()[:8]}{townfile.SUFFIX}"
    # If the folder cannot be made, saving says so.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    town.save(path)
    return _entry(path)


def entries() -> list[Entry]:
    """List the saved towns, the latest first, from their manifests alone."""
    found = []
    for path in _paths().values():
        with suppress(FileNotFoundError):  # deleted meanwhile, in another tab
            found.append(_entry(path))
    return sorted(found, key=lambda entry: entry.saved, reverse=True)


def open_town(key: str) -> Town:
    """Return a saved town."""
    if path := _paths().get(key):
        return Town(*townfile.read_town(path))
    raise InputError(tr("That town is not among the saved ones. Choose another on the Data page."))


def find(fingerprint: str) -> Town | None:
    """Return the saved town with this fingerprint, if there is one, so that links to it last."""
    keys = (key for key in sorted(_paths()) if key.partition("-")[0] == fingerprint)
    return next(map(open_town, keys), None)


def delete(key: str) -> None:
    """Take a town off the shelf, if it is there."""
    if path := _paths().get(key):
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                tr(
                    "{file}: it could not be deleted ({cause}). Check the folder's permissions.",
                    file=str(path),
                    cause=error.strerror,
                )
            ) from error


def _folder() -> Path:
    return folders.data_folder() / "towns"


def _paths() -> dict[str, Path]:
    """Keys come from URLs, so they are looked up here and never joined to a path."""
    return {path.stem: path for path in _folder().glob(f"[!.]*{townfile.SUFFIX}")}


def _entry(path: Path) -> Entry:
    saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).astimezone()
    try:
        summary = townfile.read_summary(path)
    except InputError:
        summary = path.name, 0, 0, False
    return Entry(path.stem, *summary, saved, path)
