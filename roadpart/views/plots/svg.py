"""Weeks and speeds as plain SVG, for wherever plotly cannot go: print, the legend and phones.

A picture is stretched to fill its place, and takes the colour of the text round it. Its axes are
left to the page, which gets their ticks.
"""

import math
from typing import TypedDict

import numpy as np

from roadpart._support.arrays import Vector
from roadpart._support.language import tr
from roadpart.analysis.summary.barycenters import Profile
from roadpart.traffic.model import BIN_KMH
from roadpart.views.plots.outlines import Panel
from roadpart.views.plots.series import (
    Ticks,
    curve_unit,
    hourly,
    observed,
    runs,
    speed_unit,
    time_ticks,
)

HEIGHT = 250


class SvgPlot(TypedDict):
    """A picture with its axes. `kind` is "week" or "speeds"."""

    kind: str
    title: str
    svg: str
    across: Ticks
    up: Ticks


def svg_plots(profile: Profile, bins: int) -> list[SvgPlot]:
    """Return the plots that a profile has data for: its curves, and its first `bins` speeds."""
    plots = []
    if profile.has_curves:
        plots.append(_week(profile))
    if profile.has_histograms:
        plots.append(_speeds(profile, bins))
    return plots


def panel_svg(panel: Panel, number: int) -> str:
    """Return a cluster's line over the town's grey. Where it is the higher, its colour shows."""
    own, width = panel.clusters.get(number, panel.town * np.nan), len(panel.town)
    paths = [
        ("rp-more", _band(own * 0, own)),
        ("rp-usual", _band(panel.behind(number) * 0, panel.behind(number))),
        ("rp-marks", "".join(f"M{at * width:g},0V{HEIGHT}" for at, _ in panel.ticks)),
        ("rp-extra", _steps(panel.extra.get(number, own * np.nan))),
        ("rp-way0", _line(own)),
    ]
    return _picture(width, paths)


def bars(values: Vector) -> str:
    """Return a picture of one bar a value, with a gap for NaN. The tallest fills the height."""
    return _picture(len(values), [("rp-bars", _steps(values / (np.nanmax(values) or 1)))])


def _week(profile: Profile) -> SvgPlot:
    curves, low, high = (hourly(v, profile) for v in (profile.curves, profile.low, profile.high))
    top, levels = _scale(float(np.nanmax([curves, high])))
    paths = [("rp-area", _band(low[row] / top, high[row] / top)) for row in observed(low)]
    paths += [(f"rp-way{row}", _line(curves[row] / top)) for row in observed(curves)]
    return SvgPlot(
        kind="week",
        title=curve_unit(profile),
        svg=_picture(curves.shape[1], paths),
        across=time_ticks(profile),
        up=[(level / top, tr("{n:,}", n=level)) for level in levels],
    )


def _speeds(profile: Profile, bins: int) -> SvgPlot:
    shares = profile.histograms[:, :bins]
    percents = 100 * shares
    top, levels = _scale(float(np.nanmax(percents)))
    paths = [(f"rp-way{row}", _steps(percents[row] / top)) for row in observed(shares)]
    edges = range(0, bins, 4 if bins <= 20 else 8)
    across = [(edge / bins, str(edge * BIN_KMH)) for edge in edges]
    return SvgPlot(
        kind="speeds",
        title=speed_unit(profile),
        svg=_picture(bins, [("rp-area", paths[0][1]), *paths]),
        across=across,
        up=[(level / top, tr("{share:.0%}", share=level / 100)) for level in levels],
    )


def _scale(highest: float) -> tuple[float, range]:
    """Return the top of an axis, and up to five round numbers from 0 to it."""
    power = 10 ** math.floor(math.log10(max(highest / 4, 1)))
    step = min(factor * power for factor in (1, 2, 5, 10) if 4 * factor * power >= highest)
    top = step * max(math.ceil(highest / step), 1)
    return top, range(0, top + 1, step)


def _picture(width: int, paths: list[tuple[str, str]]) -> str:
    drawn = "".join(f'<path class="{look}" d="{outline}"/>' for look, outline in paths)
    box = f'viewBox="0 0 {width} {HEIGHT}" preserveAspectRatio="none"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {box} aria-hidden="true">{drawn}</svg>'


def _depths(shares: Vector) -> list[int]:
    return [round(HEIGHT * (1 - max(share, 0))) for share in shares.tolist()]


def _through(start: float, shares: Vector, step: int = 1) -> str:
    """Return a first point and the moves from it, which are shorter to send than points."""
    depths = _depths(shares)
    moves = "".join(f" {step},{rise}" for rise in np.diff(depths).tolist())
    return f"{start + 0.5},{depths[0]}l0,0{moves}"


def _line(shares: Vector) -> str:
    return "".join(f"M{_through(run[0], shares[run])}" for run in runs(shares) if len(run))


def _band(low: Vector, high: Vector) -> str:
    return "".join(
        f"M{_through(run[0], high[run])}L{_through(run[-1], low[run[::-1]], step=-1)}Z"
        for run in runs(low)
        if len(run)
    )


def _steps(shares: Vector) -> str:
    outline = ""
    for run in filter(len, runs(shares)):
        tops = "".join(f"V{depth}h1" for depth in _depths(shares[run]))
        outline += f"M{run[0]},{HEIGHT}{tops}V{HEIGHT}"
    return outline
