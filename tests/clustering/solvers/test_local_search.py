from itertools import product

import numpy as np
import pytest

from roadpart.clustering.from_matrices import partition
from roadpart.clustering.methods import srfgw
from roadpart.clustering.solvers.local_search import descent
from tests.clustering.oracles import apart, four_index_sum, graph, objective, plan_of, task_of


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet"])
def test_tiny_graphs_reach_the_brute_force_optimum(method, seed):
    structure, attributes, weights = graph(7, seed)
    least = min(
        objective(method, structure, attributes, 0.5, plan_of([0, *labels], weights, 3))
        for labels in product(range(3), repeat=6)
    )
    found = partition(structure, attributes, method, k=3, weights=weights, seed=seed)
    assert found.objective == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["srgw", "srfgw"])
def test_no_single_move_lowers_the_objective(method, seed):
    structure, attributes, weights = graph(21, seed)
    alpha = 1 if method == "srgw" else 0.7
    found = partition(structure, attributes, method, alpha, 4, 1, seed, weights)
    costs = np.zeros((21, 4))
    costs[:, : len(found.medoids)] = attributes[:, found.medoids] ** 2
    for node, cluster in product(range(21), range(4 if alpha == 1 else len(found.medoids))):
        plan = plan_of(np.where(np.arange(21) == node, cluster, found.labels), weights, 4)
        moved = alpha * four_index_sum(structure, apart(structure.mean(), 4), plan)
        assert moved + (1 - alpha) * (costs * plan).sum() >= found.objective - 1e-12


@pytest.mark.parametrize("alpha", [0, 0.4, 1])
def test_a_descent_never_raises_the_loss_and_its_scores_rank_the_results(alpha):
    structure, attributes, weights = graph(33)
    (loss,) = srfgw.fused_losses(task_of(structure, attributes, weights, alpha=alpha, k=5))
    starts = np.random.default_rng(0).integers(5, size=(20, 33))

    def losses():
        plans = (plan_of(labels, weights, 5) for labels in starts)
        return np.array([objective("srfgw", structure, attributes, alpha, plan) for plan in plans])

    before, scores, after = losses(), descent(loss)(starts), losses()
    assert (after < before).all()
    assert np.ptp(after - scores) < 1e-7
