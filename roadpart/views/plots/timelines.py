"""Traffic day by day: the whole town's with its coverage, and one street's."""

import numpy as np
import pandas as pd

from roadpart._support.arrays import Mask
from roadpart._support.language import tr
from roadpart.traffic.model import Traffic
from roadpart.views import palette
from roadpart.views.plots.figure import Figure, Spec, axis, figure
from roadpart.views.text.readings import as_heading, counted_things

DAY_MS = 86_400_000
_CHOSEN, _OTHER, _FAULTY = "#1f5fa8", "#c3c9d1", "#c8372d"


def town_timeline(days: pd.DataFrame, chosen: Mask, *, counted: bool) -> Figure:
    """Return `town_days` as two strips, on which a drag selects dates."""
    level = "%{y:.0%}" if counted else "%{y:.0f} km/h"
    traces = [
        *_strips(days["level"], chosen, level, tr("Traffic") if counted else tr("Mean speed")),
        *(
            trace | {"yaxis": "y2"}
            for trace in _strips(days["coverage"], chosen, "%{y:.0%}", tr("Sensors working"))
        ),
    ]
    title = tr("Traffic, of the usual") if counted else tr("Speed (km/h)")
    layout: Spec = _layout(days) | {
        "yaxis": axis(title, domain=[0.38, 1], tickformat=".0%" if counted else "", nticks=4),
        "yaxis2": axis(tr("Sensors"), domain=[0, 0.28], tickformat=".0%", range=[0, 1], nticks=2),
        "dragmode": "select",
        "selectdirection": "h",
    }
    layout["xaxis"] |= {"anchor": "y2", "fixedrange": False}
    layout["yaxis"] |= {"range": _level_range(days)}
    return figure(traces, layout)


def level_timeline(days: pd.DataFrame, chosen: Mask) -> Figure:
    """Return the level of `town_days` alone, as one low strip to click or to drag across."""
    layout: Spec = _layout(days) | {"dragmode": "select", "selectdirection": "h"}
    layout |= {"hovermode": "x"}
    layout["xaxis"] |= {"fixedrange": False}
    layout["yaxis"] = axis(visible=False, range=_level_range(days))
    layout["margin"] |= {"l": 6, "r": 6, "b": 22}
    return figure(_strips(days["level"], chosen, "%{x}<extra></extra>", ""), layout)


def street_timeline(traffic: Traffic, days: pd.DataFrame, *, of_speeds: bool = False) -> Figure:
    """Return `street_days`, with a cross on faulty days and a ring on those that lost hours."""
    counted = traffic.quantity == "flow" and not of_speeds
    values = days["vehicles" if counted else "mean_kmh"].where(~days["left_out"])
    every = pd.RangeIndex(days.index.min(), days.index.max() + 1)
    unit = as_heading(tr("{things} counted", things=counted_things(traffic.mode)))
    unit = unit if counted else tr("Speed (km/h)")
    chosen = days["chosen"].reindex(every, fill_value=False).to_numpy()
    traces = _strips(values.reindex(every), chosen, "%{y:,.0f}", unit)
    faulty = days.index[days["left_out"]].to_numpy(np.int64)
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "x": faulty * float(DAY_MS),
            "y": np.zeros(len(faulty)),
            "marker": {"color": _FAULTY, "symbol": "x", "size": 7},
            "cliponaxis": False,
            "hovertemplate": tr("Left out as faulty") + "<extra></extra>",
        }
    )
    partial = days[(days["lost_hours"] > 0) & ~days["left_out"]]
    if len(partial):
        hover: str = tr("Faulty hours left out: {hours}", hours="%{customdata:.3~g}")
        if counted:
            hover += ". " + tr("The day's total is estimated from the rest")
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": partial.index.to_numpy(float) * DAY_MS,
                "y": values[partial.index].to_numpy(float),
                "customdata": partial["lost_hours"].to_numpy(float),
                "marker": {"color": _FAULTY, "symbol": "circle-open", "size": 7},
                "cliponaxis": False,
                "hovertemplate": hover + "<extra></extra>",
            }
        )
    layout = _layout(days) | {"yaxis": axis(unit, rangemode="tozero", nticks=4)}
    return figure(traces, layout, tr("Simulated traffic") if traffic.simulated else "")


def _level_range(days: pd.DataFrame) -> list[float]:
    return [0, 1.15 * np.nan_to_num(days["level"].quantile(0.99), nan=1)]


def _layout(days: pd.DataFrame) -> Spec:
    span = [(days.index.min() - 0.5) * DAY_MS, (days.index.max() + 0.5) * DAY_MS]
    # Numbers read the same in every language, which plotly's names of months do not.
    formats = [
        {"dtickrange": [None, 20 * DAY_MS], "value": "%Y-%m-%d"},
        {"dtickrange": [20 * DAY_MS, None], "value": "%Y-%m"},
    ]
    dates = axis(type="date", range=span, tickformatstops=formats, hoverformat="%Y-%m-%d")
    return {
        "xaxis": dates | {"showgrid": False, "ticks": "outside", "tickcolor": palette.RULE},
        "barmode": "overlay",
        "bargap": 0 if len(days) > 60 else 0.15,
        "hovermode": "x unified",
        "showlegend": False,
        "margin": {"l": 56, "r": 12, "t": 8, "b": 28},
    }


def _strips(values: pd.Series, chosen: Mask, hover: str, name: str) -> list[Spec]:
    return [
        {
            "type": "bar",
            "name": name,
            "x": values.index.to_numpy(float)[these] * DAY_MS,
            "y": values.to_numpy(float)[these],
            "width": DAY_MS * (1 if len(values) > 60 else 0.85),
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertemplate": hover,
        }
        for these, colour in (
            (chosen & values.notna().to_numpy(), _CHOSEN),
            (~chosen & values.notna().to_numpy(), _OTHER),
        )
    ]
