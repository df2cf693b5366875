import numpy as np
from scipy.stats import wasserstein_distance

from roadpart.distances.wasserstein import w1_between, w1_matrix


def test_distances_equal_scipys():
    histograms = np.random.default_rng(0).dirichlet(np.ones(12), 600)
    speeds = 5 * np.arange(12)
    expected = [
        [wasserstein_distance(speeds, speeds, a, b) for b in histograms[:3]]
        for a in histograms[::100]
    ]
    np.testing.assert_allclose(w1_matrix(histograms, 5)[::100, :3], expected, rtol=1e-6)
    np.testing.assert_allclose(w1_between(histograms[::100], histograms[:3], 5), expected, 1e-6)
