"""Traffic as it might have come out on other weeks."""

from dataclasses import replace

import numpy as np

from roadpart.traffic.model import DAY_MINUTES, Traffic


def resampled_traffic(traffic: Traffic, seed: int) -> Traffic | None:
    """Return value +/- swing, with a random sign a direction and day; None if there is no swing."""
    if traffic.curve_swing is None and traffic.histogram_swing is None:
        return None
    rng, both = np.random.default_rng(seed), np.array([-1, 1], np.int8)
    curves, histograms = traffic.curves, traffic.histograms
    if traffic.curve_swing is not None:
        days = np.arange(curves.shape[1]) * traffic.step_minutes // DAY_MINUTES
        signs = rng.choice(both, (len(curves), 7))[:, days]
        curves = np.maximum(curves + signs * np.nan_to_num(traffic.curve_swing), 0)
    if traffic.histogram_swing is not None:
        signs = rng.choice(both, (len(histograms), 1))
        histograms = np.maximum(histograms + signs * np.nan_to_num(traffic.histogram_swing), 0)
        histograms /= histograms.sum(axis=1, keepdims=True)
    return replace(traffic, curves=curves, histograms=histograms)
