import numpy as np
import pandas as pd
import pytest

import roadpart
from benchmarks import change as benchmark
from tests.analysis.change.ladder import AFTER, BEFORE, compared, later, readings, scaled, town_of


def flagged(table, measure="volume"):
    return sorted(table.index[table[f"{measure}_changed"]])


def test_the_plain_figures_are_the_means_of_each_weekday_and_hour(tmp_path):
    rows = scaled(readings(), later(readings(), 3), 0.65)
    _, table = compared(tmp_path, rows)
    own = rows[(rows["n"] == 3) & (rows["time"].dt.strftime("%F") != "2024-10-03")]
    cells = [later(own), own["time"].dt.day_of_week, own["time"].dt.hour]
    before, after = 24 * own.groupby(cells)["count"].mean().groupby(level=0).mean()
    found = table.loc["S3", ["volume_before", "volume_after", "volume_change"]].tolist()
    assert found == pytest.approx([before, after, after / before - 1], rel=1e-3)
    assert table.loc["S3", "speed_before"] == pytest.approx(30, abs=0.3)


def test_a_cut_is_told_from_a_fall_of_the_whole_town_which_is_said_first(tmp_path):
    rows = readings()
    rows = scaled(scaled(rows, later(rows), 2 / 3), later(rows, 3), 0.75)
    result, table = compared(tmp_path, rows)
    assert flagged(table) == ["S3"]
    assert table.loc["S3", "volume_change"] == pytest.approx(-0.5, abs=0.01)
    assert table.loc["S3", "volume_low"] < -0.25 < table.loc["S3", "volume_high"] < -0.15
    assert str(result).startswith("Across the town, traffic fell by 33%. 1 of 12 directions")


def test_gaps_and_a_holiday_make_no_change(tmp_path):
    rows = readings()
    hour, weekday = rows["time"].dt.hour, rows["time"].dt.day_of_week
    rows = scaled(rows, (rows["time"].dt.strftime("%F") == "2024-10-03") & (rows["n"] == 5), 0.1)
    missing = (later(rows, 1) & (weekday >= 5)) | (later(rows, 2) & (hour < 10))
    missing |= later(rows, 4) & hour.between(7, 9) & (rows["time"] < "2024-10-20")
    _, table = compared(tmp_path, rows[~missing])
    assert table["volume_change"].abs().max() < 0.02
    assert (flagged(table), table.loc["S2", "counted_hours"]) == ([], 14)


def test_the_trend_is_that_of_the_streets_own_kind_where_that_fits_better(tmp_path):
    rows = readings(60)
    rows = scaled(rows, later(rows, *range(30)), 0.7)
    rows = scaled(rows, later(rows, 40), 0.75)
    town = town_of(tmp_path, rows)
    table = roadpart.change(town, BEFORE, AFTER).to_geodataframe().set_index("source_id")
    assert "S40" in flagged(table)
    assert table["volume_effect"].abs().median() < 0.02


def test_a_scheme_has_three_parts_and_only_the_rest_is_the_control(tmp_path):
    rows = readings()
    rows = scaled(scaled(rows, later(rows, *range(7)), 0.6), later(rows, 7), 1.2)
    result, table = compared(tmp_path, rows, scheme="13.399,52.499,13.403,52.513")
    assert table["part"][["S6", "S7", "S8"]].tolist() == ["inside", "boundary", "rest"]
    parts = result.summary()
    assert parts["directions"].tolist() == [7, 1, 4]
    assert parts["volume_effect"][:2].tolist() == pytest.approx([-0.4, 0.2], abs=0.02)
    assert np.isnan(parts["volume_effect"][2])
    assert "a fall of 40% inside the scheme and a rise of" in str(result)


def test_a_street_that_the_outline_follows_is_a_boundary_road(tmp_path):
    corners = "52.502,13.399;52.502,13.403;52.506,13.403;52.506,13.399"
    _, table = compared(tmp_path, readings(), scheme=corners)
    assert list(table.index[table["part"] == "inside"]) == ["S2"]
    assert sorted(table.index[table["part"] == "boundary"]) == ["S0", "S1", "S3", "S4"]


def test_a_street_that_takes_on_anothers_week_joins_its_cluster(tmp_path):
    rows = readings()
    rows.loc[later(rows, 2), ["count", "speed"]] = rows[later(rows, 9)][["count", "speed"]].values
    _, table = compared(tmp_path, rows)
    assert list(table.index[table["cluster"] != table["later_cluster"]]) == ["S2"]
    assert table.loc["S2", "later_cluster"] in set(
        table["cluster"][[f"S{n}" for n in range(6, 12)]]
    )
    assert flagged(table, "speed") == ["S2"]
    assert table.loc["S2", "speed_effect"] == pytest.approx(25, abs=1)


@pytest.mark.parametrize("count", [1, 3])
def test_with_too_few_streets_there_is_a_change_and_no_effect(tmp_path, count):
    rows = readings(count)
    result, table = compared(tmp_path, scaled(rows, later(rows, 0), 0.5))
    assert table.loc["S0", "volume_change"] == pytest.approx(-0.5, abs=0.02)
    assert table["volume_effect"].isna().all()
    assert "A trend needs 3 other streets" in result.notes[0]
    for suffix in ("html", "png", "xlsx"):
        result.save(tmp_path / f"change.{suffix}")


@pytest.mark.parametrize("column", ["count", "speed"])
def test_a_measure_that_the_data_lacks_is_absent(tmp_path, column):
    result, table = compared(tmp_path, readings().drop(columns=column))
    lacking, other = ("volume", "speed") if column == "count" else ("speed", "volume")
    assert table[f"{lacking}_before"].isna().all()
    assert table[f"{other}_effect"].notna().all()
    result.save(tmp_path / "change.html")


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        (BEFORE, (), "Give two periods"),
        (AFTER, BEFORE, "must end before"),
        (BEFORE, "2024-10-25..2025-01-01", "readings on 3 of the 5 days"),
        ("last spring", AFTER, "before cannot be"),
        (BEFORE, AFTER, "No street was measured in both"),
    ],
)
def test_what_is_missing_is_said(tmp_path, before, after, message):
    rows = readings(4)
    town = town_of(tmp_path, rows[later(rows) == (rows["n"] < 2)])
    with pytest.raises(roadpart.InputError, match=message):
        roadpart.change(town, before, after)


def test_a_town_with_no_dates_is_refused():
    with pytest.raises(roadpart.InputError, match="no dates"):
        roadpart.change(roadpart.demo_town())


def test_berlin_does_not_cry_wolf_and_shows_the_limit_on_leipziger_strasse(shared, tmp_path):
    town, plant = benchmark.berlin(shared, tmp_path)
    shares = pd.Series(benchmark.figures(list(benchmark.trials(town, plant, count=3))))
    assert shares["stand out in volume"] < 0.08 < shares["flagged by the t-test"]
    assert shares["cuts found"] > 0.9
    table = roadpart.change(town, "2018-02-12..2018-03-25", "2018-04-16..2018-05-27")
    table = table.to_geodataframe().set_index("source_id")
    found = [table["speed_changed"].filter(like=f"TE{n}").item() for n in (352, 353, 184, 185)]
    assert found == [True, True, False, False]
