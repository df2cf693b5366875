import numpy as np
import pandas as pd
import pytest

from roadpart.errors import InputError
from tests.streets.shapes import streets_of
from tests.traffic.files import (
    assert_reads_as,
    assert_same,
    bin_shares,
    curves,
    load,
    readings,
    slot_means,
    speeds,
    write,
)

TABLE = readings()
SPEED = TABLE["speed_kmh"]
METRES = TABLE["id"].map({"007": 200, "Église": 200, "12500001234567": 300})


@pytest.mark.parametrize(
    ("columns", "choices"),
    [
        ({"Speed limit": 50, "AvgSpeed (mph)": SPEED / 1.609344}, {}),
        ({"speed": (SPEED / 1.609344).map("{:.4f} mph".format)}, {}),
        ({"vitesse_m_s": SPEED / 3.6}, {}),
        ({"speed": SPEED / 1.609344}, {"speed_unit": "mph"}),
        ({"v": SPEED / 3.6}, {"columns": {"speed_ms": "V"}}),
        ({"travel_time_min": 30 / SPEED, "length_km": 0.5}, {}),
        ({"Temps de parcours": 3.6 * METRES / SPEED}, {}),
    ],
)
def test_speeds_in_other_units_and_as_travel_times(tmp_path, columns, choices):
    path = write(tmp_path, TABLE.drop(columns="speed_kmh").assign(**columns))
    assert_reads_as(load(path, **choices), TABLE)


def test_speed_classes_give_the_histogram_and_the_count(tmp_path):
    text = "id,time,V<10,10-20 km/h,20-30 km/h,30+\n007,8:00,0,4,0,0\n007,9:00,2,0,0,2\n"
    town = load(write(tmp_path, text))
    assert speeds(town)["007"].to_dict() == {
        0: 1 / 8,
        5: 1 / 8,
        10: 1 / 4,
        15: 1 / 4,
        30: 1 / 8,
        35: 1 / 8,
    }
    assert curves(town).tolist() == [4, 4]


@pytest.mark.parametrize("headers", ["v0_10,v10_20,v20_30,v30", "speed0,speed10,speed20,speed30"])
def test_a_class_may_be_named_by_where_it_starts(tmp_path, headers):
    town = load(write(tmp_path, f"id,time,{headers}\n007,8:00,0,0,0,4\n007,9:00,0,0,0,2\n"))
    assert speeds(town)["007"].to_dict() == {30: 0.5, 35: 0.5}


def test_a_flow_per_few_minutes_is_a_count(tmp_path):
    town = load(write(tmp_path, TABLE.rename(columns={"count": "Flow (Veh/5 Minutes)"})))
    assert_reads_as(town, TABLE, per_hour=12)


def test_two_columns_that_fit_as_well_are_not_chosen_between_in_silence(tmp_path):
    table = TABLE.rename(columns={"count": "count_raw"}).assign(count_adjusted=7)
    (warning,) = load(write(tmp_path, table)).traffic.report.warnings
    assert f"“count_raw” as the count, {TABLE['count'].mean():.0f} vehicles an hour" in warning
    assert '7 vehicles an hour (columns={"count": "count_adjusted"})' in warning


def test_classes_in_percent_are_weighted_by_the_count(tmp_path):
    text = "id,time,count,speed_25_30,speed_30_35\n007,8:00,30,100,0\n007,9:00,10,0,100\n"
    assert speeds(load(write(tmp_path, text)))["007"].to_dict() == {25: 0.75, 30: 0.25}


def test_a_speed_with_no_vehicle_and_a_negative_value_count_for_nothing(tmp_path):
    rows = ["6:00,0,#DIV/0!", "7:00,0,90", "8:00,4,-1", "9:00,2,31", "10:00,-1,-1"]
    text = "\n007,".join(["id,time,count,speed", *rows])
    town = load(write(tmp_path, text))
    assert curves(town)["007"].to_dict() == {360: 0, 420: 0, 480: 4, 540: 2}
    assert speeds(town)["007"].to_dict() == {30: 1}


def test_a_count_under_an_unknown_name_is_pointed_out(tmp_path):
    path = write(tmp_path, TABLE.rename(columns={"count": "Antal"}))
    (question,) = load(path).traffic.report.questions
    assert [one.key for one in question.answers] == [
        ("columns.unread", "Antal"),
        ("columns.count", "Antal"),
    ]
    assert_reads_as(load(path, columns={"count": "antal"}), TABLE)


