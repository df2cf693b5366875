from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roadpart
from roadpart.traffic.history import recording
from roadpart.traffic.history.bootstrap import resample_days
from roadpart.views.exports.dataframes import daily_table
from tests.traffic.files import assert_same, bin_shares, curves, slot_means, speeds
from tests.traffic.history.months import left_out, months, on
from tests.traffic.published import build, seen

ROWS = months(every="30min").sample(frac=0.9, random_state=0)
ROWS = ROWS.assign(bikes=ROWS["count"] % 17)
DAYS = ROWS["time"].dt.date
SPANS = st.builds(
    lambda start, length: (
        date(2024, 3, 1) + timedelta(start),
        date(2024, 3, 1) + timedelta(start + length),
    ),
    st.integers(-3, 41),
    st.integers(0, 20),
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recording, "_ROWS_IN_A_GROUP", 1500)
        build(folder, ROWS).save(folder / "town.roadpart")
    return roadpart.load_town(folder / "town.roadpart")


def among(spans):
    return pd.concat([DAYS.between(*span) for span in spans], axis=1).any(axis=1)


@settings(max_examples=15)
@given(st.lists(SPANS, min_size=1, max_size=3), SPANS, st.sampled_from(["motor", "bike"]))
def test_any_dates_give_the_week_of_a_town_built_from_just_those_rows(
    saved, tmp_path_factory, dates, skipped, mode
):
    rows = ROWS[among(dates) & ~among([skipped])]
    if rows.empty:
        with pytest.raises(
            roadpart.InputError, match=r"too few readings.*2024-03-01 to 2024-04-11"
        ):
            seen(saved, dates=dates, skip_dates=[skipped])
        return
    view = seen(saved, dates=dates, skip_dates=[skipped], mode=mode)
    rebuilt = seen(build(tmp_path_factory.mktemp("rows"), rows), mode=mode)
    assert left_out(view) == left_out(rebuilt) == set()
    np.testing.assert_allclose(view.traffic.curves, rebuilt.traffic.curves, 1e-6)
    np.testing.assert_allclose(view.traffic.histograms, rebuilt.traffic.histograms, 1e-6)
    counts = rows["count" if mode == "motor" else "bikes"]
    assert_same(curves(view), slot_means(rows["id"], rows["time"], 2 * counts, 30))


def test_holidays_are_those_of_the_towns_country(saved):
    rows = ROWS[~DAYS.isin([date(2024, 3, 29), date(2024, 4, 1)])]  # Germany's Easter
    expected = slot_means(rows["id"], rows["time"], 2 * rows["count"], 30)
    assert_same(curves(seen(saved, skip_holidays=True)), expected)


def test_friday_and_saturday_nights_run_into_the_next_morning_and_cut_the_speeds(saved):
    day, hour = ROWS["time"].dt.day_of_week, ROWS["time"].dt.hour
    rows = ROWS[(day.isin([4, 5]) & (hour >= 22)) | (day.isin([5, 6]) & (hour < 2))]
    view = seen(saved, days=[4, 5], hours=[(22, 2)])
    assert_same(speeds(view), bin_shares(rows["id"], rows["speed"], rows["count"]))


def test_the_demos_speeds_are_lower_in_the_rush_hours():
    def mean(**period):
        return np.nanmean(seen(roadpart.demo_town(), **period).traffic.histograms @ np.arange(32))

    assert mean(days=range(5), hours=[(7, 9)]) < mean() < mean(hours=[(10, 12), (21, 6)])
    nearly_all = seen(roadpart.demo_town(), hours=[(0, 3), (4, 24)]).traffic.histograms
    assert np.nanmean(np.abs(nearly_all - roadpart.demo_town().traffic.histograms)) < 1e-4


def test_measured_is_for_the_period(tmp_path):
    rows = months(days=14)
    town = build(tmp_path, rows[(rows["id"] != "C") | (rows["time"].dt.day_of_week < 5)])
    table = roadpart.cluster(town, k=2, period="weekends", estimate=True).to_geodataframe()
    assert table.set_index("source_id")[["measured", "estimated"]].loc["C"].tolist() == [
        False,
        True,
    ]


def test_each_day_has_its_vehicles_speed_and_hours(tmp_path):
    rows = months(days=3).drop(range(5, 9))
    town = build(tmp_path, rows)
    ours = daily_table(town.streets, town.traffic).set_index(["source_id", "date"]).sort_index()
    days = rows.assign(moved=rows["count"] * rows["speed"]).groupby(["id", rows["time"].dt.date])
    assert ours["vehicles"].tolist() == days["count"].sum().tolist()
    assert ours["hours"].tolist() == days.size().tolist()
    np.testing.assert_allclose(ours["mean_kmh"], days["moved"].sum() / days["count"].sum(), 1e-3)


def test_trials_weigh_whole_days_and_vary_as_the_mean_does(tmp_path):
    rows = months(days=70)
    level = np.random.default_rng(0).uniform(0.7, 1.3, 70)[(rows["time"] - rows["time"][0]).dt.days]
    rows["count"] = (1000 * level).round()
    trials = resample_days(build(tmp_path, rows).traffic, 2000, 0).curves
    mondays = rows[(rows["time"].dt.day_of_week == 0) & (rows["time"].dt.hour == 8)]
    assert trials[0, 8].std() == pytest.approx(mondays["count"][:10].sem(), rel=0.06)
    np.testing.assert_allclose(trials[0, 8], trials[2, 17], atol=0.01)


def test_a_slot_seen_on_one_day_cannot_be_resampled(tmp_path):
    rows = months("2024-03-04", days=8)
    trials = resample_days(build(tmp_path, rows[rows["time"] <= "2024-03-11"]).traffic, 3, 0).curves
    assert np.flatnonzero(np.isfinite(trials[0, :, 0])).tolist() == [0]


def test_only_the_dates_asked_for_are_read(tmp_path):
    report = build(tmp_path, rows := months(), dates="2024-03-04..2024-03-10").traffic.report
    assert report.rows_used == 3 * on(rows, "A", "2024-03-04", "2024-03-10").sum()
    assert (report.first_day, "2024" in report.recipe) == ("2024-03-04", False)


@pytest.mark.parametrize(
    ("choice", "said"),
    [
        ({"dates": "1/3/2024"}, "year-month-day"),
        ({"dates": "2024-02-30"}, "year-month-day"),
        ({"skip_dates": "2024-04-01..2024-03-01"}, "earlier date first"),
        ({"mode": "pedestrian"}, "motor, bike"),
        ({"put_back": "Z"}, "no sensor"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(saved, choice, said):
    with pytest.raises(roadpart.InputError, match=said):
        roadpart.cluster(saved, k=2, **choice)
