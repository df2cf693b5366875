import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart.analysis.summary.timeline import mode_volumes
from roadpart.views.text.readings import share_facts
from tests.traffic.history.months import months
from tests.traffic.published import a_day, build, mean_speed, measured, said, seen

TIMES = months(days=7)[["id", "time"]]


def each_day(town):
    return {mode: a_day(seen(town, mode=mode), "Alder Road") for mode in town.traffic.modes}


def test_class_columns_give_each_mode_and_a_streets_shares(tmp_path):
    classes = {"cars": 60, "hgvs_2_axle": 4, "hgvs_3_axle": 2, "all_hgvs": 6, "buses": 4}
    table = TIMES.assign(pedal_cycles=20, pedestrians=10, **classes, all_motor_vehicles=70)
    town = build(tmp_path, table)
    assert each_day(town) == {"motor": 1680, "heavy": 240, "bike": 480, "pedestrian": 240}
    shares = [share for _, share in share_facts(mode_volumes(town, 0))]
    assert shares == ["60%", "10%", "20%", "10%"]


def test_lorries_have_their_own_speeds(tmp_path):
    town = build(tmp_path, TIMES.assign(q_kfz=90, v_kfz=52, q_lkw=9, v_lkw=41))
    assert [mean_speed(seen(town, mode=mode), "Alder Road") for mode in ("motor", "heavy")] == [
        52.5,
        42.5,
    ]


def test_a_bad_cell_of_another_mode_costs_no_row_and_is_told_of(tmp_path):
    town = build(tmp_path, TIMES.assign(count=50, bikes=["oops", *["5"] * (len(TIMES) - 1)]))
    assert (town.traffic.report.rows_skipped, "“bikes” are not numbers" in said(town)) == ({}, True)


def test_a_signals_cycle_is_no_bicycle(tmp_path):
    table = TIMES.assign(count=50, cycle_time=90, cycle_length=90, bike_lane=1, hgv_percent=4)
    assert build(tmp_path, table).traffic.modes == ("motor",)


def test_a_kind_that_has_no_row_while_others_do_is_zero(tmp_path):
    lorries = TIMES[TIMES["time"].dt.hour.isin([3, 8, 9, 15])].assign(kind="lorry", count=1)
    town = build(tmp_path, pd.concat([TIMES.assign(kind="car", count=50), lorries]))
    assert each_day(town) == pytest.approx({"motor": 1204, "heavy": 4})


def test_one_row_a_vehicle_gives_heavy_vehicles_too(tmp_path):
    seconds = np.sort(np.random.default_rng(0).integers(0, 7 * 86_400, 7000))
    table = pd.DataFrame(
        {"id": "A", "time": pd.Timestamp("2024-03-04") + pd.to_timedelta(seconds, "s")}
    )
    kinds = np.where(np.arange(7000) % 100, "car", "truck")
    town = build(
        tmp_path, table.assign(vehicle_class=kinds, speed=np.where(kinds == "car", 52, 31))
    )
    assert each_day(town) == pytest.approx({"motor": 1000, "heavy": 10}, rel=0.02)
    assert mean_speed(seen(town, mode="heavy"), "Alder Road") == 32.5


def test_each_mode_is_on_its_own_streets(tmp_path):
    cars, bikes = (
        TIMES[TIMES["id"] != "C"].assign(count=50),
        TIMES[TIMES["id"] != "A"].assign(bikes=5),
    )
    town = build(tmp_path, {"cars.csv": cars, "bikes.csv": bikes})
    assert measured(town) == {"Alder Road", "Birch Lane"}
    assert measured(seen(town, mode="bike")) == {"Birch Lane", "Cedar Way"}


@pytest.mark.parametrize(("header", "options"), [("cyclists", {}), ("count", {"mode": "bike"})])
def test_a_file_of_bicycles_alone_is_a_town_in_its_own_words(tmp_path, header, options):
    town = build(tmp_path, TIMES.assign(**{header: 5}), **options)
    summary = roadpart.cluster(town, k=2).summary()
    assert set(summary["mode"]) == {"bike"}
    assert all("120 bicycles a day" in text for text in summary["description"])
