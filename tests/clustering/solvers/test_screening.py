from dataclasses import replace

import numpy as np
import pytest

from roadpart.clustering.from_matrices import partition
from roadpart.clustering.loss import Loss, hard_plan
from roadpart.clustering.solvers import local_search
from roadpart.clustering.solvers.screening import rounded_loss
from tests.clustering.oracles import apart, graph


def loss_on(count):
    structure, _, weights = graph(count)
    return Loss(source=structure, target=apart(structure.mean(), 6), weights=weights)


def true_values(loss, rows):
    return [loss.value(hard_plan(labels, loss.weights, 6)) for labels in rows]


@pytest.mark.parametrize("count", [130, 700])
def test_rounded_scores_rank_results_as_the_loss_does_even_from_one_huge_cluster(count):
    loss, starts = loss_on(count), np.random.default_rng(0).integers(6, size=(30, count))
    starts[0] = 0  # Its sums are the largest that 16 bits must hold.
    before, scores = true_values(loss, starts), rounded_loss(loss).descend(starts)
    after = true_values(loss, starts)
    assert (np.array(after) < before).all()
    assert np.corrcoef(after, scores)[0, 1] > 0.99


def test_distances_dwarfed_by_an_outlier_are_not_rounded():
    loss = loss_on(200)
    source = loss.source / 1e4
    source[0, 1] = source[1, 0] = 1
    assert rounded_loss(replace(loss, source=source, target=apart(source.mean(), 6))) is None


@pytest.mark.parametrize("seed", range(3))
def test_screening_ends_as_low_as_the_exact_descent_on_any_threads(seed, monkeypatch):
    structure, attributes, weights = graph(450, seed)

    def solved(threads):
        monkeypatch.setenv("ROADPART_THREADS", threads)
        return partition(structure, attributes, weights=weights, restarts=400)

    screened = solved("1")
    assert screened.labels.tolist() == solved("3").labels.tolist()
    monkeypatch.setattr(local_search, "SCREENED_NODES", 10**6)
    assert screened.objective <= 1.001 * solved("1").objective
