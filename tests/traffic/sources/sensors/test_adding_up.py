"""Lanes add, totals and bicycles do not, and sensors on one street are told apart."""

import numpy as np
import pandas as pd
import pytest

import roadpart
from tests.traffic.published import (
    a_day,
    assert_gives,
    at,
    build,
    counts,
    flows,
    mean_speed,
    said,
    seen,
)

FLAT = counts().assign(count=100, speed=45)
ONE, TWO = counts(seed=1), counts(seed=2)
BOTH = ONE.assign(count=ONE["count"] + TWO["count"])


def stacked(column, **parts):
    return pd.concat([table.assign(**{column: label.strip("_")}) for label, table in parts.items()])


@pytest.mark.parametrize("header", ["vehicle_type", "Verkehrsart", "x1"])
def test_bicycles_and_walkers_are_not_cars(tmp_path, header):
    table = stacked(
        header,
        car=FLAT,
        bicycle=FLAT.assign(count=200, speed=15),
        pedestrian=FLAT.assign(count=300, speed=4),
    )
    town = build(tmp_path, table)
    assert (a_day(town, "Alder Road"), mean_speed(town, "Alder Road")) == (2400, 47.5)
    assert town.traffic.report.rows_skipped == {}
    bikes, walkers = (seen(town, mode=mode) for mode in ("bike", "pedestrian"))
    assert (a_day(bikes, "Alder Road"), mean_speed(bikes, "Alder Road")) == (4800, 17.5)
    assert a_day(walkers, "Alder Road") == 7200
    assert a_day(build(tmp_path, table, columns={"lane": header}), "Alder Road") == 2400


def test_a_file_of_bicycles_alone_loads_and_says_so(tmp_path):
    town = build(tmp_path, FLAT.assign(vehicle_type="bicycle"))
    assert a_day(town, "Alder Road") == 2400
    assert town.traffic.modes == ("bike",)


def test_a_missing_lane_is_not_zero_but_a_missing_class_is(tmp_path):
    weekdays = FLAT[FLAT["time"].dt.day_of_week < 5]
    town = build(tmp_path, stacked("lane", _1=FLAT, _2=weekdays))
    assert at(town, "Alder Road", 8) == [200]
    assert np.isnan(flows(town, "Alder Road")[0, 120:]).all()
    assert "left unmeasured" in said(town)
    town = build(tmp_path, stacked("class", car=FLAT, bus=weekdays))
    assert (at(town, "Alder Road", 8), at(town, "Alder Road", 8, day=6)) == ([200], [100])


def test_lanes_stamped_seconds_apart(tmp_path):
    late = FLAT.assign(time=FLAT["time"] + pd.Timedelta(seconds=2))
    assert a_day(build(tmp_path, stacked("lane", _1=FLAT, _2=late)), "Alder Road") == 4800


@pytest.mark.parametrize("total", ["total", "Both", "beide Richtungen"])
def test_a_total_is_not_added_to_its_directions(tmp_path, total):
    parts = {"forward": FLAT, "backward": FLAT.assign(count=50), total: FLAT.assign(count=150)}
    town = build(tmp_path, stacked("direction", **parts))
    assert at(town, "Alder Road", 8) == [100, 50]
    assert town.traffic.report.rows_skipped == {"the total of other rows": len(FLAT)}


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        ("lane", "1 2 Total"),
        ("lane", "1 2 0"),
        ("class", "2 3 1"),
        ("vehicle_type", "car truck all"),
    ],
)
def test_a_total_is_told_by_its_word_or_by_its_values(tmp_path, column, labels):
    town = build(
        tmp_path, stacked(column, **dict(zip(labels.split(), (ONE, TWO, BOTH), strict=True)))
    )
    assert_gives(town, BOTH)
    assert "is a total" in said(town)


