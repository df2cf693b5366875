import numpy as np
import pytest

from roadpart.analysis.choose import choose_alpha, choose_k, choose_k_of, resolve_auto
from roadpart.analysis.quality import measure
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.clustering.options import Options
from roadpart.lab.blocks import SHAPES
from roadpart.lab.samples import Scenario, draw_sample
from tests.analysis.planted import planted
from tests.analysis.worked import avenue


def test_the_planted_k_is_suggested_in_four_draws_of_five():
    scenarios = [Scenario(shape=shape, attributes="traffic", level=1) for shape in SHAPES] * 2
    samples = [draw_sample(scenario, 100 + seed) for seed, scenario in enumerate(scenarios)]
    assert np.mean([choose_k_of(one.problem, Options()).k == 5 for one in samples]) >= 0.8


@pytest.mark.parametrize("seed", range(3))
def test_no_k_stands_out_in_random_distances(seed):
    choice = choose_k_of(draw_sample(Scenario(structure="random"), seed).problem, Options())
    assert not choice.stands_out
    assert choice.sentence.startswith("No k stands out")


def test_three_kinds_of_street_stand_out():
    choice = choose_k(planted(30)[0], Settings(alpha=0))
    assert (choice.k, choice.stands_out) == (3, True)


def test_the_suggested_k_leaves_room_for_the_least_size():
    assert choose_k(planted(30)[0], Settings(alpha=0, connected=True, min_size=12)).k == 2


def test_the_suggested_alpha_has_the_best_product_and_the_sentence_gives_its_price():
    town = planted(30)[0]
    choice = choose_alpha(town, Settings(k=6))
    scores = {a: measure(find_clusters(town, Settings(k=6, alpha=a))) for a in choice.alphas}
    products = {a: one["q_traffic"] * one["q_network"] for a, one in scores.items()}
    assert 0 < choice.alpha < 1
    assert products[choice.alpha] == pytest.approx(max(products.values()))
    best = max(one["q_traffic"] for one in scores.values())
    assert f"give up {1 - scores[choice.alpha]['q_traffic'] / best:.0%} " in choice.sentence


def test_auto_takes_the_suggestions():
    town = planted(30)[0]
    settings, sentences = resolve_auto(town, Settings(alpha=0), alpha=True, k=True)
    assert (settings.k, settings.alpha) == (3, choose_alpha(town, Settings(k=3)).alpha)
    assert len(sentences) == 2


def test_auto_works_on_two_streets_with_no_traffic():
    settings, _ = resolve_auto(avenue(2), Settings(), alpha=True, k=True)
    assert (settings.k, settings.alpha) == (2, 1)
