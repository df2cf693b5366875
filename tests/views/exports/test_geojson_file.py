import json
from dataclasses import replace

import geopandas as gpd
import pytest
from shapely import LineString

from tests.analysis.worked import avenue, grouped
from tests.views.exports.samples import AWKWARD, NUMBERS, saved


def read(path):
    return json.loads(path.read_bytes().decode("utf-8"), parse_constant=pytest.fail)


def test_it_is_strict_json_in_longitude_and_latitude_with_no_crs(tmp_path):
    collection = read(saved(tmp_path, ".geojson"))
    assert collection["type"] == "FeatureCollection"
    assert "crs" not in collection
    line = {"type": "LineString", "coordinates": [[0.0009, 0], [0.0018, 0]]}
    assert collection["features"][1]["geometry"] == line
    clusters = [feature["properties"]["cluster"] for feature in collection["features"]]
    assert json.dumps(clusters) == json.dumps([n or None for n in NUMBERS])
    assert collection["features"][9]["properties"]["cluster_name"] is None


def test_gdal_reads_the_names_labels_and_credit(tmp_path):
    path = saved(tmp_path, ".geojson")
    table = gpd.read_file(path)
    assert table["name"][:7].tolist() == table["cluster_name"][:7].tolist() == AWKWARD
    assert table["estimated"].tolist() == [n == 8 for n in range(10)]
    assert table["simulated"].all()
    assert "OpenStreetMap" in read(path)["attribution"]


def test_a_street_is_cut_at_the_antimeridian(tmp_path):
    town = avenue(1)
    line = LineString([(179.999, -16.8), (-179.997, -16.804)])
    streets = replace(town.streets, segments=town.segments.set_geometry([line], crs=4326))
    clusters = grouped(replace(town, streets=streets), [1])
    (feature,) = read(saved(tmp_path, ".geojson", clusters=clusters))["features"]
    assert feature["geometry"]["coordinates"] == [
        [[179.999, -16.8], [180, -16.801]],
        [[-180, -16.801], [-179.997, -16.804]],
    ]
