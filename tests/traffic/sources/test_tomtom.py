import json
import re

import numpy as np
import pytest

from roadpart.errors import InputError
from roadpart.loading import load_town
from tests.traffic.files import curves, fed, load, speeds, write
from tests.traffic.jobs import WEEK, job

EAST, WEST = "12500001234567", "-12500001234567"
HOURS = ["07:00-08:00", "08:00-09:00", "23:00-24:00"]


@pytest.mark.parametrize("form", ["geojson", "json"])
def test_a_result_is_both_network_and_traffic(tmp_path, form):
    town = load_town(write(tmp_path, job(HOURS, [10, 40, 0], form=form), "job.json"))
    assert (len(town.segments), town.timezone) == (1, "Europe/Brussels")
    # The dates hold two Mondays, and an hour with no probes is a zero.
    assert curves(town)[EAST].to_dict() == {420: 5, 480: 20, 1380: 0}
    assert curves(town)[WEST].to_dict() == {420: 10, 480: 40, 1380: 0}
    assert speeds(town)[EAST].to_dict() == pytest.approx(dict.fromkeys((20, 25, 30, 35), 0.25))
    report = town.traffic.report
    assert (report.rows_used, report.first_day, report.last_day) == (6, "2024-03-04", "2024-03-17")


def test_a_week_arrives_as_several_files_and_one_given_twice_counts_once(tmp_path):
    monday = write(tmp_path, job(HOURS[:2], [10, 40]), "monday.json")
    sunday = write(
        tmp_path, job(HOURS[:2], [3, 4], ["SUNDAY"], exclusions=["2024-03-10"]), "7.json"
    )
    town = load_town(monday, [sunday, sunday])
    assert curves(town)[EAST].to_dict() == {420: 5, 480: 20, 9060: 3, 9120: 4}
    assert town.traffic.report.rows_skipped == {"exact duplicate": 4}


def test_one_time_set_gives_histograms_and_no_curves_and_miles_become_kilometres(tmp_path):
    traffic = load_town(write(tmp_path, job(["00:00-24:00"], [9], WEEK, unit="MILES"))).traffic
    assert traffic.curves.shape == (2, 0)
    assert traffic.histograms @ (5 * np.arange(32) + 2.5) == pytest.approx(30 * 1.609, abs=0.3)


def test_a_base_set_speaks_only_for_the_hours_that_no_finer_set_covers(tmp_path):
    ranges = ["00:00-24:00", "07:00-07:30"]
    town = load_town(write(tmp_path, job(ranges, [24 * 14, 70], WEEK)))
    assert not town.traffic.weekly
    assert curves(town)[EAST].tolist() == [1] * 14 + [10] + [1] * 33


def test_a_result_is_laid_on_other_streets_by_its_lines(tmp_path):
    text = job(HOURS, [10, 40, 0]).replace(EAST, "5550001")
    assert fed(load(write(tmp_path, text))) == {
        ("5550001", 0, True),
        ("5550001", 1, False),
        ("-5550001", 0, False),
        ("-5550001", 1, True),
    }


def test_a_result_with_no_time_sets_is_refused(tmp_path):
    with pytest.raises(InputError, match="lacks its time sets"):
        load(write(tmp_path, job(HOURS, [1, 2, 3]).replace("timeSets", "sets")))


def test_a_route_analysis_is_streets_with_their_traffic(tmp_path):
    result = json.loads(job(HOURS, [10, 40, 0], form="json"))
    result["routes"] = [
        {"segmentResults": [one]} for one in result.pop("network")["segmentResults"]
    ]
    town = load_town(write(tmp_path, json.dumps(result), "job.json"))
    assert curves(town)[WEST].to_dict() == {420: 10, 480: 40, 1380: 0}
    assert not town.traffic.mean_speeds.any()


@pytest.mark.parametrize("form", ["geojson", "json"])
def test_traffic_density_has_probes_and_no_speeds(tmp_path, form):
    text = re.sub(r', "averageSpeed".*?\]', "", job(HOURS, [10, 40, 0], form=form))
    text = text.replace("segmentTimeResults", "segmentProbeCounts").replace(
        "sampleSize", "probeCount"
    )
    town = load_town(write(tmp_path, text, "job.json"))
    assert curves(town)[EAST].to_dict() == {420: 5, 480: 20, 1380: 0}
    assert speeds(town).empty
