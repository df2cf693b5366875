import re
from urllib.parse import unquote

import numpy as np

from roadpart.views.plots.svg import HEIGHT
from roadpart.workshop.everyday import coverage, week_card
from tests.analysis.worked import HOURS, avenue, grouped, speeds, week
from tests.workshop.hall import village


def card(directions, **options):
    text = week_card(grouped(avenue(1, directions, **options), [1]), 0)
    picture = unquote(text)
    percents = [-1] * int(re.search(r'viewBox="0 0 (\d+)', picture)[1])
    for first, run in re.findall(r"M(\d+),\d+((?:V\d+h1)+)", picture):
        for slot, depth in enumerate(re.findall(r"V(\d+)", run), int(first)):
            percents[slot] = round(100 * (1 - int(depth) / HEIGHT))
    return text, percents


def test_the_bars_add_the_two_directions():
    text, bars = card({(0, 0): (week(8), None), (0, 1): (week(8, 17, level=30), None)})
    assert (len(bars), bars[0], bars[8], bars[17]) == (168, 20, 100, 80)
    assert "200 vehicles an hour" in text
    assert "1,200 vehicles a day" in text  # 22 x 40 + 200 + 160


def test_a_cameras_night_is_a_gap_and_not_an_empty_street():
    text, bars = card({(0, 0): (np.where((HOURS >= 6) & (HOURS < 22), week(8), np.nan), None)})
    assert bars[:7] == [-1] * 6 + [20]
    assert "Gaps were not counted" in text
    assert "in the 16 hours counted" in text


def test_speeds_are_averaged_and_not_added():
    both = {(0, 0): (np.full(168, 40), None), (0, 1): (np.full(168, 60), None)}
    assert "tallest bar is 50 km/h" in card(both, quantity="speed")[0]


def test_with_no_curve_the_bars_are_speeds():
    _, bars = card({(0, 0): (np.empty(0), speeds(30, 30, 45))})
    assert (bars[6], bars[9], sum(bars)) == (100, 50, 150)


def test_a_partly_counted_town_says_so():
    assert "only 5 of the 6" in coverage(village())
