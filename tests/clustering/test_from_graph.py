import networkx as nx
import numpy as np
import pytest

from roadpart.clustering.from_graph import partition_graph
from roadpart.clustering.from_matrices import partition
from roadpart.errors import InputError
from tests.clustering.oracles import same_partition

KINDS = np.arange(12) % 2


def ring():
    """Return a ring on which every attribute alternates between two kinds."""
    rng = np.random.default_rng(0)
    graph = nx.cycle_graph("abcdefghijkl")
    for node, kind in zip(graph, KINDS, strict=True):
        bump = np.exp(-((np.arange(24) - 6 - 12 * kind - rng.uniform(-1, 1)) ** 2) / 4)
        graph.add_node(node, flow=bump, speed=100 * bump, place=rng.normal(5 * kind, 1, 3))
    return graph


@pytest.mark.parametrize(
    "kind", [{"curves": "flow"}, {"histograms": "speed"}, {"vectors": ["place"]}]
)
def test_each_kind_of_attribute_sorts_the_nodes_and_its_average_beats_its_medoid(kind):
    medoid, full = (
        partition_graph(ring(), **kind, method="srfgw", alpha=0.1, k=2, barycenter=barycenter)
        for barycenter in ("medoid", "full")
    )
    assert same_partition(medoid.labels, KINDS)
    assert same_partition(full.labels, KINDS)
    assert full.objective < medoid.objective


def test_lengths_and_weights_give_the_same_result_as_the_matrices():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(0, 1, 9), (1, 0, 2), (1, 2, 5), (3, 2, 0), (3, 4, 1)], "metres")
    nx.set_node_attributes(graph, dict(enumerate([1, 2, 3, 4, 5])), "people")
    places = np.array([0, 2, 7, 7, 8])
    expected = partition(np.abs(places[:, None] - places), k=2, weights=[1, 2, 3, 4, 5])
    found = partition_graph(graph, length="metres", weight="people", k=2)
    assert found.objective == pytest.approx(expected.objective)


def test_a_graph_in_pieces_splits_between_them_and_says_so():
    found = partition_graph(nx.disjoint_union(nx.path_graph(4), nx.path_graph(5)), k=2)
    assert same_partition(found.labels, np.arange(9) < 4)
    assert "pieces" in found.notes[0]


@pytest.mark.parametrize(
    ("change", "asked", "cause"),
    [
        ({}, {"curves": "noise"}, '"noise" of node a is missing'),
        ({"place": [1, 2]}, {"vectors": "place"}, "node c has length 2, not 3"),
        ({"place": [0, np.nan, 0]}, {"vectors": "place"}, "node c .* not finite"),
        ({"speed": np.zeros(24)}, {"histograms": "speed"}, "above zero"),
        ({}, {"length": "metres"}, "finite length"),
    ],
)
def test_a_bad_graph_is_refused_with_its_cause(change, asked, cause):
    graph = ring()
    graph.add_node("c", **change)
    with pytest.raises(InputError, match=cause):
        partition_graph(graph, **asked)


def test_a_curve_with_half_the_steps_is_stretched_and_keeps_its_kind():
    graph = ring()
    graph.nodes["d"]["flow"] = graph.nodes["d"]["flow"][::2]
    found = partition_graph(graph, curves="flow", alpha=0, k=2, radius=3)
    assert same_partition(found.labels, KINDS)
    assert "stretched to the longest" in found.notes[0]
