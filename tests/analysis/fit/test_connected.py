from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import roadpart
from roadpart.analysis.evaluate.quality import measure
from roadpart.analysis.evaluate.stability import confidence
from roadpart.analysis.features import matrices
from roadpart.analysis.fit.out_of_sample import make_problem
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.summary.similar_streets import most_alike
from roadpart.clustering.dispatch import objective_of
from roadpart.clustering.problem import Task
from roadpart.errors import InputError
from roadpart.streets.dual import dual_graph
from roadpart.streets.read import read_streets
from roadpart.town import Town
from roadpart.views.text.explanations import explain_street
from tests.analysis.planted import planted
from tests.analysis.worked import avenue, week


def runs(numbers):
    """Count the stretches of one number along an avenue."""
    return np.count_nonzero(np.diff(numbers)) + 1


@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet", "ward", "spectral"])
def test_scattered_kinds_become_k_zones_of_the_least_size(method):
    settings = Settings(method=method, alpha=0.1, k=4, connected=True, min_size=6)
    numbers = find_clusters(planted(30)[0], settings).numbers
    assert runs(numbers) == 4
    assert np.bincount(numbers)[1:].min() >= 6


def test_zones_run_through_unmeasured_streets_and_estimates_keep_them_whole():
    town = avenue(40, {(i, 0): (week(8 + i % 3 * 4), None) for i in range(0, 40, 4)})
    settings = Settings(alpha=0, k=3, connected=True, estimate=True)
    assert runs(find_clusters(town, settings).numbers) == 3


def test_zones_that_need_more_streets_than_there_are_are_refused():
    with pytest.raises(InputError, match="need 12 segments, and there are 10"):
        find_clusters(avenue(10), Settings(k=3, connected=True, min_size=4))


def test_a_real_town_with_islands_and_landmarks_gets_connected_zones(shared):
    streets = read_streets(shared / "streets" / "liechtenstein-latest.osm.pbf")
    settings = Settings(alpha=0.2, features="tags", connected=True, min_size=150, restarts=5)
    clusters = find_clusters(Town("Liechtenstein", streets, None, "UTC"), settings)
    graph = nx.from_scipy_sparse_array(dual_graph(streets.segments)[0])
    assert clusters.approximate
    for number in range(1, 9):
        zone = np.flatnonzero(clusters.numbers == number).tolist()
        assert len(zone) >= 150
        assert nx.is_connected(graph.subgraph(zone))


def test_landmarks_give_the_readings_of_the_exact_path(monkeypatch):
    monkeypatch.setattr(matrices, "SWITCH", 100)
    monkeypatch.setattr(matrices, "LANDMARKS", 100)
    town, kinds = planted(200)
    rough, exact = (find_clusters(town, Settings(alpha=0.1, k=3, exact=e)) for e in (False, True))
    assert rough.approximate
    for key in "q_traffic", "silhouette", "tvn":
        assert measure(rough)[key] == pytest.approx(measure(exact)[key], abs=0.03)
    assert min(confidence(rough).stability.values()) > 0.95
    assert set(kinds[most_alike(rough, 7)]) == {kinds[7]}
    assert "for its traffic" in explain_street(rough, 7)[0]


@pytest.mark.parametrize("method", ["srgw", "ward"])
@pytest.mark.parametrize("by", ["segments", "length", "traffic"])
def test_the_demos_zones_are_balanced_in_the_figures_that_it_exports(by, method):
    result = roadpart.cluster(
        roadpart.demo_town(), method, connected=True, balance=by, tolerance=0.05
    )
    column = {"segments": "one", "length": "length_m", "traffic": "daily_volume"}[by]
    sizes = result.to_geodataframe().assign(one=1).groupby("cluster")[column].sum()
    assert len(sizes) == 8
    assert (sizes / sizes.mean() - 1).abs().max() <= 0.0501  # The export is rounded.


def test_an_impossible_balance_names_a_tolerance_that_is_then_met():
    settings = Settings(k=3, connected=True, balance="segments", tolerance=0.1)
    with pytest.raises(InputError, match=r"nearest that can be met is 20%: set .* to 0\.20"):
        find_clusters(avenue(10), settings)
    numbers = find_clusters(avenue(10), replace(settings, tolerance=0.2)).numbers
    assert sorted(np.bincount(numbers)[1:]) == [3, 3, 4]


def test_a_balance_that_cannot_apply_is_not_passed_over_in_silence():
    assert "one piece" in find_clusters(avenue(10), Settings(k=3, balance="length")).notes[0]
    with pytest.raises(InputError, match="no counts"):
        find_clusters(avenue(10), Settings(k=3, connected=True, balance="traffic"))


@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet", "ward", "spectral"])
def test_zones_on_landmarks_are_nearly_as_good_as_exact_ones(monkeypatch, method):
    monkeypatch.setattr(matrices, "SWITCH", 100)
    monkeypatch.setattr(matrices, "LANDMARKS", 100)
    town, settings = planted(200)[0], Settings(method=method, k=4, connected=True, balance="length")
    rough, exact = (find_clusters(town, replace(settings, exact=e)) for e in (False, True))
    full = matrices.distance_matrices(town, exact.settings)
    task = Task(make_problem(full, settings), settings.options())
    assert runs(rough.numbers) == 4
    assert objective_of(task, rough.numbers - 1) < 1.02 * exact.objective
