"""The landmark path beside the exact one, on a town where both run.

Usage: python -m benchmarks.landmarks [STREETS or TOWN]
"""

import sys
from dataclasses import replace
from pathlib import Path

from sklearn.metrics import adjusted_rand_score

from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.fit.out_of_sample import make_problem
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.clustering.dispatch import objective_of, solve
from roadpart.clustering.problem import Task
from roadpart.loading import load_town

HARRISBURG = Path("../shared/data/streets/harrisburg.osm.pbf")


def main() -> None:
    """Evaluate both paths' labels on the full matrices. The exact one has 100 starts an alpha."""
    source = Path(sys.argv[1]) if sys.argv[1:] else HARRISBURG
    town = load_town(source, simulate=source.suffix != ".roadpart")
    matrices = distance_matrices(town, Settings(exact=True))
    problem = make_problem(matrices, Settings())
    print(f"{town.name}: {len(matrices.nodes):,} segments\n")
    print("| Method | Alpha | Objective over exact | ARI with exact | ARI of two exact seeds |")
    print("| --- " * 5 + "|")
    for method in ("srgw", "srfgw", "frechet"):
        for alpha in (0, 0.5, 1):
            settings = Settings(method=method, alpha=alpha)
            labels = find_clusters(town, settings).numbers[matrices.nodes] - 1
            task = Task(problem, settings.options())
            exact = solve(task)
            again = solve(Task(problem, replace(task.options, seed=1)))
            print(
                f"| {method} | {alpha} | {objective_of(task, labels) / exact.objective - 1:+.2%} "
                f"| {adjusted_rand_score(labels, exact.labels):.2f} "
                f"| {adjusted_rand_score(again.labels, exact.labels):.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
