import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from roadpart.analysis.features.curves import fill_gaps


def days(*levels):
    return np.repeat(np.array(levels, np.float32), 24)


def test_a_short_gap_is_a_straight_line_round_the_end_of_the_week():
    curve = days(40, 0, 0, 0, 0, 0, 10)
    curve[[-1, 0]] = np.nan
    assert np.allclose(fill_gaps(curve[None], 60)[0, [-1, 0]], [20, 30])


def test_a_long_gap_takes_the_mean_of_like_days():
    curve = days(10, np.nan, 20, 30, 40, 7, np.nan)
    assert np.allclose(fill_gaps(curve[None], 60)[0], days(10, 25, 20, 30, 40, 7, 7))


def test_a_missing_weekend_takes_the_mean_of_the_other_days():
    curve = days(10, 20, 30, 40, 50, np.nan, np.nan)
    assert np.allclose(fill_gaps(curve[None], 60)[0, 120:], 30)


@given(st.integers(0, 1000), st.floats(0, 0.95))
def test_gaps_in_a_single_day_are_interpolated_as_numpy_does(seed, share):
    rng = np.random.default_rng(seed)
    curves = np.where(rng.random((3, 96)) < share, np.nan, rng.random((3, 96)))
    curves[:, rng.integers(96)] = 1
    for curve, filled in zip(curves, fill_gaps(curves, 15), strict=True):
        known = np.flatnonzero(~np.isnan(curve))
        assert np.allclose(filled, np.interp(np.arange(96), known, curve[known], period=96))
