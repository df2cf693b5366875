"""Our DTW against dtaidistance's parallel C code, on 1,300 curves of 672 slots.

dtaidistance would take minutes, so it is timed on the first 200 curves. Every pair costs it the
same, and both are compared by the pair. `--all` gives it every curve.
"""

import sys
import time
from typing import Any

import numpy as np
from dtaidistance import dtw
from tslearn.metrics import cdist_dtw

from roadpart._support.arrays import Matrix
from roadpart._support.threads import thread_count
from roadpart.distances import dtw_matrix

CURVES, SLOTS = 1300, 672
CHECKED = 12


def weekly_curves() -> Matrix:
    """Return curves with two peaks a day, at times and heights that vary."""
    rng = np.random.default_rng(0)
    hours = np.arange(SLOTS) / 4 % 24
    peaks = sum(
        rng.uniform(0.5, 2, (CURVES, 1))
        * np.exp(-((hours - rng.normal(hour, 1, (CURVES, 1))) ** 2))
        for hour in (8, 17)
    )
    return rng.poisson(5 + 40 * peaks) / 15


def timed(function: Any, curves: Matrix, *arguments: Any, **options: Any) -> tuple[Matrix, float]:
    """Return the matrix, and the microseconds that it took for each pair."""
    function(curves[:3], *arguments, **options)
    began = time.perf_counter()
    matrix = function(curves, *arguments, **options)
    return matrix, (time.perf_counter() - began) * 2e6 / (len(curves) * (len(curves) - 1))


def main() -> None:
    """Print the table."""
    curves = weekly_curves()
    some = curves if "--all" in sys.argv else curves[:200]
    print(f"{CURVES} curves of {SLOTS} slots, {thread_count()} threads\n")
    print("| Radius | roadpart, µs a pair | dtaidistance | Ratio | Largest gap to tslearn |")
    print("| --- | --- | --- | --- | --- |")
    for radius in (33, 8):
        ours, our_time = timed(dtw_matrix, curves, radius)
        theirs, their_time = timed(dtw.distance_matrix_fast, some, window=radius + 1, parallel=True)
        np.testing.assert_allclose(ours[: len(some), : len(some)], theirs, rtol=1e-5)
        exact = cdist_dtw(
            curves[:CHECKED], global_constraint="sakoe_chiba", sakoe_chiba_radius=radius
        )
        gap = (abs(ours[:CHECKED, :CHECKED] - exact) / (exact + np.eye(CHECKED))).max()
        ratio = their_time / our_time
        print(f"| {radius} | {our_time:.2f} | {their_time:.0f} | {ratio:.0f} | {gap:.0e} |")


if __name__ == "__main__":
    main()
