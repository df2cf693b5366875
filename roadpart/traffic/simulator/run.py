"""Simulate a few weeks of floating car data on any streets: route trips, then sample them."""

from dataclasses import replace
from functools import partial

import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Kind
from roadpart._support.progress import track
from roadpart._support.threads import map_threads
from roadpart.streets.geometry import ends, flatten
from roadpart.streets.model import Streets
from roadpart.traffic.arcs import Arcs, Exits, directed_arcs, exits
from roadpart.traffic.history.recording import Recorder, recorded_speeds
from roadpart.traffic.model import BIN_KMH, BINS, DAY_MINUTES, WEEK_MINUTES, Traffic
from roadpart.traffic.report import Report
from roadpart.traffic.simulator.land_use import (
    LandUse,
    Roads,
    describe_roads,
    draw,
    lay_out,
    scaled,
    slowing,
    with_bustle,
)
from roadpart.traffic.simulator.purposes import (
    PURPOSES,
    SLOTS,
    STEP_MINUTES,
    Purpose,
    weekly_profiles,
)
from roadpart.traffic.simulator.routing import carry, grow_forest, share_trips
from roadpart.traffic.typical_week import MONDAY, Observations, Slots, Tally, segment_feeds

WEEKS = 4
LARGE_TOWN_WEEKS = 2
LARGE_TOWN_SEGMENTS = 6_000
ROWS_PER_BLOCK = 200_000
BLOCKS_AT_ONCE = 8
DAY_SPREAD = 0.05
DRIVER_SPREAD = 0.17
PROBE_SHARE = 0.02
ROUNDS = 3
OPINIONS = 8
OPINION_SPREAD = 0.25
TRIPS_PER_GATE_CAPACITY = 1.5
OUTSIDE_TRIPS_PER_HOME = 3.0
PEAK_HOURS = (8, 18)


def simulate(streets: Streets, seed: int = 0) -> Traffic:
    """Return made-up traffic for every direction of every street.

    The same streets and seed give the same traffic, on any number of threads.
    """
    rng = np.random.default_rng(abs(seed))
    arcs, roads, places = made_up_town(streets, rng)
    trips = daily_trips(arcs, roads, places, rng).astype(np.float32)

    weeks = WEEKS if len(streets.segments) <= LARGE_TOWN_SEGMENTS else LARGE_TOWN_WEEKS
    profiles = (weekly_profiles()[:, np.newaxis] * busyness(weeks, rng)).astype(np.float32)
    channels = 2 * arcs.position + arcs.direction
    capacity, free_kmh = roads.capacity.astype(np.float32), roads.free_kmh.astype(np.float32)
    size = ROWS_PER_BLOCK // (weeks * SLOTS)

    def rows_from(start: int) -> Observations:
        block = slice(start, start + size)
        # einsum, unlike a BLAS product, adds in the same order on any number of threads.
        demand = np.einsum("al,lws->aws", trips[block], profiles)
        noise = np.random.default_rng([abs(seed), 1, start])
        return sample_rows(channels[block], demand, capacity[block], free_kmh[block], noise)

    tally = Tally(2 * len(streets.segments), Slots(STEP_MINUTES, dated=False), fleet=True)
    tally.mark_running(slot_seconds(weeks).ravel())
    feeds = segment_feeds(streets.segments)
    is_small = len(streets.segments) <= LARGE_TOWN_SEGMENTS
    recorder = Recorder(feeds, Slots(60, dated=False)) if is_small else None
    starts, rows = range(0, len(arcs), size), 0
    for first in track(range(0, len(starts), BLOCKS_AT_ONCE), tr("Simulating traffic")):
        for batch in map_threads(rows_from, starts[first : first + BLOCKS_AT_ONCE]):
            tally.add(batch)
            rows += len(batch.channel)
            if recorder:
                recorder.add(_speeds_by_hour(batch))
    traffic = tally.traffic(feeds, simulation_report(rows, weeks, seed), simulated=True)
    return replace(traffic, history=recorded_speeds(recorder, streets) if recorder else None)


def simulation_report(rows: int, weeks: int, seed: int, *notes: str) -> Report:
    """Return the account of simulated traffic."""
    note = Note.SIMULATED(
        weeks=weeks,
        seed=seed,
    )
    kind = Kind.SIMULATED
    return Report(rows_read=rows, rows_used=rows, notes=(note, *notes), kind=kind)


def made_up_town(streets: Streets, rng: np.random.Generator) -> tuple[Arcs, Roads, LandUse]:
    """Return the directions of travel, how each drives, and what lies along them."""
    arcs = directed_arcs(streets)
    roads = describe_roads(streets, arcs, rng)
    places = lay_out(arcs, roads, _junction_metres(streets, arcs.junctions), rng)
    return arcs, with_bustle(roads, places.central), places


