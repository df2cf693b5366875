"""Long work tells whoever listens how far it is. A listener cancels it by raising."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Listener = Callable[[str, float | None], None]
T = TypeVar("T")

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send this thread's progress to `listener` while the block runs."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, share: float | None = None) -> None:
    """Say that `share` (0 to 1, or unknown) of a stage is done. This may raise, to cancel."""
    if listener := _listener.get():
        listener(stage, share)


def track(items: Iterable[T], stage: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, and report after each."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    report(stage, 0.0 if total else None)
    for done, item in enumerate(items, start=1):
        yield item
        report(stage, min(done / total, 1.0) if total else None)
