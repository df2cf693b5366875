import numpy as np
import pytest

import roadpart
from roadpart._support.messages.codes import code_of
from roadpart._support.messages.fault_notes import FaultNote
from roadpart.loading import add_readings
from roadpart.traffic.history.replay import suspect_sensors
from roadpart.traffic.read_options import ReadOptions
from roadpart.views.exports.dataframes import daily_table
from tests.traffic.files import assert_same, curves, slot_means
from tests.traffic.history.months import left_out, months, on
from tests.traffic.published import build, seen


def test_faulty_days_are_left_out_and_can_be_put_back(tmp_path):
    rows = months()
    dead, stuck = on(rows, "A", "2024-03-12", "2024-03-13"), on(rows, "B", "2024-03-20")
    absurd, copied = on(rows, "C", "2024-03-05"), on(rows, "C", "2024-04-03")
    rows.loc[dead, "count"], rows.loc[stuck, "count"] = 0, 77
    rows.loc[absurd, "count"] *= 8
    rows.loc[copied, "count"] = rows["count"][on(rows, "C", "2024-04-02")].to_numpy()
    town = build(tmp_path, rows)
    assert left_out(town) == {
        ("A", "2024-03-12", "dead"),
        ("A", "2024-03-13", "dead"),
        ("B", "2024-03-20", "stuck"),
        ("C", "2024-03-05", "absurd"),
        ("C", "2024-04-03", "stuck"),
    }
    faulty = dead | stuck | absurd | copied
    for put_back, gone in [
        ((), faulty),
        ("all", faulty & False),
        ("A,C@2024-03-01..2024-03-31", stuck | copied),
    ]:
        used = rows[~gone]
        expected = slot_means(used["id"], used["time"], used["count"], 60)
        assert_same(curves(seen(town, put_back=put_back)), expected)


@pytest.mark.parametrize("share", [0.0005, 0.03, 0.5, 3])
def test_a_street_that_was_closed_calmed_or_made_busier_has_no_fault(tmp_path, share):
    rows = months(days=70)
    changed = on(rows, "A", "2024-04-01", "2024-04-21")
    rows.loc[changed, "count"] = np.random.default_rng(1).poisson(rows["count"][changed] * share)
    assert left_out(build(tmp_path, rows)) == set()


def test_a_street_closed_to_cars_alone_has_no_fault(tmp_path):
    rows = months().assign(bikes=lambda rows: rows["count"] // 5)
    rows.loc[on(rows, "A", "2024-03-12"), "count"] = 0
    rows.loc[on(rows, "B", "2024-03-12"), ["count", "bikes"]] = 0
    town = build(tmp_path, rows)
    assert left_out(town) == left_out(seen(town, mode="bike")) == {("B", "2024-03-12", "dead")}


def test_a_works_road_is_empty_on_sundays_and_holidays(tmp_path):
    rows = months()
    closed = on(rows, "A", "2024-04-01") | (
        (rows["id"] == "A") & (rows["time"].dt.day_of_week == 6)
    )
    rows.loc[closed, "count"] = 0
    assert left_out(build(tmp_path, rows)) == set()


def test_figures_that_never_vary_are_not_stuck(tmp_path):
    rows = months()
    assert left_out(build(tmp_path, rows.assign(count=100))) == set()
    assert left_out(build(tmp_path, rows.assign(count=10 * rows["time"].dt.hour))) == set()


@pytest.mark.parametrize(("days", "is_judged"), [(9, False), (10, True)])
def test_a_sensor_is_judged_only_with_ten_days_of_its_own(tmp_path, days, is_judged):
    rows = months("2024-03-04")
    rows = rows[(rows["id"] != "A") | (rows["time"] < f"2024-03-{4 + days}")].copy()
    rows.loc[on(rows, "A", "2024-03-06"), "count"] *= 4
    assert left_out(build(tmp_path, rows)) == (
        {("A", "2024-03-06", "absurd")} if is_judged else set()
    )


@pytest.mark.parametrize(
    ("usual", "that_day", "is_absurd"),
    [(110, 165, True), (110, 155, False), (150, 170, False), (40, 110, True), (40, 95, False)],
)
def test_a_day_of_impossible_speeds_is_absurd(tmp_path, usual, that_day, is_absurd):
    rows = months().assign(speed=usual)
    rows.loc[on(rows, "A", "2024-03-12"), "speed"] = that_day
    assert left_out(build(tmp_path, rows)) == (
        {("A", "2024-03-12", "absurd")} if is_absurd else set()
    )


def test_aarhus_has_a_few_links_with_dead_days(aarhus_file):
    town = roadpart.load_town(aarhus_file)
    days = daily_table(town.streets, town.traffic).drop_duplicates(["source_id", "date"])
    dead = days[(days["left_out"] == "dead") & (days["vehicles"] == 0)]
    assert 4 <= dead["source_id"].nunique() <= 25
    assert days["hours_left_out"].sum() < 0.02 * 449 * 31 * 24


def test_a_sensor_with_no_daily_rhythm_is_listed_and_kept(tmp_path):
    rows, random = months(days=7), np.random.default_rng(0)
    noisy, quiet = rows["id"] == "B", rows["id"] == "C"
    rows.loc[noisy, "count"] = random.integers(0, 400, noisy.sum())
    rows.loc[quiet, "count"] = random.poisson(rows["count"][quiet] / 500)
    build(tmp_path, rows).save(tmp_path / "town.roadpart")
    town = roadpart.load_town(tmp_path / "town.roadpart")
    assert suspect_sensors(town.traffic.dated) == ["B"]
    assert rhythm_notes(town) == [{"n": 1, "ids": "B"}]
    assert_same(curves(town), slot_means(rows["id"], rows["time"], rows["count"], 60))


def test_a_sensor_is_no_longer_suspect_once_later_readings_show_a_rhythm(tmp_path):
    rows = months()
    is_early = rows["time"] < "2024-03-08"
    rows.loc[is_early & (rows["id"] == "B"), "count"] = 100
    town = build(tmp_path, rows[is_early])
    assert rhythm_notes(town) == [{"n": 1, "ids": "B"}]
    rows[~is_early].to_csv(tmp_path / "later.csv", index=False)
    assert rhythm_notes(add_readings(town, [tmp_path / "later.csv"], ReadOptions())) == []


def rhythm_notes(town):
    notes = town.traffic.report.notes
    return [note.values for note in notes if code_of(note) is FaultNote.NO_RHYTHM]
