"""The same readings in every shape, saved as people save them."""

import io

import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart import limits
from tests.traffic.published import (
    assert_gives,
    at,
    build,
    counts,
    flows,
    mean_speed,
    measured,
    said,
)

HOURLY, WEST, QUARTERS = counts(), counts(seed=1), counts(minutes=15)


def by_time(table, name):
    keys = [table["id"], table["time"].dt.normalize().rename("date"), table["time"].dt.time]
    wide = table["count"].groupby(keys).sum().unstack()
    return wide.set_axis(
        [name(n, time) for n, time in enumerate(wide.columns)], axis=1
    ).reset_index()


def by_sensor(table, values="count"):
    return (
        table.pivot(index="time", columns="id", values=values)
        .rename_axis(columns=None)
        .reset_index()
    )


def vehicles(seed=0, days=7):
    rng = np.random.default_rng(seed)
    hours = counts(days=days, seed=seed).eval("count = count // 4")
    rows = hours.loc[hours.index.repeat(hours["count"]), ["id", "time"]]
    rows["time"] += pd.to_timedelta(rng.integers(0, 3600, len(rows)), "s")
    return hours, rows.assign(speed=rng.normal(45, 10, len(rows)).clip(5).round(1)).sort_values(
        "time"
    )


def as_workbook(table):
    table.to_excel(saved := io.BytesIO(), index=False, startrow=3)
    return saved.getvalue()


SAVES = {
    "plain": lambda table: table.to_csv(index=False),
    "German": lambda table: table.to_csv(
        index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M:%S"
    ).encode("cp1252"),
    "titled": lambda table: (
        "Période\t1 March - 8 March\n\n" + table.to_csv(index=False, sep="\t")
    ).encode("utf-16"),
    "workbook": as_workbook,
    "parquet": lambda table: table.rename(columns=str).to_parquet(),
}
HOUR_NAMES = {
    "clock": lambda _, time: f"{time:%H:%M}",
    "range": lambda n, _: f"{n:02}:00-{n + 1:02}:00",
    "hours": lambda n, _: f"{n}-{n + 1} Uhr",
    "from 0": lambda n, _: f"hour_{n:02}",
    "from 1": lambda n, _: str(n + 1),
    "ends": lambda n, _: f"{n + 1}:00",
    "packed": lambda n, _: f"{n:02}00",
    "American": lambda _, time: f"{time:%I %p}",
    "Socrata": lambda n, _: f"_{n % 12 or 12}_00_{n % 12 + 1}_00{'pm' if 11 <= n < 23 else 'am'}",
    "French": lambda n, _: f"{n}h-{n + 1}h",
}


@pytest.mark.parametrize("name", HOUR_NAMES)
def test_one_column_an_hour_however_it_is_headed(tmp_path, name):
    wide = by_time(HOURLY, HOUR_NAMES[name])
    town = build(tmp_path, wide.assign(Total=wide.iloc[:, 2:].sum(axis=1)))
    assert_gives(town, HOURLY)
    assert town.traffic.report.warnings == ()


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("shape", ["quarters", "sensors", "long"])
def test_each_shape_in_each_form(tmp_path, shape, save):
    table = {
        "quarters": by_time(QUARTERS, HOUR_NAMES["clock"]),
        "sensors": by_sensor(QUARTERS),
        "long": QUARTERS,
    }[shape]
    assert_gives(build(tmp_path, SAVES[save](table)), QUARTERS, minutes=15)


@pytest.mark.parametrize("save", SAVES)
def test_one_row_a_vehicle_gives_true_counts_and_true_speeds(tmp_path, save):
    hours, rows = vehicles()
    town = build(tmp_path, SAVES[save](rows))
    seen = np.isfinite(flows(town, "Alder Road")[0])
    assert seen.sum() > 165
    assert flows(town, "Alder Road")[0, seen].tolist() == hours["count"][:168][seen].tolist()
    table = roadpart.cluster(town, k=1).to_geodataframe().set_index("name")
    speeds = rows.query("id == 'A'")["speed"]
    assert table["p85_kmh"]["Alder Road"] == pytest.approx(speeds.quantile(0.85), abs=0.5)


def test_a_counter_that_was_off_or_set_up_in_mid_hour_is_not_an_empty_street(tmp_path):
    hours, rows = vehicles()
    off = rows["time"].between("2025-03-19 09:00", "2025-03-19 15:00") | (
        rows["time"] < "2025-03-17 10:40"
    )
    town = build(tmp_path, rows[~off])
    assert np.isnan(flows(town, "Alder Road")[0, [10, 57, 62]]).all()
    assert (
        flows(town, "Alder Road")[0, [11, 56, 63]].tolist() == hours["count"][[11, 56, 63]].tolist()
    )


def test_vehicles_that_look_alike_count_each_but_not_twice_from_two_exports(tmp_path):
    hours, rows = vehicles()
    rows = rows.assign(time=rows["time"].dt.floor("min"), speed=45)
    town = build(tmp_path, {"march.csv": rows, "again.csv": rows[:5000]})
    assert at(town, "Alder Road", 13) == [hours["count"][13]]


