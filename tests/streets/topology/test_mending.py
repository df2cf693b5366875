import geopandas as gpd
import numpy as np
import osmium
import pytest
import shapely

from roadpart._support.messages.street_notes import StreetNote
from roadpart.streets.attributes.networks import why_left_out
from roadpart.streets.dual import largest_share
from roadpart.streets.read import read_streets
from tests.streets.shapes import streets_of, values_of


def grid(beyond):
    """Four streets each way, 100 m apart, which end this far beyond the outermost crossings."""
    across = [[(-beyond, y), (300 + beyond, y)] for y in range(0, 400, 100)]
    return across + [[(y, x) for x, y in line] for line in across]


def degrees(streets):
    return np.bincount(np.bincount(streets.segments[["u", "v"]].to_numpy().ravel())).tolist()


def is_mended(streets):
    return bool(values_of(StreetNote.MENDED, streets.notes))


@pytest.mark.parametrize("beyond", [8, -8])
def test_a_grid_drawn_too_long_or_too_short_gets_its_junctions(beyond):
    streets = streets_of(grid(beyond))
    assert degrees(streets) == [0, 0, 0, 8, 4]
    assert is_mended(streets)


def test_mending_keeps_dead_ends_ids_and_levels():
    flyover = [(-90, 50), (390, 50)]
    streets = streets_of([*grid(60), flyover], id=range(9), layer=[0] * 8 + [1])
    assert degrees(streets) == [0, 18, 0, 0, 16]
    assert streets.keys.query("column == 'id'")["key"].nunique() == 9
    assert streets.segments["length_m"].sum() == pytest.approx(8 * 420 + 480)


def test_a_bridge_over_a_town_with_junctions_stays_a_bridge():
    across = [[(x, y) for x in range(0, 600, 100)] for y in range(0, 600, 100)]
    bridge = [(-50, 50), (550, 50)]
    streets = streets_of([*across, *([(y, x) for x, y in line] for line in across), bridge])
    assert degrees(streets) == [0, 2, 0, 16, 16]


def test_berlin_as_drawn_ends_in_one_part_of_the_same_length(shared):
    path = shared / "berlin/main-roads-as-drawn.geojson"
    streets = read_streets(path)
    assert largest_share(streets.segments) > 0.95
    drawn = gpd.read_file(path).to_crs(25833).length.sum()
    assert streets.segments["length_m"].sum() == pytest.approx(drawn, rel=0.01)
    assert is_mended(streets)


@pytest.mark.parametrize(
    "name", ["monaco.osm.gz", "helsinki.osm.pbf", "krems.osm.gz", "harrisburg.osm.pbf"]
)
@pytest.mark.parametrize("columns", [[], ["layer", "bridge", "tunnel"]])
def test_no_bridge_of_an_extract_gains_a_junction_when_its_ways_are_bare_lines(
    shared, name, columns
):
    rows = []
    for way in osmium.FileProcessor(shared / "streets" / name).with_locations():
        is_street = way.is_way() and not why_left_out(tags := dict(way.tags), "drive")
        if is_street and all(node.location.valid() for node in way.nodes):
            line = shapely.LineString([(node.lon, node.lat) for node in way.nodes])
            rows.append(
                {key: tags.get(key) for key in ("layer", "bridge", "tunnel")} | {"geometry": line}
            )
    ways = gpd.GeoDataFrame(rows, crs=4326)
    streets = read_streets(ways[[*columns, "geometry"]])
    assert not is_mended(streets)
    if columns:
        bridges = ways.geometry[ways["bridge"].notna()].union_all()
        truth = read_streets(shared / "streets" / name)
        assert junctions_on(streets, bridges) <= junctions_on(truth, bridges)


def junctions_on(streets, bridges):
    segments = streets.segments
    nodes = np.r_[segments["u"], segments["v"]]
    tips = np.concatenate([shapely.get_point(segments.geometry.to_numpy(), end) for end in (0, -1)])
    is_on = (np.bincount(nodes)[nodes] > 2) & shapely.dwithin(tips, bridges, 1e-8)
    return len(set(nodes[is_on]))
