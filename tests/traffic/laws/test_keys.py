"""A value has one key. Rows that share one are told apart before anything is averaged."""

import numpy as np
import pandas as pd
import pytest

from roadpart._support.messages.reasons import Reason
from roadpart._support.thresholds import reading as thresholds
from tests.traffic.published import LATITUDES, a_day, assert_gives, build, counts

ONE, OTHER = (counts(seed=seed).drop(columns="speed") for seed in (0, 1))
BOTH = ONE.assign(count=ONE["count"] + OTHER["count"])


def answers(town):
    return [[answer.key for answer in one.answers] for one in town.traffic.report.questions]


@pytest.mark.parametrize("names", ["{id}_{way}.csv", "counts {way} {id} March 2025.csv"])
def test_the_direction_may_be_in_the_name_of_a_sensors_file(tmp_path, names):
    files = {
        names.format(id=f"S-{id_}", way=way): rows.drop(columns="id")
        for way, table in {"EB": ONE, "WB": OTHER}.items()
        for id_, rows in table.groupby("id")
    }
    town = build(tmp_path, files, ids=["S-A", "S-B", "S-C"])
    assert_gives(town, ONE, OTHER)
    assert answers(town) == []


def test_files_of_all_sensors_may_differ_in_lane(tmp_path):
    assert_gives(build(tmp_path, {"lane 1.csv": ONE, "lane 2.csv": OTHER}), BOTH)


def test_a_compass_word_in_the_name_of_a_district_is_no_direction(tmp_path):
    files = {"west.csv": ONE.query("id == 'A'"), "east.csv": ONE.query("id != 'A'")}
    assert build(tmp_path, files).traffic.directions["direction"].tolist() == [0, 0, 0]


def test_two_unknown_columns_may_be_needed_to_tell_rows_apart(tmp_path):
    parts = [
        table.assign(count=table["count"] // share, foo=foo, bar=bar)
        for foo, table in enumerate([ONE, OTHER])
        for bar, share in enumerate([1, 5])
    ]
    town = build(tmp_path, pd.concat(parts))
    assert_gives(town, ONE.assign(count=sum(part["count"] for part in parts)))
    assert answers(town)[0][:2] == [("columns.lane", "foo + bar"), ("repeats", "average")]
    assert answers(build(tmp_path, pd.concat(parts), columns={"lane": "foo + bar"})) == []


def test_two_unknown_words_of_like_size_are_taken_as_directions_and_asked_about(tmp_path):
    town = build(tmp_path, pd.concat([ONE.assign(suunta="Kemi"), OTHER.assign(suunta="Oulu")]))
    assert_gives(town, ONE, OTHER)
    assert answers(town)[0][0] == ("columns.direction", "suunta")


def test_rows_that_nothing_tells_apart_are_a_question(tmp_path):
    table = pd.concat([ONE, OTHER])
    town = build(tmp_path, table)
    assert answers(town) == [[("repeats", "average"), ("repeats", "add")]]
    assert_gives(town, table)
    town = build(tmp_path, table, repeats="add")
    assert_gives(town, BOTH)
    assert (answers(town), town.traffic.report.vehicles_used) == ([], BOTH["count"].sum())


def test_the_hour_when_the_clocks_go_back_is_no_question(tmp_path):
    times = pd.date_range("2025-10-26", periods=25, freq="h", tz="Europe/Berlin").tz_localize(None)
    table = counts(days=2).groupby("id").head(25).assign(time=np.tile(times, 3))
    town = build(tmp_path, table.assign(count=table["count"] + np.arange(75)))
    assert answers(town) == []
    assert list(town.traffic.report.vehicles_skipped) == [Reason.AVERAGED]


def test_rows_beyond_the_sample_are_told_apart_too(tmp_path, monkeypatch):
    monkeypatch.setattr(thresholds, "SAMPLE_ROWS", 500)
    town = build(tmp_path, pd.concat([ONE.assign(foo="eastbound"), OTHER.assign(foo="westbound")]))
    assert_gives(town, ONE, OTHER)
    assert answers(town) == []


def test_a_code_for_no_data_beyond_the_sample_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr(thresholds, "SAMPLE_ROWS", 200)
    is_off = ONE.index.isin(range(400, 410))
    assert_gives(build(tmp_path, ONE.assign(count=ONE["count"].mask(is_off, 999))), ONE[~is_off])


def test_rows_with_no_direction_are_not_averaged_with_those_that_have_one(tmp_path):
    few = ONE.assign(direction="unknown", count=2)
    town = build(tmp_path, pd.concat([ONE.assign(direction="E"), OTHER.assign(direction="W"), few]))
    assert_gives(town, ONE, OTHER)
    assert town.traffic.report.vehicles_skipped == {Reason.NO_DIRECTION: 2 * len(few)}


@pytest.mark.parametrize(
    ("combine", "share"), [(None, 1), ("busiest", 1), ("add", 1.1), ("average", 0.55)]
)
def test_sensors_of_unlike_volumes_are_not_averaged_unless_the_user_says_so(
    tmp_path, combine, share
):
    busy = ONE.query("id == 'A'").assign(id="P1", lon=13.4005, count=lambda t: 10 * t["count"])
    quiet = busy.assign(id="P2", lon=13.4015, count=busy["count"] // 10)
    table = pd.concat([busy, quiet]).assign(lat=LATITUDES[0], direction="E")
    town = build(tmp_path, table, combine=combine)
    assert a_day(town, "Alder Road") == pytest.approx(share * busy["count"].sum() / 7)
    assert [one[0] for one in answers(town)] == ([] if combine else [("combine", "busiest")])
