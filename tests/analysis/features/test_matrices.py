from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import wasserstein_distance
from tslearn.metrics import dtw

from roadpart._support.cache import clear_cache
from roadpart.analysis.features import matrices, metrics
from roadpart.analysis.features import matrices as features
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings, make_settings
from roadpart.errors import InputError, LimitError
from roadpart.storage.demo import demo_town
from tests.analysis.planted import planted
from tests.analysis.worked import avenue, speeds, week

PLAIN = Settings(shrink=False)
BINS = 5 * np.arange(32)


def scaled(matrix):
    return matrix / matrix.max()


def by_hand(town, values, distance):
    """The scaled root of the paper's Hausdorff distance, one pair at a time."""
    sets = [values[rows] for rows in town.traffic.directions.groupby("position").indices.values()]
    tables = [[np.array([[distance(a, b) for b in y] for a in x]) for y in sets] for x in sets]
    return scaled(np.sqrt([[t.min(0).max() + t.min(1).max() for t in row] for row in tables]))


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(0)
    places = [(0, 0), (0, 1), (1, 1), (3, 0), (3, 1), (4, 0)]
    directions = {p: (rng.gamma(2, 9, 168), speeds(*rng.integers(10, 90, 9))) for p in places}
    return avenue(5, directions, length_m=[100.0, 200.0, 400.0, 50.0, 250.0])


def test_distances_run_through_unmeasured_streets(mixed):
    found = distance_matrices(mixed, PLAIN)
    middles = np.array([50, 200, 725, 875])
    assert found.nodes.tolist() == [0, 1, 3, 4]
    assert np.allclose(found.structure, scaled(np.sqrt(abs(middles[:, None] - middles))))


@pytest.mark.parametrize(("beta", "window"), [(0.5, 2), (0.2, 8.4), (1, 0)])
def test_traffic_distances_are_those_of_tslearn_and_scipy(mixed, beta, window):
    found = distance_matrices(mixed, replace(PLAIN, beta=beta, window=window))
    shapes = mixed.traffic.curves / mixed.traffic.curves.mean(axis=1, keepdims=True)
    band = {"global_constraint": "sakoe_chiba", "sakoe_chiba_radius": int(window)}
    curves = by_hand(mixed, shapes, lambda a, b: dtw(a, b, **band))
    histograms = by_hand(
        mixed, mixed.traffic.histograms, lambda a, b: wasserstein_distance(BINS, BINS, a, b)
    )
    attributes = scaled(beta * curves + (1 - beta) * histograms)
    assert np.allclose(found.attributes, attributes, atol=1e-5)
    assert np.allclose(
        found.blend(0.3), scaled(0.3 * found.structure + 0.7 * attributes), atol=1e-5
    )


def test_no_peak_is_warped_across_the_hours_that_are_left_out():
    town = avenue(3, {(i, 0): (week(hour), None) for i, hour in enumerate([7, 8, 15])})
    # 8 and 15 o'clock are neighbours in the list of slots that are kept.
    found = distance_matrices(town, replace(PLAIN, hours=((6, 9), (15, 18)))).attributes
    assert found[1, 2] > 0.9


def test_each_choice_of_hours_or_days_has_distances_of_its_own():
    weekdays = np.arange(168) < 120
    curves = [week(8), np.where(weekdays, week(8), week(11)), week(8, 17)]
    town = avenue(3, {(i, 0): (curve, None) for i, curve in enumerate(curves)})

    def from_the_first(**period):
        return distance_matrices(town, replace(PLAIN, window=0, **period)).attributes[0, 1:] > 1e-3

    assert from_the_first().tolist() == [True, True]
    assert from_the_first(hours=((6, 14),)).tolist() == [True, False]
    assert from_the_first(days=(0, 1, 2, 3, 4)).tolist() == [False, True]


def test_a_street_with_no_speeds_is_compared_on_its_curve():
    histograms = [speeds(20), None, speeds(70)]
    town = avenue(3, {(i, 0): (week(4 + 5 * i), h) for i, h in enumerate(histograms)})
    found = distance_matrices(town, PLAIN)
    assert np.array_equal(found.parts["speeds"][1], found.parts["curves"][1])
    assert found.parts["speeds"][0, 2] == 1
    assert "1 segment has no speeds" in found.notes[0]


def test_weights_follow_length_or_traffic():
    directions = {(i, 0): (week(level=level), None) for i, level in enumerate([10, 30, 0])}
    town = avenue(3, directions, length_m=[100.0, 100.0, 200.0])
    weights = [distance_matrices(town, Settings(weights=w)).weights for w in ("length", "traffic")]
    assert np.allclose(weights, [[0.25, 0.25, 0.5], [0.25, 0.75, 0]], atol=1e-5)


def test_distances_are_not_computed_again_for_alpha_k_or_the_method(mixed):
    assert distance_matrices(mixed, Settings(alpha=0.1, k=2, method="ward")) is distance_matrices(
        replace(mixed), Settings()
    )


def test_one_sensor_is_too_few():
    with pytest.raises(InputError, match=r"1 street segment has .* Add more sensors"):
        distance_matrices(avenue(4, {(2, 0): (week(8), None)}), Settings())


def test_the_exact_path_is_refused_past_its_limit():
    with pytest.raises(LimitError, match=f"{matrices.EXACT_LIMIT:,} segments"):
        distance_matrices(avenue(matrices.EXACT_LIMIT + 1), Settings(exact=True))


def test_landmark_distances_are_columns_of_the_full_ones(monkeypatch):
    monkeypatch.setattr(matrices, "SWITCH", 50)
    monkeypatch.setattr(matrices, "LANDMARKS", 30)
    town, _ = planted(90, seed=11)
    sampled, full = (distance_matrices(town, make_settings(exact=exact)) for exact in (False, True))
    assert sampled.structure.shape == (90, 30)
    assert np.allclose(sampled.structure, scaled(full.structure[:, sampled.landmarks]), atol=1e-5)
    for name, part in full.parts.items():
        assert np.allclose(sampled.parts[name], scaled(part[:, sampled.landmarks]), atol=1e-3)
    some = np.array([40, 3, 40])
    structure, attributes = sampled.distances_from(some)
    assert np.allclose(scaled(structure), scaled(full.structure[some]), atol=1e-5)
    assert np.allclose(structure[:, sampled.landmarks], sampled.structure[some], atol=1e-5)
    assert np.allclose(attributes[:, sampled.landmarks], sampled.attributes[some], atol=1e-3)


def test_a_huge_town_gets_nearly_the_distances_of_a_smaller_one(monkeypatch):
    monkeypatch.setattr(features, "SWITCH", 100)
    monkeypatch.setattr(features, "LANDMARKS", 100)
    monkeypatch.setattr(features, "LANDMARKS_IF_HUGE", 100)
    town = demo_town()
    usual = features._make_matrices(town, Settings()).attributes
    for module in features, metrics:
        monkeypatch.setattr(module, "HUGE", 0)
    clear_cache()
    coarser = features._make_matrices(town, Settings()).attributes
    clear_cache()
    assert 0.98 < np.corrcoef(usual.ravel(), coarser.ravel())[0, 1] < 1