def test_lanes_in_proportion_are_not_taken_for_a_total(tmp_path):
    lanes = {str(n): ONE.assign(count=n * ONE["count"]) for n in (1, 2, 3)}
    assert_gives(build(tmp_path, stacked("lane", **lanes)), ONE.assign(count=6 * ONE["count"]))


def test_a_total_that_includes_bicycles_is_not_the_traffic(tmp_path):
    assert_gives(build(tmp_path, stacked("mode", car=ONE, bike=TWO, total=BOTH)), ONE)
    wide = ONE.rename(columns={"count": "cars"}).assign(bikes=TWO["count"], total=BOTH["count"])
    assert_gives(build(tmp_path, wide), ONE)


def test_lanes_that_are_far_apart_in_the_file_still_add_up(tmp_path, monkeypatch):
    monkeypatch.setattr("roadpart.traffic.sources.sensors.spool._ROWS_AT_ONCE", 100)
    assert_gives(build(tmp_path, stacked("lane", _1=ONE, _2=TWO)), BOTH)


def pair(folder, locations, **options):
    table = pd.concat(
        [FLAT.query("id == 'A'").assign(id="P"), FLAT.query("id == 'A'").assign(id="Q", count=40)]
    )
    places = pd.DataFrame({"sensor": ["P", "Q"], "lon": 13.401, "lat": 52.5} | locations)
    return build(folder, {"counts.csv": table, "locations.csv": places}, **options)


@pytest.mark.parametrize(
    ("locations", "expected"),
    [
        ({"RICHTUNG": ["West", "Ost"]}, [40, 100]),
        ({"Richtung": ["O", "W"]}, [100, 40]),
        ({"sentido": ["O", "E"]}, [40, 100]),
        ({"heading": [270, 90]}, [40, 100]),
        ({"lane": [1, 2]}, [140]),
        ({"direction": "E", "lon": [13.4003, 13.4015]}, [70]),
    ],
)
def test_the_locations_say_how_two_sensors_share_a_street(tmp_path, locations, expected):
    town = pair(tmp_path, locations)
    assert (at(town, "Alder Road", 8), town.traffic.report.warnings) == (expected, ())


def test_directions_that_name_no_compass_point_are_still_kept_apart(tmp_path):
    assert sorted(at(pair(tmp_path, {"direction": ["to town", "from town"]}), "Alder Road", 8)) == [
        40,
        100,
    ]


def test_columns_of_the_locations_can_be_named(tmp_path):
    locations = {"p": 13.401, "q": 52.5, "r": ["W", "E"], "lon": 0}
    with pytest.raises(roadpart.InputError, match="none of its sensors lies on a street"):
        pair(tmp_path, locations)
    town = pair(tmp_path, locations, columns={"lon": "p", "lat": "q", "direction": "r"})
    assert at(town, "Alder Road", 8) == [40, 100]


@pytest.mark.parametrize(
    ("combine", "expected"), [("average", [70]), ("add", [140]), ("opposite", [40, 100])]
)
def test_where_nothing_tells_each_reading_is_offered_with_its_true_figure(
    tmp_path, combine, expected
):
    (warning,) = pair(tmp_path, {}).traffic.report.warnings
    assert f'{expected[0]} vehicles an hour (combine="{combine}")' in warning
    town = pair(tmp_path, {}, combine=combine)
    assert (sorted(at(town, "Alder Road", 8)), town.traffic.report.warnings) == (expected, ())


def test_an_hourly_sensor_among_finer_ones_is_measured_too(tmp_path):
    ids = [f"S{n}" for n in range(19)]
    fine = counts(ids, minutes=15).assign(lon=13.401, lat=52.502)
    town = build(tmp_path, pd.concat([fine, ONE.query("id == 'A'").assign(lon=13.401, lat=52.5)]))
    assert town.traffic.step_minutes == 15
    assert flows(town, "Alder Road")[0].tolist() == ONE["count"][:168].repeat(4).tolist()
    assert roadpart.cluster(town, k=2).to_geodataframe()["measured"].sum() == 2
