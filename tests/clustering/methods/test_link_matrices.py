import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

from roadpart.clustering.from_matrices import partition
from roadpart.clustering.methods.link_matrices import HEAT_SCALES, modularity
from roadpart.errors import InputError
from tests.clustering.oracles import four_index_sum, same_partition, scattered

CAVES = nx.ring_of_cliques(4, 6)
HOPS, LINKS = nx.floyd_warshall_numpy(CAVES), nx.to_numpy_array(CAVES)
GROUPS = np.arange(24) // 6


@pytest.mark.parametrize("solver", ["auto", "pot"])
def test_the_adjacency_is_matched_to_the_identity(solver):
    found = partition(HOPS, k=4, source="adjacency", adjacency=LINKS, solver=solver, restarts=10)
    assert same_partition(found.labels, GROUPS)
    assert found.objective == pytest.approx(four_index_sum(LINKS, np.eye(4), found.plan))


def test_the_heat_kernel_is_the_exponential_of_the_laplacian_and_finds_the_cliques():
    found = partition(HOPS, k=4, source="heat", adjacency=nx.to_scipy_sparse_array(CAVES))
    laplacian = nx.normalized_laplacian_matrix(CAVES).toarray()
    kernels = [expm(-scale * laplacian) for scale in HEAT_SCALES]
    losses = [four_index_sum(kernel / kernel.max(), np.eye(4), found.plan) for kernel in kernels]
    assert same_partition(found.labels, GROUPS)
    assert np.isclose(losses, found.objective).sum() == 1


def test_modularity_equals_networkxs():
    labels = np.random.default_rng(0).integers(3, size=24)
    expected = nx.community.modularity(CAVES, [np.flatnonzero(labels == c) for c in range(3)])
    assert modularity(LINKS, labels) == pytest.approx(expected)


def test_links_must_be_given():
    with pytest.raises(InputError, match="adjacency"):
        partition(HOPS, source="heat")


@pytest.mark.parametrize(("method", "told"), [("srgw", True), ("srfgw", False)])
def test_the_user_is_told_when_the_source_hides_the_attributes(method, told):
    found = partition(HOPS, scattered(24, 0), method, k=4, source="adjacency", adjacency=LINKS)
    assert any("network only" in note for note in found.notes) == told
