"""Exports join back to the user's own layer."""

import geopandas as gpd
import pandas as pd
import pytest

import roadpart
from roadpart.streets.own_ids import own_ids
from roadpart.streets.topology.pieces import join_pieces
from tests.streets.shapes import frame_of, streets_of
from tests.traffic.files import write

EAST, NORTH = [(0, 0), (100, 0)], [(100, 0), (100, 200)]
HOURLY = {"e": 100, "w": 10, "n": 30}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".geojson", ".gpkg"])
def test_an_export_has_the_users_ids_and_each_directions_volume(tmp_path, suffix):
    lines = frame_of([EAST, EAST[::-1], NORTH, NORTH[::-1]], id=list("EWNS"), sensor=list("ewn "))
    times = pd.date_range("2025-03-03", periods=168, freq="h")
    rows = [(sensor, time, count) for sensor, count in HOURLY.items() for time in times]
    counts = write(tmp_path, pd.DataFrame(rows, columns=["sensor", "time", "count"]))
    roadpart.load_town(lines, counts).save(tmp_path / "town.roadpart")
    result = roadpart.cluster(roadpart.load_town(tmp_path / "town.roadpart"), k=2)
    result.save(tmp_path / f"out{suffix}", confidence=False)
    read = {".csv": pd.read_csv, ".xlsx": pd.read_excel}.get(suffix, gpd.read_file)
    columns = ["street_id", "source_id", "daily_volume_forward", "daily_volume_backward"]
    found = read(tmp_path / f"out{suffix}")[columns].fillna(-1).to_numpy().tolist()
    assert found == [["E;W", "e;w", 2400, 240], ["N;S", "n", 720, -1]]


def test_a_joined_segment_lists_all_of_its_ids():
    pieces = streets_of([[(x, 0), (x + 10, 0)] for x in range(0, 30, 10)], id=list("abc"))
    assert own_ids(join_pieces(pieces)).tolist() == ["a;b;c"]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"OBJECTID": [1, 2], "Street_ID": [5, 5], "SEG_ID": [8, 9]}, ["8", "9"]),
        ({"OBJECTID": [1, 2], "name": ["A", "B"]}, ["1", "2"]),
        ({"osm_id": [41, 42], "oneway": [1, 0]}, ["41", "42"]),
        ({"oneway": [1, 0]}, ["", ""]),
    ],
)
def test_the_id_is_the_column_that_names_each_line(columns, expected):
    assert own_ids(streets_of([EAST, NORTH], **columns)).fillna("").tolist() == expected
