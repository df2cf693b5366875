from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from roadpart.clustering.dispatch import objective_of, solve
from roadpart.clustering.from_matrices import partition
from roadpart.clustering.methods import srfgw
from roadpart.clustering.problem import Task
from roadpart.clustering.solvers import gradient
from roadpart.errors import InputError
from tests.clustering.oracles import (
    apart,
    embedded,
    four_index_sum,
    graph,
    medoid_cost,
    objective,
    plan_of,
    scattered,
    task_of,
)


@pytest.mark.parametrize("seed", range(10))
def test_the_loss_never_rises_as_proposition_1_says(seed):
    structure, attributes, weights = graph(30, seed)
    rng = np.random.default_rng(seed)
    alpha = rng.uniform(0.05, 0.95)
    (loss,) = srfgw.fused_losses(task_of(structure, attributes, weights, alpha=alpha, k=4))
    start = plan_of(rng.integers(4, size=30), weights, 4)
    plans = [start, *gradient.rounds(loss, start)]
    losses = [objective("srfgw", structure, attributes, alpha, plan) for plan in plans]
    assert (np.diff(losses) <= 1e-12).all()
    assert losses[-1] < losses[0]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("solver", ["auto", "pot"])
@pytest.mark.parametrize(("alpha", "limit"), [(0, "frechet"), (1, "srgw")])
def test_the_ends_of_alpha_are_frechet_and_srgw(alpha, limit, solver, seed):
    structure, attributes, weights = graph(40, seed)
    restarts = 12 if solver == "auto" else 1
    fused, plain = (
        partition(structure, attributes, method, alpha, 4, restarts, seed, weights, solver=solver)
        for method in ("srfgw", limit)
    )
    np.testing.assert_array_equal(fused.labels, plain.labels)
    assert fused.objective == pytest.approx(plain.objective)


@pytest.mark.parametrize("solver", ["auto", "pot"])
def test_clusters_that_start_on_one_medoid_part_at_alpha_0(solver):
    points = np.array([[0.0], [-1.0], [1.0], [-2.0], [2.0]])
    distances = cdist(points, points)
    task = task_of(distances, distances, method="srfgw", alpha=0, k=2, restarts=0, solver=solver)
    found = solve(task, [np.array([0, 0, 0, 1, 1])])
    assert found.objective == pytest.approx((1 + 1 + 1) / 5 / 4**2)


@pytest.mark.parametrize("solver", ["auto", "pot"])
def test_each_of_several_attributes_has_its_own_medoid(solver):
    structure, first, _ = graph(30)
    second = scattered(30, 9)
    found = partition(structure, [first, second], "srfgw", 0.4, 3, 4, shares=[1, 3], solver=solver)
    attributes = 0.25 * medoid_cost(first, found.plan) + 0.75 * medoid_cost(second, found.plan)
    structural = four_index_sum(structure, apart(structure.mean(), 3), found.plan)
    assert found.objective == pytest.approx(0.6 * attributes + 0.4 * structural)


def test_only_the_structure_is_embedded():
    structure, attributes, _ = graph(30)
    found = partition(structure, attributes, "srfgw", k=3, embed=True)
    expected = objective("srfgw", embedded(structure), attributes, 0.5, found.plan)
    assert found.objective == pytest.approx(expected)


@pytest.mark.parametrize("solver", ["auto", "pot"])
def test_full_barycenters_of_vectors_at_alpha_0_end_on_a_fixed_point_of_k_means(solver):
    points = np.random.default_rng(0).random((60, 4))
    points /= cdist(points, points).max()

    def to_barycenter(weights):
        return cdist(points, [np.average(points, axis=0, weights=weights)])[:, 0]

    options = {"method": "srfgw", "alpha": 0, "k": 4, "restarts": 2, "solver": solver}
    task = task_of(scattered(60, 1), cdist(points, points), **options)
    full = Task(
        replace(task.problem, to_barycenters=(to_barycenter,)),
        replace(task.options, barycenter="full"),
    )
    found = solve(full)
    squares = cdist(points, [points[found.labels == c].mean(axis=0) for c in range(4)]) ** 2
    np.testing.assert_array_equal(found.labels, squares.argmin(axis=1))
    assert found.objective == pytest.approx(squares.min(axis=1).mean())
    assert found.objective == pytest.approx(objective_of(full, found.labels))
    assert found.objective < solve(task).objective


def test_full_barycenters_need_more_than_distances():
    with pytest.raises(InputError, match="attributes themselves"):
        solve(task_of(*graph(10), method="srfgw", barycenter="full"))
