import numpy as np
import pytest

from roadpart.clustering.from_matrices import partition
from roadpart.clustering.methods.transport import mean_distance
from tests.clustering.oracles import apart, embedded, four_index_sum, same_partition, scattered

CHAIN = np.repeat([0, 1, 2], 8)
PLACES = CHAIN + np.tile(np.linspace(0, 0.2, 8), 3)
ON_A_LINE = np.abs(PLACES[:, None] - PLACES) / PLACES.max()


@pytest.mark.parametrize("embed", [False, True])
@pytest.mark.parametrize("target", ["mean", "max", 0.3])
def test_the_clusters_are_matched_to_nodes_that_far_apart(target, embed):
    structure = scattered(30, 0)
    source = embedded(structure) if embed else structure
    delta = {"mean": source.mean(), "max": 1, 0.3: 0.3}[target]
    found = partition(structure, k=3, target=target, embed=embed)
    assert found.objective == pytest.approx(four_index_sum(source, apart(delta, 3), found.plan))


def test_auto_takes_whichever_ends_lower():
    winners = set()
    for structure in (scattered(30, 0), 1 - np.eye(3)[CHAIN] @ np.eye(3)[CHAIN].T):
        ends = {name: partition(structure, k=3, target=name).objective for name in ("mean", "max")}
        assert partition(structure, k=3, target="auto").objective == min(ends.values())
        winners.add(min(ends, key=ends.get))
    assert winners == {"mean", "max"}


def test_labels_name_the_rows_of_a_given_target_even_if_one_is_unused():
    places = np.array([0.5, 1.7, 0, 1])
    target = np.abs(places[:, None] - places)
    found = partition(ON_A_LINE, k=4, target=target, restarts=20)
    assert found.labels.tolist() in (np.array([[2, 0, 3], [3, 0, 2]])[:, CHAIN]).tolist()
    assert found.medoids[1] == -1
    assert found.objective == pytest.approx(four_index_sum(ON_A_LINE, target, found.plan))


@pytest.mark.parametrize("groups", [None, np.array(list("abc"))[CHAIN]])
def test_a_coarsened_target_holds_the_median_distances_between_groups(groups):
    found = partition(ON_A_LINE, k=3, target="coarsened", restarts=5, groups=groups)
    assert same_partition(found.labels, CHAIN)
    np.testing.assert_allclose(
        np.sort(found.target[np.triu_indices(3, 1)]), np.array([1, 1, 2]) / 2.2
    )
    assert found.objective < partition(ON_A_LINE, k=3).objective


def test_a_large_target_distance_empties_clusters_and_says_so():
    found = partition(scattered(30, 0), k=5, target=3)
    assert found.labels.tolist() == [0] * 30
    assert "Only 1 cluster of the 5" in found.notes[0]
    assert "smaller target" in found.notes[0]


def test_counts_weigh_the_mean_like_copies():
    source, counts = scattered(5, 0), np.array([1, 4, 2, 1, 3])
    copies = np.repeat(np.arange(5), counts)
    assert mean_distance(source, counts) == pytest.approx(source[np.ix_(copies, copies)].mean())
