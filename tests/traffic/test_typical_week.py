import numpy as np
import pandas as pd
import pytest

from roadpart.traffic.report import Report
from roadpart.traffic.typical_week import Observations, Slots, Tally, segment_feeds

NAN = np.nan


def batch(channel, times, vehicles, speed, flow=None):
    return Observations(
        np.array(channel),
        np.array(times, "datetime64[s]").astype(np.int64),
        np.array(vehicles, float),
        np.array(speed, float),
        None if flow is None else np.array(flow, float),
    )


def feeds(*rows):
    return pd.DataFrame(rows, columns=["channel", "position", "direction", "source_id"])


def test_a_slot_is_the_mean_over_weeks_and_a_gap_is_not_a_zero():
    tally = Tally(1, Slots())
    tally.add(batch([0], ["2024-01-02T08:20"], [10], [31], [40]))
    tally.add(batch([0], ["2024-01-09T08:15"], [30], [52], [120]))
    traffic = tally.traffic(feeds((0, 3, 1, "a")), Report())
    tuesday = 96 + 33
    assert traffic.curves[0, tuesday] == 80
    assert abs(traffic.curve_swing[0, tuesday]) == 40
    assert np.isnan(traffic.curves).sum() == 671
    assert traffic.histograms[0, [6, 10]].tolist() == [0.25, 0.75]
    assert (traffic.report.first_day, traffic.report.last_day) == ("2024-01-02", "2024-01-09")


def test_a_running_fleet_that_passes_elsewhere_gives_a_zero():
    tally = Tally(6, Slots(60), fleet=True)
    times = ["2024-01-01T08:10", "2024-01-01T09:10", "2024-01-08T08:30"]
    tally.add(batch([1, 4, 4], times, [3, 1, 1], [20, 20, NAN]))
    traffic = tally.traffic(segment_feeds(pd.DataFrame({"segment": list("abc")})), Report())
    assert traffic.directions.to_numpy().tolist() == [[0, 1, "a"], [2, 0, "c"]]
    np.testing.assert_array_equal(traffic.curves[:, 7:10], [[NAN, 1.5, 0], [NAN, 0.5, 1]])


def test_a_sensor_feeds_many_streets_and_two_on_one_street_are_averaged():
    tally = Tally(2, Slots(60))
    tally.add(batch([0, 1], ["2024-01-01T00:00"] * 2, [10, 30], [NAN, NAN], [10, 30]))
    traffic = tally.traffic(feeds((0, 0, 0, "a"), (0, 1, 0, "a"), (1, 1, 0, "b")), Report())
    assert traffic.directions["source_id"].tolist() == ["a", "a + b"]
    assert traffic.curves[:, 0] == pytest.approx([10, 20])
    assert np.isnan(traffic.histograms).all()
    assert traffic.curve_swing is None


def test_a_single_instant_gives_speeds_and_no_curves():
    tally = Tally(1, Slots(period_minutes=0), "speed")
    tally.add(batch([0], ["2024-01-01T00:00"], [NAN], [400]))
    traffic = tally.traffic(feeds((0, 0, 0, "a")), Report())
    assert traffic.curves.shape == (1, 0)
    assert traffic.histograms[0, -1] == 1
