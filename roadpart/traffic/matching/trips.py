"""Match GPS fixes to paths through the streets, and time each passage."""

from dataclasses import dataclass

import numpy as np

from roadpart.arrays import Indices, Mask, Matrix, Vector
from roadpart.streets.model import BACKWARD, Streets
from roadpart.traffic.arcs import directed_arcs, exits
from roadpart.traffic.matching.likelihood import RADIUS_M, distance_cost
from roadpart.traffic.matching.nearby import StreetIndex, least_in_runs
from roadpart.traffic.matching.viterbi import MISSES, Network, States, best_path, spaced

USED, OFF_STREET, JUMP, NO_JOURNEY = range(4)
SPACING_M = 30.0
SEGMENTS_PER_FIX = 10
LONGEST_PAUSE_S = 300.0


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
