import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from roadpart._support import progress
from roadpart.analysis.features import matrices
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.fit.out_of_sample import make_problem
from roadpart.analysis.fit.warm_starts import ALPHAS
from roadpart.analysis.settings import Settings, make_settings
from roadpart.analysis.solve import find_clusters, sweep
from roadpart.clustering.dispatch import objective_of
from roadpart.clustering.from_matrices import partition
from roadpart.clustering.problem import Task
from roadpart.errors import InputError
from roadpart.storage.demo import demo_town
from tests.analysis.planted import planted
from tests.analysis.worked import avenue, speeds, week

TOWN, KINDS = planted(60)
VARIANTS = [
    {},
    {"method": "frechet"},
    {"method": "frechet", "embed": True},
    {"method": "srfgw"},
    {"method": "srfgw", "separate": True},
    {"method": "srfgw", "barycenter": "full"},
    {"method": "srfgw", "barycenter": "full", "separate": True},
    {"method": "ward"},
    {"method": "spectral"},
    {"solver": "pot", "restarts": 5},
    {"target": "coarsened", "restarts": 5},
    {"target": "auto", "start": "random"},
    {"weights": "traffic"},
    {"period": "weekends"},
    {"preset": "paper"},
]


@pytest.fixture
def small_switch(monkeypatch):
    monkeypatch.setattr(matrices, "SWITCH", 100)
    monkeypatch.setattr(matrices, "LANDMARKS", 40)


@pytest.mark.parametrize("count", [60, 150])
@pytest.mark.parametrize("chosen", VARIANTS, ids=str)
def test_traffic_alone_finds_the_planted_kinds(small_switch, count, chosen):
    town, kinds = planted(count)
    found = find_clusters(town, make_settings(alpha=0, k=3, **chosen))
    assert adjusted_rand_score(found.numbers, kinds) == 1
    assert {number: found.numbers[at] for number, at in found.medoids.items()} == {1: 1, 2: 2, 3: 3}
    assert found.approximate == (count > 100) == any("approximate" in n for n in found.notes)


@pytest.mark.parametrize("chosen", [{}, {"source": "heat"}, {"connected": True}], ids=str)
@pytest.mark.parametrize("count", [60, 150])
def test_the_network_alone_cuts_an_avenue_into_stretches(small_switch, count, chosen):
    numbers = find_clusters(planted(count)[0], Settings(alpha=1, k=3, **chosen)).numbers
    assert np.count_nonzero(np.diff(numbers)) == 2


@pytest.mark.parametrize("count", [60, 150])
def test_adjacency_as_the_source_keeps_neighbours_together_in_even_clusters(small_switch, count):
    numbers = find_clusters(planted(count)[0], Settings(alpha=1, k=3, source="adjacency")).numbers
    assert np.count_nonzero(np.diff(numbers)) < count / 10
    assert np.bincount(numbers)[1:].min() > count / 4


def test_zones_keep_the_numbers_of_the_neighbouring_alpha():
    near, far = (find_clusters(TOWN, Settings(k=3, connected=True, alpha=a)) for a in (0.5, 0.4))
    assert (near.numbers == far.numbers).mean() > 0.8


def test_a_least_size_without_zones_is_not_ignored_in_silence():
    assert "least size" in find_clusters(TOWN, Settings(k=3, min_size=5)).notes[0]


@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet"])
def test_landmarks_come_within_two_percent_of_the_exact_objective(monkeypatch, method):
    monkeypatch.setattr(matrices, "SWITCH", 500)
    monkeypatch.setattr(matrices, "LANDMARKS", 400)
    # An odd window, so that no other test is handed these distances from memory.
    sampled = Settings(method=method, k=3, alpha=0.5, window=2.1)
    found = find_clusters(demo_town(), sampled)
    full = distance_matrices(demo_town(), replace(sampled, exact=True))
    exact = partition(full.structure, full.attributes, method=method, k=3)
    task = Task(make_problem(full, sampled), sampled.options())
    assert found.approximate
    assert objective_of(task, found.numbers - 1) < 1.02 * exact.objective


def test_a_slow_solver_takes_the_numbers_of_the_quick_one():
    quick, slow = (find_clusters(TOWN, Settings(k=3, alpha=0.1, solver=s)) for s in ("auto", "pot"))
    assert np.array_equal(quick.numbers, slow.numbers)


def test_the_objective_is_the_four_index_sum():
    found = find_clusters(TOWN, Settings(alpha=0.37, k=4))
    distances = distance_matrices(TOWN, found.settings).blend(0.37)
    target = distances.mean() * (found.numbers[:, None] != found.numbers)
    assert found.objective == pytest.approx(np.mean((distances - target) ** 2), rel=1e-4)


