import numpy as np
import pytest

from roadpart.clustering.from_matrices import partition
from roadpart.clustering.options import METHODS
from roadpart.errors import InputError
from tests.clustering.oracles import blobs, graph, same_partition, scattered

GOOD = scattered(6, 0)
WAYS = [*((method, "auto") for method in METHODS), ("srgw", "pot"), ("srfgw", "pot")]
every_way = pytest.mark.parametrize(("method", "solver"), WAYS)


def with_value(value):
    matrix = GOOD.copy()
    matrix[1, 2] = matrix[2, 1] = value
    return matrix


@every_way
def test_clear_groups_are_found_from_an_integer_matrix(method, solver):
    distances, groups = blobs([10, 14, 12])
    whole = (10 * distances).astype(int)
    found = partition(whole, whole.tolist(), method, k=3, restarts=5, solver=solver)
    assert same_partition(found.labels, groups)
    assert found.labels[found.medoids].tolist() == [0, 1, 2]
    assert found.notes == ()


@pytest.mark.parametrize("method", METHODS)
def test_alpha_moves_from_the_attributes_to_the_structure(method):
    structure, groups = blobs([12, 12, 12])
    order = np.arange(36).reshape(3, 12).T.ravel()
    attributes = structure[np.ix_(order, order)]
    assert same_partition(partition(structure, attributes, method, 1, 3).labels, groups)
    assert same_partition(partition(structure, attributes, method, 0, 3).labels, groups[order])
    assert same_partition(partition(structure, None, method, 0, 3).labels, groups)


@every_way
@pytest.mark.parametrize("k", [1, 2, 6])
@pytest.mark.parametrize(
    "matrix",
    [
        GOOD,
        np.zeros((6, 6)),
        np.ones((6, 6)),
        1 - np.eye(6),
        np.kron(1 - np.eye(2), np.ones((3, 3))),
    ],
    ids=["plain", "zeros", "constant", "equidistant", "twins"],
)
def test_degenerate_problems_work(matrix, k, method, solver):
    found = partition(matrix, matrix, method, k=k, restarts=6, solver=solver)
    count = len(found.medoids)
    assert sorted(set(found.labels)) == list(range(count))
    assert found.plan.shape == (6, k)
    np.testing.assert_allclose(found.plan.sum(axis=1), 1 / 6)
    assert np.isfinite(found.objective)
    assert any(f"Only {count} cluster" in note for note in found.notes) == (count < k)


@every_way
def test_one_node_is_one_cluster(method, solver):
    assert partition([[0]], [[0]], method, k=1, restarts=2, solver=solver).labels.tolist() == [0]


@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet"])
def test_identical_nodes_stay_together_and_the_user_is_told(method):
    twins = np.kron(1 - np.eye(2), np.ones((3, 3)))
    found = partition(twins, twins, method, k=4)
    assert same_partition(found.labels, np.arange(6) < 3)
    assert "identical" in found.notes[0]


@every_way
def test_nodes_without_weight_join_their_own_group(method, solver):
    distances, groups = blobs([10, 10, 10])
    weights = np.arange(30) % 2
    found = partition(distances, distances, method, k=3, restarts=5, weights=weights, solver=solver)
    assert same_partition(found.labels, groups)


@every_way
def test_similarities_given_for_distances_get_a_warning(method, solver):
    found = partition(1 - GOOD, 1 - GOOD, method, k=3, restarts=6, solver=solver)
    assert "diagonal" in found.notes[0]
    assert np.isfinite(found.objective)


def test_the_callers_arrays_are_left_alone_whatever_their_layout():
    arrays = [np.asfortranarray(3 * array, np.float32) for array in graph(20)]
    for array in arrays:
        array.flags.writeable = False
    found = partition(arrays[0], arrays[1], k=3, weights=arrays[2])
    structure, attributes, weights = graph(20)
    assert same_partition(
        found.labels, partition(structure, attributes, k=3, weights=weights).labels
    )


@pytest.mark.parametrize("name", ["structure", "attributes"])
@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (GOOD[:4], "square"),
        (GOOD[0], "square"),
        (np.zeros((0, 0)), "square"),
        (np.triu(GOOD), "not symmetric"),
        (with_value(-1), r"\[1, 2\] is negative"),
        (with_value(np.nan), "not finite"),
        (with_value(np.inf), "not finite"),
        (GOOD + 1j, "real numbers"),
        ([[0, 1], [1]], "one length"),
        ("far", "real numbers"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_cause(name, matrix, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        partition(**{"structure": GOOD, name: matrix}, k=2)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"k": 0}, "k must be .* at least 1"),
        ({"k": 2.5}, "whole number"),
        ({"k": 7}, "more than the number of nodes, 6"),
        ({"alpha": -0.1}, "alpha .* 0 to 1"),
        ({"alpha": 1.1}, "alpha .* 0 to 1"),
        ({"alpha": np.nan}, "alpha .* 0 to 1"),
        ({"restarts": 0}, "restarts"),
        ({"seed": -1}, "seed"),
        ({"method": "louvain"}, "louvain.* srgw"),
        ({"solver": "gpu"}, "auto, pot"),
        ({"weights": [1, 1, 1, 1, 1, -1]}, "weights: .* negative"),
        ({"weights": [0] * 6}, "all zero"),
        ({"weights": [1, np.nan, 1, 1, 1, 1]}, "not finite"),
        ({"weights": [1, 2]}, "length 6"),
        ({"attributes": scattered(5, 0)}, "same nodes"),
        ({"attributes": GOOD, "shares": [1, 1]}, "length 1"),
        ({"target": "median"}, "mean, max"),
        ({"target": 0}, "above 0"),
        ({"target": np.eye(3)}, "2 x 2"),
        ({"target": [[0, 1], [2, 0]]}, "not symmetric"),
        ({"target": [[0, -1], [-1, 0]]}, "negative"),
        ({"groups": range(6)}, "Raise k"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(setting, cause):
    with pytest.raises(InputError, match=cause):
        partition(GOOD, **{"k": 2, **setting})
