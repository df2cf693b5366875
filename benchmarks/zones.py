"""Connected zones against spopt's Skater and connectivity-constrained Ward.

Each is fitted on the first half of Aarhus's readings and scored on the second. The peers take
vectors, so they get the classical scaling of the same traffic distances that our zones use.
"""

import tempfile
import time

import numpy as np
import pandas as pd
from libpysal.weights import W
from sklearn.cluster import AgglomerativeClustering
from sklearn.decomposition import KernelPCA
from sklearn.metrics import pairwise
from spopt.region import Skater

from benchmarks.shrinkage import halves
from roadpart.analysis.measures import explained_inertia
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import ALPHAS, find_clusters
from roadpart.analysis.space import town_space
from roadpart.analysis.zones import connected_zones, node_links
from roadpart.demo import demo_town

K = 8
DIMENSIONS = 30


def vectors(space):
    """Return points whose Euclidean distances are near the traffic distances."""
    kernel = -np.square(space.attributes, dtype=float) / 2
    return KernelPCA(DIMENSIONS, kernel="precomputed", eigen_solver="dense").fit_transform(kernel)


def skater(points, links):
    """Return Skater's zones, minimising the squared distances that Q is made of."""
    neighbours = W(
        dict(enumerate(row.tolist() for row in np.split(links.indices, links.indptr[1:-1])))
    )
    table = pd.DataFrame(points)

    def squared(some, others=None):
        return pairwise.euclidean_distances(some, others, squared=True)

    forest = {"dissimilarity": squared}
    model = Skater(table, neighbours, list(table), K, spanning_forest_kwds=forest)
    model.solve()
    return model.labels_


def ward(points, links):
    """Return the zones of Ward's method, merging only clusters that touch."""
    return AgglomerativeClustering(K, connectivity=links).fit_predict(points)


def print_quality(first, second):
    """Print both Qs on the second town, and which peers each alpha is ahead of on both."""
    fitted, scored = (town_space(town, Settings()) for town in (first, second))
    _, own, kept = np.intersect1d(fitted.nodes, scored.nodes, return_indices=True)

    def score(labels):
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


def print_times():
    """Print the time of one zoning of the demo, with the distances ready."""
    settings = Settings(alpha=0.3, k=K, connected=True)
    space = town_space(demo_town(), settings)
    graph = vectors(space), node_links(space)
    connected_zones(space, settings)  # loads the kernel
    times = []
    for run in (lambda: connected_zones(space, settings), lambda: skater(*graph)):
        began = time.perf_counter()
        run()
        times.append(time.perf_counter() - began)
    print("\n| Demo | Ours | Skater | Ratio |\n| --- | --- | --- | --- |")
    print(f"| Seconds | {times[0]:.2f} | {times[1]:.2f} | {times[0] / times[1]:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_quality(*halves(folder))
    print_times()
