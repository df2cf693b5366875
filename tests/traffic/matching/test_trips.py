import numpy as np
import pandas as pd
import pytest

from roadpart.streets.read import read_streets
from roadpart.traffic.matching import trips
from roadpart.traffic.matching.trips import match_traces
from tests.traffic.drives import drive, paths_found, recovery
from tests.traffic.networks import degrees, draw, grid_lines

ROAD = [[(x, 0), (x + 100, 0)] for x in range(0, 1000, 100)]
EASTWARD = list(range(0, 20, 2))


def trip(xs, seconds, ys=0, name="a", **columns):
    lon, lat = degrees(np.column_stack(np.broadcast_arrays(xs, ys))).T
    return pd.DataFrame({"trip": name, "seconds": seconds, "lon": lon, "lat": lat, **columns})


def steady(**columns):
    """Drive the whole road eastward at 36 km/h, with a fix every 100 m."""
    return trip(np.arange(0, 1001, 100), np.arange(0.0, 101, 10), **columns)


def reasons(matched):
    return {reason: rows.tolist() for reason, rows in matched.skipped.items()}


def test_streets_between_two_fixes_are_counted_and_timed():
    rows = match_traces(draw(ROAD), trip([20, 420, 820], [0, 40, 60])).observations
    assert rows.channel.tolist() == EASTWARD[:8]
    assert rows.seconds == pytest.approx([3, 13, 23, 33, 41.5, 46.5, 51.5, 56.5], abs=1.01)
    assert rows.speed == pytest.approx([36, 36, 36, 36, 60, 72, 72, 72], rel=0.01)


def test_driving_against_the_drawing_is_backward():
    rows = match_traces(draw(ROAD), trip([390, 210, 10], [0, 20, 40])).observations
    assert rows.channel.tolist() == [7, 5, 3, 1]


def test_reported_speeds_come_before_timed_ones():
    speed = [50, np.nan, -1, 999]
    rows = match_traces(draw(ROAD), trip([40, 140, 240, 360], [0, 10, 20, 32], speed=speed))
    assert rows.observations.speed == pytest.approx([50, 36, 36, 36], rel=0.01)


def test_a_trip_keeps_to_the_carriageway_that_goes_its_way():
    streets = draw([[(0, 0), (600, 0)], [(600, 14), (0, 14)]], oneway=True)
    matched = match_traces(streets, trip([10, 200, 400, 590], [0, 15, 30, 45], ys=12))
    assert matched.observations.channel.tolist() == [0]


def test_a_fix_nearer_a_side_street_makes_no_detour():
    streets = draw([*ROAD, [(500, 0), (500, 40)]])
    matched = match_traces(streets, steady(ys=np.eye(11)[5] * 22))
    assert matched.observations.channel.tolist() == EASTWARD


def test_a_turn_at_a_dead_end_counts_both_directions():
    matched = match_traces(draw(ROAD), trip([810, 900, 990, 900, 810], np.arange(5) * 10))
    assert matched.observations.channel.tolist() == [16, 18, 19, 17]


def test_each_lap_of_a_loop_is_a_passage():
    streets = draw([[(0, 0), (200, 0), (200, 200), (0, 200), (0, 0)]])
    xs, ys = np.tile([[100, 200, 100, 0], [0, 100, 200, 100]], 3)
    rows = match_traces(streets, trip(xs, np.arange(12) * 20, ys)).observations
    assert rows.channel.tolist() == [0, 0, 0]
    assert rows.speed == pytest.approx(36, rel=0.01)


def test_every_fix_is_used_or_has_its_reason():
    streets = draw([*ROAD, [(0, 9000), (100, 9000)]])
    odd = [
        trip([50], [np.nan]),
        trip([100], [10]),
        trip([300], [35], ys=400),
        trip([50], [55], ys=9000),
        trip([500, 503, 499], [0, 30, 60], name="parked"),
    ]
    matched = match_traces(streets, pd.concat([steady(), *odd]))
    assert reasons(matched) == {
        "The fix has no time or no position": [11],
        "The trip has another fix at the same time": [12],
        "The fix is far from every street": [13],
        "The fix is out of reach of the one before it": [14],
        "The fix is on no journey: alone, parked or going the wrong way": [15, 16, 17],
    }
    assert np.flatnonzero(matched.used).tolist() == list(range(11))
    assert matched.observations.channel.tolist() == EASTWARD


def test_no_path_is_invented_between_one_vehicles_journeys():
    fixes = trip([10, 190, 810, 990], [0, 20, 7200, 7220])
    assert match_traces(draw(ROAD), fixes).observations.channel.tolist() == [0, 2, 16, 18]


def test_no_path_is_invented_while_a_vehicle_is_off_the_map():
    fixes = steady(ys=[0, 0, 0, 90, 150, 200, 150, 90, 0, 0, 0])
    assert match_traces(draw(ROAD), fixes).observations.channel.tolist() == [0, 2, 16, 18]


def test_a_receiver_that_wanders_at_a_red_light_adds_no_passage():
    rng = np.random.default_rng(0)
    xs = np.r_[np.arange(0, 490, 10), np.full(90, 490), np.arange(490, 1001, 10)]
    noise = rng.normal(0, 8, (2, len(xs)))
    fixes = trip(xs + noise[0], np.arange(len(xs)), noise[1])
    assert match_traces(draw(ROAD), fixes).observations.channel.tolist() == EASTWARD


def test_a_trip_stays_whole_when_the_clocks_go_back():
    fixes = steady().assign(instant=lambda fixes: fixes["seconds"])
    fixes["seconds"] += np.where(fixes["instant"] < 50, 10_750, 7_150)
    rows = match_traces(draw(ROAD), fixes).observations
    assert rows.channel.tolist() == EASTWARD
    assert (rows.seconds // 3600).tolist() == [2] * 10


@pytest.mark.parametrize("place", [(0, 0), (-177, -45.1), (np.inf, 3), (500_000, 5e6)])
def test_fixes_from_elsewhere_give_no_passage(place):
    matched = match_traces(draw(ROAD), steady().assign(lon=place[0], lat=place[1]))
    assert len(matched.observations.channel) == 0
    assert [len(rows) for rows in matched.skipped.values()] == [11]


def test_row_order_and_batches_do_not_change_the_result(monkeypatch):
    streets = draw(grid_lines(9))
    fixes, _ = drive(streets, 12)

    def passages(fixes):
        rows = match_traces(streets, fixes).observations
        return np.array(sorted(zip(rows.seconds, rows.channel, rows.speed, strict=True)))

    whole = passages(fixes)
    monkeypatch.setattr(trips, "FIXES_AT_ONCE", 20)
    assert passages(fixes.sample(frac=1, random_state=0)) == pytest.approx(whole, rel=1e-4)


@pytest.mark.parametrize("name", ["krems.osm.gz", "monaco.osm.gz", "denver.graphml"])
def test_nine_tenths_of_noisy_trips_are_recovered_on_real_streets(shared, name):
    streets = read_streets(shared / "streets" / name)
    fixes, paths = drive(streets, 60, noise_m=10, every_s=15)
    found, right = recovery(streets, paths, paths_found(match_traces(streets, fixes), len(paths)))
    assert found >= 0.9
    assert right >= 0.9
