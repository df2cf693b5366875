import numpy as np
import pytest
import shapely

from roadpart.traffic.matching.street_index import StreetIndex, least_in_runs
from tests.traffic.networks import degrees, draw


def test_the_index_agrees_with_shapely_on_every_pair():
    rng = np.random.default_rng(0)
    streets = draw(rng.uniform(0, 900, (12, 1, 2)) + rng.normal(0, 90, (12, 4, 2)))
    index = StreetIndex(streets)
    lines = shapely.transform(streets.segments.geometry.to_numpy(), index.to_metres)
    xy = index.to_metres(degrees(rng.uniform(0, 900, (400, 2))))
    near = index.near(xy, 40)
    near = near.take(least_in_runs(near.point * len(lines) + near.position, near.gap))

    points = shapely.points(xy)
    gaps = shapely.distance(points[:, np.newaxis], lines)
    assert np.c_[near.point, near.position].tolist() == np.argwhere(gaps <= 40).tolist()
    assert near.gap == pytest.approx(gaps[gaps <= 40])
    offsets = shapely.line_locate_point(lines[near.position], points[near.point])
    assert near.offset == pytest.approx(offsets)
    assert index.reaches(xy, 40).tolist() == (gaps <= 40).any(axis=1).tolist()
