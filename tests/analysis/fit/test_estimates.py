import numpy as np
import pytest

from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import estimate_test, find_clusters
from tests.analysis.worked import avenue, week

SETTINGS = Settings(alpha=0, k=2, estimate=True, shrink=False)


def town_of(kinds):
    """An avenue of 100 m segments, with morning (0) or evening (1) traffic at these positions."""
    return avenue(
        max(kinds) + 30, {(at, 0): (week(8 + 9 * kind), None) for at, kind in kinds.items()}
    )


def test_where_neighbours_are_alike_every_street_is_estimated():
    town = town_of({n * (n + 3) // 2: n >= 10 for n in range(20)})
    test, clusters = estimate_test(town, SETTINGS), find_clusters(town, SETTINGS)
    # Each sensor's nearest is the one before it, which is wrong only at the change of kind.
    assert (test.tested, test.hit_rate, test.guess_rate) == (20, 19 / 20, 0.5)
    assert clusters.numbers.all()
    assert "right for 95%" in " ".join(clusters.notes)


def test_where_they_are_not_the_streets_stay_grey():
    clusters = find_clusters(town_of({3 * n: n % 2 for n in range(20)}), SETTINGS)
    assert (clusters.estimated.any(), clusters.estimate_hit_rate) == (False, 0)
    assert "stay grey" in " ".join(clusters.notes)


def test_estimates_reach_only_as_far_as_they_beat_a_guess():
    pairs = {12 * n + step: n % 2 for n in range(13) for step in (0, 2)}
    lone = {170 + 9 * n: n % 2 for n in range(26)}
    town = town_of(pairs | lone)
    assert estimate_test(town, SETTINGS).reach_m == pytest.approx(200)
    estimated = np.flatnonzero(find_clusters(town, SETTINGS).estimated)
    assert estimated[:5].tolist() == [1, 3, 4, 10, 11]
