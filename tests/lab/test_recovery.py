import numpy as np
import pytest
from scipy.spatial.distance import cdist

from roadpart.clustering.options import Options
from roadpart.errors import InputError
from roadpart.lab.recovery import layout, recover
from roadpart.lab.samples import SHAPES, Scenario, draw_sample


def test_found_groups_take_the_numbers_of_the_planted_ones():
    sample = draw_sample(Scenario(attributes="traffic", level=1), 0)
    found = recover(sample, Options(k=5))
    np.testing.assert_array_equal(found.labels, sample.groups)
    assert found.score == 1


def test_with_clean_attributes_on_a_blurred_graph_the_score_falls_with_alpha():
    sample = draw_sample(Scenario(rho=0.5, attributes="traffic", level=1), 0)
    attributes_only, network_only = (recover(sample, Options(k=5, alpha=a)).score for a in (0, 1))
    assert attributes_only > 0.95
    assert network_only < 0.3


@pytest.mark.parametrize("shape", SHAPES)
def test_the_layout_keeps_each_node_nearest_its_own_group(shape):
    sample = draw_sample(Scenario(shape=shape), 0)
    places = layout(sample)
    centres = places.reshape(5, 40, 2).mean(axis=1)
    assert (cdist(places, centres).argmin(axis=1) == sample.groups).mean() > 0.97


@pytest.mark.parametrize("setting", [{"rho": 0}, {"rho": 2}, {"shape": "cube"}, {"level": 6}])
def test_a_bad_scenario_is_refused_by_name(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Scenario(**setting)
