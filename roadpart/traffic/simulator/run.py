"""Simulate a few weeks of floating car data on any streets."""

import numpy as np

from roadpart.arrays import Matrix
from roadpart.language import tr
from roadpart.progress import track
from roadpart.streets.geometry import ends, flatten
from roadpart.streets.model import Streets
from roadpart.threads import map_threads
from roadpart.traffic.arcs import directed_arcs
from roadpart.traffic.model import Traffic
from roadpart.traffic.report import Report
from roadpart.traffic.simulator.demand import daily_trips
from roadpart.traffic.simulator.places import lay_out
from roadpart.traffic.simulator.purposes import SLOTS, STEP_MINUTES, weekly_rhythms
from roadpart.traffic.simulator.roads import describe_roads, with_bustle
from roadpart.traffic.simulator.sampling import busyness, sample_rows, slot_seconds
from roadpart.traffic.tally import Observations, Slots, Tally, segment_feeds

WEEKS = 4
LARGE_TOWN_WEEKS = 2
LARGE_TOWN_SEGMENTS = 6_000
ROWS_PER_BLOCK = 200_000
BLOCKS_AT_ONCE = 8


def simulate(streets: Streets, seed: int = 0) -> Traffic:
    """Return made-up traffic for every direction of every street.

    The same streets and seed give the same traffic, on any number of threads.
    """
    rng = np.random.default_rng(abs(seed))
    arcs = directed_arcs(streets)
    roads = describe_roads(streets, arcs, rng)
    places = lay_out(arcs, roads, _junction_metres(streets, arcs.junctions), rng)
    roads = with_bustle(roads, places.central)
    trips = daily_trips(arcs, roads, places, rng).astype(np.float32)

    weeks = WEEKS if len(streets.segments) <= LARGE_TOWN_SEGMENTS else LARGE_TOWN_WEEKS
    rhythms = (weekly_rhythms()[:, np.newaxis] * busyness(weeks, rng)).astype(np.float32)
    channels = 2 * arcs.position + arcs.direction
    capacity, free_kmh = roads.capacity.astype(np.float32), roads.free_kmh.astype(np.float32)
    size = ROWS_PER_BLOCK // (weeks * SLOTS)

    def rows_from(start: int) -> Observations:
        block = slice(start, start + size)
        # einsum, unlike a BLAS product, adds in the same order on any number of threads.
        demand = np.einsum("al,lws->aws", trips[block], rhythms)
        noise = np.random.default_rng([abs(seed), 1, start])
        return sample_rows(channels[block], demand, capacity[block], free_kmh[block], noise)

    tally = Tally(2 * len(streets.segments), Slots(STEP_MINUTES, dated=False), fleet=True)
    tally.mark_running(slot_seconds(weeks).ravel())
    starts, rows = range(0, len(arcs), size), 0
    for first in track(range(0, len(starts), BLOCKS_AT_ONCE), tr("Simulating traffic")):
        for batch in map_threads(rows_from, starts[first : first + BLOCKS_AT_ONCE]):
            tally.add(batch)
            rows += len(batch.channel)
    note = tr(
        "The traffic is simulated: {weeks} weeks of made-up trips, from seed {seed}. "
        "Nothing was measured on these streets.",
        weeks=weeks,
        seed=seed,
    )
    report = Report(rows_read=rows, rows_used=rows, notes=(note,), kind=tr("Simulated traffic"))
    return tally.traffic(segment_feeds(streets.segments), report, simulated=True)


def _junction_metres(streets: Streets, junctions: int) -> Matrix:
    lines = flatten(streets.segments.geometry.to_numpy())
    xy = np.zeros((junctions, 2))
    xy[streets.segments["u"]], xy[streets.segments["v"]] = ends(lines)
    return xy
