"""Each direction's change against the trend, and how far that may be off. See docs/change.md.

Volumes are worked in logarithms and speeds in km/h, so that both kinds of change are differences.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart._support.threads import ignoring_warnings
from roadpart.analysis.change.like_days import DailySums, LikeDays

CONFIDENCE = 0.95
LEAST_CONTROLS = 3  # streets
LEAST_OF_A_KIND = 10
TAILS = 4  # Student's degrees of freedom: streets have more odd months than a normal law allows.
LEAST_DRIFT = {"volume": 0.015, "speed": 0.4}
_WORTH_A_KIND = 0.97  # A kind's trend must leave less than this share of the town's error.
_FEW_CONTROLS = 40  # With more, a street has no say in the median to speak of.
_DAYS_AS_ONE = 3  # Days in a row are alike, so a week holds about this many independent ones.
_SD_PER_MAD = 1.4826


@dataclass(frozen=True, eq=False)
class Effects:
    """What was found for one measure. Arrays are NaN where nothing can be said.

    Attributes
    ----------
    effect, margin
        Each direction's change less its trend, and half of the interval round that.
    trend
        The median change of the controls.
    by_kind
        Whether each street's trend is that of its own cluster.
    errors
        The median size of the controls' effects, under the "town" and the "kind" trend.
    """

    effect: Vector
    margin: Vector
    trend: float
    by_kind: bool
    errors: dict[str, float]


def find_effects(days: LikeDays, measure: str, is_control: Mask, kinds: Indices) -> Effects:
    """Hold each direction against the controls: all, or those of its kind if that is better."""
    sums, street = days.measures[measure], days.directions["street"].to_numpy()
    is_control = is_control & np.isfinite(sums.means[:, 0])
    with ignoring_warnings():  # of medians of nothing
        levels = _levels(sums.seen, sums.usual, sums.weight, measure)
        # Each is set against both periods alike, so that a change favours neither.
        middle = (
            np.nanmedian(levels[:, days.is_after], 1) + np.nanmedian(levels[:, ~days.is_after], 1)
        ) / 2
        levels -= middle[:, None]
        everyone = np.ones(len(street), np.bool_)
        trends = {"town": _trend(levels, street, everyone, is_control)}
        for kind in np.unique(kinds[kinds > 0]):
            own = kinds == kind
            if len(np.unique(street[own & is_control])) >= LEAST_OF_A_KIND:
                trend = trends.setdefault("kind", trends["town"].copy())
                trend[own] = _trend(levels, street, own, own & is_control, least=3)
                np.copyto(trend, trends["town"], where=np.isnan(trend))
        found = {name: _against(days, sums, trend, measure) for name, trend in trends.items()}
        errors = {
            name: float(np.nanmedian(np.abs(one[0][is_control]))) for name, one in found.items()
        }
        by_kind = errors.get("kind", np.inf) < _WORTH_A_KIND * errors["town"]
        effect, noise = found["kind" if by_kind else "town"]
        margin = _margins(effect, noise, is_control, street, LEAST_DRIFT[measure])
        before, after = sums.means[is_control].T
        change = np.log((after + 1) / (before + 1)) if measure == "volume" else after - before
        overall = np.nanmedian(change) if np.isfinite(effect).any() else np.nan
    return Effects(effect, margin, float(overall), by_kind, errors)


def _levels(seen: Matrix, usual: Matrix, weight: Matrix, measure: str) -> Matrix:
    if measure == "volume":  # One vehicle is added, so that an empty street has a logarithm.
        return np.where(weight > 0, np.log((seen + 1) / (usual + 1)), np.nan)
    return np.asarray((seen - usual) / np.where(weight > 0, weight, np.nan))


def _trend(levels: Matrix, street: Indices, rows: Mask, controls: Mask, least: int = 2) -> Matrix:
    """Return, for these rows and each date, the median level of the controls on other streets."""

    def median(these: Mask) -> Vector:
        if len(np.unique(street[these])) < LEAST_CONTROLS:
            return np.full(levels.shape[1], np.nan)
        enough = np.isfinite(levels[these]).sum(axis=0) >= least
        return np.where(enough, np.nanmedian(levels[these], axis=0), np.nan)

    trend = np.tile(median(controls), (len(street), 1))
    if len(own := np.unique(street[controls])) <= _FEW_CONTROLS:
        for one in own:
            trend[street == one] = median(controls & (street != one))
    return np.asarray(trend[rows])


def _against(days: LikeDays, sums: DailySums, trend: Matrix, measure: str) -> tuple[Vector, Vector]:
    """Return each row's median week after less that before, and that figure's variance."""
    known = np.isfinite(trend)
    seen, weight, trend = sums.seen * known, sums.weight * known, np.nan_to_num(trend)
    due = (
        sums.usual * np.exp(trend) if measure == "volume" else sums.usual + trend * weight
    ) * known
    daily = _levels(seen, due, weight, measure)
    middles, counts, squares, jitter = [], [], np.zeros(len(seen)), []
    for period in (~days.is_after, days.is_after):
        week = (days.dates[period] - days.dates[period][0]) // 7
        weeks = np.eye(week.max() + 1)[week]
        weekly = _levels(
            seen[:, period] @ weeks, due[:, period] @ weeks, weight[:, period] @ weeks, measure
        )
        size = np.isfinite(daily[:, period]) @ weeks
        weekly[2 * size < size.max(axis=1, keepdims=True)] = np.nan  # A stub is no week.
        middles.append(np.nanmedian(weekly, axis=1))
        counts.append(np.isfinite(weekly).sum(axis=1))
        squares += np.nansum((weekly - np.nanmean(weekly, axis=1, keepdims=True)) ** 2, axis=1)
        jitter.append(np.abs(daily[:, period] - middles[-1][:, None]))
    # A few weeks say little of their own spread, so the days' counts as two more of them.
    from_days = (_SD_PER_MAD * np.nanmedian(np.hstack(jitter), axis=1)) ** 2 / _DAYS_AS_ONE
    variance = (squares + 2 * from_days) / (counts[0] + counts[1])
    return middles[1] - middles[0], variance * (1 / counts[0] + 1 / counts[1])


def _margins(
    effect: Vector, noise: Vector, is_control: Mask, street: Indices, least: float
) -> Vector:
    """Add to each row's noise the drift that makes the controls' median effect an ordinary one."""
    used = is_control & np.isfinite(effect + noise)
    if not used.any():
        return np.full(len(effect), np.nan)
    # With few controls the drift itself is uncertain, which lengthens the tails.
    freedom = 1 / (1 / TAILS + 1 / (2 * len(np.unique(street[used]))))
    ordinary = stdtrit(freedom, 0.75)
    drift = max(float(np.median((effect[used] / ordinary) ** 2 - noise[used])), least**2)
    return np.asarray(stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(noise + drift))