def test_the_papers_preset_gives_the_plain_best_of_its_starts():
    found = find_clusters(TOWN, make_settings("paper", alpha=0.2, k=7))
    space = distance_matrices(TOWN, found.settings)
    plain = partition(space.structure, space.attributes, alpha=0.2, k=7)
    assert adjusted_rand_score(found.numbers, plain.labels) == 1


def test_with_no_traffic_alpha_is_1_and_a_note_says_why():
    found = find_clusters(avenue(12), Settings(alpha=0.2, k=2, weights="traffic"))
    assert (found.settings.alpha, found.settings.weights) == (1, "uniform")
    assert found.numbers.all()
    assert not found.measured.any()
    assert ["no traffic data" in note for note in found.notes] == [False, True]


def test_map_tags_cluster_a_town_with_no_traffic_and_are_called_that():
    town = avenue(12, highway=["primary", "residential"] * 6)
    found = find_clusters(town, Settings(features="tags", alpha=0, k=2))
    assert adjusted_rand_score(found.numbers, [0, 1] * 6) == 1
    assert "not from traffic" in found.notes[0]


@pytest.fixture(scope="module")
def sensors():
    return avenue(7, {(0, 0): (week(8), speeds(30)), (5, 0): (week(17), speeds(70))})


def test_unmeasured_streets_have_no_cluster_unless_estimates_are_asked_for(sensors):
    bare, filled = (find_clusters(sensors, Settings(k=2, estimate=on)) for on in (False, True))
    west, east = bare.numbers[[0, 5]]
    assert bare.numbers.tolist() == [west, 0, 0, 0, 0, east, 0]
    assert not bare.estimated.any()
    assert filled.numbers.tolist() == [west] * 3 + [east] * 4
    assert np.array_equal(filled.estimated, ~filled.measured)
    assert "5 segments have no data" in " ".join(filled.notes)


def test_more_clusters_than_measured_streets_are_refused(sensors):
    with pytest.raises(InputError, match="k is 3, but only 2"):
        find_clusters(sensors, Settings(k=3))


def test_the_user_is_told_when_all_streets_are_alike():
    town = avenue(5, {(i, 0): (week(8), speeds(30)) for i in range(5)})
    found = find_clusters(town, Settings(alpha=0, k=3))
    assert found.objective == 0
    assert "only the network" in found.notes[-1]


def test_the_user_is_told_when_fewer_than_k_clusters_survive():
    found = find_clusters(TOWN, Settings(alpha=0, k=6, target="max"))
    assert len(found.medoids) == len(set(found.numbers)) == 3
    assert "Only 3 clusters" in found.notes[0]


def test_a_result_can_be_changed_without_changing_the_next():
    first = find_clusters(TOWN, Settings(k=3))
    first.numbers[:] = 0
    again = find_clusters(replace(TOWN, name="Renamed"), Settings(k=3))
    assert again.numbers.all()
    assert again.town.name == "Renamed"


def test_a_sweep_that_is_cancelled_anywhere_can_be_taken_up_by_several_threads():
    town, _ = planted(45, seed=3)
    for patience in (1, 4, 12, 30):
        reports = iter(range(patience))

        def listener(stage, share, reports=reports):
            if next(reports, None) is None:
                raise KeyboardInterrupt

        with progress.listening(listener), pytest.raises(KeyboardInterrupt):
            sweep(town, Settings(k=4))
    with ThreadPoolExecutor(3) as pool:
        steps = pool.submit(sweep, town, Settings(k=4))
        stills = list(pool.map(lambda a: find_clusters(town, Settings(k=4, alpha=a)), ALPHAS[::-1]))
    assert [c.numbers.tolist() for c in steps.result()] == [
        c.numbers.tolist() for c in stills[::-1]
    ]


def test_a_fresh_process_on_one_thread_gives_the_same_numbers(tmp_path):
    script = (
        "from roadpart.analysis.solve import Settings, find_clusters;"
        "from roadpart import demo_town;"
        "print(find_clusters(demo_town(), Settings(alpha=0.17, k=6)).numbers.tolist())"
    )
    alone = {"ROADPART_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "ROADPART_HOME": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | alone)
    for alpha, k in ((0.9, 8), (0.2, 6), (0.17, 6)):
        found = find_clusters(demo_town(), Settings(alpha=alpha, k=k))
    assert found.numbers.tolist() == json.loads(printed)
