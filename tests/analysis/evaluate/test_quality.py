from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_score

from roadpart.analysis.evaluate.quality import (
    compare,
    disagreement,
    explained_inertia,
    match_numbers,
    measure,
    silhouette,
)
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.views.text.labels import MEASURES
from tests.analysis.planted import planted
from tests.analysis.worked import avenue, grouped, speeds, week

POINTS = np.random.default_rng(0).normal(size=(30, 3))
LABELS = np.r_[np.arange(29) % 3 * 2, 7]


def test_q_is_the_explained_variance_of_euclidean_points():
    within = sum(POINTS[c == LABELS].var(axis=0).sum() * (c == LABELS).sum() for c in set(LABELS))
    expected = 1 - within / (POINTS.var(axis=0).sum() * len(POINTS))
    assert explained_inertia(cdist(POINTS, POINTS), LABELS) == pytest.approx(expected)


def test_a_row_that_stands_for_several_counts_as_that_many():
    counts = np.arange(30) % 4 + 1
    copies = np.repeat(POINTS, counts, axis=0)
    expected = explained_inertia(cdist(copies, copies), np.repeat(LABELS, counts))
    assert explained_inertia(cdist(POINTS, POINTS), LABELS, counts) == pytest.approx(expected)


def test_the_silhouette_is_scikit_learns():
    expected = silhouette_score(POINTS, LABELS)
    assert silhouette(cdist(POINTS, POINTS), LABELS) == pytest.approx(expected)
    assert silhouette(cdist(POINTS, POINTS), LABELS * 0) is None


def test_pieces_tvn_and_ns_are_those_worked_on_paper():
    kmh = [10, 20, 40, 60, 10, 20]
    town = avenue(6, {(i, 0): (week(8), speeds(speed)) for i, speed in enumerate(kmh)})
    found = measure(grouped(town, [1, 1, 2, 2, 3, 3]))
    assert found["tvn"] == pytest.approx((25 + 100 + 25) / 3 / np.var(kmh))
    assert found["ns"] == pytest.approx(2 * (25 + 100 + 25) / 3 / (25 + 100 + 35**2))
    assert (found["pieces"], measure(grouped(town, [1, 1, 2, 2, 1, 1]))["pieces"]) == (3, 3)


def test_an_unmeasured_street_does_not_break_a_cluster():
    town = avenue(5, {(i, 0): (week(8), None) for i in (0, 2, 4)})
    assert measure(grouped(town, [1, 0, 1, 0, 2]))["pieces"] == 2


def test_what_a_town_without_traffic_cannot_give_is_absent():
    found = measure(grouped(avenue(4), [1, 1, 2, 2], alpha=1))
    known = {key for key in MEASURES if found[key] is not None}
    assert known == {"q_network", "silhouette", "pieces"}


def test_numbers_and_medoids_follow_the_reference():
    town = avenue(7)
    reference, other = grouped(town, [1, 1, 2, 2, 2, 3, 0]), grouped(town, [3, 3, 3, 1, 1, 4, 2])
    matched = match_numbers(other, reference)
    assert matched.numbers.tolist() == [1, 1, 1, 2, 2, 3, 4]
    assert matched.medoids == {1: 0, 2: 3, 3: 5, 4: 6}
    assert np.flatnonzero(disagreement(reference, other)).tolist() == [2]


def test_methods_that_find_the_same_groups_agree_and_share_their_numbers():
    town, settings = planted(30)[0], Settings(alpha=0, k=3)
    reference = find_clusters(town, settings)
    for row in compare(town, [replace(settings, method=m) for m in ("ward", "frechet")], reference):
        assert row.clusters.numbers.tolist() == reference.numbers.tolist()
        assert row.measures["agreement"] == 1
        assert all(row.measures[key] is not None for key in MEASURES)
