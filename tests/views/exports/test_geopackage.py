import sqlite3
from contextlib import closing
from xml.etree import ElementTree as ET

import geopandas as gpd
import pytest

from tests.views.exports.samples import AWKWARD, NUMBERS, saved, town

# The conditions on which QGIS finds a layer's default style.
STYLE = """SELECT styleQML FROM layer_styles JOIN gpkg_geometry_columns
    ON f_table_name = table_name AND f_geometry_column = column_name
    WHERE f_table_schema = '' AND useAsDefault"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gpkg")
    saved(folder, ".gpkg", renamed={})
    return saved(folder, ".gpkg")


def ask(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def test_it_is_a_geopackage_of_the_segments(path):
    assert ask(path, "PRAGMA application_id") == [(int.from_bytes(b"GPKG"),)]
    contents = ask(path, "SELECT table_name, data_type, description FROM gpkg_contents")
    assert [row[:2] for row in contents] == [
        ("segments", "features"),
        ("layer_styles", "attributes"),
    ]
    assert "OpenStreetMap" in contents[0][2]
    assert "simulated" in contents[0][2]
    assert ask(path, "SELECT cluster FROM segments") == [(n or None,) for n in NUMBERS]
    table = gpd.read_file(path, layer="segments")
    assert table.crs == "EPSG:4326"
    assert table.geom_equals(town().segments).all()
    assert table["name"][:7].tolist() == table["cluster_name"][:7].tolist() == AWKWARD


def test_the_style_draws_each_segment_once_in_its_colour(path):
    ((text,),) = ask(path, STYLE)
    style, drawn = ET.fromstring(text), []
    for rule in style.iter("rule"):
        options = style.find(f".//symbol[@name='{rule.get('symbol')}']").iter("Option")
        look = {option.get("name"): option.get("value") for option in options}
        colour = "#" + bytes(map(int, look["line_color"].split(",")[:3])).hex()
        query = (
            f"SELECT fid, colour, estimated, cluster_name FROM segments WHERE {rule.get('filter')}"
        )
        for fid, own_colour, estimated, name in ask(path, query):
            drawn.append(fid)
            assert own_colour == colour
            assert (look["line_style"] == "dot") == estimated == ("estimated" in rule.get("label"))
            assert (name or "No data") in rule.get("label")
    assert sorted(drawn) == list(range(1, 11))
