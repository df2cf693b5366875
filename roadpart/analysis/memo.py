"""Results kept in memory, and computed once however many threads ask."""

import contextvars
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from roadpart import progress

T = TypeVar("T")

_POLL_SECONDS = 0.2


@dataclass
class _Job:
    finished: threading.Event = field(default_factory=threading.Event)
    latest: tuple[str, float | None] | None = None


class Memo(Generic[T]):
    """A store that drops the least recently used values once their `size` is over `budget`.

    Only callers who want the same key wait for each other. If the one who computes is cancelled or
    fails, nothing is kept and the next in line takes over.
    """

    def __init__(self, budget: int, size: Callable[[T], int] = lambda _: 1) -> None:
        self._budget, self._size = budget, size
        self._lock = threading.Lock()
        self._values: OrderedDict[Hashable, T] = OrderedDict()
        self._jobs: dict[Hashable, _Job] = {}
        self._used = 0

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return the value of `key`, from `compute` if it is not held."""
        while True:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key]
                if (job := self._jobs.get(key)) is None:
                    job = self._jobs[key] = _Job()
                    break
            while not job.finished.wait(_POLL_SECONDS):
                # Whoever waits sees the work advance, and can be cancelled.
                if job.latest:
                    progress.report(*job.latest)
        try:
            with progress.listening(_relay(job)):
                value = compute()
            self._keep(key, value)
            return value
        finally:
            with self._lock:
                del self._jobs[key]
            job.finished.set()

    def _keep(self, key: Hashable, value: T) -> None:
        with self._lock:
            self._values[key] = value
            self._used += self._size(value)
            while self._used > self._budget and len(self._values) > 1:
                self._used -= self._size(self._values.popitem(last=False)[1])


def _relay(job: _Job) -> progress.Listener:
    caller = contextvars.copy_context()

    def listener(stage: str, share: float | None) -> None:
        job.latest = stage, share
        caller.run(progress.report, stage, share)

    return listener
