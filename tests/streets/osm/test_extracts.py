import bz2
import shutil
import tempfile
from pathlib import Path

import networkx as nx
import osmium
import osmnx as ox
import pandas as pd
import pytest

from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.streets.attributes.networks import DRIVABLE, why_left_out
from roadpart.streets.read import read_streets


def extract(tmp_path, *ways, nodes=range(1, 10)):
    """Write ways along a row of nodes, with the ways first, as Overpass may."""
    text = ""
    for number, (refs, found) in enumerate(ways, start=100):
        text += f'<way id="{number}">' + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        for key, value in ({"highway": "residential"} | found).items():
            text += f'<tag k="{key}" v="{value}"/>'
        text += "</way>"
    text += "".join(f'<node id="{n}" lat="48" lon="{2 + n / 1000}"/>' for n in reversed(nodes))
    (tmp_path / "town.osm").write_text(f'<?xml version="1.0"?>\n<osm version="0.6">{text}</osm>')
    return read_streets(tmp_path / "town.osm")


def ways(streets):
    keys = streets.keys.query("column == 'osm_way_id'").sort_values(["key", "start"])
    return keys[["key", "start", "end", "position", "direction"]].to_numpy().tolist()


def test_ways_end_to_end_become_one_segment_that_keeps_both_ids(tmp_path):
    short, long = {"name": "Short", "maxspeed": "30"}, {"name": "Long", "highway": "primary"}
    streets = extract(tmp_path, ([1, 2], short), ([5, 4, 3, 2], long))
    described = streets.segments[["name", "highway", "maxspeed_kmh"]].to_numpy().tolist()
    assert described == [["Long", "primary", 30]]
    assert ways(streets) == [["100", "1", "2", 0, 0], ["101", "5", "2", 0, 1]]


@pytest.mark.parametrize(
    "closed", [{"highway": "footway"}, {"highway": "trail"}, {"access": "private"}, {"area": "yes"}]
)
def test_a_way_that_is_not_for_cars_makes_neither_a_street_nor_a_junction(tmp_path, closed):
    streets = extract(tmp_path, ([1, 2, 3], {}), ([2, 7], closed))
    assert ways(streets) == [["100", "1", "3", 0, 0]]


def test_a_way_is_cut_at_a_node_that_the_extract_lacks(tmp_path):
    streets = extract(tmp_path, ([1, 2, 2, 50, 3, 4, 51, 5], {}))
    assert ways(streets) == [["100", "1", "2", 0, 0], ["100", "3", "4", 1, 0]]
    assert streets.notes[0] == StreetNote.CUT_AT_EDGE(n=1)


def test_a_way_that_is_one_way_backwards_is_drawn_with_its_traffic(tmp_path):
    streets = extract(tmp_path, ([1, 2], {"oneway": "-1"}))
    assert list(streets.segments.geometry[0].coords) == [(2.002, 48), (2.001, 48)]
    assert ways(streets) == [["100", "1", "2", 0, 1]]


def test_a_street_drawn_in_an_editor_is_read(tmp_path):
    streets = extract(tmp_path, ([1, -1, -2], {}), nodes=[-2, -1, 1])
    assert ways(streets) == [["100", "1", "-2", 0, 0]]


@pytest.fixture(scope="module")
def oakland(shared, tmp_path_factory):
    """The same extract as we read it, and as OSMnx does before simplifying."""
    path = tmp_path_factory.mktemp("osm") / "oakland.osm"
    path.write_bytes(bz2.decompress((shared / "streets/west-oakland.osm.bz2").read_bytes()))
    graph = ox.graph_from_xml(path, simplify=False, retain_all=True)
    edges = graph.edges(keys=True, data=True)
    kept = [edge[:3] for edge in edges if not why_left_out(edge[3], "drive")]
    return read_streets(path), graph.edge_subgraph(kept).copy()


def summary(streets):
    segments = streets.segments.set_index("segment").sort_index()
    first = segments.get_coordinates().groupby(level=0).first()["x"].where(segments["oneway"])
    return pd.DataFrame({"length": segments["length_m"], "one-way from": first})


@pytest.mark.parametrize(
    "change",
    [
        lambda graph: graph,
        ox.simplify_graph,
        lambda graph: ox.project_graph(ox.simplify_graph(graph)),
        lambda graph: ox.convert.to_undirected(ox.simplify_graph(graph)),
    ],
    ids=["raw", "simplified", "projected", "undirected"],
)
def test_a_graph_and_its_graphml_give_the_segments_of_the_extract(oakland, change, tmp_path):
    expected, graph = oakland
    graph = change(graph)
    ox.save_graphml(graph, tmp_path / "town.graphml")
    for streets in (read_streets(graph), read_streets(tmp_path / "town.graphml")):
        pd.testing.assert_frame_equal(summary(streets), summary(expected), rtol=1e-8)
        assert {way[0] for way in ways(streets)} == {way[0] for way in ways(expected)}
        assert set(streets.segments["highway"]) <= set(DRIVABLE)


def test_a_geopackage_saved_by_osmnx_gives_the_segments_of_the_extract(oakland, tmp_path):
    expected, graph = oakland
    ox.save_graph_geopackage(ox.simplify_graph(graph), tmp_path / "town.gpkg")
    found = summary(read_streets(tmp_path / "town.gpkg"))
    pd.testing.assert_frame_equal(found, summary(expected), rtol=1e-8)


def test_the_total_length_is_that_of_osmnx(oakland):
    expected, graph = oakland
    total = ox.stats.street_length_total(ox.convert.to_undirected(graph))
    assert expected.segments["length_m"].sum() == pytest.approx(total, rel=0.005)


def test_a_graph_with_no_coordinates_is_refused():
    with pytest.raises(InputError, match="no x and y"):
        read_streets(nx.path_graph(3))


@pytest.mark.parametrize("name", ["helsinki.osm.pbf", "monaco.osm.gz"])
def test_a_path_that_osmium_could_not_open_on_windows_is_read(shared, tmp_path, monkeypatch, name):
    expected = read_streets(shared / "streets" / name).segments
    (folder := tmp_path / "Łódź 東京").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(osmium.io, "File", type("Unopenable", (), {}))
    path = Path(shutil.copy(shared / "streets" / name, folder))
    assert read_streets(path).segments.equals(expected)
