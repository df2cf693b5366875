import numpy as np
import pandas as pd
import pytest
import shapely

from roadpart.errors import InputError
from roadpart.streets.read import read_streets
from tests.streets.shapes import METRES, frame_of, streets_of
from tests.traffic.files import IDS, curves, fed, load, streets, write


def table(folder, **columns):
    sensors = pd.DataFrame(columns)
    sensors["flow"] = 10 * (1 + np.arange(len(sensors)))
    return write(folder, pd.concat([sensors.assign(hour=hour) for hour in (7, 8)]))


def shapes(*drawn):
    return frame_of([d if isinstance(d, list) else shapely.Point(d) for d in drawn]).geometry


@pytest.mark.parametrize(
    ("along", "against"),
    [
        ("forward", "Backward"),
        ("0", "1"),
        ("1", "2"),
        ("1", "-1"),
        ("A>B", "B>A"),
        ("WB", "Eastbound"),
        ("vers l'ouest", "Est"),
        ("265", "85"),
        ("inbound", "outbound"),
    ],
)
def test_directions_are_told_against_the_line_as_it_was_drawn(tmp_path, along, against):
    town = load(table(tmp_path, id=["Église"] * 2, direction=[against, along]))
    drawn = town.streets.keys.set_index("key")["direction"]["Église"]
    assert town.traffic.curves[[drawn, 1 - drawn], 7].tolist() == [20, 10]


def test_ids_stay_text_and_survive_a_spreadsheet(tmp_path):
    town = load(table(tmp_path, id=["7", " EGLISE", "12500001234567.0", ""]))
    assert fed(town) == {("7", 0, True), ("EGLISE", 1, True), ("12500001234567.0", 2, True)}
    twins = streets_of([[(0, 0), (90, 0)], [(90, 0), (200, 0)]], id=["007", "7"])
    assert len(load(table(tmp_path, id=["007", "7"]), twins).traffic.directions) == 2


def test_the_id_column_is_the_one_that_the_streets_know(tmp_path):
    town = load(table(tmp_path, id=[1, 2, 3], ref_voirie=IDS))
    assert fed(town) == {(name, line, True) for line, name in enumerate(IDS)}


def test_ids_that_match_nothing_are_shown_beside_the_streets_own(tmp_path):
    with pytest.raises(InputError, match=r"none of its 2 ids .*“007” there, “A-7” here"):
        load(table(tmp_path, id=["A-7", "A-8"]))


def test_points_go_by_distance_and_heading_and_a_stray_one_is_listed_with_its_place(tmp_path):
    points = shapes((90, 8), (310, -6), (195, 200), (900, 900))
    path = table(tmp_path, id=list("abcd"), lon=points.x, lat=points.y, heading=[270, 270, 0, 0])
    town = load(path)
    assert fed(town) == {("a", 0, False), ("b", 1, True), ("c", 2, True)}
    (stray,) = town.traffic.report.unplaced
    assert (stray.id, stray.rows) == ("d", 2)
    assert shapely.from_wkt(stray.wkt).distance(points[3]) < 1e-6


def test_a_line_feeds_every_segment_that_it_runs_along(tmp_path):
    town = load(table(tmp_path, id=["a"], wkt=shapes([(5, 6), (395, 6)]).to_wkt()))
    assert fed(town) == {("a", 0, True), ("a", 1, False)}


def test_projected_coordinates_ask_for_their_system(tmp_path):
    path = table(tmp_path, id=["a"], x1=[205], y1=[290], x2=[205], y2=[110])
    with pytest.raises(InputError, match=r"system \(crs\)"):
        load(path)
    assert fed(load(path, crs=METRES)) == {("a", 2, False)}
    path = table(tmp_path, id=["007"], wkt=["LINESTRING (205 290, 205 110)"])
    assert fed(load(path, crs=METRES)) == {("007", 2, False)}
    assert fed(load(path)) == {("007", 0, True)}


def test_locations_overrule_an_id_that_a_street_has_by_chance(tmp_path):
    points = shapes((204, 250), (50, 3))
    places = pd.DataFrame(
        {"site": ["007", "b"], "lon": points.x, "lat": points.y, "dir": ["S", "E"]}
    )
    town = load(table(tmp_path, sensor=["007", "b"]), locations=write(tmp_path, places, "at.csv"))
    assert fed(town) == {("007", 2, False), ("b", 0, True)}


def test_a_sensor_is_placed_by_hand_in_either_sense(tmp_path):
    path, segment = table(tmp_path, id=["mine"]), streets().segments["segment"][1]
    town = load(path, places={"mine": f"{segment}:backward"})
    assert town.traffic.directions.to_numpy().tolist() == [[1, 1, "mine"]]
    with pytest.raises(InputError, match="no segment “nowhere”"):
        load(path, places={"mine": "nowhere"})


def test_an_openstreetmap_way_is_fed_whole_or_between_two_nodes(tmp_path):
    spots = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (1, 1), 6: (2, 1)}
    nodes = "".join(f'<node id="{n}" lon="2.00{x}" lat="48.00{y}"/>' for n, (x, y) in spots.items())
    ways = "".join(
        f'<way id="{way}">{"".join(f"<nd ref={str(n)!r}/>" for n in refs)}'
        '<tag k="highway" v="residential"/></way>'
        for way, refs in {10: (1, 2, 3, 4), 11: (2, 5), 12: (3, 6)}.items()
    )
    town = read_streets(write(tmp_path, f'<osm version="0.6">{nodes}{ways}</osm>', "town.osm"))

    def travelled(**columns):
        found = load(table(tmp_path, **columns), town).traffic.directions
        lines = town.segments.geometry[found["position"]]
        ends = [[round(1000 * (x - 2)) for x, _ in line.coords] for line in lines]
        return {
            tuple(x[::-1] if back else x) for x, back in zip(ends, found["direction"], strict=True)
        }

    assert travelled(osm_way_id=[10]) == {(0, 1), (1, 2), (2, 3)}
    assert travelled(osm_way_id=[10], osm_start_node_id=[4], osm_end_node_id=[2]) == {
        (3, 2),
        (2, 1),
    }
    assert travelled(u=[1], v=[2]) == {(0, 1)}


def test_two_sensors_on_one_direction_are_averaged(tmp_path):
    points = shapes((50, 3), (150, 3))
    town = load(table(tmp_path, id=["a", "b"], lon=points.x, lat=points.y))
    assert curves(town).to_dict() == {("a + b", 420): 15, ("a + b", 480): 15}
