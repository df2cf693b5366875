import numpy as np
import pytest

from roadpart.analysis.evaluate.stability import resampled_traffic, resampler
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings
from tests.analysis.worked import avenue, week

DIRECTIONS = {(i, 0): (week(6 + 4 * i), None) for i in range(4)}
TOWN = avenue(4, DIRECTIONS, swing=np.full((4, 168), 4, np.float32))


def test_a_resample_moves_the_traffic_by_its_swing():
    assert resampled_traffic(avenue(4, DIRECTIONS).traffic, 0) is None
    assert np.allclose(abs(resampled_traffic(TOWN.traffic, 0).curves - TOWN.traffic.curves), 4)


def test_a_slot_that_one_half_lacks_still_varies():
    rng = np.random.default_rng(0)
    noisy = {place: (curve + rng.random(168), None) for place, (curve, _) in DIRECTIONS.items()}
    one_hour_more = np.where(np.arange(168) == 0, 0.1, np.nan) * np.ones((4, 1), np.float32)
    settings, moved = Settings(shrink=False), []
    for swing in (None, one_hour_more):
        original = distance_matrices(avenue(4, noisy, swing=swing), settings)
        moved.append(
            np.abs(resampler(original, settings)(0).attributes - original.attributes).sum()
        )
    assert moved[1] == pytest.approx(moved[0], rel=0.1)


def test_each_seed_gives_other_traffic_distances_on_the_same_network():
    settings = Settings(shrink=False)
    original = distance_matrices(TOWN, settings)
    one, other = map(resampler(original, settings), (0, 1))
    assert one.structure is original.structure
    assert not np.allclose(one.attributes, other.attributes)
