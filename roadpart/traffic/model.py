"""What every traffic reader, and the simulator, ends in."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from roadpart._support.arrays import Mask, Matrix
from roadpart.traffic.history.selection import Selection
from roadpart.traffic.report import Report

if TYPE_CHECKING:
    from roadpart.traffic.history.model import History

BIN_KMH = 5
BINS = 32
DAY_MINUTES = 24 * 60
WEEK_MINUTES = 7 * DAY_MINUTES
MODES = ("motor", "heavy", "bike", "pedestrian")  # Motor traffic includes the heavy vehicles.


@dataclass(frozen=True, eq=False)
class Traffic:
    """The traffic of each measured direction, before any filling or normalising.

    Attributes
    ----------
    directions
        One row a measured direction, sorted. Columns: `position` (the segment's), `direction`
        (0 forward, 1 backward), `source_id` (the id in the user's file). The arrays follow it.
    curves
        Directions by slots, float32, NaN where nothing was observed. The slots cover a week from
        Monday 00:00 local time, or one day; there are none when the data has a single instant.
    step_minutes
        The length of a slot.
    quantity
        "flow", in vehicles per hour, or "speed", in km/h.
    histograms
        Directions by `BINS` shares that sum to 1, float32; a row of NaN where no speed is known.
    curve_swing, histogram_swing
        Half the difference between two halves of the data (alternate weeks, or days), so that
        value +/- swing is a resample. NaN where one half is empty; None if that is everywhere.
    of_vehicles
        For each direction or for all: whether the histogram is of vehicles' own speeds. Otherwise
        it is of mean speeds, which vary far less, so that it has no 85th percentile.
    mode
        What was counted: one of `MODES`.
    history, selection
        All the town's readings, if they were kept, and those that this week is made of.
    curve_seasons, speed_seasons
        By what factor each slot, and each direction's speeds, differ from what they would be had
        all the sensors run on the same dates. None where they did.
    """

    directions: pd.DataFrame
    curves: Matrix
    step_minutes: int
    quantity: Literal["flow", "speed"]
    histograms: Matrix
    curve_swing: Matrix | None
    histogram_swing: Matrix | None
    simulated: bool
    report: Report
    of_vehicles: Mask | bool = False
    mode: str = "motor"
    history: "History | None" = None
    selection: Selection = field(default_factory=Selection)
    curve_seasons: Matrix | None = None
    speed_seasons: Matrix | None = None

    @property
    def dated(self) -> "History | None":
        """The history, if its readings have dates."""
        return self.history if self.history and self.history.slots.dated else None

    @property
    def modes(self) -> tuple[str, ...]:
        """All that the town has readings of."""
        return tuple(self.history.modes) if self.history else (self.mode,)

    @property
    def mean_speeds(self) -> Mask:
        """For each direction, whether it has a histogram that is only of mean speeds."""
        return np.asarray(~np.isnan(self.histograms[:, 0]) & ~np.asarray(self.of_vehicles))

    @property
    def weekly(self) -> bool:
        """Whether the curves cover a week, and not a day."""
        return bool(self.curves.shape[1] * self.step_minutes == WEEK_MINUTES)
