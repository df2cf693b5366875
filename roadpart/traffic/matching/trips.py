"""Match GPS fixes to paths through the streets, and time each passage.

No trip id and no position goes further than this.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.messages.reasons import Reason
from roadpart._support.threads import map_threads
from roadpart.streets.model import BACKWARD, Streets
from roadpart.traffic.arcs import directed_arcs, exits
from roadpart.traffic.matching.street_index import (
    RADIUS_M,
    StreetIndex,
    distance_cost,
    least_in_runs,
)
from roadpart.traffic.matching.viterbi import (
    MISSES,
    TOP_SPEED_MS,
    Network,
    States,
    best_path,
    spaced,
)
from roadpart.traffic.typical_week import Observations

USED, OFF_STREET, JUMP, NO_JOURNEY = range(4)
SPACING_M = 30.0
SEGMENTS_PER_FIX = 10
LONGEST_PAUSE_S = 300.0
FIXES_AT_ONCE = 10_000
TOP_KMH = 3.6 * TOP_SPEED_MS
_INCOMPLETE, _REPEATED = -1, -2


@dataclass(frozen=True, eq=False)
class Passages:
    """Each time that a vehicle passed the middle of a segment, in the order of the fixes.

    `channel` is 2 * position + direction. The vehicle drove `metres` of the segment between the
    times `entered` and `left`, and was at its middle at `passed`.
    """

    channel: Indices
    metres: Vector
    entered: Vector
    passed: Vector
    left: Vector


class TripMatcher:
    """The streets, made ready for matching. Threads may share one."""

    def __init__(self, streets: Streets) -> None:
        self._index = StreetIndex(streets)
        self._arcs = arcs = directed_arcs(streets)
        drawn_m = self._index.lengths[arcs.position]
        self._network = Network(exits(arcs), arcs.position.copy(), arcs.tail, arcs.head, drawn_m)

    def match(self, lon_lat: Matrix, clock: Vector, opens: Mask) -> tuple[Passages, Indices]:
        """Return the passages, and what became of each fix: `USED`, or why not.

        `clock` is in seconds and rises from each fix to the next, from one trip to the next too.
        `opens` marks the first fix of each trip.
        """
        xy = self._index.to_metres(lon_lat)
        outcome = np.full(len(xy), OFF_STREET)
        on_street = np.flatnonzero(self._index.reaches(xy, RADIUS_M))
        # A vehicle that left the mapped streets for a while took no path that we could draw.
        starts = np.diff(np.cumsum(opens)[on_street], prepend=-1) != 0
        starts |= np.diff(on_street, prepend=-1) > MISSES + 1
        kept = np.zeros(len(on_street), dtype=bool)
        spaced(xy[on_street], starts, SPACING_M, kept)
        fixes = on_street[kept]
        starts = starts[kept] | (np.diff(clock[fixes], prepend=-np.inf) > LONGEST_PAUSE_S)

        states = self._states(xy[fixes])
        state, before, path = best_path(self._network, states, xy[fixes], clock[fixes], starts)
        joined = before >= 0
        joined[before[joined]] = True
        verdict = np.select([joined, state < 0], [USED, JUMP], NO_JOURNEY)
        outcome[on_street] = verdict[np.cumsum(kept) - 1]

        matched = np.flatnonzero(state >= 0)
        arc, leads_to = path.T
        step = np.searchsorted(leads_to, matched, side="right") - 1
        offset = states.offset[state[matched]]
        return self._passages(
            arc, step, offset, clock[fixes[matched]], before[matched] < 0
        ), outcome

    def _states(self, xy: Matrix) -> States:
        near = self._index.near(xy, RADIUS_M + 1)
        near = near.take(
            least_in_runs(near.point * len(self._index.lengths) + near.position, near.gap)
        )
        near = near.take(np.lexsort((near.gap, near.point)))
        rank = np.arange(len(near.point)) - np.searchsorted(near.point, near.point)
        near = near.take(rank < SEGMENTS_PER_FIX)

        first_arc = np.searchsorted(self._arcs.position, near.position)
        senses = np.searchsorted(self._arcs.position, near.position, side="right") - first_arc
        pair, direction = np.nonzero(np.arange(2) < senses[:, np.newaxis])
        arc = first_arc[pair] + direction
        offset = near.offset[pair]
        return States(
            first=np.searchsorted(near.point[pair], np.arange(len(xy) + 1)),
            arc=arc,
            offset=np.where(direction == BACKWARD, self._network.length[arc] - offset, offset),
            cost=distance_cost(near.gap[pair]),
        )

    def _passages(
        self, arc: Indices, step: Indices, offset: Vector, clock: Vector, opens: Mask
    ) -> Passages:
        """Time the arcs of the paths from the fixes, each `offset` metres along `arc[step]`."""
        if not len(arc):
            return Passages(arc, clock, clock, clock, clock)
        # All paths are laid end to end on one axis, so that one interpolation times them all.
        length = self._network.length[arc]
        end = np.cumsum(length)
        along = np.maximum.accumulate((end - length)[step] + offset)
        along += np.arange(len(along)) * 1e-6
        path = np.searchsorted(step[opens], np.arange(len(arc)), side="right") - 1
        low = np.maximum(end - length, along[opens][path])
        high = np.minimum(end, along[np.roll(opens, -1)][path])
        middle = end - length / 2
        passed = (low <= middle) & (middle < high)
        arc = arc[passed]
        return Passages(
            2 * self._arcs.position[arc] + self._arcs.direction[arc],
            (high - low)[passed],
            *(np.interp(mark[passed], along, clock) for mark in (low, middle, high)),
        )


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
    opens = opens[new] | (elapsed > LONGEST_PAUSE_S)
    elapsed[opens] = 1

    matcher = TripMatcher(streets)

    def match(span: tuple[int, int]) -> Observations:
        part = slice(*span)
        these, clock = rows[part], np.cumsum(elapsed[part])
        passages, outcome[these] = matcher.match(lon_lat[these], clock, opens[part])
        return _observations(passages, clock, wall[these], speed[these])

    batches = map_threads(match, _journey_spans(opens), tr("Matching trips to the streets"))
    columns = ("channel", "seconds", "vehicles", "speed")
    joined = {name: np.concatenate([getattr(b, name) for b in batches]) for name in columns}
    return MatchedTraces(
        Observations(**joined, each_vehicle=True), outcome == USED, _skipped(outcome)
    )


def _journey_spans(opens: Mask) -> list[tuple[int, int]]:
    """Cut the fixes into batches, between journeys."""
    starts = np.flatnonzero(opens)
    cuts = starts[np.diff(starts // FIXES_AT_ONCE, prepend=0) > 0]
    return list(pairwise([0, *cuts.tolist(), len(opens)]))


def _observations(passages: Passages, clock: Vector, wall: Vector, speed: Vector) -> Observations:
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
        _INCOMPLETE: Reason.FIX_INCOMPLETE,
        _REPEATED: Reason.FIX_REPEATED,
        OFF_STREET: Reason.FIX_OFF_STREET,
        JUMP: Reason.FIX_OUT_OF_REACH,
        NO_JOURNEY: Reason.FIX_ON_NO_JOURNEY,
    }
    found: dict[str, Indices] = {
        reason: np.flatnonzero(outcome == code) for code, reason in reasons.items()
    }
    return {reason: rows for reason, rows in found.items() if len(rows)}
