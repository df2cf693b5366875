import re

import numpy as np
import pytest

from roadpart.analysis.barycenters import barycenters
from roadpart.views.exports.report_plots import plots
from tests.analysis.worked import avenue, grouped, speeds, week


def drawn(curve, histogram):
    town = avenue(1, {(0, 0): (curve, histogram)})
    return plots(barycenters(grouped(town, [1]))[1], bins=10)


def highest(plot):
    """Return where the line first reaches its top, from 0 to 100 on both axes."""
    points = [
        (float(x), 100 - float(y)) for x, y in re.findall(r"([\d.]+),([\d.]+)", plot.lines[0])
    ]
    return max(points, key=lambda point: point[1])


def test_a_peak_is_drawn_at_its_time_and_against_its_label():
    curves, shares = drawn(week(8, level=12), speeds(30))
    x, y = highest(curves)
    assert x == pytest.approx(100 * 8.5 / 168, abs=0.1)
    assert dict(curves.up)[y] == "60"
    x, y = highest(shares)
    assert (x, dict(shares.up)[y]) == (60, "100%")


def test_unobserved_nights_are_gaps_and_absent_speeds_have_no_plot():
    (curves,) = drawn(np.where(np.arange(168) % 24 < 6, np.nan, 5.0), None)
    assert curves.lines[0].count("M") == 7
