"""Fill the slots that a curve lacks. A missing slot is never a zero."""

import numpy as np

from roadpart.arrays import Matrix
from roadpart.traffic.model import DAY_MINUTES, WEEK_MINUTES

SHORT_GAP_MINUTES = 120
_LIKE_DAYS = (slice(0, 5), slice(5, 7), slice(0, 7))


def fill_gaps(curves: Matrix, step_minutes: int) -> Matrix:
    """Return the curves with no NaN. Each must have at least one value.

    Short gaps are interpolated, round the end of the week. Longer ones take the mean at that time
    of like days (weekdays, or the weekend), else of any day; what is left is interpolated too.

    Examples
    --------
    >>> fill_gaps(np.array([[1.0, np.nan, 3.0, np.nan]]), 360).tolist()
    [[1.0, 2.0, 3.0, 2.0]]
    """
    filled = curves.copy()
    holed = np.isnan(curves).any(axis=1)
    if holed.any():
        known = curves[holed]
        line, gap = _interpolated(known)
        usual = _from_like_days(known, step_minutes)
        long = (gap * step_minutes > SHORT_GAP_MINUTES) & ~np.isnan(usual)
        filled[holed] = np.where(long, usual, line)
    return filled


def _interpolated(curves: Matrix) -> tuple[Matrix, Matrix]:
    """Return straight lines across the gaps, and at each slot the length of its gap."""
    length = curves.shape[1]
    slots = np.arange(length, dtype=np.int32)
    known = ~np.isnan(curves)
    before = np.maximum.accumulate(np.where(known, slots, -1), axis=1)
    before = np.where(before < 0, before[:, -1:] - length, before)
    after = np.minimum.accumulate(np.where(known, slots, length)[:, ::-1], axis=1)[:, ::-1]
    after = np.where(after == length, after[:, :1] + length, after)
    left = np.take_along_axis(curves, before % length, axis=1)
    right = np.take_along_axis(curves, after % length, axis=1)
    span = (after - before).astype(curves.dtype)
    along = (slots - before).astype(curves.dtype) / np.maximum(span, 1)
    return left + (right - left) * along, span - 1


def _from_like_days(curves: Matrix, step_minutes: int) -> Matrix:
    if curves.shape[1] * step_minutes != WEEK_MINUTES or DAY_MINUTES % step_minutes:
        return curves
    days = curves.reshape(len(curves), 7, -1)
    usual = days.copy()
    for group in _LIKE_DAYS:
        seen = (~np.isnan(days[:, group])).sum(axis=1, keepdims=True)
        mean = np.nansum(days[:, group], axis=1, keepdims=True) / np.where(seen, seen, np.nan)
        np.copyto(usual[:, group], mean, where=np.isnan(usual[:, group]))
    return usual.reshape(curves.shape)
