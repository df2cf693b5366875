"""Plots of two periods: marked on a timeline, and the transport between their speeds."""

from datetime import timedelta

import numpy as np

from roadpart._support.language import tr
from roadpart.analysis.change.comparison import Change
from roadpart.analysis.change.question import ChangeQuestion
from roadpart.analysis.change.speed_shift import SpeedShift
from roadpart.analysis.summary.timeline import street_days, town_days
from roadpart.town import Town
from roadpart.traffic.history.selection import day_number, within
from roadpart.traffic.model import BIN_KMH
from roadpart.views import palette
from roadpart.views.plots.figure import Figure, Spec, axis, figure
from roadpart.views.plots.timelines import DAY_MS, level_timeline, street_timeline
from roadpart.views.text.provenance import town_stamp

_BEFORE, _AFTER = "#c3c9d1", "#1f5fa8"
_ARROWS, _WORTH_AN_ARROW = 4, 0.04


def periods_timeline(town: Town, mode: str, question: ChangeQuestion) -> Figure:
    """Return the town's days with both periods marked, to click or to drag across."""
    days = town_days(town, mode)
    chosen = within(days.index.to_numpy(), (*question.before, *question.after))
    return _with_periods(level_timeline(days, chosen), question)


def street_history(change: Change, position: int, measure: str) -> Figure:
    """Return a segment's days with both periods marked."""
    traffic, question = change.town.traffic, change.question
    assert traffic is not None
    days = street_days(traffic, position)
    days["chosen"] = within(days.index.to_numpy(), (*question.before, *question.after))
    return _with_periods(street_timeline(traffic, days, of_speeds=measure == "speed"), question)


def shift_plot(town: Town, shift: SpeedShift) -> Figure:
    """Return both histograms, with an arrow for each of the largest moves between them."""
    both = np.maximum(shift.before, shift.after)
    used = np.flatnonzero(both > 0.003)
    middles = (np.arange(len(both)) + 0.5) * BIN_KMH
    bars = {"type": "bar", "x": middles, "width": BIN_KMH, "hovertemplate": "%{y:.0%}"}
    outline = {"color": "rgba(31,95,168,0.15)", "line": {"color": _AFTER, "width": 2}}
    traces = [
        bars | {"name": tr("Before"), "y": shift.before, "marker": {"color": _BEFORE}},
        bars | {"name": tr("After"), "y": shift.after, "marker": outline},
    ]
    moves = shift.plan * (1 - np.eye(len(both)))
    largest = np.argsort(-moves, axis=None)[:_ARROWS]
    largest = np.sort(largest[moves.ravel()[largest] >= _WORTH_AN_ARROW])
    arrows = [
        _arrow(middles[start], middles[end], both.max() * (1.08 + 0.15 * row), moves[start, end])
        for row, (start, end) in enumerate(zip(*np.divmod(largest, len(both)), strict=True))
    ]
    title = tr("Mean speed (km/h)") if shift.of_means else tr("Speed (km/h)")
    top = both.max() * (1.1 + 0.15 * len(arrows))
    layout = {
        "xaxis": axis(title, range=BIN_KMH * (used[[0, -1]] + [-1, 3]), showgrid=False),
        "yaxis": axis(tickformat=".0%", range=[0, top], nticks=4),
        "barmode": "overlay",
        "annotations": arrows,
        "legend": {"x": 1, "xanchor": "right", "y": 0.5},
        "margin": {"l": 42, "r": 8, "t": 20, "b": 30},
    }
    return figure(traces, layout, town_stamp(town))


def _arrow(start: float, end: float, height: float, share: float) -> Spec:
    return {
        "x": end,
        "y": height,
        "ax": start,
        "ay": height,
        "axref": "x",
        "ayref": "y",
        "text": tr("{share:.0%}", share=share),
        "xanchor": "left" if end < start else "right",
        "font": {"size": 11},
        "arrowhead": 2,
        "arrowwidth": 1.5,
        "arrowcolor": palette.DIVERGING[0 if end < start else -1],
    }


def _with_periods(timeline: Figure, question: ChangeQuestion) -> Figure:
    bands, names = [], []
    for spans, name in ((question.before, tr("Before")), (question.after, tr("After"))):
        is_after = spans is question.after
        edges = [
            [(day_number(day) - 0.5) * DAY_MS for day in (first, last + timedelta(1))]
            for first, last in spans
        ]
        look = {
            "fillcolor": "#f08a24" if is_after else "#555e6b",
            "opacity": 0.2,
            "line": {"width": 0},
        }
        band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", **look}
        bands += [band | {"x0": start, "x1": end} for start, end in edges]
        if edges:
            # The two names run away from each other, so that short periods do not mix them.
            x, anchor = (edges[0][0], "left") if is_after else (edges[-1][1], "right")
            place = {"x": x, "xanchor": anchor, "y": 1, "yref": "paper", "yanchor": "bottom"}
            names.append(place | {"text": f"<b>{name}</b>", "showarrow": False, "borderpad": 2})
    layout = timeline["layout"]
    layout |= {"shapes": bands, "margin": layout["margin"] | {"t": 20}}
    layout["annotations"] += names
    return timeline
