"""Small made-up files, each in the layout of a real publisher, read with no help."""

from pathlib import Path

import numpy as np
import pytest

import roadpart
from tests.traffic.published import at, flows, mean_speed, measured, rows_of, said

FOLDER = Path(__file__).with_name("tables")


def load(name, *traffic, streets="streets.csv", **options):
    folder = FOLDER / name
    if (folder / "locations.csv").exists():
        options["locations"] = folder / "locations.csv"
    files = [folder / file for file in traffic or ["counts.csv"]]
    return roadpart.load_town(folder / streets, files, **options)


def test_columns_v00_to_v95_are_quarter_hours_and_not_speeds():
    town = load("scats-v00-v95-read-as-speeds")
    hours = np.arange(672) // 4 % 24
    assert flows(town, "Alder Road").tolist() == [
        np.where(np.isin(hours, [7, 8]), 400, 40).tolist()
    ]
    assert flows(town, "Birch Lane").tolist() == [
        np.where(np.isin(hours, [16, 17]), 400, 40).tolist()
    ]
    assert np.isnan(town.traffic.histograms).all()


@pytest.mark.parametrize("options", [{}, {"columns": {"id": ""}}, {"interval": 15}])
def test_a_flow_whose_classes_are_no_multiples_of_four_is_a_count(options):
    town = load("flow-per-15-min-read-as-per-hour", "north.csv", "south.csv", **options)
    assert (at(town, "Alder Road", 8), at(town, "Birch Lane", 8)) == ([800], [400])


def test_a_day_type_is_not_a_sensor():
    with pytest.raises(roadpart.InputError, match="the sensor “site” is not in"):
        load("day-type-id-taken-as-sensor", "site.csv")
    town = load("day-type-id-taken-as-sensor", "site.csv", places={"site": "2"})
    assert measured(town) == {"Cedar Way"}


def test_surveys_of_one_day_are_compared_on_a_typical_weekday():
    town = load("one-day-surveys-nothing-measured")
    assert (at(town, "Alder Road", 8), at(town, "Damson Street", 17)) == ([300], [300])
    assert "typical weekday" in said(town)
    table = roadpart.cluster(town, alpha=0, k=2).to_geodataframe()
    groups = set(table.groupby("cluster")["name"].agg(frozenset))
    assert groups == {
        frozenset(["Alder Road", "Birch Lane"]),
        frozenset(["Cedar Way", "Damson Street"]),
    }


def test_a_segment_id_beats_a_row_number():
    town = load("row-number-id-beats-segment-id")
    assert (measured(town), at(town, "Fir Close", 8)) == ({"FIR CLOSE"}, [60])
    assert len(town.traffic.report.unplaced) == 3


@pytest.mark.parametrize("options", [{}, {"columns": {"count": "8:00-9:00AM"}}])
def test_one_column_an_hour(options):
    town = load("one-column-an-hour", **options)
    for street, peak in (("Alder Road", 8), ("Birch Lane", 17)):
        assert flows(town, street)[0, :48].tolist() == [
            500 if h % 24 == peak else 50 for h in range(48)
        ]


def test_one_row_a_vehicle_and_a_channel_for_each_direction():
    with pytest.raises(roadpart.InputError, match="the sensor “500100” is not in"):
        load("one-row-a-vehicle", "500100.txt")
    town = load("one-row-a-vehicle", "500100.txt", speed_unit="mph", places={"500100": "1"})
    assert (at(town, "Alder Road", 7), at(town, "Alder Road", 8)) == ([5, 5], [15, 15])
    assert mean_speed(town, "Alder Road") == 47.5
    assert not town.traffic.mean_speeds.any()


@pytest.mark.parametrize("options", [{}, {"columns": {"id": ""}}])
def test_one_file_is_one_sensor(options):
    assert at(load("single-file-no-id", "north.csv", **options), "Alder Road", 8) == [240]


