"""Made-up files in layouts that are easy to misread, each with a known figure."""

import shutil

import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.codes import code_of
from roadpart._support.messages.doubts import Doubt
from roadpart.traffic.model import BIN_KMH, BINS
from tests.traffic.test_made_up_tables import FOLDER


def load(name, traffic="counts.csv", streets=None, **options):
    streets = FOLDER / name / streets if streets else next((FOLDER / name).glob("streets.*"))
    return roadpart.load_town(streets, FOLDER / name / traffic, **options)


def at(town, sensor, hour=8, day=0):
    """Return the vehicles in one hour, for each of a sensor's directions."""
    traffic = town.traffic
    slots = 60 // traffic.step_minutes
    own = traffic.curves[traffic.directions["source_id"] == sensor]
    start = (24 * day + hour) * slots
    return own[:, start : start + slots].mean(axis=1).round().tolist()


def fates(town):
    return {use.name: use.role or use.fate.name for use in town.traffic.report.columns}


def test_a_few_filled_in_values_do_not_make_counts_into_rates():
    assert at(load("a-few-filled-in-values", "north.csv"), "north") == [911]


def test_bicycles_named_in_the_sensors_headers_are_bicycles():
    town = load("bicycles-in-sensor-headers-read-as-motor")
    assert (town.traffic.modes, at(town, "900001")) == (("bike",), [200])
    assert town.traffic.report.warnings == town.traffic.report.assumptions == ()


def test_a_code_of_class_is_no_id_where_the_file_has_one_in_its_name():
    town = load("class-code-taken-as-sensor-id", "501_01_flow.csv")
    assert at(town, "501_01") == [680]


def test_a_sensor_with_no_compass_word_is_counted_once():
    name = "compass-in-sensor-names-doubles-the-rest"
    town = load(name, "short.csv", "short.geojson")
    assert at(town, "Corn Market") == [300]
    assert sum(at(town, "Corn Market", hour)[0] for hour in range(24)) == 3560
    town = load(name)
    assert len(town.traffic.directions) == town.traffic.directions["position"].nunique() == 6
    assert [stray.id for stray in town.traffic.report.unplaced] == ["Old Gate"]
    cells = pd.read_csv(FOLDER / name / "counts.csv").iloc[:, 2:]
    assert town.traffic.report.vehicles_used == cells.drop(columns="Old Gate").to_numpy().sum()


def test_columns_that_describe_the_site_are_no_sensors():
    town = load("constant-columns-become-sensors")
    assert at(town, "412") == [812]
    assert {fates(town)[name] for name in ("Linked Sites", "Ref A")} == {"DESCRIBES_SENSOR"}


def test_daily_totals_are_known_as_such_across_a_change_of_the_clocks():
    town = load("daily-totals-load-with-no-warning")
    assert Caution.DAILY_TOTALS in map(code_of, town.traffic.report.warnings)
    assert town.traffic.step_minutes == 1440
    assert 24 * town.traffic.curves[
        town.traffic.directions["source_id"] == "70001", 0
    ].sum() == pytest.approx(4800)


def test_daily_means_are_refused_as_such_and_no_row_of_them_is_the_header():
    with pytest.raises(roadpart.InputError, match="Daily totals or means are not enough"):
        load("data-row-taken-as-header")


def test_a_file_a_day_is_dated_by_its_name():
    town = load("date-in-file-name-and-corner-cell", "days")
    assert (at(town, "Q1"), at(town, "Q1", day=6)) == ([300], [181])
    assert (town.traffic.report.first_day, town.traffic.report.rows_skipped) == ("2025-03-03", {})


def test_a_file_a_day_is_dated_by_its_first_cell(tmp_path):
    folder = FOLDER / "date-in-file-name-and-corner-cell"
    for number, file in enumerate(sorted((folder / "days").iterdir())):
        shutil.copy(file, tmp_path / f"export {number}.csv")
    town = roadpart.load_town(folder / "streets.geojson", tmp_path)
    assert (at(town, "Q1"), at(town, "Q1", day=6)) == ([300], [181])


def test_a_question_on_dates_quotes_one_on_which_the_orders_differ():
    (question,) = load("date-question-with-two-equal-answers").traffic.report.questions
    assert "04/03/2025" in question.text
    assert [one.figure for one in question.answers] == [
        "Tuesday 4 March 2025",
        "Thursday 3 April 2025",
    ]


