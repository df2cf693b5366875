"""The landmark path beside the exact one, on a town where both run.

Usage: python -m benchmarks.landmarks [STREETS or TOWN]

The second column gives the town the coarser treatment of one too large for the exact path.
"""

import os
import sys
from pathlib import Path

from sklearn.metrics import adjusted_rand_score

import roadpart
from roadpart.analysis.features import matrices as features
from roadpart.analysis.features import metrics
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
    cases = [Settings(method=m, alpha=a) for m in ("srgw", "srfgw", "frechet") for a in (0, 0.5, 1)]
    usual = [find_clusters(town, settings).numbers[matrices.nodes] - 1 for settings in cases]
    roadpart.clear_cache()
    os.environ["ROADPART_CACHE_MB"] = "0"
    features.HUGE = metrics.HUGE = 0
    print("| Method | Alpha | Objective over exact | As if huge | ARI with exact | Of two seeds |")
    print("| --- " * 6 + "|")
    for settings, labels in zip(cases, usual, strict=True):
        coarser = find_clusters(town, settings).numbers[matrices.nodes] - 1
        task = Task(problem, settings.options())
        exact, again = solve(task), solve(task.varied(seed=1))
        excess = [
            f"{objective_of(task, one) / exact.objective - 1:+.2%}" for one in (labels, coarser)
        ]
        agreed = [f"{adjusted_rand_score(one, exact.labels):.2f}" for one in (labels, again.labels)]
        print(
            f"| {settings.method} | {settings.alpha} | {' | '.join(excess + agreed)} |", flush=True
        )


if __name__ == "__main__":
    main()