def test_a_feed_of_mean_speeds_at_uneven_times_is_not_counted(tmp_path):
    late = pd.to_timedelta(np.random.default_rng(0).integers(0, 40, len(QUARTERS)), "s")
    town = build(tmp_path, QUARTERS.drop(columns="count").assign(time=QUARTERS["time"] + late))
    assert (town.traffic.quantity, town.traffic.report.warnings) == ("speed", ())


def test_one_column_a_sensor_may_hold_speeds_or_both_or_directions(tmp_path):
    speeds = by_sensor(HOURLY.assign(speed=HOURLY["speed"] + 0.5), "speed")
    town = build(tmp_path, speeds)
    assert town.traffic.quantity == "speed"
    assert "counts or speeds" in town.traffic.report.warnings[0]
    assert build(tmp_path, speeds, columns={"count": "(values)"}).traffic.quantity == "flow"
    both = by_sensor(HOURLY).merge(speeds, on="time", suffixes=("_count", "_speed"))
    assert_gives(town := build(tmp_path, both), HOURLY)
    assert 45 < mean_speed(town, "Cedar Way") < 50
    two_way = by_sensor(WEST).merge(by_sensor(HOURLY), on="time", suffixes=(" WB", " EB"))
    assert_gives(build(tmp_path, two_way), HOURLY, WEST)


def test_columns_of_unknown_sensors_are_listed_to_be_placed(tmp_path):
    wide = by_sensor(HOURLY).rename(columns={"A": "Loop 1", "B": "Loop 2", "C": "Loop 3"})
    with pytest.raises(roadpart.InputError, match=r"none of its 3 ids.*“Loop 1”"):
        build(tmp_path, wide)
    assert_gives(build(tmp_path, wide, places={"Loop 1": "A"}), HOURLY, ids="A")


def test_one_column_a_day(tmp_path):
    own = HOURLY.query("id == 'A'")
    wide = (
        own["count"]
        .groupby(
            [own["time"].dt.strftime("%H:%M"), own["time"].dt.strftime("%a %d/%m/%Y").rename("")]
        )
        .sum()
        .unstack()
    )
    assert_gives(build(tmp_path, {"A.csv": wide.reset_index()}), HOURLY, ids="A")


def test_a_file_that_is_one_sensor_with_two_rows_of_headers_and_its_id_in_the_title(tmp_path):
    east, west = HOURLY.query("id == 'A'"), WEST.query("id == 'A'")
    body = pd.concat([east[["time", "count", "speed"]], west[["count", "speed"]] - [0, 20]], axis=1)
    text = "Survey,March\nSite: A\n,Eastbound,,Westbound,\n" + body.to_csv(index=False)
    town = build(tmp_path, text)
    assert_gives(town, HOURLY, WEST, ids="A")
    assert np.ptp(town.traffic.histograms.argmax(axis=1)) == 4


def test_a_column_a_lane(tmp_path):
    table = HOURLY[["id", "time"]].assign(
        **{"Lane 1 Flow": HOURLY["count"], "Lane 2 Flow": WEST["count"]}
    )
    assert_gives(build(tmp_path, table), HOURLY.assign(count=HOURLY["count"] + WEST["count"]))


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_header_row(tmp_path, delimiter):
    town = build(tmp_path, HOURLY.to_csv(index=False, header=False, sep=delimiter))
    assert_gives(town, HOURLY)
    assert town.traffic.report.rows_used == len(HOURLY)
    assert 45 < mean_speed(town, "Alder Road") < 50


def test_columns_set_apart_by_spaces(tmp_path):
    table = HOURLY.assign(date=HOURLY["time"].dt.date, time=HOURLY["time"].dt.time)
    assert_gives(build(tmp_path, "Site report\n" + table.to_string(index=False)), HOURLY)


def test_a_title_of_two_cells_is_not_the_header(tmp_path):
    table = HOURLY[["id", "time", "count"]].set_axis(["Piste", "Aika", "Määrä"], axis=1)
    assert_gives(build(tmp_path, "Period,1 March - 8 March\n" + table.to_csv(index=False)), HOURLY)


def test_surveys_of_a_day_and_of_a_week_meet_on_a_typical_weekday(tmp_path):
    surveys = [
        counts("A", days=7),
        counts("B", days=1, start="2025-05-06"),
        counts("C", days=1, start="2025-06-05"),
    ]
    town = build(tmp_path, pd.concat(surveys))
    assert flows(town, "Alder Road")[0] == pytest.approx(
        surveys[0]["count"].to_numpy()[:120].reshape(5, 24).mean(axis=0)
    )
    assert flows(town, "Cedar Way")[0].tolist() == surveys[2]["count"].tolist()
    assert roadpart.cluster(town, k=2).to_geodataframe()["measured"].all()
    assert (len(measured(town)), "typical weekday" in said(town)) == (3, True)


def test_too_many_columns_are_refused_by_naming_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "COLUMNS", 20)
    with pytest.raises(roadpart.LimitError, match="26 columns, past the limit of 20"):
        build(tmp_path, by_time(HOURLY, HOUR_NAMES["clock"]))


def test_thousands_set_apart_in_a_wide_table_are_not_fractions(tmp_path):
    town = build(tmp_path, 'time,A,B\n2025-03-17 07:00,"1,200",10\n2025-03-17 08:00,900,20\n')
    assert at(town, "Alder Road", 7) == [1200]
