import re

import numpy as np

from roadpart.analysis.summary.barycenters import barycenters
from roadpart.views.plots.svg import HEIGHT, svg_plots
from tests.analysis.worked import avenue, grouped, speeds, week


def drawn(curve, histogram):
    town = avenue(1, {(0, 0): (curve, histogram)})
    return svg_plots(barycenters(grouped(town, [1]))[1], bins=10)


def outline(plot):
    return re.search(r'class="rp-way0" d="([^"]*)"', plot["svg"])[1]


def test_a_peak_is_drawn_at_its_time_and_against_its_label():
    curves, shares = drawn(week(8, level=12), speeds(30))
    moves = np.array(re.findall(r"(-?[\d.]+),(-?\d+)", outline(curves)), float)
    x, depth = min(moves.cumsum(axis=0), key=lambda point: point[1])
    assert (x, dict(curves["up"])[1 - depth / HEIGHT]) == (8.5, "60")
    depths = [int(depth) for depth in re.findall(r"V(\d+)h1", outline(shares))]
    assert depths == [HEIGHT] * 6 + [0] + [HEIGHT] * 3
    assert dict(shares["up"])[1] == "100%"


def test_unobserved_nights_are_gaps_and_absent_speeds_have_no_plot():
    (curves,) = drawn(np.where(np.arange(168) % 24 < 6, np.nan, 5.0), None)
    assert outline(curves).count("M") == 7
