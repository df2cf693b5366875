"""A cluster's plots as SVG paths in a box of 100 by 100, so that they print with no script."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from roadpart.analysis.barycenters import Profile
from roadpart.arrays import Indices, Matrix, Vector
from roadpart.language import tr
from roadpart.traffic.model import BIN_KMH
from roadpart.views.series import curve_unit, hourly, observed, time_ticks


@dataclass(frozen=True)
class Plot:
    """What the report's template draws. Ticks are places from 0 to 100, each with its text."""

    kind: str
    title: str
    lines: dict[int, str]  # by direction
    areas: list[str]
    across: list[tuple[float, str]]
    up: Sequence[tuple[float, str]]


def plots(profile: Profile, bins: int) -> list[Plot]:
    """Return the plots that a profile has data for: its curves, and its first `bins` speeds."""
    return [
        *([_curves(profile)] if profile.has_curves else []),
        *([_speeds(profile.histograms[:, :bins])] if profile.has_histograms else []),
    ]


def _curves(profile: Profile) -> Plot:
    curves, low, high = (hourly(v, profile) for v in (profile.curves, profile.low, profile.high))
    levels = _levels(float(np.nanmax([curves, high])))
    x = (np.arange(curves.shape[1]) + 0.5) / curves.shape[1]
    curves, low, high = (values / levels[-1] for values in (curves, low, high))
    lines = {
        # "h0" leaves a dot for a slot with no neighbour.
        row: "".join(f"{_path(x[run], curves[row, run])}h0" for run in _runs(curves[row]))
        for row in observed(curves)
    }
    areas = [
        _path(np.r_[x[run], x[run[::-1]]], np.r_[high[row, run], low[row, run[::-1]]])
        for row in observed(low)
        for run in _runs(low[row])
    ]
    across = [(100 * at, text) for at, text in time_ticks(profile)]
    up = [(100 * level / levels[-1], tr("{n:,g}", n=level)) for level in levels]
    return Plot("week", curve_unit(profile), lines, areas, across, up)


def _speeds(shares: Matrix) -> Plot:
    bins, levels = shares.shape[1], _levels(100 * float(np.nanmax(shares))) / 100
    x = np.repeat(np.arange(bins + 1) / bins, 2)
    lines = {
        row: _path(x, np.pad(np.repeat(shares[row] / levels[-1], 2), 1)) for row in observed(shares)
    }
    every = 4 if bins <= 20 else 8
    across = [(100 * edge / bins, str(edge * BIN_KMH)) for edge in range(0, bins, every)]
    up = [(100 * level / levels[-1], tr("{share:.0%}", share=level)) for level in levels]
    return Plot("speeds", tr("Share by speed (km/h)"), lines, [*lines.values()][:1], across, up)


def _levels(highest: float) -> Vector:
    locator = MaxNLocator(4, steps=[1, 2, 5, 10], integer=True)
    return np.asarray(locator.tick_values(0, max(highest, 1)))


def _runs(values: Vector) -> list[Indices]:
    seen = np.flatnonzero(np.isfinite(values))
    return np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1)


def _path(x: Vector, y: Vector) -> str:
    return "M" + " ".join(f"{100 * a:.1f},{100 - 100 * b:.1f}" for a, b in zip(x, y, strict=True))
