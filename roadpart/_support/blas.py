"""Keep matrix products on one thread, where they decide a result.

On several, BLAS rounds a product differently for each number of them, and a near tie between two
clusters can go the other way. They also spin on the cores that our own kernels need.
"""

import threading
from contextlib import ContextDecorator
from typing import Any

import numpy as np  # noqa: F401  (It loads the library that is looked for below.)
from threadpoolctl import ThreadpoolController

# Found on import, before any thread of ours can be loading another library.
_LIBRARIES = ThreadpoolController().select(user_api="blas")


class _SingleBlasThread(ContextDecorator):
    """Holds the limit for as long as any thread is inside the block."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _LIBRARIES.limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


single_blas_thread = _SingleBlasThread()
