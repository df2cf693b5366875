"""One sensor's week just as it was read, by which a person can see that it was read right."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart.analysis.summary.segment_stats import known_mean
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES, Traffic


@dataclass(frozen=True, eq=False)
class SensorWeek:
    """A sensor's figures, its directions together.

    Attributes
    ----------
    curves
        One row a direction.
    vehicles, hours
        For each day of the week, or for the one typical day: its vehicles, and the hours in which
        they were counted. Both are 0 where there are no counts.
    mean_kmh
        NaN where there are no speeds.
    """

    sensor: str
    curves: Matrix
    vehicles: Vector
    hours: Vector
    mean_kmh: float


def sensor_ids(traffic: Traffic) -> list[str]:
    """List the sensors, starting with the one that the report takes as its sample."""
    ids = traffic.directions["source_id"].unique().tolist()
    sample = f" + {traffic.report.sample} + "
    return sorted(ids, key=lambda one: sample not in f" + {one} + ")


def sensor_week(traffic: Traffic, sensor: str) -> SensorWeek:
    """Return a sensor's week on the first segment that it feeds."""
    own = traffic.directions[traffic.directions["source_id"] == sensor]
    rows = own.index[own["position"] == own["position"].iloc[0]].to_numpy()
    curves, vehicles, hours = traffic.curves[rows], np.zeros(1), np.zeros(1)
    if curves.shape[1] and traffic.quantity == "flow":
        days = curves.reshape(len(rows), -1, DAY_MINUTES // traffic.step_minutes)
        vehicles = np.nansum(days, axis=(0, 2)) * traffic.step_minutes / 60
        hours = np.isfinite(days).any(axis=0).sum(axis=1) * traffic.step_minutes / 60
    speeds = traffic.histograms[rows] @ (BIN_KMH * (np.arange(BINS) + 0.5))
    return SensorWeek(sensor, curves, vehicles, hours, float(known_mean(speeds, axis=0)))
