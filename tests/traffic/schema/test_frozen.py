"""Inference ends in one frozen schema, and reading applies it to every row alike."""

import dataclasses

import pandas as pd
import pytest

import roadpart
from roadpart._support.messages.terms import Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.loading import with_choice
from roadpart.traffic.preview import preview
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.recipe import read_recipe, recipe_text
from roadpart.traffic.schema import rows
from tests.traffic.published import assert_gives, build, counts

TABLE = counts()


def schema_of(folder, table, options=None):
    town = build(folder, table)
    return preview([folder / "counts.csv"], options or ReadOptions(), town.streets).schema


def test_each_entry_says_where_it_came_from(tmp_path):
    table = TABLE.assign(time=TABLE["time"].dt.strftime("%d/%m/%Y %H:%M"))
    schema = schema_of(tmp_path, table, ReadOptions(columns={"count": "count"}))
    choices = {choice.name: (choice.value, choice.origin) for choice in schema.choices()}
    assert choices["columns.count"] == ("count", Origin.USER)
    assert choices["columns.id"] == ("id", Origin.FILE)
    assert choices["date_order"] == ("dmy", Origin.FILE)
    assert choices["header_row"] == ("1", Origin.FILE)
    assert choices["speed_unit"] == ("km/h", Origin.DEFAULT)
    assert choices["mode"] == ("motor", Origin.DEFAULT)
    with pytest.raises(dataclasses.FrozenInstanceError):
        schema.header_row = 2


@pytest.mark.parametrize("is_wide", [False, True])
def test_a_recipe_of_all_its_entries_gives_the_same_schema(tmp_path, is_wide):
    table = TABLE.pivot(index="time", columns="id", values="count").reset_index()
    table = table if is_wide else TABLE
    schema, options = schema_of(tmp_path, table), ReadOptions()
    for choice in schema.choices():
        options = with_choice(options, choice.name, choice.value)
    again = schema_of(tmp_path, table, read_recipe(recipe_text(options).encode(), "recipe.toml"))
    assert dataclasses.replace(again, origins={}) == dataclasses.replace(schema, origins={})


def test_a_mode_that_the_file_does_not_name_is_said_to_be_assumed(tmp_path):
    table = TABLE.drop(columns="speed")
    (assumption,) = build(tmp_path, table).traffic.report.assumptions
    assert "taken as motor traffic" in assumption
    town = build(tmp_path, table, mode="bike")
    assert (town.traffic.mode, town.traffic.report.assumptions) == ("bike", ())
    assert build(tmp_path, table.rename(columns={"count": "Kfz"})).traffic.report.assumptions == ()


def test_times_are_read_the_same_in_every_batch(tmp_path, monkeypatch):
    # By itself, a file of 0, 15, 30 and 45 would not show that these are hours and minutes.
    monkeypatch.setattr(rows, "_CELLS_AT_ONCE", 1)
    table = counts(minutes=15)
    hhmm = 100 * table["time"].dt.hour + table["time"].dt.minute
    written = table.assign(date=table["time"].dt.date, time=hhmm)
    files = {"1.csv": written[hhmm >= 100], "2.csv": written[hhmm < 100]}
    assert_gives(build(tmp_path, files), table, minutes=15)


def test_hours_from_1_to_24_are_ends_though_the_first_rows_have_only_some(tmp_path, monkeypatch):
    monkeypatch.setattr(thresholds, "SAMPLE_ROWS", 100)
    written = TABLE.assign(date=TABLE["time"].dt.date, time=TABLE["time"].dt.hour + 1)
    assert_gives(build(tmp_path, written.sort_values("time")), TABLE)


@pytest.mark.parametrize("day", ["%Y-%m-%d", "%d/%m/%Y"])
@pytest.mark.parametrize("hours", [range(24), range(7, 13)])
def test_a_range_of_hours_after_a_date_is_no_offset_from_utc(tmp_path, day, hours):
    table = TABLE[TABLE["time"].dt.hour.isin(hours)]
    ends = (table["time"] + pd.Timedelta(hours=1)).dt.strftime("-%H:%M")
    written = table.assign(time=table["time"].dt.strftime(f"{day} %H:%M") + ends)
    assert_gives(build(tmp_path, written), table)


@pytest.mark.parametrize("zone", ["America/Chicago", "Asia/Shanghai"])
def test_an_abbreviation_of_a_zone_means_what_it_does_in_the_town(tmp_path, zone):
    table = counts(start="2024-01-15")
    written = table.assign(time=table["time"].dt.strftime("%Y-%m-%d %H:%M CST"))
    assert_gives(build(tmp_path, written, timezone=zone), table)


@pytest.mark.parametrize("form", ["%y%m%d", "%d%m%y"])
def test_a_date_of_six_digits_has_the_order_that_keeps_the_days_together(tmp_path, form):
    written = TABLE.assign(date=TABLE["time"].dt.strftime(form), time=TABLE["time"].dt.hour)
    assert build(tmp_path, written).traffic.report.first_day == "2025-03-17"


def test_an_id_in_scientific_notation_is_its_number(tmp_path):
    ids = {"A": "1e+05", "B": "100001", "C": "100002"}
    written = TABLE.assign(id=TABLE["id"].map(ids))
    assert_gives(build(tmp_path, written, ids=["100000", "100001", "100002"]), TABLE)


def test_the_user_can_choose_the_row_of_the_header(tmp_path):
    text = "id,time,count,speed\na,b,c,d\n" + TABLE.to_csv(index=False, header=False)
    columns = {"id": "a", "time": "b", "count": "c"}
    town = build(tmp_path, text, header_row=2, columns=columns)
    assert_gives(town, TABLE)
    assert town.traffic.report.rows_skipped == {}
    with pytest.raises(roadpart.InputError, match="its row 9000 is empty"):
        build(tmp_path, text, header_row=9000)
