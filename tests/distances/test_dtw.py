import numpy as np
import pytest
from tslearn.metrics import cdist_dtw

from roadpart._support.progress import listening
from roadpart.distances import dtw_matrix
from roadpart.distances.dtw import dtw_between
from roadpart.errors import InputError


def walks(count, slots, seed=0):
    return np.random.default_rng(seed).normal(size=(count, slots)).cumsum(axis=1)


def by_tslearn(curves, others, radius):
    return cdist_dtw(curves, others, global_constraint="sakoe_chiba", sakoe_chiba_radius=radius)


@pytest.mark.parametrize(
    ("count", "slots", "radius"),
    [
        (6, 672, 33),
        (6, 672, 8),
        (70, 12, 2),
        (5, 9, 0),
        (5, 9, 8),
        (5, 9, 500),
        (3, 1, 1),
        (1, 5, 1),
    ],
)
def test_distances_equal_tslearns(count, slots, radius):
    curves = walks(count, slots)
    expected = by_tslearn(curves, curves, radius)
    np.testing.assert_allclose(dtw_matrix(curves, radius), expected, rtol=1e-5)


@pytest.mark.parametrize(("offset", "unit"), [(1e7, 1), (0, 1e25), (0, 1e-25), (-1e6, 1e-2)])
def test_the_level_and_the_unit_of_the_curves_cost_no_precision(offset, unit):
    curves = walks(5, 40)
    expected = by_tslearn(curves, curves, 4) * unit
    np.testing.assert_allclose(dtw_matrix(offset + unit * curves, 4), expected, rtol=1e-5)


@pytest.mark.parametrize(("rows", "columns"), [(300, 70), (300, 1), (2, 130), (0, 3)])
def test_curves_against_others_are_a_corner_of_the_square_matrix(rows, columns):
    curves = walks(rows + columns, 20)
    corner = dtw_matrix(curves, 3)[:rows, rows:]
    np.testing.assert_allclose(dtw_between(curves[:rows], curves[rows:], 3), corner, rtol=1e-6)


def test_the_matrix_is_symmetric_and_the_same_on_any_number_of_threads(monkeypatch):
    found = []
    for threads in "13":
        monkeypatch.setenv("ROADPART_THREADS", threads)
        found.append(dtw_matrix(walks(200, 30), 5))
    np.testing.assert_array_equal(found[0], found[1].T)


def test_progress_runs_to_the_end():
    shares = []
    with listening(lambda stage, share: shares.append(share)):
        dtw_matrix(walks(200, 10), 1)
    assert shares == [0, 0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize(
    ("curves", "radius", "cause"),
    [
        ([[0, 1], [1, np.nan]], 1, "Curve 1 .* not finite"),
        ([[np.inf, 1], [1, 0]], 1, "Curve 0 .* not finite"),
        ([[0, 1], [1]], 1, "one length"),
        ([0, 1], 1, "one row a curve"),
        ([[0, 1]], -1, "radius"),
        ([[0, 1]], 1.5, "radius"),
    ],
)
def test_bad_curves_are_refused_with_the_cause(curves, radius, cause):
    with pytest.raises(InputError, match=cause):
        dtw_matrix(curves, radius)


def test_two_lists_of_curves_must_share_a_length():
    with pytest.raises(InputError, match="4 slots and others 5"):
        dtw_between(walks(2, 4), walks(2, 5), 1)
