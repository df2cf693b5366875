"""Any bytes give streets or one of our errors. FUZZ_ROUNDS makes the run longer."""

import json
import os
import random
import re

import pytest

from roadpart.errors import RoadpartError
from roadpart.storage.saved_view import SavedView
from roadpart.storage.town_file import read_town, write_town
from roadpart.streets.dual import dual_graph
from roadpart.streets.read import read_streets
from tests.streets.test_files import WRITERS, tomtom

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "3"))
ODD = [
    "null",
    "[]",
    "{}",
    '""',
    "0",
    "-1",
    "1e999",
    "NaN",
    "true",
    '"\\ud800"',
    "9" * 30,
    "90",
    "[[0]]",
]
OSM = """<osm version="0.6"><node id="1" lat="48" lon="2"/><node id="2" lat="48.1" lon="2"/>
<way id="5"><nd ref="1"/><nd ref="2"/>
<tag k="highway" v="primary"/><tag k="lanes" v="2"/></way></osm>"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="x" for="node" attr.name="x" attr.type="string"/>
<key id="y" for="node" attr.name="y" attr.type="string"/><graph edgedefault="directed">
<node id="1"><data key="x">2</data><data key="y">48</data></node>
<node id="2"><data key="x">2.1</data><data key="y">48</data></node>
<edge source="1" target="2"/></graph></graphml>"""
SEEDS = WRITERS | {
    "town.osm": lambda path: path.write_text(OSM),
    "town.graphml": lambda path: path.write_text(GRAPHML),
    "tomtom.json": lambda path: path.write_text(json.dumps(tomtom("json"))),
    "tomtom.geojson": lambda path: path.write_text(json.dumps(tomtom("geojson"))),
}


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        tokens = [found.span() for found in re.finditer(rb'"[^"]*"|[\d.]+', content)]
        if tokens and rng.random() < 0.7:
            start, stop = rng.choice(tokens)
            other = content[slice(*rng.choice(tokens))]
            content = (
                content[:start] + rng.choice([other, rng.choice(ODD).encode()]) + content[stop:]
            )
        else:
            content = content[:at] + rng.choice([b"", rng.randbytes(1) + content[at + 1 :]])
    return content


def check_sound(streets, folder):
    assert len(streets.segments) > 0
    assert (dual_graph(streets.segments)[0].data > 0).all()
    write_town(folder / "town.roadpart", "Town", streets, None, "UTC", SavedView())
    assert read_town(folder / "town.roadpart")[1].keys.equals(streets.keys)


@pytest.mark.parametrize("name", SEEDS)
def test_a_spoilt_file_gives_a_sound_town_or_one_of_our_errors(tmp_path, name):
    path, rng = tmp_path / name, random.Random(name)
    SEEDS[name](path)
    whole = path.read_bytes()
    check_sound(read_streets(path), tmp_path)
    for _ in range(ROUNDS):
        path.write_bytes(mutated(whole, rng))
        refusal = ""
        try:
            streets = read_streets(path)
        except RoadpartError as error:
            refusal = str(error)
        if refusal:
            assert name in refusal
        else:
            check_sound(streets, tmp_path)
