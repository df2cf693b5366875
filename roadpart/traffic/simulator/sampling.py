"""Turn expected traffic into the rows that a fleet of probe vehicles would report."""

import numpy as np

from roadpart.arrays import Indices, Matrix, Vector
from roadpart.traffic.model import DAY_MINUTES
from roadpart.traffic.simulator.purposes import SLOTS, STEP_MINUTES
from roadpart.traffic.simulator.roads import slowing
from roadpart.traffic.tally import MONDAY, Observations

DAY_SPREAD = 0.05
DRIVER_SPREAD = 0.17
PROBE_SHARE = 0.02


def slot_seconds(weeks: int) -> Indices:
    """Return the wall clock at the start of each slot of each week."""
    return MONDAY + np.arange(weeks * SLOTS).reshape(weeks, SLOTS) * STEP_MINUTES * 60


def busyness(weeks: int, rng: np.random.Generator) -> Matrix:
    """Return a factor on each slot of each week: some days are busier than others, town-wide."""
    return np.repeat(rng.normal(1, DAY_SPREAD, (weeks, 7)), DAY_MINUTES // STEP_MINUTES, axis=1)


def sample_rows(
    channels: Indices,
    demand: Matrix,
    capacity: Vector,
    free_kmh: Vector,
    rng: np.random.Generator,
) -> Observations:
    """Draw a count and a mean speed for each channel and slot in which a vehicle passed.

    `demand` is channels by weeks by slots, in vehicles per hour.
    """
    load = demand / capacity[:, np.newaxis, np.newaxis]
    # A street passes no more than its capacity, however many want to use it.
    flow = demand / np.sqrt(np.sqrt(1 + np.square(np.square(load))))
    counts = rng.poisson(flow * (STEP_MINUTES / 60)).ravel()
    rows = np.flatnonzero(counts)
    channel, slot = np.divmod(rows, demand[0].size)
    vehicles = counts[rows].astype(np.float32)
    # Only some vehicles report their speed, so even a busy street's mean is noisy.
    spread = DRIVER_SPREAD / np.sqrt(1 + vehicles * PROBE_SHARE)
    drivers = np.exp(spread * rng.standard_normal(len(rows), np.float32))
    return Observations(
        channel=channels[channel],
        seconds=slot_seconds(demand.shape[1]).ravel()[slot],
        vehicles=vehicles,
        speed=free_kmh[channel] * drivers / slowing(load.ravel()[rows]),
    )
