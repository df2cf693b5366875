"""Costly matrices, kept on disk by what they were computed from."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import numpy as np

from roadpart.arrays import Matrix
from roadpart.atomic import replacing
from roadpart.errors import InputError
from roadpart.folders import cache_folder

REVISION = 3  # Raise it when a distance changes its meaning between releases.
DEFAULT_MEGABYTES = 2_000
SMALLEST = 250_000  # Fewer distances than this are computed about as fast as they are read.


def cached_matrix(key: str, shape: tuple[int, int], compute: Callable[[], Matrix]) -> Matrix:
    """Return the float32 matrix stored under `key`, or compute and store it.

    A damaged entry is computed again, and a disk that takes nothing only costs time.
    """
    cells = shape[0] * shape[1]
    if cells < SMALLEST or 4 * cells > _budget():
        return compute()
    name = hashlib.sha256(f"{version('roadpart')} {REVISION} {key}".encode()).hexdigest()[:32]
    path = cache_folder() / "distances" / f"{name}.npz"
    matrix = _read(path, shape)
    if matrix is None:
        matrix = compute()
        with suppress(OSError, InputError):
            _write(path, matrix)
    return matrix


def _budget() -> int:
    chosen = os.environ.get("ROADPART_CACHE_MB", "")
    return (int(chosen) if chosen.isdecimal() else DEFAULT_MEGABYTES) * 2**20


def _read(path: Path, shape: tuple[int, int]) -> Matrix | None:
    try:
        # An .npz is a zip, whose checksum is verified as it is read.
        with path.open("rb") as file, np.load(file, allow_pickle=False) as entry:
            matrix: Matrix = entry[path.stem]
    except Exception:  # noqa: BLE001 - damage shows as a dozen kinds of error, with one remedy
        return None
    with suppress(OSError):
        os.utime(path)
    return matrix if matrix.shape == shape and matrix.dtype == np.float32 else None


def _write(path: Path, matrix: Matrix) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    _make_room(path.parent, _budget() - matrix.nbytes)
    with replacing(path) as draft:
        np.savez(draft, allow_pickle=False, **{path.stem: matrix})


def _make_room(folder: Path, room: int) -> None:
    """Delete the entries used longest ago, until the others fit in `room` bytes."""
    entries = [(path.stat(), path) for path in folder.glob("*.npz")]
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        room -= status.st_size
        if room < 0:
            path.unlink(missing_ok=True)