def _speeds_by_hour(rows: Observations) -> Observations:
    """Return the vehicles in each channel, hour of the week and bin of speed."""
    hours, first = WEEK_MINUTES // 60, rows.channel.min(initial=2**31)
    hour = (rows.seconds - MONDAY) // 3600 % hours
    bins = np.minimum(rows.speed / BIN_KMH, BINS - 1).astype(np.int64)
    vehicles = np.bincount(((rows.channel - first) * hours + hour) * BINS + bins, rows.vehicles)
    cells = np.flatnonzero(vehicles)
    channel, hour = np.divmod(cells // BINS, hours)
    speed = (cells % BINS + 0.5) * BIN_KMH
    return Observations(first + channel, MONDAY + 3600 * hour, vehicles[cells].astype(float), speed)


def _junction_metres(streets: Streets, junctions: int) -> Matrix:
    lines = flatten(streets.segments.geometry.to_numpy())
    xy = np.zeros((junctions, 2))
    xy[streets.segments["u"]], xy[streets.segments["v"]] = ends(lines)
    return xy


def slot_seconds(weeks: int) -> Indices:
    """Return the wall clock at the start of each slot of each week."""
    return MONDAY + np.arange(weeks * SLOTS).reshape(weeks, SLOTS) * STEP_MINUTES * 60


def busyness(weeks: int, rng: np.random.Generator) -> Matrix:
    """Return a factor on each slot of each week: some days are busier than others, town-wide."""
    return np.repeat(rng.normal(1, DAY_SPREAD, (weeks, 7)), DAY_MINUTES // STEP_MINUTES, axis=1)


def sample_rows(
    channels: Indices,
    demand: Matrix,
    capacity: Vector,
    free_kmh: Vector,
    rng: np.random.Generator,
) -> Observations:
    """Draw a count and a mean speed for each channel and slot in which a vehicle passed.

    `demand` is channels by weeks by slots, in vehicles per hour.
    """
    load = demand / capacity[:, np.newaxis, np.newaxis]
    # A street passes no more than its capacity, however many want to use it.
    flow = demand / np.sqrt(np.sqrt(1 + np.square(np.square(load))))
    counts = rng.poisson(flow * (STEP_MINUTES / 60)).ravel()
    rows = np.flatnonzero(counts)
    channel, slot = np.divmod(rows, demand[0].size)
    vehicles = counts[rows].astype(np.float32)
    # Only some vehicles report their speed, so even a busy street's mean is noisy.
    spread = DRIVER_SPREAD / np.sqrt(1 + vehicles * PROBE_SHARE)
    drivers = np.exp(spread * rng.standard_normal(len(rows), np.float32))
    return Observations(
        channel=channels[channel],
        seconds=slot_seconds(demand.shape[1]).ravel()[slot],
        vehicles=vehicles,
        speed=free_kmh[channel] * drivers / slowing(load.ravel()[rows]),
    )


def daily_trips(
    arcs: Arcs,
    roads: Roads,
    places: LandUse,
    rng: np.random.Generator,
    shunned: Vector | float = 1.0,
) -> Matrix:
    """Return arcs by legs (each purpose out, then back) of trips a day.

    Drivers take each arc to last `shunned` times as long as it does.

    Trips are routed in rounds. Each round meets the queues of those before it, and its drivers
    differ in what they think the streets cost, so that parallel streets share the load.
    """
    senders, sites = places.on_streets, places.at_junctions
    outside = min(
        sites["gates"].sum() * TRIPS_PER_GATE_CAPACITY, roads.homes.sum() * OUTSIDE_TRIPS_PER_HOME
    )
    # A trip out is searched for backwards from its destination, and a trip back forwards.
    graphs = exits(arcs, reverse=True), exits(arcs)
    origins: dict[str, list[np.ndarray]] = {
        kind: [np.bincount(end, weights, arcs.junctions) for end in (arcs.head, arcs.tail)]
        for kind, weights in senders.items()
    }
    origins |= {kind: [scaled(sites[kind], outside)] * 2 for kind in ("gates", "highways")}
    # Whoever sets out from a street drives along it, even where the map gives no way on from there.
    nobody = np.zeros(len(arcs))
    own = [senders.get(purpose.origin, nobody) * purpose.rate for purpose in PURPOSES]
    doorstep = np.repeat(np.column_stack(own), 2, axis=1)

    profiles = weekly_profiles()
    peaks = profiles[:, [hour * profiles.shape[1] // (7 * 24) for hour in PEAK_HOURS]]
    routed = np.zeros_like(doorstep)
    for done in track(range(ROUNDS), tr("Routing simulated trips")):
        load = (routed @ peaks).max(axis=1) / max(done, 1) / roads.capacity
        seconds = arcs.length_m / roads.free_kmh * 3.6 * slowing(load) * shunned
        opinions = seconds * rng.lognormal(0, OPINION_SPREAD, (OPINIONS, len(arcs)))
        legs = []
        for purpose in PURPOSES:
            roots = _destinations(purpose, sites[purpose.destination], rng)
            for graph, trips in zip(graphs, origins[purpose.origin], strict=True):
                legs.append(partial(_route, purpose, graph, opinions, roots, trips))
        routed += np.column_stack(map_threads(lambda leg: leg(), legs))
    return np.asarray(routed / ROUNDS + doorstep)


def _destinations(purpose: Purpose, weights: Vector, rng: np.random.Generator) -> Indices:
    count = round(purpose.choice * max(1, len(weights) / purpose.reach))
    return draw(weights, count, rng)


def _route(
    purpose: Purpose, graph: Exits, opinions: Matrix, roots: Indices, origins: Vector
) -> Vector:
    forest = grow_forest(graph, opinions, roots, purpose.reach)
    trips = share_trips(forest, origins * purpose.rate, purpose.usual_minutes * 60)
    return carry(forest, trips, opinions.shape[1])
