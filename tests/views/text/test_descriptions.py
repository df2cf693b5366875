import numpy as np
import pytest

from roadpart._support.messages.storing import from_json, to_json
from roadpart.analysis.summary.segment_stats import segment_figures
from roadpart.views.text.descriptions import facts, street_facts, summarise
from tests.analysis.worked import HOURS, avenue, grouped, speeds, week


def test_a_streets_figures_are_those_worked_on_paper():
    halved_weekend = week(8) * np.where(np.arange(168) >= 120, 0.5, 1)
    directions = {(0, 0): (3 * halved_weekend, speeds(32)), (0, 1): (halved_weekend, speeds(52))}
    figures = segment_figures(avenue(2, directions, maxspeed_kmh=52.0))
    assert figures.iloc[0].to_dict() == pytest.approx(
        {
            "daily_volume": 4 * (23 * 10 + 50) * 6 / 7,
            "counted_hours": 24,
            "peak_hour": 8,
            "median_kmh": 30 + 5 * 0.5 / 0.75,
            "p85_kmh": 50 + 5 * 0.1 / 0.25,
            "mean_kmh": 37.5,
            "weekend_ratio": 0.5,
            "over_limit": 0.25 * 3 / 5,
            "daily_volume_forward": 3 * (23 * 10 + 50) * 6 / 7,
            "daily_volume_backward": (23 * 10 + 50) * 6 / 7,
        },
        rel=1e-5,
    )
    assert figures.iloc[1].isna().all()


@pytest.mark.parametrize("step", [15, 120, 1440])
def test_daily_volume_does_not_depend_on_the_step(step):
    town = avenue(1, {(0, 0): (np.full(7 * 1440 // step, 10.0), None)}, step=step)
    assert segment_figures(town)["daily_volume"][0] == pytest.approx(240)


def test_a_cluster_is_named_and_described_from_its_figures():
    directions = {(i, 0): (week(8, level=10 * (i + 1)), speeds(57)) for i in range(3)}
    directions[3, 0] = week(8, 17), speeds(22)
    town = avenue(4, directions, name=["A", "B", "", "C"])
    fast, slow = summarise(grouped(town, [1, 1, 1, 2])).values()
    assert slow.name.endswith(", east")
    assert (fast.count, fast.length_m, fast.main_streets) == (3, 300, ("B", "A"))
    assert (fast.daily_volume, fast.peak_hours, slow.peak_hours) == (560, (8,), (8, 17))
    assert "560 vehicles a day" in fast.sentence
    assert from_json(to_json(fast.sentence)) == fast.sentence


def test_daylight_counts_are_not_passed_off_as_a_whole_day():
    town = avenue(1, {(0, 0): (np.where((HOURS >= 8) & (HOURS < 18), 10.0, np.nan), None)})
    summary = summarise(grouped(town, [1]))[1]
    assert dict(facts(summary))["Daily volume"] == "100 vehicles in the 10 hours counted each day"
    assert (summary.median_kmh, summary.over_limit, summary.peak_hours) == (None, None, ())


def test_speed_curves_give_the_slowest_hour_and_no_volume():
    town = avenue(1, {(0, 0): (60 - week(17), speeds(42))}, quantity="speed")
    summary = summarise(grouped(town, [1]))[1]
    assert (summary.daily_volume, summary.weekend_ratio) == (None, None)
    assert dict(facts(summary))["Slowest hours"] == "17:00–18:00"
    assert dict(street_facts(town, 0))["Slowest hours"] == "17:00–18:00"


def test_a_typical_day_says_nothing_of_weekends():
    summary = summarise(grouped(avenue(1, {(0, 0): (week(8)[:24], None)}), [1]))[1]
    assert (summary.daily_volume, summary.weekend_ratio) == (280, None)


def test_districts_are_named_by_their_place_and_main_street():
    town = avenue(9, name=list("AABCCDEEF"))
    summaries = summarise(grouped(town, [1, 1, 1, 2, 2, 2, 3, 3, 3], alpha=1))
    names = [summary.name for summary in summaries.values()]
    assert names == ["West: A", "Centre: C", "East: E"]
    assert [label for label, _ in facts(summaries[1])][-1] == "Most typical street"


@pytest.mark.parametrize("alpha", [0, 1])
@pytest.mark.parametrize("name", ["", "cluster 1", "{{x}} <b>"])
def test_identical_clusters_still_have_different_names(alpha, name):
    town = avenue(40, {(i, 0): (week(8), speeds(32)) for i in range(40)}, name=name)
    summaries = summarise(grouped(town, np.arange(40) % 20 + 1, alpha=alpha))
    assert len({summary.name for summary in summaries.values()}) == 20
    assert name in summaries[1].sentence
