"""What tells a cluster from the other streets: the claims that its name may make."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from roadpart._support.arrays import Mask, Matrix, Vector
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.selecting import in_period
from roadpart.analysis.settings import Settings
from roadpart.analysis.summary.day_shapes import day_shapes
from roadpart.analysis.summary.segment_stats import (
    COARSEST_STEP_FOR_PEAKS,
    known_mean,
    segment_stats,
)
from roadpart.streets.osm.tags import are_main_roads
from roadpart.town import Town

HOURS = {
    "early": (5, 6),
    "morning": (7, 8),
    "midday": (10, 11, 12, 13, 14),
    "evening": (16, 17, 18),
    "late": (21, 22, 23, 0, 1),
}
# The least difference that is worth a name. All but the last two traits are logarithms.
LEAST = {
    "early": 0.12,
    "morning": 0.05,
    "midday": 0.03,
    "evening": 0.04,
    "late": 0.12,
    "weekend": 0.04,
    "tide": 0.1,
    "volume": 0.35,
    "speed": 0.08,
    "main": 0.4,
    "oneway": 0.5,
}
LEAST_COUNTED = 300  # on a typical street, in all. Fewer show no rhythm.
_MOST = 2 / 3  # of the members must lie on the side that a claim says
_BEYOND_CHANCE = 2.0  # standard errors
_FEW_STREETS = 20  # With fewer, each one is seen by name, and chance is no concern.
_FLOOR = 0.03  # of the mean hour, so that an empty hour has a logarithm


@dataclass(frozen=True)
class Claim:
    """A cluster has more of a trait than other streets, or less, by `strength` deviations."""

    trait: str
    is_more: bool
    strength: float


def traits(town: Town, settings: Settings) -> dict[str, Vector]:
    """Return each trait's value for each segment, or NaN. Only the chosen hours count."""
    period = Settings(days=settings.days, hours=settings.hours, features=settings.features)
    return town.cache.get((traits, period), lambda: _traits(town, period))


def typical_count(town: Town) -> float:
    """Return the vehicles counted on the median street in all, or infinity if that is unknown."""
    volumes = segment_stats(town).figures["daily_volume"].dropna()
    report = town.traffic.report if town.traffic else None
    # With no dates, a typical week may be the mean of any number of them.
    if not (report and report.first_day) or volumes.empty:
        return np.inf
    days = (date.fromisoformat(report.last_day) - date.fromisoformat(report.first_day)).days + 1
    return float(volumes.median()) * days


def claims(clusters: Clusters) -> dict[int, tuple[Claim, ...]]:
    """Return what is true of most of each cluster's streets, the most telling first."""
    found: dict[int, list[Claim]] = {number: [] for number in clusters.medoids}
    counted = (clusters.numbers > 0) & ~clusters.estimated
    sizes = np.bincount(clusters.numbers[counted], minlength=max(found, default=0) + 1)
    for trait, every in traits(clusters.town, clusters.settings).items():
        known = counted & np.isfinite(every)
        values, numbers = every[known], clusters.numbers[known]
        if len(values) < 2:
            continue
        if len(values) >= _FEW_STREETS:
            values = np.clip(values, *np.quantile(values, [0.02, 0.98]))
        spread = float(values.std())
        for number, own in found.items():
            inside = numbers == number
            if 2 * inside.sum() >= sizes[number] and (
                claim := _claim(trait, values, inside, spread)
            ):
                own.append(claim)
    return {n: tuple(sorted(own, key=lambda claim: -claim.strength)) for n, own in found.items()}


def _claim(trait: str, values: Vector, inside: Mask, spread: float) -> Claim | None:
    own, others = values[inside], values[~inside]
    if not len(own) or not len(others):
        return None
    gap, error = own.mean() - others.mean(), spread * np.sqrt(1 / len(own) + 1 / len(others))
    if abs(gap) < max(LEAST[trait], _BEYOND_CHANCE * error * (len(values) >= _FEW_STREETS)):
        return None
    middle = 0.5 if trait in {"main", "oneway"} else np.median(others)
    if (np.sign(own - middle) == np.sign(gap)).mean() < _MOST:
        return None
    return Claim(trait, bool(gap > 0), float(abs(gap) / max(spread, LEAST[trait])))


def _traits(town: Town, period: Settings) -> dict[str, Vector]:
    segments = town.streets.segments
    if town.traffic is None or period.features == "tags":
        main = np.where(segments["highway"] == "", np.nan, are_main_roads(segments["highway"]))
        return {"main": main, "oneway": segments["oneway"].to_numpy(float)}
    shapes, figures = day_shapes(town), segment_stats(town).figures
    usable = _well_counted(shapes.town) & _in_period(period, weekly=town.traffic.weekly)
    found = {
        "volume": np.log((figures["daily_volume"] / figures["counted_hours"]).to_numpy() + 0.01),
        "speed": np.log(figures["median_kmh"].to_numpy()),
    }
    # Each street is held against the town in the same hours, so that its gaps make no trait.
    days = np.where(usable, shapes.streets, np.nan)
    usual = np.where(np.isfinite(days), shapes.town, np.nan)

    def level(kinds: list[int], hours: list[int]) -> Vector:
        own, towns = (
            known_mean(one[:, kinds][:, :, hours].reshape(len(one), -1), axis=1)
            for one in (days, usual)
        )
        return np.asarray(np.log((own + _FLOOR) / (towns + _FLOOR)))

    kinds, every_hour = [0] if usable[0].any() else [1, 2], list(range(24))
    whole_day = level(kinds, every_hour)
    if typical_count(town) < LEAST_COUNTED:
        return found
    if usable[0].any() and (both := np.flatnonzero(usable[0] & usable[1:].any(axis=0)).tolist()):
        found["weekend"] = level([1, 2], both) - level([0], both)
    if town.traffic.step_minutes > COARSEST_STEP_FOR_PEAKS:
        return found
    for trait, hours in HOURS.items():
        if usable[kinds][:, hours].any(axis=0).all():
            found[trait] = level(kinds, list(hours)) - whole_day
    if kinds == [0] and {"morning", "evening"} <= found.keys() and town.traffic.quantity == "flow":
        found["tide"] = _tide(shapes.directions[:, :, 0])
    return found


def _well_counted(town: Matrix) -> Mask:
    """Return the town's hours, less those beside a night's gap: a camera sees few of them."""
    known = np.isfinite(town)
    gap = ~known & ~np.roll(known, 1, axis=1) & ~np.roll(known, -1, axis=1)
    return np.asarray(known & ~np.roll(gap, 2, axis=1) & ~np.roll(gap, -2, axis=1))


def _in_period(period: Settings, *, weekly: bool) -> Mask:
    if not weekly:
        return np.tile(in_period(period, 24, 60), (3, 1))
    week = in_period(period, 7 * 24, 60).reshape(7, 24)
    return np.array([week[:5].any(axis=0), week[5], week[6]])


def _tide(weekdays: Matrix) -> Vector:
    """Return how far one direction has the morning and the other the evening."""
    morning, evening = (
        known_mean(weekdays[..., HOURS[part]], 2) for part in ("morning", "evening")
    )
    lean = np.log((morning + 1) / (evening + 1))
    return np.asarray(np.abs(lean[:, 0] - lean[:, 1]) / 2)