def test_with_no_counts_the_curve_is_of_speed(tmp_path):
    town = load(write(tmp_path, TABLE.drop(columns="count")))
    assert town.traffic.quantity == "speed"
    assert_same(curves(town), slot_means(TABLE["id"], TABLE["time"], SPEED, 60))
    assert_same(speeds(town), bin_shares(TABLE["id"], SPEED, SPEED * 0 + 1))


@pytest.mark.parametrize(("minutes", "step"), [(1, 15), (5, 15), (20, 20), (30, 30), (1440, 1440)])
def test_counts_become_vehicles_per_hour_in_slots_no_finer_than_the_data(tmp_path, minutes, step):
    table = readings(periods=20, every=f"{minutes}min").sample(frac=0.8, random_state=0)
    table["count"] //= 10  # or a minute's would be more than a road carries
    assert_reads_as(load(write(tmp_path, table)), table, step, per_hour=60 / minutes)


def test_sensors_that_count_at_different_paces_each_keep_their_own(tmp_path):
    fast = readings(every="15min").query("id == '007'")
    table = pd.concat([fast, TABLE.query("id != '007'")], ignore_index=True)
    flow = table["count"] * np.where(table["id"] == "007", 4, 1)
    assert_same(
        curves(load(write(tmp_path, table))), slot_means(table["id"], table["time"], flow, 60)
    )


def test_counts_at_irregular_times_need_their_interval(tmp_path):
    late = pd.to_timedelta(np.random.default_rng(1).integers(0, 50, len(TABLE)), "min")
    table = TABLE.assign(time=TABLE["time"] + late)
    assert "(interval)" in load(write(tmp_path, table)).traffic.report.warnings[0]
    assert_reads_as(load(write(tmp_path, table), interval=6), table, per_hour=10)
    assert_reads_as(load(write(tmp_path, table.rename(columns={"count": "veh/h"}))), table)


def test_lanes_and_classes_of_vehicle_are_added_up(tmp_path):
    parts = [TABLE.assign(Voie=lane, count=TABLE["count"] * lane) for lane in (1, 2)]
    assert_reads_as(load(write(tmp_path, pd.concat(parts))), TABLE, per_hour=3)
    unnamed = load(write(tmp_path, pd.concat(parts).rename(columns={"Voie": "z"})))
    assert_reads_as(unnamed, TABLE, per_hour=3)
    assert (
        f"{1.5 * TABLE['count'].mean():,.0f} vehicles an hour" in unnamed.traffic.report.warnings[0]
    )
    assert_reads_as(load(tmp_path / "counts.csv", columns={"lane": ""}), TABLE, per_hour=1.5)
    classes = TABLE.rename(columns={"count": "cars"}).assign(trucks=TABLE["count"], bikes=9)
    assert_reads_as(load(write(tmp_path, classes)), TABLE, per_hour=2)


def test_a_mark_before_three_figures_is_guessed_aloud_and_can_be_chosen(tmp_path):
    path = write(tmp_path, "id;time;count\n007;8:00;980\n007;9:00;1.250\n")
    town = load(path)
    assert curves(town).tolist() == [980, 1250]
    assert "“1.250” can be read two ways. Taken: 1,250 vehicles" in town.traffic.report.warnings[0]
    assert curves(load(path, decimal=".")).tolist() == [980, 1.25]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"columns": {"count": "cars"}}, "no column “cars”.*id, time, count, speed_kmh"),
        ({"columns": {"colour": "id"}}, 'columns cannot be "colour"'),
        ({"columns": {"key": "code"}}, "no id column “code”"),
        ({"speed_unit": "knots"}, 'speed_unit cannot be "knots"'),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"interval": 0}, "interval must be"),
    ],
)
def test_a_wrong_choice_is_named(tmp_path, choices, message):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path, TABLE), **choices)


def test_a_travel_time_is_over_the_length_that_the_street_file_states(tmp_path):
    on = streets_of([[(0, 0), (200, 0)], [(0, 90), (200, 90)]], id=["a", "b"], miles=[0.5, 0.25])
    town = load(write(tmp_path, "id,time,travel_time\na,8:00,60\na,9:00,30\n"), on)
    assert curves(town)["a"].tolist() == pytest.approx([30 * 1.609344, 60 * 1.609344])
