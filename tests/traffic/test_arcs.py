import networkx as nx
import numpy as np
import pytest

from roadpart.traffic.arcs import directed_arcs, exits
from roadpart.traffic.simulator.routing import grow_forest
from tests.traffic.networks import draw, grid_lines


def test_a_one_way_street_has_one_arc_and_a_loop_two():
    lines = [[(0, 0), (90, 0)], [(90, 0), (120, 40), (120, -40), (90, 0)]]
    arcs = directed_arcs(draw(lines, oneway=[True, False]))
    rows = np.column_stack([arcs.position, arcs.direction, arcs.tail, arcs.head])
    assert rows.tolist() == [[0, 0, 0, 1], [1, 0, 1, 1], [1, 1, 1, 1]]


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("reach", [9, 1000])
def test_trees_hold_the_nearest_junctions_as_networkx_finds_them(reverse, reach):
    rng = np.random.default_rng(0)
    lines = grid_lines(7)
    arcs = directed_arcs(draw(lines, oneway=rng.random(len(lines)) < 0.5))
    costs = rng.uniform(1, 9, len(arcs))
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(arcs.tail, arcs.head, costs, strict=True))
    graph = graph.reverse() if reverse else graph

    roots = np.arange(arcs.junctions)
    forest = grow_forest(exits(arcs, reverse=reverse), costs[np.newaxis], roots, reach)

    for root, junction, cost in zip(roots, forest.junction, forest.cost, strict=True):
        nearest = list(nx.single_source_dijkstra_path_length(graph, root).items())[:reach]
        found = dict(zip(junction[junction >= 0], cost, strict=False))
        assert found == pytest.approx(dict(nearest))
