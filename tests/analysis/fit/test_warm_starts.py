from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters, sweep
from roadpart.clustering.agreement import match_labels
from roadpart.clustering.from_matrices import partition
from roadpart.storage.demo import demo_town


@given(st.integers(0, 1000), st.integers(1, 4), st.integers(1, 4))
def test_no_renumbering_agrees_more_with_the_reference(seed, ours, theirs):
    rng = np.random.default_rng(seed)
    labels, reference = rng.integers(ours, size=20), rng.integers(theirs, size=20)
    most = max((np.array(order)[labels] == reference).sum() for order in permutations(range(4)))
    matched = match_labels(labels, reference)
    assert (matched == reference).sum() == most
    assert np.array_equal(matched[:, None] == matched, labels[:, None] == labels)


@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet", "ward"])
def test_each_step_of_alpha_has_the_numbers_of_the_best_matching(method):
    for one, other in pairwise(sweep(demo_town(), Settings(method=method, k=5))):
        shared = contingency_matrix(one.numbers, other.numbers)
        best = shared[linear_sum_assignment(shared, maximize=True)].sum()
        assert (one.numbers == other.numbers).sum() == best


@pytest.mark.parametrize("alpha", [0.5, 1])
def test_raising_k_keeps_most_streets_numbers(alpha):
    results = [find_clusters(demo_town(), Settings(alpha=alpha, k=k)) for k in range(3, 10)]
    assert all((a.numbers == b.numbers).mean() > 0.5 for a, b in pairwise(results))


@pytest.mark.parametrize("alpha", [0, 0.25, 0.5, 1])
def test_steadiness_costs_under_one_percent_of_the_objective(alpha):
    space = distance_matrices(demo_town(), Settings())
    plain = partition(space.structure, space.attributes, alpha=alpha, k=8, restarts=100)
    assert find_clusters(demo_town(), Settings(alpha=alpha)).objective < 1.01 * plain.objective
