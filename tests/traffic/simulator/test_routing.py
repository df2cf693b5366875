import networkx as nx
import numpy as np
import pytest

from roadpart.traffic.arcs import directed_arcs, exits
from roadpart.traffic.simulator.routing import carry, grow_forest, share_trips
from tests.traffic.networks import draw, grid_lines


def test_flows_equal_those_of_routing_each_trip_alone():
    rng = np.random.default_rng(1)
    arcs = directed_arcs(draw(grid_lines(6)))
    costs, roots = rng.uniform(5, 20, len(arcs)), np.array([3, 17, 30])
    forest = grow_forest(exits(arcs, reverse=True), costs[np.newaxis], roots, arcs.junctions)
    trips = rng.integers(0, 9, (len(roots), arcs.junctions)).astype(float)

    graph, expected = nx.DiGraph(), np.zeros(len(arcs))
    for arc in range(len(arcs)):
        graph.add_edge(arcs.tail[arc], arcs.head[arc], arc=arc, weight=costs[arc])
    for (tree, home), count in np.ndenumerate(trips):
        for edge in nx.utils.pairwise(nx.dijkstra_path(graph, home, roots[tree])):
            expected[graph.edges[edge]["arc"]] += count

    flow = carry(forest, np.take_along_axis(trips, forest.junction, axis=1), len(arcs))
    assert flow == pytest.approx(expected)


def test_every_trip_gets_a_destination_and_far_ones_draw_fewer():
    arcs = directed_arcs(draw([[(x, 0), (x + 100, 0)] for x in range(0, 400, 100)]))
    forest = grow_forest(exits(arcs), np.full((1, len(arcs)), 60.0), np.array([0, 4]), 5)
    trips = share_trips(forest, np.array([0, 10.0, 0, 0, 0]), usual_s=30)
    near, far = trips.sum(axis=1)
    assert near + far == pytest.approx(10)
    assert near / far == pytest.approx(70 * np.exp(-2) / (190 * np.exp(-6)))
