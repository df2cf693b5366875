import networkx as nx
import numpy as np
import pytest

from roadpart.lab.samples import block_model

SHAPES = {
    "full": nx.complete_graph(5),
    "chain": nx.path_graph(5),
    "donut": nx.cycle_graph(5),
    "star": nx.star_graph(4),
}


def draw(shape, rho=0.1, inside=0.08, seed=0):
    model = block_model(shape, rho, inside, np.random.default_rng(seed))
    graph = nx.from_numpy_array(model.adjacency)
    members = [set(np.flatnonzero(model.groups == group).tolist()) for group in range(5)]
    return graph, members, nx.quotient_graph(graph, members)


@pytest.mark.parametrize("shape", SHAPES)
def test_groups_are_whole_and_linked_in_the_shape_asked_for(shape):
    graph, members, coarse = draw(shape)
    assert nx.is_isomorphic(coarse, SHAPES[shape])
    assert [len(nodes) for nodes in members] == [40] * 5
    assert all(nx.is_connected(graph.subgraph(nodes)) for nodes in members)
    assert nx.number_of_selfloops(graph) == 0


def test_a_sparse_shape_lacks_three_links_in_ten_and_holds_together():
    coarse = draw("sparse")[2]
    assert coarse.number_of_edges() == 7
    assert nx.is_connected(coarse)


@pytest.mark.parametrize("seed", range(4))
def test_a_donut_keeps_every_link_even_when_links_are_rare(seed):
    assert nx.is_isomorphic(draw("donut", 0.002, 0.3, seed)[2], SHAPES["donut"])


def test_links_come_at_the_chances_asked_for():
    graph, members, _ = draw("full", rho=0.2, inside=0.5)
    within = sum(graph.subgraph(nodes).number_of_edges() for nodes in members)
    assert within / (5 * 780) == pytest.approx(0.5, abs=0.03)
    assert (graph.number_of_edges() - within) / (10 * 1600) == pytest.approx(0.1, abs=0.01)
