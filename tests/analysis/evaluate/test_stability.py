import numpy as np
import pytest

from roadpart.analysis.evaluate.quality import disagreement
from roadpart.analysis.evaluate.stability import DOUBTFUL, confidence
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.views.text.explanations import explain_confidence
from tests.analysis.planted import planted
from tests.analysis.worked import avenue, week


def counted(rates, seed, weeks=2):
    """Poisson counts at these rates: one week, or the mean and the swing of two."""
    one, other = np.random.default_rng(seed).poisson(rates, (2, *rates.shape)).astype(np.float32)
    curves, swing = ((one + other) / 2, (one - other) / 2) if weeks == 2 else (one, None)
    return avenue(len(rates), {(i, 0): (row, None) for i, row in enumerate(curves)}, swing=swing)


@pytest.mark.parametrize("weeks", [1, 2])
@pytest.mark.parametrize("shrink", [True, False])
@pytest.mark.parametrize("k", [2, 6])
def test_pure_noise_is_unstable(weeks, shrink, k):
    """Ward has no random start, so only resampling can unsettle it."""
    town = counted(np.full((90, 168), 30), k, weeks)
    sure = confidence(find_clusters(town, Settings(method="ward", alpha=0, k=k, shrink=shrink)))
    assert not any(sure.stable.values())
    assert "unstable" in explain_confidence(sure)


def test_true_kinds_are_stable():
    sure = confidence(find_clusters(planted(45)[0], Settings(alpha=0, k=3)))
    assert sure.stability == {1: 1, 2: 1, 3: 1}
    assert sure.streets.tolist() == [1] * 45


def test_confident_streets_keep_their_cluster_on_new_data_more_often_than_doubtful_ones():
    share = np.linspace(0, 1, 200)[:, None]
    rates = (share * week(8) + (1 - share) * week(17)) / 3
    now, later = (find_clusters(counted(rates, seed), Settings(alpha=0, k=3)) for seed in (0, 1))
    doubtful, moved = confidence(now).streets < DOUBTFUL, disagreement(now, later)
    assert moved[doubtful].mean() > 1.5 * moved[~doubtful].mean()


def test_estimated_streets_have_no_confidence():
    town = avenue(5, {(i, 0): (week(8 + 3 * i), None) for i in (0, 1, 3)})
    sure = confidence(find_clusters(town, Settings(k=2, estimate=True, connected=True)))
    assert np.isnan(sure.streets).tolist() == [False, False, True, False, True]


def test_without_traffic_it_says_that_only_the_search_was_tested():
    sure = confidence(find_clusters(avenue(12), Settings(k=3)))
    assert "search alone" in explain_confidence(sure)


def test_kinds_that_the_next_week_swaps_are_unstable_though_every_start_finds_them():
    mean = {(i, 0): (week(8, level=100) + (i % 2) * week(17, level=2), None) for i in range(40)}
    swing = np.random.default_rng(0).normal(0, 40, (40, 168)).astype(np.float32)
    settings = Settings(alpha=0, k=2, shrink=False)
    calm, rough = (
        confidence(find_clusters(avenue(40, mean, swing=size * swing), settings)) for size in (0, 1)
    )
    assert calm.stability == {1: 1, 2: 1}
    assert not any(rough.stable.values())
