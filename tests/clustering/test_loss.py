import numpy as np
import pytest
from ot.gromov import gwloss, init_matrix

from roadpart.clustering.from_matrices import partition
from roadpart.clustering.loss import Loss
from tests.clustering.oracles import (
    apart,
    blended,
    four_index_sum,
    graph,
    medoid_cost,
    objective,
    plan_of,
    scattered,
)


def soft_plan(weights, k, seed):
    return np.random.default_rng(seed).dirichlet(np.full(k, 0.3), len(weights)) * weights[:, None]


@pytest.mark.parametrize("solver", ["auto", "pot"])
@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet"])
def test_the_objective_is_the_sum_written_out(method, solver):
    structure, attributes, weights = graph(25)
    found = partition(7 * structure, 90 * attributes, method, 0.3, 4, 3, 0, weights, solver=solver)
    np.testing.assert_allclose(found.plan.sum(axis=1), weights)
    np.testing.assert_array_equal(found.labels, found.plan.argmax(axis=1))
    expected = objective(method, structure, attributes, 0.3, found.plan)
    assert found.objective == pytest.approx(expected, rel=1e-12)


def test_the_objective_is_pots_value_for_the_same_plan():
    structure, attributes, weights = graph(60)
    found = partition(structure, attributes, k=5, weights=weights)
    source = blended(structure, attributes, 0.5)
    terms = init_matrix(source, apart(source.mean(), 5), weights, found.plan.sum(axis=0))
    assert found.objective == pytest.approx(gwloss(*terms, found.plan), rel=1e-12)


def test_soft_plans_and_any_target_are_evaluated_too():
    structure, _, weights = graph(15)
    target, plan = scattered(4, 5) + 0.1, soft_plan(weights, 4, 0)
    found = Loss(source=structure, target=target, weights=weights).value(plan)
    assert found == pytest.approx(four_index_sum(structure, target, plan), rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_hardening_a_plan_costs_no_more_than_proposition_2_allows(seed):
    structure, attributes, weights = graph(20, seed)
    rng = np.random.default_rng(seed)
    alpha, target = rng.random(), apart(structure.mean(), 3)
    loss = Loss(
        source=structure,
        target=target,
        weights=weights,
        alpha=alpha,
        attributes=(attributes,),
        shares=(1 - alpha,),
    )
    # From a hair's breadth off a hard plan, where the bound is tightest, to a wholly soft one.
    softness = 10 ** rng.uniform(-3, 0)
    soft = softness * soft_plan(weights, 3, seed)
    soft += (1 - softness) * plan_of(rng.integers(3, size=20), weights, 3)
    hard = plan_of(soft.argmax(axis=1), weights, 3)
    farthest = attributes[:, loss.medoids(soft)[0]].max()
    widest = np.abs(structure[:, :, None, None] - target).max()
    rate = (1 - alpha) * farthest**2 + 2 * alpha * widest**2
    assert loss.value(hard) - loss.value(soft) <= rate * np.abs(soft - hard).sum()
    expected = alpha * four_index_sum(structure, target, soft)
    assert loss.value(soft) == pytest.approx(expected + (1 - alpha) * medoid_cost(attributes, soft))