def test_in_out_unknown_and_all():
    town = load("in-out-unknown-all")
    assert town.traffic.directions["source_id"].nunique() == 4
    assert (at(town, "K1"), at(town, "K4")) == ([120, 80], [500])
    assert (fates(town)["channels_all"], town.traffic.report.questions) == ("TOTAL", ())


def test_json_keyed_by_sensor():
    town = load("json-keyed-by-sensor", "counts.json")
    assert (at(town, "ELM_1"), at(town, "ELM_2", 7)) == ([700], [611])


def test_a_row_for_each_class_of_speed_with_the_empty_ones_left_out():
    town = load("speed-classes-as-rows")
    rows = pd.read_csv(FOLDER / "speed-classes-as-rows" / "counts.csv").query("api_id == 'W1'")
    own = (town.traffic.directions["source_id"] == "W1").to_numpy()
    hours = rows.groupby(pd.to_datetime(rows["datetime_bin"]))["count"].sum().asfreq("h")
    assert town.traffic.curves[own][0].tolist() == hours.fillna(0).tolist()
    middles = rows["speed_bin"].str.extract(r"(\d+),(\d+)").astype(int).mean(axis=1)
    mean = town.traffic.histograms[own][0] @ (BIN_KMH * (np.arange(BINS) + 0.5))
    assert mean == pytest.approx(np.average(middles, weights=rows["count"]), abs=0.1)


def test_a_sentence_of_the_title_is_no_header_and_one_name_may_span_two_cells():
    town = load("title-line-taken-as-header", "T77.txt")
    assert at(town, "T77") == [60, 60]
    assert town.traffic.histograms @ (BIN_KMH * (np.arange(BINS) + 0.5)) == pytest.approx(36, abs=1)


def test_turning_counts_with_no_position_are_refused_as_those_of_a_junction():
    with pytest.raises(roadpart.InputError, match="it counts the arms of junctions"):
        load("turning-counts-become-pedestrians")


def test_each_approach_of_a_junction_goes_on_the_arm_by_which_it_enters(tmp_path):
    arms = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}
    lines = [f"{arm},{arm},-81,36,{-81 + x / 500},{36 + y / 500}" for arm, (x, y) in arms.items()]
    (tmp_path / "streets.csv").write_text(
        "\n".join(["id,name,start_lon,start_lat,end_lon,end_lat", *lines])
    )
    table = pd.read_csv(FOLDER / "turning-counts-become-pedestrians" / "counts.csv")
    table = table.query("id == 'J1'").assign(lon=-81.00005, lat=36.00005)
    table.to_csv(tmp_path / "counts.csv", index=False)
    town = roadpart.load_town(tmp_path / "streets.csv", tmp_path / "counts.csv")
    feeds = town.traffic.directions
    assert dict(zip(feeds["source_id"], town.segments["name"][feeds["position"]], strict=True)) == {
        "J1 SB": "north",
        "J1 WB": "east",
        "J1 NB": "south",
        "J1 EB": "west",
    }
    for position, direction in zip(feeds["position"], feeds["direction"], strict=True):
        assert town.segments.geometry[position].coords[direction - 1] == (-81, 36)
    assert [at(town, sensor) for sensor in feeds["source_id"]] == [[400]] * 4
    assert town.traffic.modes == ("motor", "pedestrian")
    assert town.traffic.report.vehicles_used == table.filter(like="B-").to_numpy().sum()


def test_finnish_dates_are_read():
    town = load("unread-dates-blamed-on-count-and-id")
    assert [at(town, id_) for id_ in ("Leppätie", "Satamasilta", "Torikatu")] == [
        [100],
        [200],
        [300],
    ]


def test_dates_that_cannot_be_read_are_named_as_the_cause(tmp_path):
    folder = FOLDER / "unread-dates-blamed-on-count-and-id"
    text = (folder / "counts.csv").read_text(encoding="utf-8").replace("maalis", "xyzzy")
    (tmp_path / "counts.csv").write_text(text, encoding="utf-8")
    with pytest.raises(
        roadpart.InputError, match=r"“ma 3 xyzzy 2025 00:00” .* not understood as a"
    ):
        roadpart.load_town(folder / "streets.geojson", tmp_path / "counts.csv")


def test_an_unnamed_count_is_a_question():
    town = load("class-code-taken-as-sensor-id", "501_01_flow.csv")
    asked = {code_of(question.text) for question in town.traffic.report.questions}
    assert asked == {Doubt.UNNAMED_COUNT, Doubt.ROWS_DIFFER_IN}
