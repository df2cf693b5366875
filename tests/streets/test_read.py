"""Real files. The counts were made with OSMnx, islands included."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from roadpart._support import folders
from roadpart.streets.read import read_streets
from roadpart.streets.topology.pieces import join_pieces

COUNTS = {
    "west-oakland.osm.bz2": 32,
    "nyc_graph.graphml": 73,
    "helsinki.osm.pbf": 236,
    "krems.osm.gz": 467,
    "monaco.osm.gz": 479,
    "denver.graphml": 658,
    "liechtenstein-latest.osm.pbf": 2_153,
    "bangor.osm.pbf": 2_553,
    "cambridge-ma-centerlines.geojson": 2_590,
    "harrisburg.osm.pbf": 4_966,
    "porto-alegre.osm.pbf": 11_884,
    "campo-grande.osm.gz": 12_359,
    "columbus.osm.pbf": 19_892,
    "douala.parquet": 30_552,
    "porto.osm.pbf": 69_500,
}


@pytest.mark.parametrize("name", COUNTS)
def test_a_real_network_has_its_known_size_and_each_junction_is_one_place(shared, name):
    segments = read_streets(shared / "streets" / name).segments
    # Cambridge's lines have ids, so the few that continue one another are not merged.
    # OSMnx counts Denver's busway, and the streets of Krems that are closed to all vehicles.
    leeway = {"cambridge": 0.03, "denver": 0.035, "krems": 0.005}.get(
        re.split(r"\W", name)[0], 0.002
    )
    assert len(segments) == pytest.approx(COUNTS[name], rel=leeway)
    assert segments["segment"].is_unique
    tips = [shapely.get_point(segments.geometry.to_numpy(), end) for end in (0, -1)]
    places = pd.DataFrame(shapely.get_coordinates(np.concatenate(tips)))
    junctions = places.groupby(np.r_[segments["u"], segments["v"]])
    assert (junctions.max() - junctions.min()).to_numpy().max() < 1e-4


def test_a_shapefile_in_feet_gives_the_same_town_as_its_geojson(shared):
    feet = read_streets(shared / "streets/cambridge-ma-centerlines-epsg2249.shp.zip").segments
    degrees = read_streets(shared / "streets/cambridge-ma-centerlines.geojson").segments
    pd.testing.assert_frame_equal(feet.drop(columns="geometry"), degrees.drop(columns="geometry"))


def test_each_aarhus_link_is_a_direction_of_its_own_and_leaves_its_own_reader(shared):
    streets = read_streets(shared / "aarhus/streets.geojson")
    assert 226 <= len(streets.segments) <= 231
    links = gpd.read_file(shared / "aarhus/streets.geojson").astype({"id": str}).set_index("id")
    keys = streets.keys.query("column == 'id'").set_index("key").loc[links.index]
    assert not keys.duplicated(["position", "direction"]).any()
    lines = streets.segments.geometry.to_numpy()[keys["position"]]
    starts = shapely.get_point(lines, -keys["direction"].to_numpy())
    assert shapely.distance(starts, shapely.get_point(links.geometry.to_numpy(), 0)).max() < 1e-3
    assert join_pieces(streets) is streets


def with_neighbours(segments):
    """Each segment's length and one-way rule, with the lengths that meet at its two junctions."""
    at = np.bincount(np.r_[segments["u"], segments["v"]], np.tile(segments["length_m"], 2))
    ends = np.sort(at[segments[["u", "v"]].to_numpy()]).tolist()
    return zip(segments["length_m"], segments["oneway"], ends, strict=True)


def test_aarhus_as_a_table_of_coordinates_gives_the_same_town(shared):
    table = read_streets(shared / "aarhus/as-published/trafficMetaData.csv").segments
    plain = read_streets(shared / "aarhus/streets.geojson").segments
    assert sorted(with_neighbours(table)) == sorted(with_neighbours(plain))


@pytest.mark.parametrize(
    ("name", "column", "count"),
    [
        ("chateaubourg/segments.geojson", "segment_id", 14),
        ("nantes/segments.geojson", "cha_id", 843),
        ("nantes/snapshot_2023-12-13_0950.json.gz", "cha_id", 843),
    ],
)
def test_every_sensor_line_keeps_a_direction_to_itself(shared, name, column, count):
    keys = read_streets(shared / name).keys.query("column == @column")
    assert keys["key"].nunique() == count
    assert not keys.duplicated(["position", "direction"]).any()


def test_chicagos_pieces_join_into_fewer_segments_of_the_same_length(shared):
    pieces = read_streets(shared / "chicago/streets.parquet")
    joined = join_pieces(pieces)
    # Each passing point saves a segment, but for one point of each ring with no junction.
    degrees = np.bincount(pieces.segments[["u", "v"]].to_numpy().ravel())
    assert len(joined.segments) == pytest.approx(
        len(pieces.segments) - (degrees == 2).sum(), abs=30
    )
    assert joined.segments["length_m"].sum() == pytest.approx(pieces.segments["length_m"].sum())
    assert joined.keys.query("column == 'id'")["key"].nunique() == 11_801


def test_the_demo_is_central_la_serena_with_its_credit():
    streets = read_streets(folders.bundle_folder() / "data" / "la-serena.geojson.gz")
    assert 850 < len(streets.segments) < 1000
    assert "OpenStreetMap" in streets.credit
    assert streets.segments["name"].str.contains("Francisco de Aguirre").any()
    assert streets.segments["maxspeed_kmh"].notna().any()
    assert 0 < streets.segments["oneway"].mean() < 1
