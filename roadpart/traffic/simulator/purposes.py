"""Why people drive, how far, and when."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart.traffic.model import DAY_MINUTES, WEEK_MINUTES

STEP_MINUTES = 15
SLOTS = WEEK_MINUTES // STEP_MINUTES

Peaks = tuple[tuple[float, float, float], ...]  # hour, spread in hours, weight
WORKDAYS = (1.0, 1.02, 1.02, 1.0, 0.94, 0.0, 0.0)


@dataclass(frozen=True)
class Habit:
    """When trips set out and come back, and how common they are on each day from Monday."""

    days: tuple[float, ...]
    out: Peaks
    back: Peaks


@dataclass(frozen=True)
class Purpose:
    """A kind of round trip between two kinds of place.

    Attributes
    ----------
    rate
        Round trips a day for each of the town's homes or, from outside, for each visitor.
    usual_minutes
        The most common driving time.
    reach
        How many junctions a destination draws from.
    choice
        How many destinations a junction has within reach, on average.
    """

    origin: str
    destination: str
    rate: float
    usual_minutes: float
    reach: int
    choice: int
    habits: tuple[Habit, ...]


OFFICE_HOURS = (
    Habit(
        WORKDAYS,
        out=((7.9, 0.8, 0.72), (9.2, 1.2, 0.16), (14.2, 0.6, 0.12)),
        back=((17.9, 0.85, 0.68), (19.3, 1.3, 0.18), (13.0, 0.6, 0.14)),
    ),
    Habit((0, 0, 0, 0, 0, 0.22, 0.07), out=((9.0, 1.2, 1),), back=((15.0, 2.2, 1),)),
)
SHIFTS = (
    Habit(
        (1, 1, 1, 1, 1, 0.45, 0.2),
        out=((14.4, 0.7, 0.35), (22.3, 0.6, 0.15), (6.2, 0.7, 0.15), (12.0, 3, 0.35)),
        back=((5.8, 0.7, 0.4), (13.6, 0.6, 0.2), (21.6, 0.6, 0.1), (10.5, 3, 0.3)),
    ),
)
SCHOOL_RUN = (
    Habit(
        WORKDAYS,
        out=((7.7, 0.45, 0.55), (15.6, 0.5, 0.45)),
        back=((8.2, 0.45, 0.55), (16.1, 0.5, 0.45)),
    ),
)
SHOP_HOURS = (
    Habit(
        (0.85, 0.85, 0.9, 0.9, 1.05, 1.6, 0.6),
        out=((11.0, 1.6, 0.55), (16.6, 1.9, 0.45)),
        back=((12.4, 1.6, 0.55), (18.0, 1.9, 0.45)),
    ),
)
NIGHTS_OUT = (
    Habit((0.6, 0.65, 0.75, 1, 1.6, 1.8, 0.6), out=((20.4, 1.2, 1),), back=((23.6, 1.5, 1),)),
)
DAYS_OUT = (
    Habit(
        (0.45, 0.45, 0.5, 0.45, 0.6, 2.0, 2.4),
        out=((11.0, 1.4, 0.5), (14.8, 1.4, 0.5)),
        back=((14.0, 1.6, 0.25), (18.2, 1.4, 0.75)),
    ),
)
ANY_TIME = (
    Habit(
        (0.95, 0.95, 1, 1, 1.1, 1.1, 0.9),
        out=((10.5, 2.2, 0.4), (17.0, 2.6, 0.5), (14.0, 7, 0.1)),
        back=((12.5, 2.2, 0.35), (19.0, 2.4, 0.55), (16.0, 7, 0.1)),
    ),
)
_ROAD_PEAKS = ((8.2, 1.4, 0.18), (13.0, 3.0, 0.32), (18.0, 2.0, 0.3), (13.0, 8, 0.2))
LONG_HAUL = (Habit((1, 0.97, 0.98, 1.02, 1.18, 0.9, 0.9), out=_ROAD_PEAKS, back=_ROAD_PEAKS),)

PURPOSES = (
    Purpose("homes", "offices", 0.55, 10, 10_000, 20, OFFICE_HOURS),
    Purpose("homes", "gates", 0.3, 10, 50_000, 8, OFFICE_HOURS),
    Purpose("gates", "offices", 0.3, 15, 50_000, 16, OFFICE_HOURS),
    Purpose("works", "homes", 0.08, 10, 10_000, 8, SHIFTS),
    Purpose("works", "highways", 0.3, 10, 50_000, 6, SHIFTS),
    Purpose("homes", "schools", 0.12, 1.5, 450, 5, SCHOOL_RUN),
    Purpose("homes", "shops", 0.2, 4, 2_500, 16, SHOP_HOURS),
    Purpose("gates", "shops", 0.12, 10, 50_000, 8, SHOP_HOURS),
    Purpose("shops", "shops", 1.6, 1, 250, 24, SHOP_HOURS),
    Purpose("homes", "bars", 0.08, 8, 5_000, 8, NIGHTS_OUT),
    Purpose("bars", "bars", 0.7, 1, 250, 16, NIGHTS_OUT),
    Purpose("homes", "parks", 0.06, 10, 5_000, 8, DAYS_OUT),
    Purpose("parks", "parks", 0.3, 1, 250, 12, DAYS_OUT),
    Purpose("homes", "homes", 0.3, 1, 200, 24, ANY_TIME),
    Purpose("highways", "highways", 0.9, 30, 250_000, 12, LONG_HAUL),
)


def weekly_profiles() -> Matrix:
    """Return vehicles per hour in each slot for one daily trip: each purpose out, then back."""
    return np.array(
        [
            sum(_profile(habit.days, getattr(habit, leg)) for habit in purpose.habits)
            for purpose in PURPOSES
            for leg in ("out", "back")
        ]
    )


def _profile(days: tuple[float, ...], peaks: Peaks) -> Vector:
    week = WEEK_MINUTES / 60
    hours = (np.arange(SLOTS) + 0.5) * STEP_MINUTES / 60
    profile = np.zeros(SLOTS)
    for day, often in enumerate(days):
        for hour, spread, weight in peaks:
            away = (hours - day * DAY_MINUTES / 60 - hour + week / 2) % week - week / 2
            bell = np.exp(-((away / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi))
            profile += often * weight * bell
    return profile
