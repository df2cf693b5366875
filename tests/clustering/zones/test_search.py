from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from roadpart.clustering.dispatch import method_named, objective_of
from roadpart.clustering.problem import OutOfSample
from roadpart.clustering.zones.balance import Balance
from roadpart.clustering.zones.objective import ZoneObjective
from roadpart.clustering.zones.search import Zoning, connected_labels
from roadpart.errors import InputError
from tests.clustering import oracles
from tests.clustering.oracles import task_of


def zoning(graph, k, least=1, points=None, every=1, balance=None):
    count = len(graph)
    if points is None:
        points = places(count)
    landmarks = np.arange(0, count, every)
    distances = cdist(points, points[landmarks]).astype(np.float32)
    objective = ZoneObjective(
        weights=np.full(count, 1 / count),
        mass=np.full(len(landmarks), 1 / len(landmarks)),
        pairs=distances - distances[landmarks].mean() / 2,
    )
    return Zoning(objective, links_of(graph), landmarks, k, least, balance)


def places(count):
    return np.random.default_rng(count).random((count, 2))


def links_of(graph):
    return nx.to_scipy_sparse_array(graph, range(len(graph)), dtype=float)


def every_way(graph, k, least=1):
    ways = ((0, *rest) for rest in product(range(k), repeat=len(graph) - 1))
    return [np.array(way) for way in ways if valid(graph, way, k, least)]


def unevenness(labels, amounts):
    totals = [amounts[labels == zone].sum() for zone in set(labels)]
    return max(abs(total / np.mean(totals) - 1) for total in totals)


def valid(graph, labels, k, least):
    zones = [np.flatnonzero(np.array(labels) == zone) for zone in range(k)]
    return max(labels) == k - 1 and all(
        len(zone) >= least and nx.is_connected(graph.subgraph(zone.tolist())) for zone in zones
    )


def srgw_loss(distances, labels):
    target = distances.mean() * np.not_equal.outer(labels, labels)
    return ((distances - target) ** 2).mean()


@st.composite
def graphs(draw, most):
    count = draw(st.integers(2, most))
    graph = nx.random_labeled_tree(count, seed=draw(st.integers(0, 999)))
    graph.add_edges_from(nx.gnm_random_graph(count, draw(st.integers(0, count)), seed=0).edges)
    return graph


def grid(side):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))


@given(graphs(120), st.integers(1, 9), st.sampled_from([1, 3]))
def test_there_are_always_exactly_k_connected_zones(graph, k, every):
    k = min(k, len(range(0, len(graph), every)))
    scattered = np.arange(len(graph)) % max(k - 1, 1)
    labels = connected_labels(zoning(graph, k, every=every), 0, scattered)
    assert valid(graph, labels, k, 1)


@given(graphs(7), st.integers(2, 3), st.integers(1, 3))
def test_small_graphs_get_the_best_zones_and_are_refused_only_if_there_are_none(graph, k, least):
    problem = zoning(graph, k, least)
    distances = cdist(places(len(graph)), places(len(graph)))
    losses = [srgw_loss(distances, way) for way in every_way(graph, k, least)]
    if not losses:
        with pytest.raises(InputError, match="Lower the least size, or k"):
            connected_labels(problem)
        return
    labels = connected_labels(problem)
    assert valid(graph, labels, k, least)
    assert srgw_loss(distances, labels) == pytest.approx(min(losses), rel=1e-4)


@pytest.mark.parametrize("every", [1, 5])
@pytest.mark.parametrize("least", [20, 24])
def test_a_least_size_holds_even_with_no_room_to_spare(least, every):
    points = np.random.default_rng(0).random((144, 2)) ** 6
    labels = connected_labels(zoning(grid(12), 6, least, points, every))
    assert valid(grid(12), labels, 6, least)


def test_a_star_cannot_hold_two_zones_of_two():
    with pytest.raises(InputError, match="No way was found"):
        connected_labels(zoning(nx.star_graph(8), 2, 2))


def test_a_graph_in_two_parts_is_refused():
    with pytest.raises(InputError, match="several parts"):
        connected_labels(zoning(nx.Graph([(0, 1), (2, 3)]), 2))


