"""The user's saved towns."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from roadpart._support import atomic, folders
from roadpart.errors import InputError
from roadpart.storage import town_file
from roadpart.storage.saved_view import SavedView
from roadpart.town import Town

_VIEW_SUFFIX = ".json"


@dataclass(frozen=True)
class SavedTown:
    """A saved town, as a list shows it. One that cannot be read has no segments."""

    key: str
    name: str
    segments: int
    measured: int
    simulated: bool
    saved: datetime
    path: Path


def save(town: Town) -> SavedTown:
    """Save a town. Its key comes from its content, so it replaces no other town."""
    path = _folder() / f"{town.link_key}{town_file.SUFFIX}"
    # If the folder cannot be made, saving says so.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if town.saved_view:  # A colleague's names take the place of ours.
            _view_path(town).unlink(missing_ok=True)
    with_its_view(town).save(path)
    return _entry(path)


def with_its_view(town: Town) -> Town:
    """Return the town with the names and settings that it was last left with on this computer."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        view = SavedView.from_json(json.loads(_view_path(town).read_bytes()))
        if view.names or not town.saved_view.names or _is_saved(town):
            return replace(town.whole, saved_view=view)
    return town.whole


def remember(town: Town, view: SavedView, *, in_its_file: bool) -> None:
    """Keep a town's names and settings. Writing its file too is slow, and so kept for new names."""
    path = _view_path(town)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    with atomic.replacing(path) as draft:
        draft.write_text(json.dumps(view.to_json()), encoding="utf-8")
    if in_its_file and _is_saved(town):
        replace(town.whole, saved_view=view).save(_paths()[town.link_key])


def entries() -> list[SavedTown]:
    """List the saved towns, the latest first, from their manifests alone."""
    found = []
    for path in _paths().values():
        with suppress(FileNotFoundError):  # deleted meanwhile, in another tab
            found.append(_entry(path))
    return sorted(found, key=lambda entry: entry.saved, reverse=True)


def open_town(key: str) -> Town:
    """Return a saved town."""
    if path := _paths().get(key):
        return Town(*town_file.read_town(path))
    raise InputError.tr("That town is not among the saved ones. Choose another on the Data page.")


def find(key: str) -> Town | None:
    """Return the saved town that a link names, by its key or only by its fingerprint."""
    named = (own for own in sorted(_paths()) if key in {own, own.partition("-")[0]})
    return next(map(open_town, named), None)


def delete(key: str) -> None:
    """Delete a saved town, if it is there."""
    if path := _paths().get(key):
        try:
            path.unlink(missing_ok=True)
            path.with_suffix(_VIEW_SUFFIX).unlink(missing_ok=True)
        except OSError as error:
            raise InputError.tr(
                "{file}: it could not be deleted ({cause}). Check the folder's permissions.",
                file=str(path),
                cause=error.strerror,
            ) from error


def _folder() -> Path:
    return folders.data_folder() / "towns"


def _view_path(town: Town) -> Path:
    return _folder() / f"{town.link_key}{_VIEW_SUFFIX}"


def _is_saved(town: Town) -> bool:
    return town.link_key in _paths()


def _paths() -> dict[str, Path]:
    """Keys come from URLs, so they are looked up here and never joined to a path."""
    return {path.stem: path for path in _folder().glob(f"[!.]*{town_file.SUFFIX}")}


def _entry(path: Path) -> SavedTown:
    saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).astimezone()
    try:
        summary = town_file.read_summary(path)
    except InputError:
        summary = path.name, 0, 0, False
    return SavedTown(path.stem, *summary, saved, path)
