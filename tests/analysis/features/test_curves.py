import numpy as np
import pytest

from roadpart.analysis.features.curves import compared_traffic, measured_segments
from roadpart.analysis.settings import Settings, make_settings
from roadpart.errors import InputError
from tests.analysis.worked import HOURS, avenue, speeds, week

DAYLIGHT = np.where((HOURS >= 8) & (HOURS < 18), week(9), np.nan)


def one_way(*curves, **options):
    return avenue(len(curves), {(i, 0): (c, speeds(30)) for i, c in enumerate(curves)}, **options)


def test_shape_counts_and_volume_does_not():
    town = one_way(week(8, level=3), week(8, level=900), np.zeros(168))
    curves = compared_traffic(town.traffic, Settings(shrink=False)).curves
    assert np.allclose(curves[:2], week(8) / week(8).mean())
    assert np.allclose(curves[2], 1)


def test_one_sensor_that_sees_the_night_does_not_disqualify_daylight_cameras():
    town = one_way(DAYLIGHT, DAYLIGHT, week(9))
    profiles = compared_traffic(town.traffic, Settings())
    assert measured_segments(town).all()
    assert set(profiles.slots % 24) == set(range(8, 18))
    assert "58% of the hours" in profiles.notes[0]


def test_a_direction_with_under_half_of_the_slots_is_unmeasured_and_the_user_is_told():
    half, less = (np.where(np.arange(168) < n, week(8), np.nan) for n in (84, 83))
    town = one_way(week(8), less, half, week(9))
    profiles = compared_traffic(town.traffic, Settings())
    assert measured_segments(town).tolist() == [True, False, True, True]
    assert "1 direction of travel has too little data" in profiles.notes[0]
    assert np.isfinite(profiles.curves).all()


def test_a_town_with_no_traffic_has_no_measured_segment():
    assert measured_segments(avenue(3)).tolist() == [False] * 3


def test_a_snapshot_is_compared_on_its_speeds():
    town = avenue(3, {(0, 0): ([], speeds(30)), (1, 0): ([], None), (2, 1): ([], speeds(50))})
    profiles = compared_traffic(town.traffic, make_settings(period="weekends"))
    assert profiles.curves is None
    assert profiles.nodes.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("period", "days", "hours"),
    [
        ("weekends", {5, 6}, set(range(24))),
        ("school-run", {0, 1, 2, 3, 4}, {7, 8, 15, 16}),
        ("nights", set(range(7)), {22, 23, 0, 1, 2, 3, 4, 5}),
    ],
)
def test_a_period_keeps_its_own_slots_and_says_what_the_speeds_cover(period, days, hours):
    profiles = compared_traffic(one_way(week(8), week(17)).traffic, make_settings(period=period))
    assert profiles.slots.tolist() == sorted(24 * day + hour for day in days for hour in hours)
    assert "histograms cover all hours" in profiles.notes[-1]


def test_a_period_with_no_data_is_refused():
    with pytest.raises(InputError, match="chosen days and hours"):
        compared_traffic(one_way(DAYLIGHT, DAYLIGHT).traffic, make_settings(period="nights"))


def test_days_cannot_be_chosen_from_a_typical_day_and_the_user_is_told():
    town = one_way(week(8)[:24], week(17)[:24])
    profiles = compared_traffic(town.traffic, make_settings(period="weekends"))
    assert len(profiles.slots) == 24
    assert "no effect" in profiles.notes[0]


def test_two_directions_add_their_volumes_and_lend_each_other_speeds():
    both = {(0, 0): (week(level=4), None), (0, 1): (week(level=6), speeds(50))}
    town = avenue(2, both | {(1, 1): (week(level=7), speeds(20))})
    profiles = compared_traffic(town.traffic, Settings())
    assert profiles.rows.tolist() == [[0, 1], [2, 2]]
    assert profiles.volume.tolist() == [10, 7]
    assert np.array_equal(profiles.histograms[0], speeds(50))
