"""Turn GPS fixes into passages. No trip id and no position goes further than this."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from roadpart.arrays import Indices, Mask, Vector
from roadpart.language import tr
from roadpart.streets.model import Streets
from roadpart.threads import map_threads
from roadpart.traffic.matching import trips
from roadpart.traffic.matching.viterbi import TOP_SPEED_MS
from roadpart.traffic.tally import Observations

FIXES_AT_ONCE = 10_000
TOP_KMH = 3.6 * TOP_SPEED_MS
_INCOMPLETE, _REPEATED = -1, -2


@dataclass(frozen=True, eq=False)
class MatchedTraces:
    """What a fleet's fixes say of the streets.

    Attributes
    ----------
    observations
        One vehicle a passage, on the channel 2 * position + direction.
    used
        Whether each fix lies on a matched path: the fleet was running at those times.
    skipped
        The rows of the other fixes, by reason.
    """

    observations: Observations
    used: Mask
    skipped: dict[str, Indices]


def match_traces(streets: Streets, fixes: pd.DataFrame) -> MatchedTraces:
    """Match each trip to a path, and count and time its passages.

    `fixes` may be in any order, and has the columns `trip`, `seconds` (the local wall clock since
    1970), `lon` and `lat`. Two more are optional: `speed`, in km/h, and `instant`, seconds on a
    clock that never changes, which keeps a trip whole across a change of the local one.
    """
    trip = pd.factorize(fixes["trip"], use_na_sentinel=False)[0]
    wall = fixes["seconds"].to_numpy(dtype=float)
    instant = fixes["instant"].to_numpy(dtype=float) if "instant" in fixes else wall
    speed = fixes["speed"].to_numpy(dtype=float) if "speed" in fixes else np.full(len(wall), np.nan)
    lon_lat = fixes[["lon", "lat"]].to_numpy(dtype=float)

    outcome = np.full(len(fixes), _INCOMPLETE)
    sound = np.isfinite(wall) & np.isfinite(instant) & (np.abs(lon_lat) <= (360, 90)).all(axis=1)
    outcome[sound] = _REPEATED
    rows = np.flatnonzero(sound)
    rows = rows[np.lexsort((instant[rows], trip[rows]))]
    opens = np.diff(trip[rows], prepend=-1) != 0
    elapsed = np.diff(instant[rows], prepend=-np.inf)
    new = opens | (elapsed > 0)
    rows, elapsed = rows[new], elapsed[new]
    opens = opens[new] | (elapsed > trips.LONGEST_PAUSE_S)
    elapsed[opens] = 1

    matcher = trips.TripMatcher(streets)

    def match(span: tuple[int, int]) -> Observations:
        part = slice(*span)
        these, clock = rows[part], np.cumsum(elapsed[part])
        passages, outcome[these] = matcher.match(lon_lat[these], clock, opens[part])
        return _observations(passages, clock, wall[these], speed[these])

    batches = map_threads(match, _spans(opens), tr("Matching trips to the streets"))
    columns = ("channel", "seconds", "vehicles", "speed")
    joined = {name: np.concatenate([getattr(b, name) for b in batches]) for name in columns}
    return MatchedTraces(Observations(**joined), outcome == trips.USED, _skipped(outcome))


def _spans(opens: Mask) -> list[tuple[int, int]]:
    """Cut the fixes into batches, between journeys."""
    starts = np.flatnonzero(opens)
    cuts = starts[np.diff(starts // FIXES_AT_ONCE, prepend=0) > 0]
    return list(pairwise([0, *cuts.tolist(), len(opens)]))


def _observations(
    passages: trips.Passages, clock: Vector, wall: Vector, speed: Vector
) -> Observations:
    """Give each passage the mean speed reported during it, or else its length over its time."""
    known = (speed >= 0) & (speed <= TOP_KMH)
    first, last = (np.searchsorted(clock[known], t) for t in (passages.entered, passages.left))
    total = np.append(0, np.cumsum(speed[known]))
    with np.errstate(invalid="ignore", divide="ignore"):
        reported = (total[last] - total[first]) / (last - first)
        timed = 3.6 * passages.metres / (passages.left - passages.entered)
    timed[timed > TOP_KMH] = np.nan
    fix = np.searchsorted(clock, passages.passed, side="right") - 1
    return Observations(
        channel=passages.channel,
        seconds=np.floor(wall[fix] + passages.passed - clock[fix]).astype(np.int64),
        vehicles=np.ones(len(fix)),
        speed=np.where(last > first, reported, timed),
    )


def _skipped(outcome: Indices) -> dict[str, Indices]:
    reasons = {
        _INCOMPLETE: tr("The fix has no time or no position"),
        _REPEATED: tr("The trip has another fix at the same time"),
        trips.OFF_STREET: tr("The fix is far from every street"),
        trips.JUMP: tr("The fix is out of reach of the one before it"),
        trips.NO_JOURNEY: tr("The fix is on no journey: alone, parked or going the wrong way"),
    }
    found: dict[str, Indices] = {
        reason: np.flatnonzero(outcome == code) for code, reason in reasons.items()
    }
    return {reason: rows for reason, rows in found.items() if len(rows)}
