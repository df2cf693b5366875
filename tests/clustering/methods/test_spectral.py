import networkx as nx
import numpy as np
import pytest
from sklearn.cluster import SpectralClustering

from roadpart.clustering.from_graph import partition_graph
from roadpart.clustering.from_matrices import partition
from tests.clustering.oracles import blended, graph, same_partition


def test_it_is_scikit_learns_on_the_gaussian_kernel():
    structure, attributes, _ = graph(60)
    matrix = blended(structure, attributes, 0.5)
    kernel = np.exp(-(matrix**2) / (2 * np.median(matrix) ** 2))
    expected = SpectralClustering(4, affinity="precomputed", random_state=0).fit_predict(kernel)
    assert same_partition(partition(structure, attributes, "spectral", k=4).labels, expected)


def test_on_the_adjacency_its_objective_is_the_normalised_cut():
    bells = nx.barbell_graph(6, 0)
    found = partition_graph(bells, method="spectral", source="adjacency", k=2)
    assert same_partition(found.labels, np.arange(12) < 6)
    assert found.objective == pytest.approx(nx.normalized_cut_size(bells, range(6)))
