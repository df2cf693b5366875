import numpy as np
import pytest
import shapely

from roadpart.streets.read import read_streets
from roadpart.traffic.matching.sensor_shapes import match_geometries
from roadpart.traffic.matching.street_index import NO_DIRECTION
from tests.traffic.drives import drive, in_metres, recovery
from tests.traffic.matching.accuracy import lines_right, points_right
from tests.traffic.networks import degrees, draw

CROSSROADS = [
    [(-200, 0), (0, 0)],
    [(200, 0), (0, 0)],
    [(0, 0), (0, 200)],
    [(0, -200), (0, 0)],
    [(200, 0), (500, 0)],
]
TOWNS = ["krems.osm.gz", "denver.graphml", "bangor.osm.pbf"]
NOISE_M = 10


def point(x, y):
    return shapely.Point(degrees([x, y])[0])


def line(*xy):
    return shapely.LineString(degrees(xy))


def match(streets, shapes, headings=None):
    matches = match_geometries(streets, np.array(shapes, dtype=object), headings)
    return matches[["item", "position", "direction"]].to_numpy().tolist()


def test_a_point_takes_the_nearest_street_and_no_direction():
    matches = match_geometries(draw(CROSSROADS), np.array([point(-80, 12)]))
    assert matches.to_numpy().tolist() == [[0, 0, NO_DIRECTION, pytest.approx(12, abs=0.05)]]


def test_a_heading_picks_the_street_and_the_direction():
    found = match(draw(CROSSROADS), [point(14, 9)] * 4, [0, 185, 90, 270])
    assert found == [[0, 2, 0], [1, 2, 1], [2, 1, 1], [3, 1, 0]]


def test_a_heading_picks_the_carriageway():
    streets = draw([[(0, 0), (300, 0)], [(300, 15), (0, 15)]], oneway=True)
    assert match(streets, [point(150, 13), point(150, 2)], [90, 270]) == [[0, 0, 0], [1, 1, 0]]


def test_a_point_right_on_a_long_street_is_not_drawn_to_a_stub():
    streets = draw([[(0, 0), (500, 0)], [(500, 0), (506, 0)], [(506, 0), (900, 0)]])
    assert match(streets, [point(497, 0)]) == [[0, 0, NO_DIRECTION]]


def test_a_line_feeds_each_segment_it_runs_along_and_no_side_street():
    found = match(draw(CROSSROADS), [line((-190, 6), (10, -4), (230, 5))])
    assert found == [[0, 0, 0], [0, 1, 1]]


def test_a_short_line_feeds_the_long_segment_under_it():
    assert match(draw(CROSSROADS), [line((360, 3), (330, 5))]) == [[0, 4, 1]]


def test_each_part_of_a_multi_line_is_matched():
    parts = shapely.MultiLineString([line((-190, 2), (-10, 2)), line((2, 190), (2, 10))])
    assert match(draw(CROSSROADS), [parts]) == [[0, 0, 0], [0, 2, 1]]


def test_a_line_drawn_against_a_lone_one_way_street_still_finds_it():
    assert match(draw(CROSSROADS, oneway=True), [line((480, 3), (220, 3))]) == [[0, 4, 1]]


def test_what_is_on_no_street_gets_no_row():
    shapes = [
        None,
        shapely.Point(),
        shapely.LineString(),
        point(120, 120),
        shapely.Point(-177, -45.1),
        shapely.Point(500_000, 5_000_000),
        shapely.LineString([(0, 0), (100, 60)]),
        shapely.LineString([(5e5, 5e6), (6e5, 5e6)]),
        line((350, -150), (350, 150)),
        line((470, 20), (520, 20), (520, 900)),
        point(-50, 0),
    ]
    assert match(draw(CROSSROADS), shapes) == [[10, 0, NO_DIRECTION]]


@pytest.fixture(scope="module")
def towns(shared):
    return [read_streets(shared / "streets" / name) for name in TOWNS]


@pytest.mark.parametrize(("per_axis_m", "shortest_m"), [(NOISE_M / 2**0.5, 0), (NOISE_M, 50)])
def test_noisy_points_land_on_the_right_segment_and_direction(towns, per_axis_m, shortest_m):
    assert np.mean([points_right(town, per_axis_m, shortest_m) for town in towns]) >= 0.95


def test_noisy_lines_land_on_the_right_segment_and_direction(towns):
    assert min(lines_right(town, NOISE_M) for town in towns) >= 0.95


def test_lines_with_no_noise_all_land_right(towns):
    assert lines_right(towns[0], 0) == 1


def test_noisy_lines_over_many_segments_feed_them_all(towns):
    streets, rng = towns[0], np.random.default_rng(0)
    drawn, to_degrees = in_metres(streets)
    _, paths = drive(streets, 60)
    lines = []
    for path in paths:
        parts = np.where(path % 2, shapely.reverse(drawn[path // 2]), drawn[path // 2])
        xy = shapely.get_coordinates(parts) + rng.normal(0, NOISE_M, 2)
        lines.append(shapely.LineString(to_degrees(xy)))
    matches = match_geometries(streets, np.array(lines))
    channel = 2 * matches["position"] + matches["direction"]
    found = [channel[matches["item"] == item].to_numpy() for item in range(len(paths))]
    assert min(recovery(streets, paths, found)) >= 0.95
