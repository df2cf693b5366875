"""The landmark path beside the exact one, on a town where both run.

Usage: python -m benchmarks.landmarks [STREETS or TOWN]
"""

import sys
from dataclasses import replace
from pathlib import Path

from sklearn.metrics import adjusted_rand_score

from roadpart.analysis.placing import make_problem
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.space import town_space
from roadpart.clustering.methods import price, solve
from roadpart.clustering.problem import Task
from roadpart.loading import load_town

HARRISBURG = Path("../shared/data/streets/harrisburg.osm.pbf")


def main() -> None:
    """Price both paths' labels on the full matrices. The exact one has 100 starts at each alpha."""
    source = Path(sys.argv[1]) if sys.argv[1:] else HARRISBURG
    town = load_town(source, simulate=source.suffix != ".roadpart")
    space = town_space(town, Settings(exact=True))
    problem = make_problem(space, Settings())
    print(f"{town.name}: {len(space.nodes):,} segments\n")
    print("| Method | Alpha | Objective over exact | ARI with exact | ARI of two exact seeds |")
    print("| --- " * 5 + "|")
    for method in ("srgw", "srfgw", "frechet"):
        for alpha in (0, 0.5, 1):
            settings = Settings(method=method, alpha=alpha)
            labels = find_clusters(town, settings).numbers[space.nodes] - 1
            task = Task(problem, settings.options())
            exact = solve(task)
            again = solve(Task(problem, replace(task.options, seed=1)))
            print(
                f"| {method} | {alpha} | {price(task, labels) / exact.objective - 1:+.2%} "
                f"| {adjusted_rand_score(labels, exact.labels):.2f} "
                f"| {adjusted_rand_score(again.labels, exact.labels):.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
