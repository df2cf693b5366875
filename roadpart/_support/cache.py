"""The one cache. In memory each town has a share, which is freed with the town.

The costliest matrices are also kept on disk, under what they were computed from.
"""

import contextvars
import hashlib
import itertools
import os
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

import numpy as np

from roadpart._support import progress
from roadpart._support.arrays import Matrix
from roadpart._support.atomic import replacing
from roadpart._support.folders import cache_folder
from roadpart.errors import InputError

T = TypeVar("T")
MEMORY_MEGABYTES = 4_000
DISK_MEGABYTES = 2_000
REVISION = 5  # Raise it when a distance changes its meaning between releases.
SMALLEST = 250_000  # Fewer distances than this are computed about as fast as they are read.
_ENTRY_BYTES = 1_000  # for the key, and the objects round the arrays
_POLL_SECONDS = 0.2

_lock = threading.Lock()
_shares: WeakValueDictionary[str, "Cache"] = WeakValueDictionary()
_clock = itertools.count()
_chosen_megabytes: float | None = None
_admit: contextvars.ContextVar[Callable[[], None] | None] = contextvars.ContextVar(
    "admit", default=None
)


@dataclass(eq=False)
class _Entry:
    value: object
    nbytes: int
    last_use: int


@dataclass
class _Computation:
    finished: threading.Event = field(default_factory=threading.Event)
    latest: tuple[str, float | None] | None = None


