import numpy as np

from roadpart.analysis.features.matrices import choose_landmarks
from tests.analysis.worked import avenue


def test_every_stretch_and_class_has_its_share_of_the_landmarks():
    classes = np.where(np.arange(1000) % 10 == 0, "primary", "residential")
    segments = avenue(1000, highway=classes).segments
    chosen, mass = choose_landmarks(segments, np.full(1000, 0.001), 100)
    assert np.allclose(mass, 0.01)
    assert (classes[chosen] == "primary").sum() == 10
    assert np.ptp(np.bincount(chosen // 200)) <= 2


def test_a_heavy_segment_is_a_landmark_with_its_own_weight():
    weights = np.r_[0.5, np.full(100, 0.005)]
    chosen, mass = choose_landmarks(avenue(101).segments, weights, 20)
    assert (chosen[0], mass[0], len(chosen)) == (0, 0.5, 11)
