"""Connected zones against spopt's Skater and connectivity-constrained Ward.

    python -m benchmarks.zones [FITTED,SCORED]...

Each is fitted on the first half of Aarhus's readings and scored on the second, and likewise on two
of Berlin's months, by default March and April. The peers take vectors, so at each alpha they get
the classical scaling of our blend.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from libpysal.weights import W
from scipy.sparse import csr_array
from sklearn.cluster import AgglomerativeClustering
from sklearn.decomposition import KernelPCA
from sklearn.metrics import pairwise
from spopt.region import Skater

from benchmarks import real_data
from benchmarks.shrinkage import halves
from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.analysis.evaluate.quality import explained_inertia
from roadpart.analysis.features.matrices import DistanceMatrices, distance_matrices
from roadpart.analysis.fit.connected import node_links
from roadpart.analysis.fit.warm_starts import ALPHAS
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.storage.demo import demo_town
from roadpart.town import Town

K = 8
PEER_ALPHAS = (0.1, 0.2, 0.3, 0.4)
DIMENSIONS = 30


def vectors(matrices: DistanceMatrices, alpha: float) -> Matrix:
    """Return points whose Euclidean distances are near the blend of traffic and network."""
    kernel = -np.square(matrices.blend(alpha), dtype=float) / 2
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


def berlin_months(folder: str, fitted: int, scored: int) -> list[Town]:
    """Return Berlin with the readings of one month of 2018, and with those of another."""
    rows = real_data.berlin_rows(real_data.FOLDER)
    return [
        real_data.berlin(real_data.FOLDER, Path(folder), rows[rows["time"].dt.month == month])
        for month in (fitted, scored)
    ]


def print_quality(name: str, first: Town, second: Town) -> None:
    """Print both Qs on the second town: each peer's, and those of our zones furthest ahead."""
    fitted, scored = (distance_matrices(town, Settings()) for town in (first, second))
    _, own, kept = np.intersect1d(fitted.nodes, scored.nodes, return_indices=True)

    def score(labels: Labels) -> Vector:
        matrices = scored.attributes, scored.structure
        return np.array([explained_inertia(m[np.ix_(kept, kept)], labels[own]) for m in matrices])

    ours = {
        f"{method} at {alpha}": score(
            find_clusters(first, Settings(method=method, alpha=alpha, k=K, connected=True)).numbers[
                fitted.nodes
            ]
        )
        for method in ("srgw", "srfgw", "frechet", "ward")
        for alpha in ALPHAS
    }
    print(f"| {name}: both Qs | Skater | Connected Ward | Ours, ahead by most | Ahead on both |")
    print("| --- " * 5 + "|")
    for alpha in PEER_ALPHAS:
        graph = vectors(fitted, alpha), node_links(fitted)
        theirs = score(ward(*graph))
        leads = {label: (both / theirs).min() - 1 for label, both in ours.items()}
        best = max(leads, key=leads.get)
        cells = [
            "{:.3f}, {:.3f}".format(*both) for both in (score(skater(*graph)), theirs, ours[best])
        ]
        ahead = sum(lead > 0 for lead in leads.values())
        print(
            f"| Alpha {alpha} | {' | '.join(cells)} ({best}) | {ahead} of {len(ours)} |", flush=True
        )


def seconds(work: Callable[..., object], *arguments: object) -> float:
    """Return how long one call takes."""
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def print_times() -> None:
    """Print the time of a first zoning of the demo, with the distances and the kernels ready.

    Alpha 0 is our slowest, since it is reached step by step from 0.5. The peers' vectors are made
    before their clock starts.
    """
    town = demo_town()
    matrices = distance_matrices(town, Settings())
    find_clusters(town, Settings(k=2, connected=True))
    print(f"\n| Demo, k = {K}: seconds | Zones | Connected Ward | Skater |\n" + "| --- " * 4 + "|")
    for seed, alpha in enumerate((0.5, 0), start=1):  # a new seed, so nothing is remembered
        ours = seconds(find_clusters, town, Settings(alpha=alpha, k=K, seed=seed, connected=True))
        graph = vectors(matrices, alpha), node_links(matrices)
        peers = [seconds(peer, *graph) for peer in (ward, skater)]
        cells = " | ".join(f"{theirs:.3f} ({theirs / ours:.3g}×)" for theirs in peers)
        print(f"| Alpha {alpha} | {ours:.2f} | {cells} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_quality("Aarhus", *halves(folder))
        for pair in sys.argv[1:] or ["3,4"]:
            print_quality(
                f"Berlin, months {pair}", *berlin_months(folder, *map(int, pair.split(",")))
            )
    print_times()
