"""Run `nogil` kernels side by side.

numba's own `parallel=True` can abort the process when two browser tabs call it at once.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from roadpart.progress import track

T = TypeVar("T")
R = TypeVar("R")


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
    workers = min(thread_count(), len(items))
    pool = ThreadPoolExecutor(workers) if workers > 1 else None
    try:
        results = pool.map(work, items) if pool else map(work, items)
        return list(track(results, stage, len(items)) if stage else results)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
