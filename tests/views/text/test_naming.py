import re

import numpy as np
import pytest

from benchmarks import true_names
from roadpart.views.text.descriptions import summarise
from tests.analysis.worked import HOURS, avenue, grouped, speeds, week

WEEKEND = np.arange(168) >= 120


def names(kinds, count=40, **settings):
    town = avenue(count, {(i, 0): kinds[i % len(kinds)] for i in range(count)})
    found = summarise(grouped(town, np.arange(count) % len(kinds) + 1, **settings))
    return [one.name for one in found.values()]


def test_each_is_named_for_what_it_has_more_of():
    curves = [week(7, 8), week(21, 22, 23, 0, 1), week() * np.where(WEEKEND, 3, 1)]
    kinds = [(curve / curve.mean(), speeds(32)) for curve in curves] + [(week() / 10, speeds(72))]
    expected = ["Morning commuter routes", "Busy late at night", "Weekend traffic", "Fast roads"]
    assert [name.split(",")[0] for name in names(kinds)] == expected


def test_nobody_commutes_in_a_town_of_weekends():
    kinds = [(week(7, 8), None), (week(16, 17), None)]
    found = [name.split(",")[0] for name in names(kinds, days=(5, 6))]
    assert found == ["Busy in the morning", "Busy in the evening"]


def test_the_edges_of_daylight_name_nothing():
    daylight = np.where((HOURS >= 5) & (HOURS <= 21), 1, np.nan)
    found = names([(week(5, 21, 12) * daylight, None), (week(12) * daylight, None)])
    assert not re.search("night|early", " ".join(found))


def test_a_trait_of_a_few_members_is_no_name():
    town = avenue(40, {(i, 0): (week(7, 8) if i in {0, 2, 4} else week(), None) for i in range(40)})
    assert [one.named_for for one in summarise(grouped(town, np.arange(40) % 2 + 1)).values()] == [
        (),
        (),
    ]


def test_clusters_that_differ_only_in_place_are_named_by_it():
    town = avenue(9, {(i, 0): (week(8), speeds(32)) for i in range(9)}, name=list("AABCCDEEF"))
    found = summarise(grouped(town, [1, 1, 1, 2, 2, 2, 3, 3, 3], alpha=0.2)).values()
    assert [one.name for one in found] == ["West: A", "Centre: C", "East: E"]


@pytest.mark.parametrize("town", ["Berlin", "Aarhus"])
def test_nine_names_in_ten_hold_in_weeks_that_were_not_clustered(shared, tmp_path, town):
    table = true_names.trial(shared, tmp_path, town)
    assert table["holds"][table["claims"] > 0].mean() >= 0.9
    assert (table["claims"] > 0).mean() > 0.7
    assert not table["name"].str.contains(r"Ordinary|Mixed|\(\d").any()
