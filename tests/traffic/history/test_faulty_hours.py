"""Outages, stuck counts and spikes that last less than a day."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import roadpart
from benchmarks import planted_faults
from roadpart.analysis.summary.timeline import faulty_runs, mode_volumes, street_days, town_days
from roadpart.errors import InputError
from roadpart.traffic.history.selection import Selection
from roadpart.views.exports.dataframes import daily_table
from roadpart.views.text.provenance import account, account_data
from roadpart.views.text.readings import left_out_text, run_text
from tests.traffic.files import assert_same, curves, slot_means
from tests.traffic.history.months import during, months, on, runs
from tests.traffic.published import build, counts, seen

LONG = ("A", "2024-03-11 16:00", "2024-03-13 10:00")
SHORT = ("B", "2024-03-11 07:00", "2024-03-11 11:00")


def with_outages(rows):
    lost = during(rows, *LONG) | during(rows, *SHORT)
    return rows.assign(count=rows["count"].mask(lost, 0)), lost


def assert_made_of(town, rows, minutes=60):
    assert_same(
        curves(town), slot_means(rows["id"], rows["time"], rows["count"] * 60 / minutes, minutes)
    )


@pytest.mark.parametrize("minutes", [15, 60])
def test_only_the_hours_of_an_outage_are_left_out_and_can_be_put_back(tmp_path, minutes):
    rows, lost = with_outages(months(days=28, every=f"{minutes}min"))
    build(tmp_path, rows).save(tmp_path / "town.roadpart")
    town = roadpart.load_town(tmp_path / "town.roadpart")
    assert runs(town) == [(*LONG, "dead"), (*SHORT, "dead")]
    assert_made_of(town, rows[~lost], minutes)
    assert_made_of(seen(town, put_back="all"), rows, minutes)
    back = on(rows, "A", "2024-03-13") | (rows["id"] == "B")
    assert_made_of(seen(town, put_back="A@2024-03-13,B"), rows[~lost | back], minutes)


def test_faults_are_told_in_hours(tmp_path):
    town = build(tmp_path, with_outages(months())[0])
    assert "1 faulty day and 22 faulty hours" in " ".join(account(town))
    assert account_data(town)["faulty_days"][1] == {
        "id": "B",
        "first": "2024-03-11",
        "last": "2024-03-11",
        "reason": "dead",
        "start": "2024-03-11T07:00",
        "end": "2024-03-11T11:00",
    }
    found = faulty_runs(town, Selection())
    assert [run_text(run) for run in found] == [
        "A, 11 Mar 2024, 16:00 \N{EN DASH} 13 Mar 2024, 10:00. Dead: it counted nothing",
        "B, 11 Mar 2024, 07:00\N{EN DASH}11:00. Dead: it counted nothing",
    ]
    assert left_out_text(found) == "1 faulty day and 22 faulty hours of other days are left out"
    assert left_out_text(found[1:]) == "4 faulty hours are left out"
    entries = ["A", "A@2024-03-13", "A@2024-03-14", "B@2024-03-11"]
    assert [found[0].is_touched_by(entry) for entry in entries] == [True, True, False, False]


def test_lost_hours_do_not_bias_the_figures_of_days(tmp_path):
    true = months(days=14).assign(bikes=lambda rows: rows["count"] // 5)
    rows, lost = with_outages(true)
    spike = during(rows, "B", "2024-03-05 12:00", "2024-03-05 13:00")
    rows.loc[lost, "bikes"], rows.loc[spike, ["count", "speed"]] = 0, (65535, 5)
    town = build(tmp_path, rows)

    totals = true[true["id"] == "B"].groupby(true["time"].dt.date)[["count", "bikes"]].sum()
    position = town.traffic.directions.set_index("source_id")["position"]["B"]
    ways = (town.traffic.directions["position"] == position).sum()
    days = street_days(town.traffic, position)
    np.testing.assert_allclose(days["vehicles"], ways * totals["count"], rtol=0.02)
    volumes = mode_volumes(town, position)
    np.testing.assert_allclose(
        [volumes["motor"], volumes["bike"]], ways * totals.mean(), rtol=0.003
    )
    np.testing.assert_allclose(town_days(town, "")["level"], 1, atol=0.03)

    table = daily_table(town.streets, town.traffic).drop_duplicates(["source_id", "date"])
    table = table.set_index(["source_id", "date"])
    for day, fault, hours in (("2024-03-11", "dead", 4), ("2024-03-05", "absurd", 1)):
        kept, row = rows[on(rows, "B", day) & ~lost & ~spike], table.loc["B", day]
        assert row[["left_out", "hours", "hours_left_out"]].tolist() == [fault, 24 - hours, hours]
        assert row["vehicles"] == kept["count"].sum()
        speed = np.average(kept["speed"], weights=kept["count"])
        assert row["mean_kmh"] == pytest.approx(speed, abs=0.01)


def test_a_day_with_only_its_night_left_gets_no_total(tmp_path):
    rows = months()
    rows.loc[during(rows, "A", "2024-03-12 05:00", "2024-03-13"), "count"] = 0
    town = build(tmp_path, rows)
    days = street_days(
        town.traffic, town.traffic.directions.set_index("source_id")["position"]["A"]
    )
    assert np.flatnonzero(days["left_out"]).tolist() == [11]


def test_daily_outages_after_a_date_are_no_change_in_traffic(tmp_path):
    rows = months()
    for day in range(1, 6):
        rows.loc[during(rows, "A", f"2024-04-0{day} 09:00", f"2024-04-0{day} 17:00"), "count"] = 0
    periods = {"before": "2024-03-04..2024-03-24", "after": "2024-04-01..2024-04-11"}
    table = roadpart.change(build(tmp_path, rows), **periods).to_geodataframe()
    np.testing.assert_allclose(table["volume_after"], table["volume_before"], rtol=0.03)


def test_an_outage_of_a_daylight_camera_runs_through_the_night(tmp_path):
    rows = with_outages(months())[0]
    town = build(tmp_path, rows[rows["time"].dt.hour.between(6, 19)])
    assert runs(town) == [(*LONG, "dead"), (*SHORT, "dead")]
    assert faulty_runs(town, Selection())[0].other_hours == 4 + 4


def test_an_outage_holds_for_all_modes_unless_one_of_them_passed(tmp_path):
    rows = with_outages(months().assign(bikes=lambda rows: rows["count"] // 5))[0]
    rows.loc[during(rows, *SHORT), "bikes"] = 0
    town = build(tmp_path, rows)
    assert runs(town) == runs(town, "bike") == [(*SHORT, "dead")]
    assert_made_of(seen(town, mode="bike"), rows[~during(rows, *SHORT)].eval("count = bikes"))


@pytest.mark.parametrize("every", ["15min", "h"])
@pytest.mark.parametrize("a_day", [5, 30, 150])
def test_a_quiet_street_whose_vehicles_come_in_groups_has_no_outage(tmp_path, every, a_day):
    rows, random = months(days=120, every=every), np.random.default_rng(2)
    due = rows["count"] / rows["count"].sum() * 3 * 120 * a_day
    assert (
        runs(build(tmp_path, rows.assign(count=random.poisson(random.poisson(due / 1.5) * 1.5))))
        == []
    )


def test_one_empty_hour_is_an_outage_only_on_a_busy_street(tmp_path):
    rows, hour = months(days=120), ("2024-03-12 13:00", "2024-03-12 14:00")
    rows["count"] = np.where(rows["id"] == "A", rows["count"] * 3, rows["count"] // 3)
    rows.loc[during(rows, "A", *hour) | during(rows, "B", *hour), "count"] = 0
    assert runs(build(tmp_path, rows)) == [("A", *hour, "dead")]


def test_a_street_that_closes_for_a_market_or_by_night_has_no_outage(tmp_path):
    rows = months()
    hour, weekday = rows["time"].dt.hour, rows["time"].dt.day_of_week
    market = (rows["id"] == "A") & (weekday == 2) & hour.between(7, 13)
    rows.loc[market | ((rows["id"] == "B") & ~hour.between(6, 19)), "count"] = 0
    assert runs(build(tmp_path, rows)) == []
    # The closed hours before this outage are true counts.
    rows.loc[during(rows, "B", "2024-03-12 06:00", "2024-03-12 10:00"), "count"] = 0
    assert runs(build(tmp_path, rows)) == [("B", "2024-03-12 06:00", "2024-03-12 10:00", "dead")]


def test_a_closure_that_lets_a_few_through_is_no_outage(tmp_path):
    rows = months()
    closed = during(rows, "A", "2024-03-12 08:00", "2024-03-12 18:00")
    rows.loc[closed, "count"] = [0, 0, 0, 2, 1, 0, 3, 0, 0, 0]
    assert runs(build(tmp_path, rows)) == []


def test_hours_of_one_count_are_stuck_unless_the_sensor_rounds_or_keeps_a_timetable(tmp_path):
    rows, stuck = months(), ("A", "2024-03-12 09:00", "2024-03-12 16:00")
    rows.loc[during(rows, *stuck), "count"] = 333
    rows.loc[rows["id"] == "B", "count"] = rows["count"].round(-2)
    rows.loc[(rows["id"] == "C") & rows["time"].dt.hour.between(9, 17), "count"] = 200
    assert runs(build(tmp_path, rows)) == [(*stuck, "stuck")]


@pytest.mark.parametrize("value", [9999, 40000, 65535])
@pytest.mark.parametrize("hours", [["03"], ["03", "04"], ["03", "23"]])
def test_absurd_counts_in_one_week_are_left_out_and_listed(tmp_path, value, hours):
    rows = months("2024-03-04", days=7)
    absurd = (rows["id"] == "B") & rows["time"].isin(
        pd.to_datetime([f"2024-03-06 {hour}:00" for hour in hours])
    )
    # The reader takes a repeated 9999 or 65535 for a code that means "no data".
    values = value - absurd.cumsum() + 1
    town = build(tmp_path, rows.assign(count=rows["count"].mask(absurd, values)))
    found = faulty_runs(town, Selection())
    assert {(run.sensor, run.fault) for run in found} == {("B", "absurd")}
    assert sum(run.other_hours for run in found) == len(hours)
    assert np.nanmax(town.traffic.curves) == rows["count"].max()
    assert town.traffic.report.warnings == ()


def test_an_absurd_count_costs_one_slot_of_its_own_mode(tmp_path):
    rows = counts(minutes=15, days=14).assign(bikes=lambda rows: rows["count"] // 5)
    spike = ("C", "2025-03-19 12:15", "2025-03-19 12:30")
    rows.loc[during(rows, *spike), "bikes"] = 9999
    town = build(tmp_path, rows)
    assert (runs(town), runs(town, "bike")) == ([], [(*spike, "absurd")])


@pytest.mark.parametrize("days", [7, 42])
def test_the_rush_at_a_works_gate_or_a_stadium_is_no_spike(tmp_path, days):
    rows = months(days=days).assign(count=lambda rows: rows["count"] // 2)
    hour, weekday = rows["time"].dt.hour, rows["time"].dt.day_of_week
    rows.loc[(rows["id"] == "A") & (hour == 6) & (weekday < 5), "count"] += 1500
    rows.loc[(rows["id"] == "B") & (hour == 17) & (weekday == 5), "count"] += 700
    assert all(not run.other_hours for run in faulty_runs(build(tmp_path, rows), Selection()))


def test_a_damaged_table_of_faulty_hours_is_refused(tmp_path):
    build(tmp_path, with_outages(months())[0]).save(tmp_path / "town.roadpart")
    with (
        zipfile.ZipFile(tmp_path / "town.roadpart") as whole,
        zipfile.ZipFile(tmp_path / "damaged.roadpart", "w") as damaged,
    ):
        for name in whole.namelist():
            content = whole.read(name)
            if name.endswith("faulty_hours.parquet"):
                content = pd.read_parquet(whole.open(name)).eval("day = day + 999").to_parquet()
            damaged.writestr(name, content)
    with pytest.raises(InputError, match=r"damaged\.roadpart.*damaged"):
        seen(roadpart.load_town(tmp_path / "damaged.roadpart"), dates="2024-03-04..2024-03-24")


def assert_meets_the_goals(scores):
    assert scores["events_left_out"]["outage"] >= 0.95
    assert scores["hours_left_out"][list(planted_faults.FAULTS)].min() >= 0.9
    unharmed = ["closed weeks", "calmed weeks", "holiday", "other"]
    assert scores["hours_left_out"][unharmed].max() < 0.005


def test_faults_planted_in_made_up_readings_are_found_and_closures_are_not(tmp_path):
    ids = [f"S{number}" for number in range(24)]
    latitude = 52.5 + np.arange(len(ids)) / 500
    ends = {"start_lon": 13.4, "start_lat": latitude, "end_lon": 13.402, "end_lat": latitude}
    rows = planted_faults.planted(months(days=70, ids=ids), seed=0)
    streets = pd.DataFrame({"id": ids} | ends)
    town = build(tmp_path, rows.drop(columns=["kind", "event"]), streets=streets)
    assert_meets_the_goals(planted_faults.scores(town, rows))


def test_faults_planted_in_berlin_are_found_and_closures_are_not(shared, tmp_path):
    assert_meets_the_goals(planted_faults.trial(shared, tmp_path, seed=0, months=range(7, 11)))
