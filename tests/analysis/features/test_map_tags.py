import numpy as np
from scipy.spatial.distance import pdist

from roadpart.analysis.features.map_tags import tag_vectors
from tests.analysis.worked import avenue


def test_a_missing_tag_takes_the_median_of_its_class():
    classes = ["primary", "primary_link", "residential", "a word of the council's"]
    town = avenue(4, highway=classes, maxspeed_kmh=[70, np.nan, 30, np.nan])
    # Class has a share of 0.4 and the limit 0.25; lanes and one-way tell nothing apart here.
    apart = pdist(tag_vectors(town.segments), "cityblock")
    assert np.allclose(apart, [0, 0.65, 0.65, 0.65, 0.65, 0])
