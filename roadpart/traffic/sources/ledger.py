"""The law of the vehicles: those in the files equal those kept plus those skipped for a reason."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from roadpart._support.arrays import Vector
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.traffic.report import Report

# Heavy vehicles are left out, since they are in the count of motor traffic too.
_COUNTS = ("count", "back", "bike", "bike_back", "pedestrian", "pedestrian_back")


@dataclass
class Ledger:
    """The vehicles of all modes. Each step of a load enters those that it reads, keeps or skips.

    Attributes
    ----------
    rates_skipped
        For each reason, the sum of hourly rates that were skipped before their interval was known.
    """

    read: float = 0
    used: float = 0
    skipped: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    rates_skipped: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    def keep(self, vehicles: Vector) -> None:
        """Enter vehicles that reached the town's readings."""
        self.used += total_of(vehicles)

    def skip(self, reason: str, vehicles: Vector) -> None:
        """Enter vehicles that were left out."""
        self.skipped[reason] += total_of(vehicles)

    def settle_rates(self, minutes: float) -> None:
        """Turn the skipped rates into vehicles, now that the interval is known."""
        for reason, rate in self.rates_skipped.items():
            self.read += rate * minutes / 60
            self.skipped[reason] += rate * minutes / 60
        self.rates_skipped.clear()

    def closed(self, report: Report, source: str) -> Report:
        """Return the report with the account in whole vehicles, or refuse one that is out."""
        accounted = self.used + sum(self.skipped.values())
        if abs(self.read - accounted) > max(thresholds.BALANCE_TOLERANCE * self.read, 0.5):
            raise InputError.tr(
                "{file}: it counts {read:,.0f} vehicles, but as it was read, {accounted:,.0f} were "
                "kept or skipped. Some column is read twice or not at all. Choose the columns "
                "(--column ROLE=NAME).",
                file=source,
                read=self.read,
                accounted=accounted,
            )
        ranked = sorted(self.skipped.items(), key=lambda pair: -pair[1])
        skipped = {reason: round(vehicles) for reason, vehicles in ranked if round(vehicles)}
        read = max(round(self.read), sum(skipped.values()))
        used = read - sum(skipped.values())
        return replace(report, vehicles_read=read, vehicles_used=used, vehicles_skipped=skipped)


def vehicles_in(values: Mapping[str, Any], rows: int) -> Vector:
    """Return each row's counts, of both ways and all modes, added up."""
    total = np.zeros(rows)
    for name in _COUNTS:
        if name in values:
            np.add(total, values[name], out=total, where=~np.isnan(values[name]))
    return total


def total_of(vehicles: Vector) -> float:
    """Return the sum of the counts that are known."""
    return float(np.sum(vehicles, dtype=np.float64, where=~np.isnan(vehicles)))
