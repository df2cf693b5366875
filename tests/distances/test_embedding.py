import numpy as np
from scipy.spatial.distance import cdist

from roadpart.distances.blending import row_distances


def test_distances_between_rows_equal_scipys_even_far_from_the_origin():
    rows = (100 + np.random.default_rng(0).random((150, 40))).astype(np.float32)
    found = row_distances(rows)
    np.testing.assert_allclose(found, cdist(rows, rows), rtol=1e-5)
    np.testing.assert_array_equal(found, found.T)
    np.testing.assert_allclose(row_distances(rows[9:], rows[:9]), cdist(rows[9:], rows[:9]), 1e-5)
