"""From curves to clusters at three alphas, at the paper's size, beside the job written plainly.

Both sides use the paper's settings on 831 segments of the demo. The plain side takes minutes.
"""

import os
import tempfile
import time
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import ot
import pandas as pd
from scipy.sparse.csgraph import breadth_first_order
from sklearn.cluster import kmeans_plusplus
from tslearn.metrics import cdist_dtw

from roadpart._support.arrays import Matrix
from roadpart._support.threads import thread_count
from roadpart.analysis.settings import make_settings
from roadpart.analysis.solve import find_clusters
from roadpart.storage.demo import demo_town
from roadpart.streets.dual import components, dual_graph
from roadpart.town import Town
from roadpart.traffic.model import Traffic
from roadpart.traffic.simulator import simulate

SEGMENTS, ALPHAS, K, RADIUS, STARTS = 831, (0, 0.5, 1), 8, 33, 100


def part_of_demo(count: int) -> Town:
    """Return a connected part of the demo, with its own simulated traffic."""
    streets = demo_town().streets
    parts = components(streets.segments)
    mainland = streets.segments[parts == np.bincount(parts).argmax()]  # the peer ties no island
    reached = breadth_first_order(dual_graph(mainland)[0], 0, return_predecessors=False)
    segments = mainland.iloc[np.sort(reached[:count])].reset_index(drop=True)
    streets = replace(streets, segments=segments)
    return Town("Part of the demo", streets, simulate(streets), "UTC")


def ours(town: Town) -> list[float]:
    """Return roadpart's objective at each alpha."""
    return [find_clusters(town, make_settings("paper", alpha=a, k=K)).objective for a in ALPHAS]


def plain_network(segments: pd.DataFrame) -> Matrix:
    """Return shortest paths in the dual graph, by networkx."""
    meeting, lengths = {}, segments["length_m"].to_numpy()
    for position, ends in enumerate(zip(segments["u"], segments["v"], strict=True)):
        for junction in set(ends):
            meeting.setdefault(junction, []).append(position)
    graph = nx.Graph()
    for here in meeting.values():
        graph.add_weighted_edges_from(
            (a, b, (lengths[a] + lengths[b]) / 2) for a, b in combinations(here, 2)
        )
    paths = dict(nx.all_pairs_dijkstra_path_length(graph))
    return np.array([[paths[a][b] for b in range(len(lengths))] for a in range(len(lengths))])


def plain_traffic(traffic: Traffic) -> list[Matrix]:
    """Return the DTW and Wasserstein distances between segments, by tslearn and NumPy."""
    curves = traffic.curves / traffic.curves.mean(axis=1, keepdims=True)
    warped = cdist_dtw(
        curves, global_constraint="sakoe_chiba", sakoe_chiba_radius=RADIUS, n_jobs=thread_count()
    )
    cumulative = traffic.histograms.cumsum(axis=1)
    moved = np.array([np.abs(cumulative - row).sum(axis=1) for row in cumulative])
    rows = traffic.directions.reset_index().groupby("position")["index"].agg(["first", "last"])
    results = []
    for matrix in (warped, moved):
        pairs = matrix[rows.to_numpy()][:, :, rows.to_numpy()]  # segment, side, segment, side
        results.append((pairs.min(axis=3).max(axis=1) + pairs.min(axis=1).max(axis=2)) / 2)
    return results


def plain_srgw(distances: Matrix) -> float:
    """Return the best objective that POT reaches from k-means++ starts on the rows."""
    count = len(distances)
    target, weights, best = distances.mean() * (1 - np.eye(K)), ot.unif(count), np.inf
    for seed in range(STARTS):
        centres, _ = kmeans_plusplus(distances, K, random_state=seed)
        start = np.eye(K)[ot.dist(distances, centres).argmin(axis=1)] / count
        _, log = ot.gromov.semirelaxed_gromov_wasserstein(
            distances, target, weights, symmetric=True, G0=start, log=True
        )
        best = min(best, log["srgw_dist"])
    return best


def plain(town: Town) -> list[float]:
    """Return the objective at each alpha."""

    def scaled(matrix: Matrix) -> Matrix:
        return matrix / matrix.max()

    structure = scaled(np.sqrt(plain_network(town.segments)))
    attributes = scaled(sum(scaled(np.sqrt(part)) for part in plain_traffic(town.traffic)))
    return [plain_srgw(scaled(a * structure + (1 - a) * attributes)) for a in ALPHAS]


def main() -> None:
    """Time both sides, with their kernels compiled and nothing cached."""
    small, town = part_of_demo(30), part_of_demo(SEGMENTS)
    rows = {}
    with tempfile.TemporaryDirectory() as home:
        os.environ["ROADPART_HOME"] = home
        for name, job in {"roadpart": ours, "networkx, tslearn and POT": plain}.items():
            job(small)
            began = time.perf_counter()
            objectives = job(town)
            rows[name] = time.perf_counter() - began, objectives
    print("| Written with | Seconds | Times slower | Objective at alpha 0 | 0.5 | 1 |")
    print("| --- " * 6 + "|")
    for name, (seconds, objectives) in rows.items():
        cells = [name, f"{seconds:.2f}", f"{seconds / rows['roadpart'][0]:.0f}"]
        print("| " + " | ".join([*cells, *(f"{value:.6f}" for value in objectives)]) + " |")


if __name__ == "__main__":
    main()
