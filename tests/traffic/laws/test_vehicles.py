"""The vehicles in the files equal those kept plus those skipped for a reason."""

from contextvars import copy_context

import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart._support.language import use_language
from roadpart._support.messages.reasons import Reason
from roadpart.traffic.sources.sensors.adding_up import flows
from tests.traffic.published import assert_gives, at, build, counts, said

TABLE = counts().drop(columns="speed")
TOTAL = TABLE["count"].sum()


def account(town):
    report = town.traffic.report
    assert report.vehicles_read == report.vehicles_used + sum(report.vehicles_skipped.values())
    return report.vehicles_used, report.vehicles_skipped


def test_each_row_that_is_skipped_takes_its_vehicles_to_its_reason(tmp_path):
    extra = pd.DataFrame(
        [("A", "soon", 11), ("", "2025-03-17 08:00", 13), ("Z", "2025-03-17 08:00", 17)],
        columns=TABLE.columns,
    )
    town = build(tmp_path, pd.concat([TABLE, extra, TABLE[:1]]))
    assert account(town) == (
        TOTAL,
        {
            Reason.UNREADABLE_TIME: 11,
            Reason.NO_ID: 13,
            Reason.NO_STREET: 17,
            Reason.DUPLICATE: TABLE["count"][0],
        },
    )


def test_hourly_rates_are_counted_as_the_vehicles_of_their_interval(tmp_path):
    table = counts(minutes=15).drop(columns="speed")
    rates = table.assign(flow=4 * table["count"]).drop(columns="count")
    town = build(tmp_path, rates, dates="2025-03-17..2025-03-20")
    is_kept = table["time"] < "2025-03-21"
    skipped = {Reason.OTHER_DATES: table["count"][~is_kept].sum()}
    assert account(town) == (table["count"][is_kept].sum(), skipped)


def test_totals_and_times_that_lack_a_lane_are_accounted_for(tmp_path):
    other = counts(seed=1).drop(columns="speed")
    lanes = pd.concat([TABLE.assign(lane=1), other[1:].assign(lane=2)])
    skipped = {Reason.LANE_MISSING: TABLE["count"][0]}
    assert account(build(tmp_path, lanes)) == (lanes["count"].sum() - TABLE["count"][0], skipped)
    both = TABLE.assign(lane="all", count=TABLE["count"] + other["count"])
    town = build(tmp_path, pd.concat([lanes, both]))
    assert account(town) == (both["count"].sum(), {Reason.IN_A_TOTAL: lanes["count"].sum()})


def test_heavy_vehicles_are_counted_once_and_bicycles_too(tmp_path):
    table = TABLE.rename(columns={"count": "cars"})
    table = table.assign(lorries=table["cars"] // 9, bicycles=table["cars"] // 5)
    town = build(tmp_path, table)
    assert town.traffic.modes == ("motor", "heavy", "bike")
    assert account(town) == (table.iloc[:, 2:].to_numpy().sum(), {})


def test_a_row_of_sums_is_the_total_of_other_rows(tmp_path):
    town = build(tmp_path, TABLE.to_csv(index=False) + f"Total,,{TOTAL}\n")
    assert account(town) == (TOTAL, {Reason.TOTAL: TOTAL})
    assert town.traffic.report.warnings == ()


def test_speeds_alone_have_no_account_of_vehicles(tmp_path):
    assert build(tmp_path, counts().drop(columns="count")).traffic.report.vehicles_read is None


def test_a_build_that_loses_vehicles_is_refused(tmp_path, monkeypatch):
    add = flows.FlowAdder.add

    def add_all_but_one(self, rows):
        add(self, {name: values[1:] for name, values in rows.items()})

    monkeypatch.setattr(flows.FlowAdder, "add", add_all_but_one)
    kept = TOTAL - TABLE["count"][0]
    with pytest.raises(
        roadpart.InputError, match=f"counts {TOTAL:,} vehicles.* {kept:,} were kept"
    ):
        build(tmp_path, TABLE)


def test_counts_that_are_all_zero_are_refused(tmp_path):
    with pytest.raises(roadpart.InputError, match="every count in “count” is 0"):
        build(tmp_path, TABLE.assign(count=0))


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (TABLE.assign(count=123_456), {}, "never change"),
        (TABLE.assign(count=TABLE["count"] * 10 + 3000), {"interval": 5}, "per hour already"),
        (TABLE.assign(count=TABLE["count"] * 1000), {}, "not counts"),
    ],
)
def test_what_no_road_could_carry_is_refused_with_its_cause(tmp_path, table, options, cause):
    with pytest.raises(roadpart.InputError, match=f"no road could carry.*{cause}"):
        build(tmp_path, table, **options)


@pytest.mark.parametrize("year", [2099, 1985, 2026])
def test_a_stray_date_is_left_out_and_listed(tmp_path, year):
    town = build(tmp_path, TABLE.to_csv(index=False) + f"B,{year}-03-18 08:00:00,77\n")
    report = town.traffic.report
    assert (report.first_day, report.last_day) == ("2025-03-17", "2025-03-23")
    assert account(town) == (TOTAL, {Reason.STRAY_DATE: 77})
    assert f"line {len(TABLE) + 2}" in report.warnings[0]


def test_a_survey_in_another_year_is_no_stray(tmp_path):
    both = pd.concat([TABLE, counts(days=1, start="2019-03-18").drop(columns="speed")])
    assert account(build(tmp_path, both)) == (both["count"].sum(), {})


@pytest.mark.parametrize("code", [9999, 65535])
def test_a_code_for_no_data_is_left_out_and_listed(tmp_path, code):
    table = TABLE.assign(count=TABLE["count"].mask(TABLE.index.isin([8, 300]), code))
    town = build(tmp_path, table)
    assert np.isnan(at(town, "Alder Road", 8)).all()
    assert town.traffic.report.rows_skipped == {Reason.NO_DATA_CODE: 2}
    assert f"{code} in “count”" in said(town)
    assert build(tmp_path, table, no_data="none").traffic.report.rows_skipped == {}


def test_the_user_can_name_any_code(tmp_path):
    table = TABLE.assign(count=TABLE["count"].mask(TABLE.index == 8, 888))
    assert_gives(build(tmp_path, table, no_data=888), TABLE.drop(8))
    with pytest.raises(roadpart.InputError, match="“x” is neither"):
        build(tmp_path, table, no_data="x")


def test_rows_left_out_for_being_zero_are_zero(tmp_path):
    table = counts(minutes=5).drop(columns="speed")
    table["count"] = np.random.default_rng(0).binomial(table["count"], 0.4)
    table.loc[table.groupby("id").nth([0, -1]).index, "count"] = 1
    assert_gives(build(tmp_path, table[table["count"] > 0]), table, minutes=5)


def test_the_account_adds_up_when_readings_are_added_in_another_language(tmp_path):
    later = counts(start="2025-03-24").drop(columns="speed")
    build(tmp_path, pd.concat([TABLE, TABLE[:100]])).save(tmp_path / "town.roadpart")
    pd.concat([later, later[:200]]).to_csv(tmp_path / "later.csv", index=False)

    def add_in_french():
        use_language("fr")
        town = roadpart.load_town(tmp_path / "town.roadpart", add=tmp_path / "later.csv")
        town.save(tmp_path / "both.roadpart")

    copy_context().run(add_in_french)
    town = roadpart.load_town(tmp_path / "both.roadpart")
    report = town.traffic.report
    assert (report.rows_read, report.rows_used) == (1308, 1008)
    assert report.skipped_in_english == {"exact duplicate": 300}
    assert account(town)[0] == TOTAL + later["count"].sum()
