"""Connected zones against spopt's Skater and connectivity-constrained Ward.

Each is fitted on the first half of Aarhus's readings and scored on the second. The peers take
vectors, so they get the classical scaling of the same traffic distances that our zones use.
"""

import tempfile
import time

import numpy as np
import pandas as pd
from libpysal.weights import W
from scipy.sparse import csr_array
from sklearn.cluster import AgglomerativeClustering
from sklearn.decomposition import KernelPCA
from sklearn.metrics import pairwise
from spopt.region import Skater

from benchmarks.shrinkage import halves
from roadpart.analysis.measures import explained_inertia
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import ALPHAS, find_clusters
from roadpart.analysis.space import Space, town_space
from roadpart.analysis.zones import node_links
from roadpart.arrays import Labels, Matrix, Vector
from roadpart.demo import demo_town
from roadpart.town import Town

K = 8
DIMENSIONS = 30


def vectors(space: Space) -> Matrix:
    """Return points whose Euclidean distances are near the traffic distances."""
    kernel = -np.square(space.attributes, dtype=float) / 2
    return KernelPCA(DIMENSIONS, kernel="precomputed", eigen_solver="dense").fit_transform(kernel)


def skater(points: Matrix, links: csr_array) -> Labels:
    """Return Skater's zones, minimising the squared distances that Q is made of."""
    neighbours = W(
        dict(enumerate(row.tolist() for row in np.split(links.indices, links.indptr[1:-1])))
    )
    table = pd.DataFrame(points)

    def squared(some: Matrix, others: Matrix | None = None) -> Matrix:
        return pairwise.euclidean_distances(some, others, squared=True)

    forest = {"dissimilarity": squared}
    model = Skater(table, neighbours, list(table), K, spanning_forest_kwds=forest)
    model.solve()
    return model.labels_


def ward(points: Matrix, links: csr_array) -> Labels:
    """Return the zones of Ward's method, merging only clusters that touch."""
    return AgglomerativeClustering(K, connectivity=links).fit_predict(points)


def print_quality(first: Town, second: Town) -> None:
    """Print both Qs on the second town, and which peers each alpha is ahead of on both."""
    fitted, scored = (town_space(town, Settings()) for town in (first, second))
    _, own, kept = np.intersect1d(fitted.nodes, scored.nodes, return_indices=True)

    def score(labels: Labels) -> Vector:
        matrices = scored.attributes, scored.structure
        return np.array([explained_inertia(m[np.ix_(kept, kept)], labels[own]) for m in matrices])

    graph = vectors(fitted), node_links(fitted)
    peers = {"Skater": score(skater(*graph)), "Connected Ward": score(ward(*graph))}
    print(f"| Aarhus, k = {K} | Q traffic | Q network | Ahead on both of |")
    print("| --- | --- | --- | --- |")
    for name, (traffic, network) in peers.items():
        print(f"| {name} | {traffic:.3f} | {network:.3f} | |")
    for alpha in ALPHAS[:9]:
        zones = find_clusters(first, Settings(alpha=alpha, k=K, connected=True))
        ours = score(zones.numbers[fitted.nodes])
        beaten = ", ".join(name for name, theirs in peers.items() if (ours > theirs).all())
        print(f"| Alpha {alpha:.2f} | {ours[0]:.3f} | {ours[1]:.3f} | {beaten} |", flush=True)


def print_times() -> None:
    """Print the time of a first zoning of the demo, with the distances and the kernels ready.

    Alpha 0 is the slowest, since it is reached step by step from 0.5.
    """
    town = demo_town()
    space = town_space(town, Settings())
    graph = vectors(space), node_links(space)
    find_clusters(town, Settings(k=2, connected=True))
    began = time.perf_counter()
    skater(*graph)
    theirs = time.perf_counter() - began
    print(f"\n| Demo, k = {K} | Seconds | Ratio to Skater |\n| --- | --- | --- |")
    print(f"| Skater | {theirs:.2f} | 1 |")
    for seed, alpha in enumerate((0.5, 0.25, 0), start=1):  # a new seed, so nothing is remembered
        began = time.perf_counter()
        find_clusters(town, Settings(alpha=alpha, k=K, seed=seed, connected=True))
        ours = time.perf_counter() - began
        print(f"| Alpha {alpha} | {ours:.2f} | {ours / theirs:.3f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_quality(*halves(folder))
    print_times()
