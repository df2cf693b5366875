"""The transport from one speed histogram to another: how many slowed, and by how much."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart.analysis.summary.segment_stats import segment_stats
from roadpart.town import Town
from roadpart.traffic.model import BIN_KMH


@dataclass(frozen=True, eq=False)
class SpeedShift:
    """Two histograms, each summing to 1. `of_means` if they are not of single vehicles."""

    before: Vector
    after: Vector
    of_means: bool = False

    @property
    def plan(self) -> Matrix:
        """The share that moves from each bin to each. On a line, keeping the order is optimal."""
        tops, ends = np.cumsum(self.before), np.cumsum(self.after)
        shared = np.minimum.outer(tops, ends) - np.maximum.outer(
            tops - self.before, ends - self.after
        )
        return np.asarray(np.maximum(shared, 0))

    def moved(self, sign: int) -> tuple[float, float]:
        """Return the share that got slower (-1) or faster (1), and by how many km/h on average."""
        bins = np.arange(len(self.before))
        steps = sign * (bins - bins[:, None])
        plan = self.plan * (steps > 0)
        share = float(plan.sum())
        return share, BIN_KMH * float((plan * steps).sum()) / share if share else 0.0


def speed_shift(before: Town, after: Town, segments: Indices) -> SpeedShift | None:
    """Return the shift on those segments that have speeds in both periods, weighted by volume."""
    earlier, later = segment_stats(before), segment_stats(after)
    known = segments[np.isfinite(earlier.histograms[segments] + later.histograms[segments]).all(1)]
    if not len(known):
        return None
    # Both periods have the same weights, or traffic that moves between streets would look slower.
    weights = np.fmax(earlier.figures["daily_volume"].to_numpy()[known], 1)
    first, second = (
        np.average(stats.histograms[known], axis=0, weights=weights) for stats in (earlier, later)
    )
    of_means = bool(earlier.mean_speeds[known].any())
    return SpeedShift(first / first.sum(), second / second.sum(), of_means)
