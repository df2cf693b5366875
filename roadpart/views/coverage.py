"""When in the week a town has data."""

import numpy as np

from roadpart.language import tr
from roadpart.town import Town
from roadpart.traffic.model import Traffic
from roadpart.views import palette
from roadpart.views.figure import Figure, axis, figure
from roadpart.views.plots import MONDAY_MS, time_axis
from roadpart.views.wording import town_stamp


def coverage_plot(town: Town, traffic: Traffic) -> Figure:
    """Return the share of the measured directions that have a value in each slot."""
    shares = np.isfinite(traffic.curves).mean(axis=0)
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x0": MONDAY_MS,
        "dx": traffic.step_minutes * 60_000,
        "y": np.append(shares, shares[-1]),
        "line": {"shape": "hv", "color": palette.colour(1), "width": 1},
        "fill": "tozeroy",
        "fillcolor": palette.tint(1, 0.3),
        "hovertemplate": "%{x}: %{y:.0%}<extra></extra>",
    }
    shares_axis = axis(title=tr("Directions with data"), tickformat=".0%", range=[0, 1.02])
    return figure([trace], {"xaxis": time_axis(traffic), "yaxis": shares_axis}, town_stamp(town))
