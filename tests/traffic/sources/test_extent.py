"""Traffic with no streets fetches them, from a replay on loopback."""

import json
from urllib.parse import unquote_plus

import pandas as pd
import pytest
import shapely

import roadpart
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.sources.extent import traffic_area
from roadpart.views.text.provenance import account
from tests.streets.osm.replay import replaying, serving
from tests.traffic.files import write

TOWN_NAME = [(200, json.dumps({"address": {"town": "Fougères"}}).encode())]


def counts_at(places):
    """A week of counts at each longitude and latitude."""
    times = pd.date_range("2025-03-03", periods=168, freq="h")
    return pd.DataFrame(
        {
            "id": f"S{n}",
            "lon": lon,
            "lat": lat,
            "time": time,
            "count": 5 + n + 9 * (6 < time.hour < 20),
        }
        for n, (lon, lat) in enumerate(places)
        for time in times
    )


def fougeres_sensors(shared):
    with replaying(shared, "fougeres"):
        segments = roadpart.load_town("Fougères").segments
    lines = segments.nlargest(60, "length_m").geometry.to_numpy()[::10]
    return shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))


@pytest.mark.parametrize("apart", [False, True], ids=["in rows", "in locations"])
def test_counts_with_coordinates_become_a_town_named_after_its_place(shared, tmp_path, apart):
    table = counts_at([*fougeres_sensors(shared), (0, 0), (48.35, -1.2)])
    places = write(tmp_path, table[["id", "lon", "lat"]].drop_duplicates(), "places.csv")
    counts = write(tmp_path, table.drop(columns=["lon", "lat"]) if apart else table)
    with replaying(shared, "fougeres") as server:
        server.replies["reverse"] = TOWN_NAME
        town = roadpart.load_town(traffic=counts, locations=places if apart else None)
    assert (town.name, town.timezone) == ("Fougères", "Europe/Paris")
    assert town.traffic.directions["position"].nunique() == 6
    assert len(town.segments) > 500
    assert [request.endpoint for request in server.requests] == ["interpreter", "reverse"]
    assert "48.3" in unquote_plus(server.requests[0].text)
    assert any("1 position lies far" in note for note in town.streets.notes)


def test_one_sensor_has_a_disc_round_it(tmp_path):
    area = traffic_area([write(tmp_path, counts_at([(2.5, 48.5)]))], ReadOptions(), None)
    assert area.km2 == pytest.approx(3.14 * 0.6**2, rel=0.05)
    assert area.centre == pytest.approx((48.5, 2.5))


def test_traces_have_an_area_too(shared):
    area = traffic_area([shared / "chicago/gps.csv.gz"], ReadOptions(), None)
    fixes = pd.read_csv(shared / "chicago/gps.csv.gz")
    assert shapely.contains_xy(area.shape, fixes["lon"], fixes["lat"]).mean() > 0.99
    assert area.km2 < 30


def test_counts_with_no_position_are_refused_before_any_request(tmp_path):
    counts = write(tmp_path, counts_at([(2.5, 48.5)]).drop(columns=["lon", "lat"]))
    with serving() as server, pytest.raises(roadpart.InputError, match=r"counts\.csv.*locations"):
        roadpart.load_town(traffic=counts)
    assert server.requests == []


def test_the_sensors_own_lines_draw_the_offer_and_are_not_called_segments(shared):
    folder = shared / "chateaubourg"
    town = roadpart.load_town(folder / "segments.geojson", folder / "traffic_18_sensors.csv.gz")
    assert town.name == "48.11° N, 1.40° W"
    assert any("only the sensors' own lines" in line for line in account(town))
