"""How many trips of each purpose use each direction in a day."""

from functools import partial

import numpy as np

from roadpart.arrays import Indices, Matrix, Vector
from roadpart.language import tr
from roadpart.progress import track
from roadpart.threads import map_threads
from roadpart.traffic.arcs import Arcs, Exits, exits
from roadpart.traffic.simulator.places import Places, draw, scaled
from roadpart.traffic.simulator.purposes import PURPOSES, Purpose, weekly_rhythms
from roadpart.traffic.simulator.roads import Roads, slowing
from roadpart.traffic.simulator.routing import carry, grow_forest, share_trips

ROUNDS = 3
OPINIONS = 8
OPINION_SPREAD = 0.25
TRIPS_PER_GATE_CAPACITY = 1.5
OUTSIDE_TRIPS_PER_HOME = 3.0
PEAK_HOURS = (8, 18)


def daily_trips(arcs: Arcs, roads: Roads, places: Places, rng: np.random.Generator) -> Matrix:
    """Return arcs by legs (each purpose out, then back) of trips a day.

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

    rhythms = weekly_rhythms()
    peaks = rhythms[:, [hour * rhythms.shape[1] // (7 * 24) for hour in PEAK_HOURS]]
    routed = np.zeros_like(doorstep)
    for done in track(range(ROUNDS), tr("Routing simulated trips")):
        load = (routed @ peaks).max(axis=1) / max(done, 1) / roads.capacity
        seconds = arcs.length_m / roads.free_kmh * 3.6 * slowing(load)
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
