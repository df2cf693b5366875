import numpy as np
import pytest

from roadpart.analysis.summary.barycenters import barycenters, street_profile
from roadpart.errors import InputError
from tests.analysis.worked import HOURS, avenue, grouped, speeds, week


def tidal(levels):
    """Streets with a morning and an evening direction, every other one drawn backwards."""
    directions = {}
    for position, level in enumerate(levels):
        directions[position, position % 2] = week(8, level=level), speeds(32)
        directions[position, 1 - position % 2] = week(17, level=level), speeds(52)
    return grouped(avenue(len(levels), directions), [1] * len(levels))


def test_the_medoid_line_is_measured_and_the_aligned_members_are_scaled_to_it():
    profile = barycenters(tidal([10, 1000, 3, 70]))[1]
    for line in profile.curves, profile.low, profile.high:
        np.testing.assert_allclose(line, [week(8), week(17)], rtol=1e-5)
    np.testing.assert_allclose(profile.histograms, [speeds(32), speeds(52)])


def test_the_average_has_the_median_volume():
    profile = barycenters(tidal([10, 1000, 30]), "average")[1]
    np.testing.assert_allclose(profile.curves, [week(8, level=30), week(17, level=30)], rtol=1e-5)
    np.testing.assert_allclose(profile.histograms, [speeds(32), speeds(52)], atol=1e-9)


def test_the_average_keeps_a_peak_that_a_plain_mean_would_flatten():
    directions = {(i, 0): (week(hour), None) for i, hour in enumerate([7, 8, 8, 9])}
    profile = barycenters(grouped(avenue(4, directions), [1] * 4), "average")[1]
    assert profile.curves[0, 8] == pytest.approx(50)
    assert not profile.has_histograms


def test_the_band_is_the_quartiles_of_the_shapes():
    curves = np.random.default_rng(0).uniform(1, 9, (7, 24))
    curves[1:3, 5] = np.nan
    town = avenue(7, {(i, 0): (curve, None) for i, curve in enumerate(curves)})
    profile = barycenters(grouped(town, [1] * 7))[1]
    scaled = curves / np.nanmean(curves, axis=1, keepdims=True) * curves[0].mean()
    expected = np.nanquantile(scaled, [0.25, 0.75], axis=0)
    np.testing.assert_allclose([profile.low[0], profile.high[0]], expected, rtol=1e-5)
    assert not profile.weekly


@pytest.mark.parametrize("kind", ["medoid", "average"])
def test_the_night_and_an_absent_direction_stay_unknown(kind):
    daylight = np.where((HOURS > 6) & (HOURS < 20), week(8), np.nan)
    town = avenue(3, {(i, 1): (daylight, None) for i in range(3)})
    profile = barycenters(grouped(town, [1, 1, 1]), kind)[1]
    np.testing.assert_allclose(profile.curves, [daylight, np.full(168, np.nan)], rtol=1e-5)
    assert profile.directions[1] == ""


@pytest.mark.parametrize("kind", ["medoid", "average"])
def test_speeds_alone_give_histograms_alone(kind):
    town = avenue(2, {(0, 0): ([], speeds(32)), (1, 0): ([], speeds(32))})
    profile = barycenters(grouped(town, [1, 1]), kind)[1]
    assert not profile.has_curves
    np.testing.assert_allclose(profile.histograms[0], speeds(32))


def test_a_street_drawn_backwards_is_turned_to_match_its_cluster():
    profile = street_profile(tidal([10, 20]), 1)
    np.testing.assert_allclose(profile.curves, [week(8, level=20), week(17, level=20)])
    assert profile.directions == ("west", "east")


def test_a_one_way_street_takes_the_row_that_it_resembles():
    directions = {(0, 0): (week(8), None), (0, 1): (week(17), None), (1, 0): (week(17), None)}
    profile = street_profile(grouped(avenue(2, directions), [1, 1]), 1)
    assert profile.directions == ("", "east")


def test_a_one_way_medoid_borrows_the_other_direction_of_its_likest_two_way_member():
    peaks = {(0, 0): 8, (1, 0): 12, (1, 1): 13, (2, 0): 17, (2, 1): 8}
    directions = {at: (week(hour, level=10 + 20 * at[0]), None) for at, hour in peaks.items()}
    profile = barycenters(grouped(avenue(3, directions), [1, 1, 1]))[1]
    np.testing.assert_allclose(profile.curves, [week(8), week(17)], rtol=1e-5)
    assert profile.directions[1] == "borrowed"


def test_no_traffic_gives_no_profile():
    clusters = grouped(avenue(2), [1, 2])
    assert barycenters(clusters) == {}
    assert street_profile(clusters, 0) is None
    with pytest.raises(InputError, match="medoid, average"):
        barycenters(clusters, "mean")
