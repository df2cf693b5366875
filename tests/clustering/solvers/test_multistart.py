import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from roadpart.clustering.from_matrices import partition
from roadpart.clustering.solvers import local_search
from tests.clustering.oracles import graph


@pytest.mark.parametrize("method", ["srgw", "srfgw", "frechet"])
def test_one_seed_gives_one_result_on_any_number_of_threads(method, monkeypatch):
    monkeypatch.setattr(local_search, "THREAD_CELLS", 1)
    structure, attributes, _ = graph(300)
    found = []
    for threads in (1, 2, 5):
        monkeypatch.setenv("ROADPART_THREADS", str(threads))
        with threadpool_limits(min(threads, 2)):
            found.append(partition(structure, attributes, method, restarts=20, seed=3).labels)
    np.testing.assert_array_equal(found[1:], found[:2])


def test_several_callers_can_solve_at_once():
    structure, attributes, _ = graph(300)

    def labels(seed):
        return partition(structure, attributes, seed=seed).labels.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(labels, range(4))) == [labels(seed) for seed in range(4)]


@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_the_objective_is_no_higher_than_pots_best(alpha):
    structure, attributes, _ = graph(120)
    ours, theirs = (
        partition(structure, attributes, alpha=alpha, solver=s) for s in ("auto", "pot")
    )
    assert ours.objective <= theirs.objective + 1e-14


def test_shaking_improves_on_the_best_start(monkeypatch):
    structure, attributes, _ = graph(200)
    shaken = partition(structure, attributes, "srfgw", restarts=30).objective
    monkeypatch.setattr(local_search, "MOST_ROUNDS", 0)
    assert shaken < partition(structure, attributes, "srfgw", restarts=30).objective


def test_a_second_process_compiles_nothing():
    partition(graph(10)[0])
    script = "from roadpart import partition; partition([[0, 1], [1, 0]], k=2)"
    log = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, "NUMBA_DEBUG_CACHE": "1"},
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    assert "data loaded" in log
    assert "data saved" not in log
