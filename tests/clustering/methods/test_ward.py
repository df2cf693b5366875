import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from roadpart.clustering.from_matrices import partition
from tests.clustering.oracles import graph, same_partition


@pytest.mark.parametrize("seed", range(4))
def test_a_weight_of_m_merges_like_m_copies_in_scipy(seed):
    structure, attributes, _ = graph(40, seed)
    counts = np.random.default_rng(seed).integers(1, seed + 2, 40)
    copies = np.repeat(np.arange(40), counts)
    mixed = np.sqrt(0.3 * structure**2 + 0.7 * attributes**2)[np.ix_(copies, copies)]
    tree = linkage(squareform(mixed), "ward")
    found = partition(structure, attributes, "ward", 0.3, 5, weights=counts)
    assert same_partition(found.labels[copies], fcluster(tree, 5, "maxclust"))
    assert found.objective == pytest.approx((tree[:-4, 2] ** 2).sum() / 2 / len(copies))
