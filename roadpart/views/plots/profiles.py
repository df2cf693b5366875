"""Barycenter plots: weeks and speeds, in the clusters' colours.

Figures are plain plotly dictionaries, which are many times quicker to make than its objects.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Matrix
from roadpart._support.language import tr
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.summary.barycenters import Profile
from roadpart.analysis.summary.sensor_week import SensorWeek
from roadpart.town import Town
from roadpart.traffic.model import BIN_KMH, Traffic
from roadpart.views import palette
from roadpart.views.plots.figure import Figure, Spec, axis, figure, label
from roadpart.views.plots.series import (
    cluster_profiles,
    curve_unit,
    hourly,
    observed,
    period_minutes,
    runs,
    speed_bins,
    speed_unit,
    time_ticks,
)
from roadpart.views.text.descriptions import Names, cluster_names, summarise
from roadpart.views.text.escaping import in_plot
from roadpart.views.text.provenance import town_stamp
from roadpart.views.text.quantities import direction_text
from roadpart.views.text.readings import counted_things

MONDAY_MS = 4 * 86_400_000  # 5 January 1970: on a date axis, hover text reads as a time of day


@dataclass(frozen=True)
class Series:
    """A profile to draw, in the colour of cluster `number`, or in black for 0."""

    profile: Profile
    name: str
    number: int = 0


def overview(clusters: Clusters, kind: str, renamed: Names | None = None) -> Figure | None:
    """Return a row a cluster, with its week and its speeds; None if no cluster has traffic."""
    town, profiles = clusters.town, cluster_profiles(clusters, kind)
    if not profiles:
        return None
    names, summaries = cluster_names(clusters, renamed), summarise(clusters)
    with_curves = any(profile.has_curves for profile in profiles.values())
    with_speeds = any(profile.has_histograms for profile in profiles.values())
    first, bins, rows = next(iter(profiles.values())), speed_bins(town), len(profiles)
    layout: Spec = {"annotations": [], "showlegend": False}
    traces = []
    split = 0.76 if with_curves and with_speeds else float(with_curves)
    if with_curves:
        title = axis(title=curve_unit(first))["title"]
        layout["xaxis"] = time_axis(first) | {
            "domain": [0, split],
            "anchor": "free",
            "title": title,
        }
    if with_speeds:
        layout["xaxis2"] = _speed_axis(first, bins) | {
            "domain": [0.8 if with_curves else 0, 1],
            "anchor": "free",
        }
    for row, (number, profile) in enumerate(sorted(profiles.items())):
        band = [(rows - row - 1) / rows, (rows - row - 0.3) / rows]
        series = Series(profile, f"{number}", number)
        week, speeds = 2 * row + 1, 2 * row + 2
        layout[f"yaxis{week}"] = axis(domain=band, rangemode="tozero", nticks=3, tickformat=",~r")
        layout[f"yaxis{speeds}"] = axis(domain=band, anchor="x2", rangemode="tozero", visible=False)
        layout[f"yaxis{week}"] |= {"visible": with_curves, "tickfont": {"size": 10}}
        traces += [t | {"yaxis": f"y{week}"} for t in _week(series, coarse=True)]
        traces += [t | {"xaxis": "x2", "yaxis": f"y{speeds}"} for t in _speeds(series, bins)]
        dot = f'<span style="color:{palette.colour(number)}">●</span>'
        whose = f'  <span style="color:{palette.SOFT_INK};font-size:10px">{{}}</span>'
        street = whose.format(in_plot(summaries[number].typical_street)) if kind == "medoid" else ""
        heading = f"{dot} <b>{number}</b> {in_plot(names[number])}{street}"
        layout["annotations"].append(label(heading, band[1]))
    return figure(
        traces, layout | {"margin": {"l": 38, "r": 10, "t": 24, "b": 44}}, town_stamp(town)
    )


def week_plot(town: Town, shown: Sequence[Series]) -> Figure:
    """Return the curves of some profiles, each over those before it."""
    profile = shown[0].profile
    layout = {
        "xaxis": time_axis(profile),
        "yaxis": axis(title=curve_unit(profile), rangemode="tozero", tickformat=",~r"),
    }
    return figure([trace for series in shown for trace in _week(series)], layout, town_stamp(town))


def speed_plot(town: Town, shown: Sequence[Series]) -> Figure:
    """Return the speed histograms of some profiles, each over those before it."""
    bins = speed_bins(town)
    shares = tr("Share of {things}", things=counted_things(shown[0].profile.mode))
    layout = {
        "xaxis": _speed_axis(shown[0].profile, bins),
        "yaxis": axis(title=shares, tickformat=".0%", rangemode="tozero"),
        "showlegend": not any(series.profile.has_curves for series in shown),
    }
    traces = [trace for series in shown for trace in _speeds(series, bins)]
    return figure(traces, layout, town_stamp(town))


def time_axis(profile: Profile | Traffic) -> Spec:
    """Return the axis of a week with named days, or of one day."""
    span, ticks = period_minutes(profile) * 60_000, time_ticks(profile)
    to_midday = span / 14 if profile.weekly else 0
    starts = [MONDAY_MS + at * span for at, _ in ticks]
    return axis(
        type="date",
        range=[MONDAY_MS, MONDAY_MS + span],
        tickvals=[start + to_midday for start in starts],
        ticktext=[text for _, text in ticks],
        tickangle=0,
        showgrid=not profile.weekly,
        minor={"tickvals": starts, "showgrid": True, "gridcolor": palette.RULE},
        hoverformat="%H:%M",
    )


def _speed_axis(profile: Profile, bins: int) -> Spec:
    return axis(title=speed_unit(profile), range=[0, bins * BIN_KMH], showgrid=False, tickangle=0)


def _line(series: Series, row: int, width: float) -> Spec:
    colour = palette.colour(series.number) if series.number else palette.INK
    return {
        "type": "scatter",
        "mode": "lines",
        "name": in_plot(f"{series.name} · {direction_text(series.profile.directions[row])}"),
        "line": {
            "color": colour,
            "width": width * (0.75 if row else 1),
            "dash": "2px,2px" if row else "solid",
        },
    }


def _week(series: Series, *, coarse: bool = False) -> list[Spec]:
    profile = series.profile
    if not profile.has_curves:
        return []
    curves, low, high = (
        hourly(values, profile) if coarse else values
        for values in (profile.curves, profile.low, profile.high)
    )
    step = period_minutes(profile) * 60_000 / curves.shape[1]
    bands = [_band(low[row], high[row], step, series.number) for row in observed(low)]
    lines = [
        _line(series, row, 1.7 if series.number else 1.1)
        | {"x0": MONDAY_MS, "dx": step, "y": curves[row], "hovertemplate": "%{x}: %{y:,.0f}"}
        for row in observed(curves)
    ]
    return bands + lines


def _band(low: Matrix, high: Matrix, step: float, number: int) -> Spec:
    return {
        "type": "scatter",
        "mode": "none",
        "x": MONDAY_MS + step * np.concatenate([[*run, *run[::-1], np.nan] for run in runs(low)]),
        "y": np.concatenate([[*high[run], *low[run[::-1]], np.nan] for run in runs(low)]),
        "fill": "toself",
        "fillcolor": palette.tint(number, 0.16),
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _speeds(series: Series, bins: int) -> list[Spec]:
    traces = []
    for row in observed(series.profile.histograms):
        trace = _line(series, row, 1.5)
        trace["line"]["shape"] = "hvh"
        if series.number and not row:
            trace |= {"fill": "tozeroy", "fillcolor": palette.tint(series.number, 0.35)}
        shares = np.pad(series.profile.histograms[row, :bins], 1)
        hover = "%{x:.0f} km/h: %{y:.0%}"
        traces.append(
            trace | {"x0": -BIN_KMH / 2, "dx": BIN_KMH, "y": shares, "hovertemplate": hover}
        )
    return traces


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


def sensor_plot(traffic: Traffic, week: SensorWeek) -> Figure:
    """Return one sensor's curves just as they were read."""
    traces = [
        {
            "type": "scatter",
            "mode": "lines" if np.isfinite(curve).sum() > 24 else "lines+markers",
            "x0": MONDAY_MS,
            "dx": traffic.step_minutes * 60_000,
            "y": curve,
            "line": {"color": palette.colour(number), "width": 1.5},
            "hovertemplate": "%{x}: %{y:,.0f}<extra></extra>",
        }
        for number, curve in enumerate(week.curves, start=1)
    ]
    values = axis(title=curve_unit(traffic), rangemode="tozero", tickformat=",~r")
    return figure(traces, {"xaxis": time_axis(traffic), "yaxis": values, "showlegend": False}, "")
