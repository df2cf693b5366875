import numpy as np
import pytest

from roadpart.lab.samples import aligned_distances, block_model, dirichlet_histograms, spline_curves

ONE_GROUP = np.zeros(2000, int)


@pytest.mark.parametrize(("level", "jitter"), [(1, 0.05), (3, 0.2), (5, 2)])
def test_curves_stray_from_their_model_by_the_jitter_at_most(level, jitter):
    curves = spline_curves(ONE_GROUP, level, np.random.default_rng(0))
    # A clamped spline starts on its first coefficient, and stays within the range of them all.
    assert np.ptp(curves[:, 0]) == pytest.approx(2 * jitter, rel=0.01)
    assert np.ptp(curves, axis=0).max() <= 2 * jitter


@pytest.mark.parametrize(("level", "concentration"), [(1, 1000), (4, 15), (5, 2)])
def test_histograms_have_the_variance_of_their_dirichlet_law(level, concentration):
    histograms = dirichlet_histograms(ONE_GROUP, level, np.random.default_rng(0))
    model = histograms.mean(axis=0)
    np.testing.assert_allclose(histograms.sum(axis=1), 1)
    expected = (model * (1 - model)).sum() / (concentration + 1)
    assert histograms.var(axis=0).sum() == pytest.approx(expected, rel=0.05)


def test_aligned_distances_grow_from_a_group_to_its_neighbour_to_the_rest():
    rng = np.random.default_rng(0)
    distances = aligned_distances(block_model("chain", 0.1, 0.5, rng), 2, rng)
    blocks = distances[:20, 20:40], distances[:40, 40:80], distances[:40, 80:]
    np.testing.assert_allclose([block.mean() for block in blocks], [0.2, 0.35, 0.5], atol=0.01)
    np.testing.assert_allclose([block.std() for block in blocks], [0.04, 0.07, 0.1], atol=0.005)
    np.testing.assert_array_equal(distances, distances.T)
