import math

import geopandas as gpd
import pytest
import shapely

from roadpart.errors import InputError
from roadpart.streets.area import around, outline, parse_area, split_radius
from roadpart.streets.read import read_streets


@pytest.mark.parametrize("radius", ["1500", "1500m", " 1.5 KM"])
def test_a_point_and_a_radius_make_a_disc(radius):
    area = parse_area(f"-29.905, -71.25,{radius}")
    assert area.km2 == pytest.approx(math.pi * 1.5**2, rel=0.002)
    assert area.centre == pytest.approx((-29.905, -71.25), abs=1e-5)


def test_a_box_is_west_south_east_north():
    area = parse_area("10,0,11,0.5")
    assert area.shape.bounds == (10, 0, 11, 0.5)
    assert area.km2 == pytest.approx(111.32 * 55.29, rel=0.001)


@pytest.mark.parametrize("text", ["11,0,10,1", "120,30,2km", "48,2,0", "48.1,2.3", "1,2,3,4,5"])
def test_numbers_that_make_no_area_are_refused(text):
    with pytest.raises(InputError, match="Give"):
        parse_area(text)


def test_a_postcode_is_not_a_radius():
    assert split_radius("Fougères, 35300") == ("Fougères, 35300", None)
    assert split_radius("Fougères, France, 2km") == ("Fougères, France", 2000)


def test_an_outline_that_crosses_itself_keeps_both_halves():
    bow = {"type": "Polygon", "coordinates": [[[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]]]}
    assert outline({"type": "Feature", "geometry": bow}).shape.area == 2


def test_an_outline_is_read_from_a_projected_file(tmp_path):
    square = gpd.GeoSeries([shapely.box(700_000, 6_600_000, 702_000, 6_602_000)], crs=2154)
    square.to_file(tmp_path / "centre.gpkg")
    assert parse_area(str(tmp_path / "centre.gpkg")).km2 == pytest.approx(4, rel=0.01)


def test_a_line_is_no_outline():
    with pytest.raises(InputError, match="outlines no area"):
        outline({"type": "LineString", "coordinates": [[0, 0], [1, 1]]})


@pytest.mark.parametrize("name", ["streets/bangor.osm.pbf", "aarhus/streets.geojson"])
def test_a_cropped_file_has_the_whole_files_segments_that_end_in_the_area(shared, name):
    whole = read_streets(shared / name).segments
    middle = whole.get_coordinates().median()
    area = around(middle["y"], middle["x"], 1500)
    cropped = read_streets(shared / name, area)
    tips = [shapely.get_point(whole.geometry.to_numpy(), end) for end in (0, -1)]
    inside = shapely.within(tips, area.shape).all(axis=0)
    assert 0 < inside.sum() < len(whole)
    assert set(cropped.segments["segment"]) == set(whole["segment"][inside])
    assert set(cropped.keys["position"]) == set(range(inside.sum()))
    with pytest.raises(InputError, match="none of its streets is in the area"):
        read_streets(shared / name, "0,0,1km")
