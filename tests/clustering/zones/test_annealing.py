from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from roadpart.clustering.zones.annealing import Zoning, connected_labels
from roadpart.errors import InputError


def zoning(graph, k, least=1, points=None, every=1):
    count = len(graph)
    if points is None:
        points = np.random.default_rng(count).random((count, 2))
    landmarks = np.arange(0, count, every)
    distances = cdist(points, points[landmarks]).astype(np.float32)
    links = nx.to_scipy_sparse_array(graph, range(count), dtype=float)
    mass = np.full(len(landmarks), 1 / len(landmarks))
    return Zoning(distances, links, np.full(count, 1 / count), landmarks, mass, k, least)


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


@given(graphs(120), st.integers(1, 9), st.sampled_from([1, 3]), st.booleans())
def test_there_are_always_exactly_k_connected_zones(graph, k, every, explore):
    k = min(k, len(range(0, len(graph), every)))
    scattered = np.arange(len(graph)) % max(k - 1, 1)
    labels = connected_labels(zoning(graph, k, every=every), 0, scattered, explore=explore)
    assert valid(graph, labels, k, 1)


@given(graphs(7), st.integers(2, 3), st.integers(1, 3))
def test_small_graphs_get_the_best_zones_and_are_refused_only_if_there_are_none(graph, k, least):
    problem = zoning(graph, k, least)
    every_way = ((0, *rest) for rest in product(range(k), repeat=len(graph) - 1))
    losses = [srgw_loss(problem.distances, way) for way in every_way if valid(graph, way, k, least)]
    if not losses:
        with pytest.raises(InputError, match="Lower the least size, or k"):
            connected_labels(problem)
        return
    labels = connected_labels(problem)
    assert valid(graph, labels, k, least)
    assert srgw_loss(problem.distances, labels) == pytest.approx(min(losses), rel=1e-4)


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
