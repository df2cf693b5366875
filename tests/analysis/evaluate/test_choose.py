from itertools import combinations

import numpy as np
import pytest

from roadpart.analysis.evaluate.choose import choose_alpha, choose_k, choose_k_of, resolve_auto
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.clustering.options import Options
from roadpart.lab.samples import SHAPES, Scenario, draw_sample
from roadpart.views.text.explanations import explain_choice
from tests.analysis.planted import planted
from tests.analysis.worked import avenue, speeds


def test_the_planted_k_is_suggested_in_four_draws_of_five():
    scenarios = [Scenario(shape=shape, attributes="traffic", level=1) for shape in SHAPES] * 2
    samples = [draw_sample(scenario, 100 + seed) for seed, scenario in enumerate(scenarios)]
    assert np.mean([choose_k_of(one.problem, Options()).k == 5 for one in samples]) >= 0.8


@pytest.mark.parametrize("seed", range(3))
def test_no_k_stands_out_in_random_distances(seed):
    choice = choose_k_of(draw_sample(Scenario(structure="random"), seed).problem, Options())
    assert not choice.stands_out
    assert explain_choice(choice).startswith("No k stands out")


def test_three_kinds_of_street_stand_out():
    choice = choose_k(planted(30)[0], Settings(alpha=0))
    assert (choice.k, choice.stands_out) == (3, True)


def test_the_suggested_k_leaves_room_for_the_least_size():
    assert choose_k(planted(30)[0], Settings(alpha=0, connected=True, min_size=12)).k == 2


def explained(distances, numbers):
    """Chavent's Q, pair by pair."""

    def inertia(members):
        return sum(distances[i, j] ** 2 for i, j in combinations(members, 2)) / len(members)

    within = sum(inertia(np.flatnonzero(numbers == number)) for number in set(numbers))
    return 1 - within / inertia(range(len(numbers)))


def test_the_suggested_alpha_has_the_best_product_and_the_sentence_gives_its_cost():
    """On an avenue with one speed a street, both distances can be written down."""
    bins = np.random.default_rng(0).integers(2, 20, 24)
    town = avenue(24, {(i, 0): ([], speeds(5 * one)) for i, one in enumerate(bins)})
    traffic = abs(bins - bins[:, None]) ** 0.5
    network = abs(np.arange(24) - np.arange(24)[:, None]) ** 0.5
    choice = choose_alpha(town, Settings(k=4))
    found = [find_clusters(town, Settings(k=4, alpha=alpha)).numbers for alpha in choice.alphas]
    q_traffic, q_network = (np.array([explained(d, n) for n in found]) for d in (traffic, network))
    assert choice.q_traffic == pytest.approx(q_traffic, abs=1e-5)
    assert choice.q_network == pytest.approx(q_network, abs=1e-5)
    at = choice.alphas.index(choice.alpha)
    assert 0 < choice.alpha < 1
    assert (q_traffic * q_network)[at] == pytest.approx((q_traffic * q_network).max())
    assert f"give up {1 - q_traffic[at] / q_traffic.max():.0%} " in explain_choice(choice)


def test_auto_finds_three_districts_that_each_have_their_own_speed():
    """Every alpha gives the same three clusters, so the middle one is taken."""
    town = avenue(18, {(i, 0): ([], speeds(20 + 30 * (i // 6))) for i in range(18)})
    settings, choices = resolve_auto(town, Settings(alpha=0), alpha=True, k=True)
    assert (settings.k, settings.alpha, len(choices)) == (3, 0.5, 2)


def test_auto_works_on_two_streets_with_no_traffic():
    settings, _ = resolve_auto(avenue(2), Settings(), alpha=True, k=True)
    assert (settings.k, settings.alpha) == (2, 1)
