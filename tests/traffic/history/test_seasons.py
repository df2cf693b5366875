import numpy as np
import pandas as pd
import pytest

from benchmarks import seasons
from roadpart.traffic.history.seasons import without_seasons
from tests.traffic.history.months import months
from tests.traffic.published import build


def test_sensors_that_ran_together_are_compared_as_they_are(tmp_path):
    traffic = build(tmp_path, months()).traffic
    assert (traffic.curve_seasons, traffic.speed_seasons) == (None, None)


def test_a_season_that_all_share_is_taken_out_of_those_that_saw_only_it(tmp_path):
    ids = [f"S{n}" for n in range(40)]
    rows = months("2024-03-04", days=56, ids=ids).assign(count=100, speed=32.5)
    is_late = rows["time"] >= "2024-04-01"
    rows.loc[is_late & (rows["time"].dt.hour == 20), "count"] = 200
    rows.loc[is_late, "speed"] = 52.5
    rows = rows[is_late | rows["id"].isin(ids[:20])]
    places = {"id": ids, "x1": 13.4, "x2": 13.401} | dict.fromkeys(
        ("y1", "y2"), 52 + np.arange(40) / 100
    )
    traffic = build(tmp_path, {"counts.csv": rows}, streets=pd.DataFrame(places)).traffic
    late = traffic.directions["source_id"].isin(ids[20:]).to_numpy()

    def contrast(traffic):
        evening, speed = (
            traffic.curves[:, 20] / traffic.curves[:, 12],
            traffic.histograms @ np.arange(32),
        )
        return [one[late].mean() / one[~late].mean() for one in (evening, speed + 0.5)]

    assert contrast(traffic) == pytest.approx([200 / 150, 52.5 / 42.7], rel=0.01)
    assert contrast(without_seasons(traffic)) == pytest.approx([1, 1], abs=0.02)


@pytest.mark.parametrize("others", ["the whole year", "the winter"])
def test_berlins_summer_sensors_do_not_cluster_by_season(shared, tmp_path, others):
    found = seasons.trial(shared, tmp_path, others)
    assert found["corrected"]["clusters"] < 0.03
    assert found["corrected"]["neighbours"] < min(0.53, found["as read"]["neighbours"] - 0.03)
