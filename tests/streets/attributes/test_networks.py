"""The same tagged ways give the same streets from an extract, a download, lines and a graph."""

import json

import geopandas as gpd
import osmnx as ox
import pytest
import shapely

from roadpart.streets.area import around
from roadpart.streets.read import read_streets
from roadpart.streets.street_options import StreetOptions
from tests.streets.osm.replay import serving

# Each way's tags, the networks that it is in, its sense for cars, and its limit.
WAYS = [
    ({}, "drive bike walk", 0, 0),
    ({"highway": "motorway"}, "drive", 1, 0),
    ({"highway": "motorway", "oneway": "no"}, "drive", 0, 0),
    ({"junction": "circular"}, "drive bike walk", 1, 0),
    ({"junction": "roundabout", "oneway": "no"}, "drive bike walk", 0, 0),
    ({"oneway": "-1", "maxspeed": "GB:zone20"}, "drive bike walk", -1, 32),
    ({"maxspeed": "FR:urban", "motor_vehicle": "no", "motorcar": "yes"}, "drive bike walk", 0, 50),
    ({"maxspeed": "50;100", "access": "destination"}, "drive bike walk", 0, 50),
    ({"maxspeed": "100;50", "bicycle": "no"}, "drive walk", 0, 50),
    ({"access": "no"}, "", 0, 0),
    ({"vehicle": "no"}, "walk", 0, 0),
    ({"access": "private", "foot": "yes"}, "walk", 0, 0),
    ({"highway": "service"}, "bike walk", 0, 0),
    ({"highway": "cycleway"}, "bike", 0, 0),
    ({"highway": "footway", "bicycle": "designated"}, "bike walk", 0, 0),
    ({"highway": "steps"}, "walk", 0, 0),
]
TAGS = [{"highway": "residential", "name": f"Way {n}"} | way[0] for n, way in enumerate(WAYS)]
POINTS = {2 * n + end: (2 + end / 1000, 48 + n / 5000) for n in range(len(WAYS)) for end in (1, 2)}


def write_extract(folder):
    text = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in POINTS.items())
    for n, tags in enumerate(TAGS):
        text += f'<way id="{n + 1}"><nd ref="{2 * n + 1}"/><nd ref="{2 * n + 2}"/>'
        text += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()) + "</way>"
    (folder / "ways.osm").write_text(f'<osm version="0.6">{text}</osm>')
    return folder / "ways.osm"


def from_extract(folder, options):
    return read_streets(write_extract(folder), None, options)


def from_lines(_folder, options):
    lines = [shapely.LineString([POINTS[2 * n + 1], POINTS[2 * n + 2]]) for n in range(len(WAYS))]
    return read_streets(gpd.GeoDataFrame(TAGS, geometry=lines, crs=4326), None, options)


def from_download(_folder, options):
    elements = [{"type": "node", "id": n, "lon": x, "lat": y} for n, (x, y) in POINTS.items()]
    elements += [
        {"type": "way", "id": n + 1, "nodes": [2 * n + 1, 2 * n + 2], "tags": tags}
        for n, tags in enumerate(TAGS)
    ]
    with serving(interpreter=[(200, json.dumps({"elements": elements}).encode())]):
        return read_streets(around(48, 2, 900), None, options)


def from_graph(folder, options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ox.settings, "useful_tags_way", list({key for tags in TAGS for key in tags}))
        graph = ox.graph_from_xml(write_extract(folder), simplify=False, retain_all=True)
    return read_streets(graph, None, options)


@pytest.mark.parametrize("read", [from_extract, from_lines, from_download, from_graph])
@pytest.mark.parametrize("network", ["drive", "bike", "walk", "all"])
def test_one_rule_keeps_the_same_ways_in_every_format(tmp_path, read, network):
    streets = read(tmp_path, StreetOptions(network=network))
    kept = {f"Way {n}" for n, way in enumerate(WAYS) if network in f"all {way[1]}"}
    assert set(streets.segments["name"]) == kept
    assert sum(streets.left_out.values()) == len(WAYS) - len(kept)
    assert streets.segments["oneway"].any() == (network != "walk")


@pytest.mark.parametrize("read", [from_extract, from_lines, from_download])
def test_implied_one_way_rules_and_limits_are_the_same_in_every_format(tmp_path, read):
    segments = read(tmp_path, StreetOptions()).segments.set_index("name")
    for n, (_, networks, sense, limit) in enumerate(WAYS):
        if "drive" in networks:
            found = segments.fillna(0).loc[f"Way {n}"]
            (start, _), (end, _) = found.geometry.coords
            assert found["oneway"] * (1 if end > start else -1) == sense
            assert round(found["maxspeed_kmh"]) == limit
