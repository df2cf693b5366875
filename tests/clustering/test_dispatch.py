import numpy as np
import pytest

from roadpart.clustering.dispatch import objective_of, place, solve
from roadpart.clustering.options import METHODS
from roadpart.clustering.problem import OutOfSample
from tests.clustering.oracles import blobs, graph, objective, plan_of, same_partition, task_of


@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet"])
def test_the_objective_of_a_result_is_the_one_written_out(method):
    structure, attributes, weights = graph(30)
    task = task_of(structure, attributes, weights, method=method, k=4)
    labels = solve(task).labels
    expected = objective(method, structure, attributes, 0.5, plan_of(labels, weights, 4))
    assert objective_of(task, labels) == pytest.approx(expected)


@pytest.mark.parametrize("method", METHODS)
def test_random_labels_are_dearer_than_the_result(method):
    task = task_of(*graph(40), method=method, k=4, target="auto")
    found = solve(task)
    assert objective_of(task, found.labels) == pytest.approx(found.objective)
    assert objective_of(task, np.random.default_rng(0).permutation(found.labels)) > found.objective


def test_a_given_start_is_used_and_left_unchanged():
    structure, attributes, _ = graph(80)
    best = solve(task_of(structure, attributes))
    start = np.where(np.arange(80) == 0, (best.labels + 1) % 8, best.labels)
    again = solve(task_of(structure, attributes, restarts=0), [start])
    np.testing.assert_array_equal(again.labels, best.labels)
    assert start[0] != best.labels[0]


@pytest.mark.parametrize("embed", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_further_nodes_join_the_group_they_were_drawn_from(method, embed):
    (structure, groups), (attributes, _) = blobs([20, 30, 40]), blobs([20, 30, 40], seed=1)
    marks = np.arange(0, 90, 4)
    rows = [
        matrix[:, marks] / matrix[np.ix_(marks, marks)].max() for matrix in (structure, attributes)
    ]
    task = task_of(rows[0][marks], rows[1][marks], method=method, k=3, embed=embed)
    assert same_partition(place(task, solve(task).labels, rows[0], rows[1:]), groups)


def test_a_further_node_goes_where_it_adds_least_to_the_sum_written_out():
    structure, _, _ = graph(41)
    inner = structure[1:, 1:]
    task = task_of(inner, k=5)
    found = solve(task)
    rows = np.random.default_rng(0).permuted(np.tile(inner[0], (30, 1)), axis=1) / inner.max()
    added = np.einsum("ijlm,jm->il", (rows[:, :, None, None] - found.target) ** 2, found.plan)
    np.testing.assert_array_equal(place(task, found.labels, rows), added.argmin(axis=1))


@pytest.mark.parametrize("embed", [False, True])
def test_a_member_seen_as_a_new_node_has_its_own_row(embed):
    structure, attributes, _ = graph(20)
    task = task_of(structure, [attributes, structure**2], alpha=0.3, embed=embed)
    new_nodes = OutOfSample(task, task.problem.structure, task.problem.attributes)
    np.testing.assert_allclose(new_nodes.matrix(), task.matrix, atol=1e-6)
    np.testing.assert_allclose(new_nodes.structure(), task.structure, atol=1e-6)


def test_the_user_is_told_of_a_setting_that_the_method_does_not_use():
    found = solve(task_of(*graph(20), method="ward", embed=True))
    assert found.notes == ("This method does not use the setting embed.",)
