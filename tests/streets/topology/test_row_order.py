"""The order of a file's rows changes nothing."""

import json
import random

import pandas as pd
import pytest

import roadpart
from roadpart.streets.model import BACKWARD
from roadpart.streets.read import read_in_file_order, read_streets
from tests.streets.shapes import frame_of, streets_of

THERE, BACK = [(0, 0), (100, 0)], [(100, 1.5), (0, 1.5)]
CHAIN = [[(100, 0), (100, 50)], [(100, 120), (100, 50)]]
PARALLEL = [[(100, 0), (200, 0)]] * 2
LINES = [THERE, BACK, *CHAIN, *PARALLEL, [(0, 0), (-80, 0)]]


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.segments.to_wkb(), other.segments.to_wkb())
    pd.testing.assert_frame_equal(one.keys, other.keys)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("columns", [{}, {"id": list("aabbccd")}, {"lanes": range(1, 8)}])
def test_twins_chains_and_repeats_come_out_alike_in_any_order(columns, seed):
    frame = frame_of(LINES, **columns)
    assert_same(read_streets(frame), read_streets(frame.sample(frac=1, random_state=seed)))


def test_numbers_that_a_gis_gives_its_rows_do_not_set_the_order():
    one, other = (streets_of(lines, OBJECTID=range(7)) for lines in (LINES, LINES[::-1]))
    pd.testing.assert_frame_equal(one.segments.to_wkb(), other.segments.to_wkb())


def test_segments_follow_the_files_own_ids_as_numbers():
    lines = [[(0, y), (50, y)] for y in (0, 100, 200)]
    keys = streets_of(lines, link_id=["A10", "A9", "A100"]).keys.query("column == 'link_id'")
    assert keys.sort_values("position")["key"].tolist() == ["A9", "A10", "A100"]


def test_a_segment_also_answers_to_the_id_that_its_other_direction_would_give_it(tmp_path):
    frame_of([BACK, THERE], id=[2, 1]).to_file(tmp_path / "a.geojson")
    (earlier,) = read_in_file_order(tmp_path / "a.geojson").segments["segment"]
    streets = read_streets(tmp_path / "a.geojson")
    assert streets.segments["segment"][0] != earlier
    found = streets.keys[streets.keys["key"] == earlier]
    assert found[["column", "position", "direction"]].to_numpy().tolist() == [
        ["segment", 0, BACKWARD]
    ]


def test_an_extracts_ways_may_come_in_any_order(tmp_path):
    nodes = "".join(f'<node id="{n}" lat="48" lon="2.00{n}"/>' for n in (1, 2, 3))
    way = '<way id="{}"><nd ref="{}"/><nd ref="2"/><tag k="highway" v="primary"/></way>'
    ways = [way.format(7, 1), way.format(8, 3)]
    for name, listed in (("a.osm", ways), ("b.osm", ways[::-1])):
        (tmp_path / name).write_text(f'<osm version="0.6">{nodes}{"".join(listed)}</osm>')
    assert_same(read_streets(tmp_path / "a.osm"), read_streets(tmp_path / "b.osm"))


def shuffled(path, folder):
    document = json.loads(path.read_bytes())
    random.Random(0).shuffle(document["features"])
    (folder / path.name).write_text(json.dumps(document))
    return folder / path.name


@pytest.mark.parametrize("name", ["berlin/main-roads-as-drawn.geojson", "aarhus/streets.geojson"])
def test_a_real_file_shuffled_gives_the_same_streets(shared, tmp_path, name):
    assert_same(read_streets(shared / name), read_streets(shuffled(shared / name, tmp_path)))


def test_berlin_shuffled_gives_the_same_clusters(shared, tmp_path):
    folder = shared / "berlin"
    path = folder / "main-roads.geojson"
    traffic = {"traffic": folder / "traffic-2018.parquet", "locations": folder / "sensors.csv"}
    one, other = (roadpart.load_town(own, **traffic) for own in (path, shuffled(path, tmp_path)))
    assert_same(one.streets, other.streets)
    results = [roadpart.cluster(town, method="srfgw", k=6) for town in (one, other)]
    first, second = (result.to_geodataframe().set_index("segment")["cluster"] for result in results)
    assert first.equals(second)
