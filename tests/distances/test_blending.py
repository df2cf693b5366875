import numpy as np

from roadpart.distances.blending import blend, scaled


def test_a_blend_is_the_weighted_sum_over_its_maximum_and_leaves_its_parts_alone():
    parts = np.random.default_rng(0).random((2, 150, 150))
    expected, before = 0.3 * parts[0] + 0.7 * parts[1], parts.copy()
    found, divisor = blend(list(parts), [0.3, 0.7])
    np.testing.assert_allclose(found, expected / expected.max())
    np.testing.assert_allclose(divisor, expected.max())
    np.testing.assert_array_equal(parts, before)


def test_zeros_stay_zeros():
    zeros = np.zeros((3, 3))
    assert scaled(zeros).tolist() == blend([zeros, zeros], [0.5, 0.5])[0].tolist() == zeros.tolist()
