import numpy as np
import pytest

from roadpart.clustering.dispatch import solve
from tests.clustering.oracles import blended, embedded, graph, plan_of, task_of


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("embed", [False, True])
def test_it_ends_where_plain_lloyd_steps_end(embed, seed):
    structure, attributes, weights = graph(50, seed)
    matrix = blended(structure, attributes, 0.5)
    matrix = embedded(matrix) if embed else matrix
    labels = start = matrix[:4].argmin(axis=0)
    for _ in range(50):
        medoids = []
        for spread in plan_of(labels, weights, 4).T @ matrix**2:
            medoids.append(next(node for node in spread.argsort() if node not in medoids))
        labels = matrix[medoids].argmin(axis=0)
    task = task_of(structure, attributes, weights, method="frechet", k=4, restarts=0, embed=embed)
    found = solve(task, [start])
    np.testing.assert_array_equal(found.labels, labels)
    np.testing.assert_array_equal(found.medoids, medoids)
