"""What steady numbers cost and keep on the demo, beside a plain solve from 100 starts."""

import time
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters, sweep
from roadpart.clustering.from_matrices import partition
from roadpart.storage.demo import demo_town
from roadpart.town import Town

KS = range(5, 12)


def kept(pairs: Iterable[tuple[Clusters, Clusters]]) -> str:
    """Return the mean and the least share of streets that keep their number."""
    shares = [np.mean(one.numbers == other.numbers) for one, other in pairs]
    return f"{np.mean(shares):.0%} ({min(shares):.0%})"


def seconds(town: Town, **settings: Any) -> float:
    """Return the time that one answer takes."""
    began = time.perf_counter()
    find_clusters(town, Settings(**settings))
    return time.perf_counter() - began


def main() -> None:
    """Print one row a method."""
    town = demo_town()
    matrices = distance_matrices(town, Settings())
    print(
        "| Method | Alpha 0.5 to 0 | k 8 to 9 | Objective over plain: mean (worst) "
        "| Kept by a step of alpha: mean (least) | Kept by k + 1, at alpha 0 | 0.25 | 0.5 | 1 |"
    )
    print("| --- " * 9 + "|")
    for method in ("srgw", "srfgw", "frechet"):
        seconds(town, method=method)
        times = [seconds(town, method=method, alpha=0), seconds(town, method=method, k=9)]
        sweeps = [sweep(town, Settings(method=method, k=k)) for k in KS]
        excess = []
        for found in (found for steps in sweeps[1::2] for found in steps[::4]):
            alpha, k = found.settings.alpha, found.settings.k
            plain = partition(
                matrices.structure, matrices.attributes, method=method, alpha=alpha, k=k
            )
            excess.append(found.objective / plain.objective - 1)
        cells = [
            method,
            *(f"{taken:.2f} s" for taken in times),
            f"{np.mean(excess):+.2%} ({max(excess):+.2%})",
            kept(pair for steps in sweeps for pair in pairwise(steps)),
            *(kept(pairwise(steps[step] for steps in sweeps)) for step in (0, 5, 10, 20)),
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
