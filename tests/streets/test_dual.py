import networkx as nx
import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components, shortest_path

from roadpart.streets.dual import dual_graph
from roadpart.streets.read import read_streets
from tests.streets.shapes import METRES, streets_of


def weights(lines):
    graph, islands = dual_graph(streets_of(lines, id=range(len(lines))).segments)
    return graph.toarray(), islands


def test_streets_that_meet_are_half_their_lengths_apart():
    a, b, c, d = [(0, 0), (-100, 0)], [(0, 0), (0, 200)], [(0, 0), (300, 0)], [(300, 0), (350, 0)]
    graph, islands = weights([a, b, c, d])
    far = shortest_path(graph)
    found = [far[0, 1], far[0, 2], far[1, 2], far[2, 3], far[0, 3]]
    assert found == pytest.approx([150, 200, 250, 175, 375])
    assert islands == 0


def test_parallel_streets_are_linked_once():
    graph, _ = weights([[(0, 0), (80, 0)], [(0, 0), (40, 30), (80, 0)]])
    assert graph == pytest.approx(np.array([[0, 90], [90, 0]]))


def test_a_loop_is_linked_to_its_stem_and_not_to_itself():
    graph, _ = weights([[(0, 0), (30, 0), (30, 40), (0, 0)], [(0, 0), (-100, 0)]])
    assert graph == pytest.approx(np.array([[0, 110], [110, 0]]))


def test_an_island_is_tied_in_across_its_gap():
    graph, islands = weights([[(0, 0), (100, 0)], [(130, 40), (130, 240)]])
    assert (islands, graph[0, 1]) == (1, pytest.approx(50 + 50 + 100))


def test_a_single_street_has_no_link():
    graph, islands = weights([[(0, 0), (100, 0)]])
    assert (graph.tolist(), islands) == ([[0]], 0)


def test_far_apart_groups_of_sensors_end_up_connected_with_no_short_cut():
    rng = np.random.default_rng(0)
    starts = rng.uniform(0, 900, (60, 2)) + np.repeat([0, 8000, 20000], 20)[:, None]
    segments = streets_of([[p, p + 9] for p in starts]).segments
    graph, islands = dual_graph(segments)
    assert (connected_components(graph)[0], islands) == (1, 59)
    assert (graph != graph.T).nnz == 0
    middles = segments.to_crs(METRES).centroid.to_numpy(copy=True)
    assert (shortest_path(graph) >= shapely.distance(middles[:, None].copy(), middles) - 0.1).all()


def test_links_are_those_of_the_line_graph_on_a_real_town(shared):
    segments = read_streets(shared / "streets/denver.graphml").segments
    streets = nx.MultiGraph()
    streets.add_edges_from(
        zip(segments["u"], segments["v"], segments.index, [{}] * len(segments), strict=True)
    )
    expected = {frozenset((a[2], b[2])) for a, b in nx.line_graph(streets).edges()}
    assert set(map(frozenset, zip(*dual_graph(segments)[0].nonzero(), strict=True))) == expected