@dataclass(eq=False)
class Cache:
    """One share. It lasts for as long as something outside this module holds it.

    Only callers who want the same key wait for each other. If the one who computes is cancelled or
    fails, nothing is kept and the next in line takes over.
    """

    name: str
    nbytes: int = 0
    entries: dict[Hashable, _Entry] = field(default_factory=dict, repr=False)
    _under_way: dict[Hashable, _Computation] = field(default_factory=dict)

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return the value of `key`, from `compute` if it is not held."""
        admit = _admit.get()
        while True:
            with _lock:
                if entry := self.entries.get(key):
                    entry.last_use = next(_clock)
                    return cast("T", entry.value)
                if (computation := self._under_way.get(key)) is None and admit is None:
                    computation = self._under_way[key] = _Computation()
                    break
            if computation is None:
                # Before the key is taken, so that nobody waits for one who is still in a queue.
                assert admit is not None
                admit()
                admit = None
                continue
            while not computation.finished.wait(_POLL_SECONDS):
                # Whoever waits sees the work advance, and can be cancelled.
                if computation.latest:
                    progress.report(*computation.latest)
        try:
            with progress.listening(_relay(computation)):
                value = compute()
            entry = _Entry(value, _ENTRY_BYTES + _bytes_in(value), next(_clock))
            with _lock:
                self.entries[key] = entry
                self.nbytes += entry.nbytes
                _trim(_memory_budget(), spare_one=True)
            return value
        finally:
            with _lock:
                del self._under_way[key]
            computation.finished.set()

    def __reduce__(self) -> tuple[Any, ...]:
        # A town that is copied, or sent to another process, takes no results with it.
        return cache_for, (self.name,)


@contextmanager
def admitting(admit: Callable[[], None]) -> Iterator[None]:
    """Call `admit` before anything is computed in the block. It may wait, or refuse by raising."""
    token = _admit.set(admit)
    try:
        yield
    finally:
        _admit.reset(token)


def cache_for(name: str) -> Cache:
    """Return the share with this name. Equal towns have one name, and so share their results."""
    with _lock:
        return _shares.setdefault(name, Cache(name))


def set_cache_size(megabytes: float | None) -> int:
    """Set how much memory remembered distances and results may take, for all towns together.

    Past it, those used longest ago are dropped, and computed again if they are needed. A town whose
    distances alone are larger still keeps them while it is in use.

    Parameters
    ----------
    megabytes
        The new size. None goes back to `ROADPART_MEMORY_MB`, or else 4,000.

    Returns
    -------
    int
        The bytes that this freed.

    Examples
    --------
    >>> import roadpart
    >>> freed = roadpart.set_cache_size(500)
    >>> roadpart.set_cache_size(None)
    0
    """
    global _chosen_megabytes  # noqa: PLW0603  (there is one budget)
    if megabytes is not None and not (isinstance(megabytes, Real) and megabytes >= 0):
        raise InputError.tr(
            "megabytes must be a number from 0, not {value}.", value=repr(megabytes)
        )
    with _lock:
        _chosen_megabytes = megabytes
        return _trim(_memory_budget())


def clear_cache() -> int:
    """Forget every distance and result that is held in memory.

    Returns
    -------
    int
        The bytes that this freed.

    Examples
    --------
    >>> import roadpart
    >>> result = roadpart.cluster(roadpart.demo_town())
    >>> roadpart.clear_cache() > 0
    True
    """
    with _lock:
        return _trim(0)


def _megabytes_from(variable: str, default: int) -> int:
    """Return the size that an environment variable sets."""
    chosen = os.environ.get(variable, "")
    return int(chosen) if chosen.isdecimal() else default


def _memory_budget() -> float:
    if _chosen_megabytes is None:
        return _megabytes_from("ROADPART_MEMORY_MB", MEMORY_MEGABYTES) * 2**20
    return _chosen_megabytes * 2**20


def _trim(budget: float, *, spare_one: bool = False) -> int:
    """Drop the entries used longest ago until the rest fit, and return the bytes freed.

    One entry that could never fit may be spared: dropping it would mean minutes for every click.
    """
    shares = list(_shares.values())
    if sum(share.nbytes for share in shares) <= budget:
        return 0
    held = [(entry, share, key) for share in shares for key, entry in share.entries.items()]
    used = freed = 0
    for entry, share, key in sorted(held, key=lambda item: -item[0].last_use):
        if spare_one and entry.nbytes > budget:
            spare_one = False
            continue
        if entry.nbytes <= budget:
            used += entry.nbytes
        if used > budget or entry.nbytes > budget:
            del share.entries[key]
            share.nbytes -= entry.nbytes
            freed += entry.nbytes
    return freed


def _bytes_in(value: Any) -> int:
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if isinstance(value, str | bytes):
        return len(value)
    if hasattr(value, "memory_usage"):  # a DataFrame
        return int(value.memory_usage().sum())
    if isinstance(value, list | tuple):
        return sum(8 + _bytes_in(item) for item in value)
    parts = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    return _bytes_in(list(parts.values()))


def _relay(computation: _Computation) -> progress.Listener:
    caller = contextvars.copy_context()

    def listener(stage: str, share: float | None) -> None:
        computation.latest = stage, share
        caller.run(progress.report, stage, share)

    return listener


def cached_matrix(key: str, shape: tuple[int, int], compute: Callable[[], Matrix]) -> Matrix:
    """Return the float32 matrix stored under `key`, or compute and store it.

    A damaged entry is computed again, and a disk that takes nothing only costs time.
    """
    cells = shape[0] * shape[1]
    if cells < SMALLEST or 4 * cells > _disk_budget():
        return compute()
    name = hashlib.sha256(f"{version('roadpart')} {REVISION} {key}".encode()).hexdigest()[:32]
    path = cache_folder() / "distances" / f"{name}.npz"
    matrix = _read(path, shape)
    if matrix is None:
        matrix = compute()
        with suppress(OSError, InputError):
            _write(path, matrix)
    return matrix


def _disk_budget() -> int:
    return _megabytes_from("ROADPART_CACHE_MB", DISK_MEGABYTES) * 2**20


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
    _make_room(path.parent, _disk_budget() - matrix.nbytes)
    with replacing(path) as draft:
        np.savez(draft, allow_pickle=False, **{path.stem: matrix})


def _make_room(folder: Path, room: int) -> None:
    """Delete the entries used longest ago, until the others fit in `room` bytes."""
    entries = [(path.stat(), path) for path in folder.glob("*.npz")]
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        room -= status.st_size
        if room < 0:
            path.unlink(missing_ok=True)