@pytest.mark.parametrize("every", [1, 3])
def test_planted_zones_are_found(every):
    rows, columns = np.divmod(np.arange(400), 20)
    planted = np.where(rows < 6, 0, np.where(columns + rows < 22, 1, 2))
    labels = connected_labels(zoning(grid(20), 3, points=np.eye(3)[planted], every=every))
    assert len(set(zip(planted, labels, strict=True))) == 3


def test_previous_zones_are_kept_unless_others_are_clearly_better():
    ring, angles = nx.cycle_graph(60), np.arange(60) * np.pi / 30
    problem = zoning(ring, 3, points=np.column_stack([np.cos(angles), np.sin(angles)]))
    even = np.roll(np.arange(60) // 20, 7)
    assert connected_labels(problem, previous=even).tolist() == even.tolist()
    uneven = np.minimum(np.arange(60), 2)
    assert np.bincount(connected_labels(problem, previous=uneven)).tolist() == [20, 20, 20]


def test_the_zones_do_not_depend_on_the_number_of_threads(monkeypatch):
    results = []
    for threads in "1", "3":
        monkeypatch.setenv("ROADPART_THREADS", threads)
        results.append(connected_labels(zoning(grid(12), 5), seed=4).tolist())
    assert results[0] == results[1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet", "ward", "spectral"])
def test_each_method_gets_the_zones_that_are_best_on_its_own_objective(method, seed):
    graph = nx.connected_watts_strogatz_graph(7, 4, 0.5, seed=seed)
    task = task_of(*oracles.graph(7, seed), method=method, alpha=0.4, k=3)
    nodes = OutOfSample(task, task.problem.structure, task.problem.attributes)
    start = np.arange(7) % 3
    objective = method_named(method).zone_objective(task, start, nodes, task.problem.weights)
    labels = connected_labels(Zoning(objective, links_of(graph), np.arange(7), 3))
    ways = every_way(graph, 3)
    values = np.array([objective_of(task, way) for way in ways])
    assert np.ptp(values - [objective.judge(way, way, 3)[0] for way in ways]) < 1e-5
    assert objective_of(task, labels) == pytest.approx(values.min(), rel=1e-3)


@given(
    graphs(7).filter(lambda graph: len(graph) > 2),
    st.integers(2, 3),
    st.sampled_from([0, 0.1, 0.4]),
)
def test_balanced_zones_are_the_best_that_fit_or_the_nearest_tolerance_is_named(
    graph, k, tolerance
):
    amounts = np.random.default_rng(k).integers(3, 9, len(graph)).astype(float)
    distances, ways = cdist(places(len(graph)), places(len(graph))), every_way(graph, k)
    nearest = min(unevenness(way, amounts) for way in ways)
    if nearest > tolerance + 1e-9:
        tolerance = np.ceil(nearest * 100 - 1e-9) / 100
        with pytest.raises(InputError, match=f"{100 * tolerance:.0f}%"):
            connected_labels(zoning(graph, k, balance=Balance(amounts, 0)))
    labels = connected_labels(zoning(graph, k, balance=Balance(amounts, tolerance)))
    fitting = [way for way in ways if unevenness(way, amounts) <= tolerance + 1e-9]
    assert valid(graph, labels, k, 1)
    assert unevenness(labels, amounts) <= tolerance + 1e-9
    assert srgw_loss(distances, labels) <= 1.0001 * min(
        srgw_loss(distances, way) for way in fitting
    )


@pytest.mark.parametrize("every", [1, 5])
@pytest.mark.parametrize("tolerance", [0, 0.1])
def test_sizes_are_balanced_against_the_pull_of_the_objective(tolerance, every):
    points, balance = (
        np.random.default_rng(0).random((144, 2)) ** 6,
        Balance(np.ones(144), tolerance),
    )
    labels = connected_labels(zoning(grid(12), 6, 1, points, every, balance))
    assert valid(grid(12), labels, 6, 1)
    assert unevenness(labels, np.ones(144)) <= tolerance
