import numpy as np
import pytest

from roadpart._support.progress import listening
from roadpart.clustering.agreement import adjusted_rand
from roadpart.errors import InputError
from roadpart.lab.experiments import EXPERIMENTS, contend, run_experiment
from roadpart.lab.samples import Scenario, draw_sample


@pytest.fixture(autouse=True)
def one_process(monkeypatch):
    monkeypatch.setenv("ROADPART_THREADS", "1")


def test_the_attributed_chain_comes_out_near_the_paper():
    table = run_experiment("attributed-chain", 25)
    assert len(table) == 16
    # At 100 repetitions the margin is 0.07; a quarter as many need room for their own error.
    assert (abs(table["ari"] - table["paper"]) < 0.07 + table["error"]).all()


def test_our_default_beats_the_papers_single_start_and_spectral_clustering():
    ari = run_experiment("defaults", 20).set_index("method")["ari"]
    assert ari["srGW, our default"] >= ari["srGW mean"] + 0.03
    assert ari["srGW, our default"] >= ari["spectral adjacency"]


def test_workers_give_the_same_table_as_one_process_and_report_each_trial(monkeypatch):
    alone, shares = run_experiment("no-structure", 2), []
    monkeypatch.setenv("ROADPART_THREADS", "2")
    with listening(lambda stage, share: shares.append(share)):
        together = run_experiment("no-structure", 2)
    assert together.equals(alone)
    assert shares[-3:] == [0, 0.5, 1]


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_experiment_runs_its_first_case_and_does_better_than_chance(name):
    experiment = EXPERIMENTS[name]
    case = dict(experiment.cases[0])
    start = case.pop("start", "rows")
    sample = draw_sample(Scenario(**case), 0)
    found = [contend(contender, sample, start, 0) for contender in experiment.contenders]
    assert np.mean([adjusted_rand(sample.groups, labels) for labels in found]) > 0.1


@pytest.mark.parametrize(
    ("name", "repetitions", "cause"),
    [("chain", 5, "attributed-chain"), ("starts", 0, "at least 1")],
)
def test_a_bad_request_is_refused_with_the_remedy(name, repetitions, cause):
    with pytest.raises(InputError, match=cause):
        run_experiment(name, repetitions)