def test_the_lanes_of_the_locations_add_up():
    town = load("one-detector-a-lane-averaged")
    assert (at(town, "Alder Road", 8), at(town, "Birch Lane", 8)) == ([800], [300])
    assert "added up" in said(town)
    assert at(load("one-detector-a-lane-averaged", combine="average"), "Alder Road", 8) == [400]


@pytest.mark.parametrize("columns", [{}, {"lon": "LÄNGE (WGS84)", "lat": "BREITE (WGS84)"}])
def test_german_locations(columns):
    town = load("locations-columns-cannot-be-named", columns=columns)
    assert (at(town, "Alder Road", 9, day=1), at(town, "Birch Lane", 7)) == ([480], [240])


@pytest.mark.parametrize(
    "columns", [{}, {"time": "tag"}, {"time": "stunde"}, {"count": "q_kfz_mq_hr"}]
)
def test_a_date_and_an_hour_are_found_together(columns):
    town = load("date-and-hour-not-offered", columns=columns)
    assert np.flatnonzero(flows(town, "Alder Road")[0] == 480).tolist() == [7, 8, 9, 31, 32, 33]


@pytest.mark.parametrize("traffic", [None, FOLDER / "own-lines-repeated-each-row" / "counts.csv"])
def test_a_table_that_carries_its_own_lines(traffic):
    town = roadpart.load_town(FOLDER / "own-lines-repeated-each-row" / "counts.csv", traffic)
    assert len(town.segments) == 2
    assert sorted(np.nanmean(town.traffic.curves, axis=1)) == [100, 200]


def test_gps_times_in_seconds_of_the_day():
    town = load("gps-seconds-of-day", "trips.csv")
    assert town.traffic.histograms.argmax(axis=1).tolist() == [31 // 5]
    assert (np.flatnonzero(town.traffic.curves[0] > 0) * 15).tolist() == [495, 555, 615]


def test_no_header_row():
    with pytest.raises(roadpart.InputError, match=r"no header row.*#3 040"):
        load("no-header-row", "alder.txt", shape="readings", columns={"speed": ""})
    town = load("no-header-row", "alder.txt")
    assert at(town, "Alder Road", 8) == [10, 10]
    assert mean_speed(town, "Alder Road") == 42.5
    assert "no header row" in said(town)


@pytest.mark.parametrize("street", ["A1", "alder road"])
def test_a_sensor_is_placed_by_the_streets_own_id_or_name(street):
    town = load("place-by-own-street-id", places={"tube7": street})
    assert (measured(town), at(town, "Alder Road", 8)) == ({"Alder Road"}, [100])


def test_a_dead_link_is_unmeasured_and_not_at_a_standstill():
    town = load("zero-speed-means-no-data", "speeds.txt", speed_unit="mph")
    assert measured(town) == {"Alder Road", "Cedar Way"}
    assert (mean_speed(town, "Alder Road"), mean_speed(town, "Cedar Way")) == (47.5, 32.5)


def test_an_intensity_is_hourly_and_a_speed_of_zero_is_none():
    town = load("madrid-rate-and-zero-speed")
    assert (at(town, "Alder Road", 8), mean_speed(town, "Alder Road")) == ([600], 72.5)
    assert np.isnan(town.traffic.histograms[rows_of(town, "Birch Lane")]).all()
    (warning,) = load(
        "madrid-rate-and-zero-speed", columns={"count": "intensidad"}
    ).traffic.report.warnings
    assert '600 vehicles an hour (columns={"flow": "intensidad"})' in warning
    assert '2,400 vehicles an hour (columns={"count": "intensidad"})' in warning


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {
            "count": "KFZ_R1",
            "count_back": "KFZ_R2",
            "time": "Stunde",
            "weekday": "Wotag",
            "id": "Zst",
        },
    ],
)
def test_hours_from_1_to_24_name_their_ends(columns):
    town = load("hours-1-to-24", columns=columns)
    assert at(town, "Alder Road", 7) == [900, 50]
    assert np.flatnonzero(np.isfinite(flows(town, "Alder Road")[0])).tolist() == list(range(24))
