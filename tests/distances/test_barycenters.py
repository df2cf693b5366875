import numpy as np
import ot
import pytest
from tslearn.barycenters import dtw_barycenter_averaging

from roadpart.distances.dtw import dtw_barycenter
from roadpart.distances.wasserstein import wasserstein_barycenter


def peaks(*places):
    return np.exp(-((np.arange(30) - np.array(places)[:, None]) ** 2) / 2)


def test_shifted_peaks_average_to_one_tall_peak_only_within_the_band():
    curves = peaks(12, 14, 16)
    assert curves.mean(axis=0).max() < 0.5
    assert dtw_barycenter(curves, radius=4).max() > 0.85
    np.testing.assert_allclose(dtw_barycenter(curves, radius=0), curves.mean(axis=0))


def test_the_average_curve_leans_to_the_heavy_member():
    levels = np.array([[0.0], [4.0], [100.0]]).repeat(10, axis=1)
    np.testing.assert_allclose(dtw_barycenter(levels, 2, np.array([3.0, 1.0, 0.0])), 1)


@pytest.mark.parametrize("radius", [0, 3, 100])
def test_the_banded_average_is_tslearns(radius):
    rng = np.random.default_rng(0)
    curves, weights = rng.normal(size=(7, 30)).cumsum(axis=1), np.arange(7.0)
    expected = dtw_barycenter_averaging(
        curves[1:, :, None],  # The first has no weight.
        init_barycenter=np.average(curves, axis=0, weights=weights)[:, None],
        max_iter=5,
        weights=weights[1:],
        metric_params={"global_constraint": "sakoe_chiba", "sakoe_chiba_radius": radius},
    ).ravel()
    np.testing.assert_allclose(dtw_barycenter(curves, radius, weights), expected)


def test_the_average_of_shifted_histograms_is_shifted_by_the_weighted_mean():
    shape = np.array([0.2, 0.5, 0.3, 0, 0, 0, 0])
    found = wasserstein_barycenter(np.array([shape, np.roll(shape, 4)]), np.array([1.0, 3.0]))
    np.testing.assert_allclose(found, np.roll(shape, 3), atol=1e-12)


def test_the_average_histogram_keeps_the_mean_and_is_close_to_pots_exact_one():
    rng = np.random.default_rng(0)
    histograms, weights, bins = (
        rng.dirichlet(np.ones(12), 4),
        rng.dirichlet(np.ones(4)),
        np.arange(12.0),
    )
    found = wasserstein_barycenter(histograms, weights)
    exact = ot.lp.barycenter(histograms.T, ot.dist(bins[:, None]), weights)
    assert found @ bins == pytest.approx(weights @ histograms @ bins)
    assert ot.wasserstein_1d(bins, bins, found, exact) < 0.25
