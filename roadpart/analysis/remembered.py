"""Keep what was worked out from a result, since a page asks for it again on every click."""

import hashlib
from collections.abc import Callable
from copy import deepcopy
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.memo import Memo

P = ParamSpec("P")
R = TypeVar("R")

_RESULTS_KEPT = 48  # two sweeps of alpha, and a few more


def remembered(
    work: Callable[Concatenate[Clusters, P], R],
) -> Callable[Concatenate[Clusters, P], R]:
    """Compute `work` once for equal clusters and arguments. Each caller gets its own copy."""
    memo: Memo[R] = Memo(_RESULTS_KEPT)

    @wraps(work)
    def recall(clusters: Clusters, /, *args: P.args, **kwargs: P.kwargs) -> R:
        numbers = hashlib.sha256(clusters.numbers.tobytes()).digest()
        result = clusters.town.fingerprint, clusters.settings, numbers, *clusters.medoids.items()
        key = result, args, *kwargs.items()
        return deepcopy(memo.get(key, lambda: work(clusters, *args, **kwargs)))

    return recall
