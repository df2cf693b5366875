"""Heights and coordinate systems, as GML and JSON state them."""

import json

import pyproj
import pytest

from roadpart.errors import InputError
from roadpart.streets.read import read_streets
from roadpart.streets.street_options import StreetOptions
from tests.streets.shapes import INPUTS

AMERSFOORT, BERLIN, LONDON = (5.39, 52.16), (13.38, 52.52), (-0.13, 51.50)


def assert_streets_of_100_m(streets, count, place):
    assert streets.segments["length_m"].tolist() == pytest.approx([100] * count, abs=0.1)
    assert streets.segments.total_bounds[:2] == pytest.approx(place, abs=0.01)
    assert streets.warnings == ()


def gml(folder, system, numbers, envelope=""):
    path = folder / "roads.gml"
    path.write_text(
        f'<FeatureCollection xmlns="http://www.opengis.net/gml">{envelope}<featureMember><road>'
        f'<geom><LineString srsName="{system}"><posList>{numbers}</posList></LineString></geom>'
        "</road></featureMember></FeatureCollection>"
    )
    return path


@pytest.mark.parametrize(
    ("name", "count", "place"),
    [
        ("z_env.gml", 2, AMERSFOORT),
        ("z_from_crs.gml", 2, AMERSFOORT),
        ("adv.gml", 3, BERLIN),
        ("compound.gml", 3, BERLIN),
        ("wkt.json", 2, BERLIN),
        ("osgb.gml", 2, LONDON),
    ],
)
def test_streets_lie_where_their_file_says(name, count, place):
    assert_streets_of_100_m(read_streets(INPUTS / name), count, place)


@pytest.mark.parametrize(
    ("system", "numbers"),
    [
        ("EPSG:7415", "155000 463000 155050 463000 155100 463000"),
        ("EPSG:28992", "155000 463000 5 155100 463000 5"),
        ("EPSG:28992", "155000 463000 5 155050 463000 5 155100 463000 5"),
    ],
)
def test_positions_are_not_scrambled_to_suit_their_system(tmp_path, system, numbers):
    assert_streets_of_100_m(read_streets(gml(tmp_path, system, numbers)), 1, AMERSFOORT)


@pytest.mark.parametrize(
    ("system", "envelope", "points"),
    [
        ("EPSG:4326", "", 3),
        ("EPSG:4979", "", 2),
        ("EPSG:4326", '<boundedBy><Envelope srsDimension="3"/></boundedBy>', 2),
    ],
)
def test_numbers_that_fit_either_way_follow_the_file(tmp_path, system, envelope, points):
    path = gml(tmp_path, system, "10.000 10.001 10.002 10.004 10.005 10.003", envelope)
    assert read_streets(path).segments.count_coordinates().tolist() == [points]


@pytest.mark.parametrize(
    ("system", "code", "is_north_first"),
    [
        ("urn:adv:crs:ETRS89_UTM33*DE_DHHN2016_NH", 25833, False),
        ("urn:adv:crs:DE_DHDN_3GK4", 31468, False),
        ("urn:adv:crs:ETRS89_Lat-Lon", 4258, True),
        ("urn:ogc:def:crs:EPSG:6.12:31468", 31468, True),
        ("http://www.opengis.net/gml/srs/epsg.xml#31468", 31468, False),
        ("http://www.opengis.net/def/crs/OGC/1.3/CRS84", 4326, False),
        ("urn:ogc:def:crs:IGNF::LAMB93", 2154, False),
        ("EPSG:25833+5783", 25833, False),
    ],
)
def test_each_form_of_a_systems_name(tmp_path, system, code, is_north_first):
    project = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    points = [project(13.38, lat)[:: -1 if is_north_first else 1] for lat in (52.52, 52.521)]
    path = gml(tmp_path, system, " ".join(f"{a} {b}" for a, b in points))
    bounds = read_streets(path).segments.total_bounds
    assert bounds == pytest.approx([13.38, 52.52, 13.38, 52.521], abs=5e-5)


@pytest.mark.parametrize("form", ["gml", "json"])
def test_an_unknown_system_is_quoted_and_can_be_replaced(tmp_path, form):
    path = gml(tmp_path, "town:grid", "155000 463000 155100 463000")
    if form == "json":
        line = {"type": "LineString", "coordinates": [[155000, 463000], [155100, 463000]]}
        features = [{"type": "Feature", "geometry": line}]
        path.write_text(json.dumps({"crs": "town:grid", "features": features}))
    with pytest.raises(InputError, match="“town:grid”, is not one that is known"):
        read_streets(path)
    streets = read_streets(path, None, StreetOptions(crs="EPSG:28992"))
    assert_streets_of_100_m(streets, 1, AMERSFOORT)
