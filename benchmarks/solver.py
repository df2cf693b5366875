"""`partition` beside POT called directly, and beside the first release: k = 8, 100 starts.

The network is Denver's, with simulated traffic. Both draw their starts by k-means++ on the rows,
POT with scikit-learn's. Objectives are computed here, by POT's own function.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from ot.gromov import gwloss, init_matrix, semirelaxed_gromov_wasserstein
from sklearn.cluster import kmeans_plusplus
from sklearn.metrics import pairwise_distances_argmin

import roadpart
from benchmarks import real_data, release
from roadpart._support.arrays import Matrix
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings

K, STARTS = 8, 100
PARTITION = """
import sys, timeit, numpy as np, roadpart
structure, attributes = np.load(sys.argv[1])
run = lambda: roadpart.partition(structure, attributes, alpha=float(sys.argv[2]))
plan = run().plan
print(np.median(timeit.repeat(run, number=1, repeat=25)), *plan.ravel())
"""


def objective(source: Matrix, target: Matrix, plan: Matrix) -> float:
    """Return the srGW loss of a plan."""
    return gwloss(*init_matrix(source, target, plan.sum(axis=1), plan.sum(axis=0)), plan)


def with_pot(source: Matrix, target: Matrix) -> tuple[float, Matrix]:
    """Return the seconds that POT takes over all the starts, and its best plan."""
    weights = np.full(len(source), 1 / len(source))
    began = time.perf_counter()
    centres = (kmeans_plusplus(source, K, random_state=seed)[0] for seed in range(STARTS))
    starts = [np.eye(K)[pairwise_distances_argmin(source, some)] / len(source) for some in centres]
    drawn = time.perf_counter()
    plans = [
        semirelaxed_gromov_wasserstein(source, target, weights, symmetric=True, G0=start)
        for start in starts
    ]
    seconds = time.perf_counter() - began
    print(f"  POT's starts took {drawn - began:.2f} s of {seconds:.2f} s", file=sys.stderr)
    return seconds, min(plans, key=lambda plan: objective(source, target, plan))


def with_ours(file: Path, alpha: float, *, released: bool) -> tuple[float, Matrix]:
    """Return the median seconds of a whole call, and its plan."""
    variables = release.environment(file.parent, released=released)
    command = [sys.executable, "-P", "-c", PARTITION, file, str(alpha)]
    printed = np.array(subprocess.check_output(command, env=variables, text=True).split(), float)
    return printed[0], printed[1:].reshape(-1, K)


def main() -> None:
    """Print the table."""
    town = roadpart.load_town(real_data.FOLDER / "streets" / "denver.graphml", simulate=True)
    matrices = distance_matrices(town, Settings())
    structure, attributes = both = np.array([matrices.structure, matrices.attributes], float)
    print(f"| {len(structure)} segments | POT | {release.COMMIT} | Today |\n" + "| --- " * 4 + "|")
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder, "matrices.npy"), both)
        for alpha in (0, 0.5, 1):
            source = alpha * structure + (1 - alpha) * attributes
            source /= source.max()
            target = source.mean() * (1 - np.eye(K))
            runs = [with_pot(source, target)]
            runs += [with_ours(file, alpha, released=side) for side in (True, False)]
            cells = [
                f"{seconds:.4f} s ({runs[0][0] / seconds:.0f}×), "
                f"{objective(source, target, plan):.7f}"
                for seconds, plan in runs
            ]
            print(f"| Alpha {alpha} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
