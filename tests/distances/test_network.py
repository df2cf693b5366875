import networkx as nx
import numpy as np

from roadpart.distances import network


def test_paths_from_chosen_sources_equal_floyd_warshalls(monkeypatch):
    monkeypatch.setattr(network, "CELLS", 60)
    graph = nx.connected_watts_strogatz_graph(30, 4, 0.3, seed=0)
    lengths = np.random.default_rng(0).uniform(10, 300, len(graph.edges))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, lengths, strict=True)), "weight")
    links, expected = nx.to_scipy_sparse_array(graph), nx.floyd_warshall_numpy(graph)
    sources, targets = np.array([7, 2, 29]), np.array([4, 0])
    np.testing.assert_allclose(network.shortest_paths(links), expected, rtol=1e-6)
    found = network.shortest_paths(links, sources, targets)
    np.testing.assert_allclose(found, expected[np.ix_(sources, targets)], rtol=1e-6)
