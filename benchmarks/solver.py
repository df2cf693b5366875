"""The fast solver against POT: whole `partition` calls, k = 8, 100 starts.

The network is the 831 most central segments of the demo town, as many as the paper's town has.
Objectives are computed again here, in float64, from each solver's own plan.
"""

import statistics
import time

import numpy as np
from ot.gromov import gwloss, init_matrix

from roadpart._support.arrays import Matrix
from roadpart._support.threads import thread_count
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings
from roadpart.clustering.from_matrices import partition
from roadpart.storage.demo import demo_town

SEGMENTS = 831
REPEATS = {"auto": 5, "pot": 1}


def central_matrices() -> list[Matrix]:
    """Return D_S and D_A of the segments nearest the middle of the network."""
    matrices = distance_matrices(demo_town(), Settings())
    middle = matrices.structure.sum(axis=1).argmin()
    kept = np.sort(np.argsort(matrices.structure[middle])[:SEGMENTS])
    parts = [
        part[np.ix_(kept, kept)].astype(float) for part in (matrices.structure, matrices.attributes)
    ]
    return [part / part.max() for part in parts]


def objective(
    method: str, structure: Matrix, attributes: Matrix, alpha: float, plan: Matrix
) -> float:
    """Return the loss of a plan, with POT's own function for the structural term."""
    source = structure if method == "srfgw" else alpha * structure + (1 - alpha) * attributes
    source = source / source.max()
    target = source.mean() * (1 - np.eye(plan.shape[1]))
    loss = gwloss(*init_matrix(source, target, plan.sum(axis=1), plan.sum(axis=0)), plan)
    if method == "srgw":
        return loss
    return alpha * loss + (1 - alpha) * (plan.T @ attributes**2).min(axis=1).sum()


def run(method: str, matrices: list[Matrix], alpha: float, solver: str) -> tuple[float, float]:
    """Return the median seconds of a call, and its objective."""
    partition(*matrices, method, alpha, restarts=1, solver=solver)  # imports and compiled kernels
    seconds = []
    for _ in range(REPEATS[solver]):
        began = time.perf_counter()
        found = partition(*matrices, method, alpha, solver=solver)
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), objective(method, *matrices, alpha, found.plan)


def main() -> None:
    """Print the table."""
    matrices = central_matrices()
    print(f"{SEGMENTS} segments, {thread_count()} threads\n")
    print("| Method | alpha | roadpart, s | POT, s | Ratio | Objective | POT's objective |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for method in ("srgw", "srfgw"):
        totals = np.zeros(2)
        for alpha in (0, 0.5, 1):
            (ours, low), (theirs, best) = (run(method, matrices, alpha, name) for name in REPEATS)
            totals += ours, theirs
            times = f"{ours:.3f} | {theirs:.1f} | {theirs / ours:.0f}"
            print(f"| {method} | {alpha} | {times} | {low:.7f} | {best:.7f} |", flush=True)
        ours, theirs = totals
        print(f"| {method} | all | {ours:.3f} | {theirs:.1f} | {theirs / ours:.0f} | | |")


if __name__ == "__main__":
    main()
