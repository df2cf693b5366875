"""Work on several threads: run kernels side by side, and keep one thread out of another's way.

Kernels are `nogil`: numba's own `parallel=True` can abort the process when two tabs call it.
"""

import os
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from typing import Any, Generic, TypeVar, cast

from roadpart._support.progress import track

T = TypeVar("T")
R = TypeVar("R")

_helpers = ThreadPoolExecutor(256, "roadpart")  # They are made when needed, and then kept.
_state = threading.local()


def _renew_helpers() -> None:
    global _helpers  # noqa: PLW0603  (a forked process has none of its parent's threads)
    _helpers = ThreadPoolExecutor(256, "roadpart")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_helpers)


def thread_count() -> int:
    """Return `ROADPART_THREADS`, or the number of cores that this process may use."""
    chosen = os.environ.get("ROADPART_THREADS", "")
    if chosen.isdigit() and int(chosen) > 0:
        return int(chosen)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(work: Callable[[T], R], items: Sequence[T], stage: str | None = None) -> list[R]:
    """Return `work` of each item, in order, with progress if the stage has a name."""
    results: dict[int, R] = {}
    finished = _shared_work(work, items, results)
    with closing(finished):
        for _ in track(finished, stage, len(items)) if stage else finished:
            pass
    return [results[index] for index in range(len(items))]


def _shared_work(
    work: Callable[[T], R], items: Sequence[T], results: dict[int, R]
) -> Generator[int, None, None]:
    """Fill `results`, and yield once for each. Closing it drops the work that has not begun.

    The calling thread takes its share, so that short work is not held up while others wake. Work
    that is shared already is not shared again.
    """
    waiting, is_nested = deque(range(len(items))), getattr(_state, "is_sharing", False)
    threads = 1 if is_nested else min(thread_count(), len(items))

    def take_one() -> bool:
        try:
            index = waiting.popleft()
        except IndexError:
            return False
        outer, _state.is_sharing = getattr(_state, "is_sharing", False), is_nested or threads > 1
        try:
            results[index] = work(items[index])
        finally:
            _state.is_sharing = outer
        return True

    def take_all() -> None:
        while take_one():
            pass

    helpers, told = [_helpers.submit(take_all) for _ in range(threads - 1)], 0
    try:
        while take_one():
            done = len(results)
            yield from range(told, done)
            told = done
    finally:
        waiting.clear()
        begun = [helper for helper in helpers if not helper.cancel()]
        wait(begun)
    for helper in begun:
        helper.result()
    yield from range(told, len(results))


class _OnThread:
    """Takes the place of a filter's pattern, and matches whatever one thread says."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, _message: str) -> bool:
        return self.thread == threading.get_ident()


@contextmanager
def ignoring_warnings() -> Iterator[None]:
    """Ignore this thread's warnings while the block runs.

    `warnings.catch_warnings` swaps the filters of the whole process, so two threads that overlap
    can leave every warning silenced for good.
    """
    pattern = _OnThread()
    filters: Any = warnings.filters
    entry = "ignore", pattern, Warning, None, 0
    filters.insert(0, entry)
    try:
        yield
    finally:
        pattern.thread = None  # in case a library has copied the filters meanwhile
        with suppress(ValueError):
            filters.remove(entry)


class lazy(Generic[T]):  # noqa: N801  (a decorator)
    """A property that is computed once for each object.

    On Python 3.11, `functools.cached_property` has one lock for all objects, so that a small town
    would wait for a large one.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, _owner: type | None = None) -> T:
        if instance is None:
            return cast("T", self)
        value = self._compute(instance)
        return cast("T", vars(instance).setdefault(self._compute.__name__, value))
