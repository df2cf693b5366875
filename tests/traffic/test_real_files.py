"""Real files, from their rows to clusters, against the same figures in plain pandas."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.errors import InputError
from roadpart.loading import load_town
from tests.traffic.files import (
    assert_same,
    bin_shares,
    curves,
    load,
    slot_means,
    speeds,
    streets,
    write,
)
from tests.traffic.published import seen

BOTH = ("source_id", "direction")


def clustered(town, k):
    numbers = find_clusters(town, Settings(k=k, restarts=5)).numbers
    assert len(set(numbers[numbers > 0])) == k
    return int((numbers > 0).sum())


@pytest.fixture(scope="module")
def aarhus(shared):
    rows = pd.read_parquet(shared / "aarhus" / "traffic.parquet").drop_duplicates()
    return rows.assign(local=rows["time"].dt.tz_convert("Europe/Copenhagen").dt.tz_localize(None))


def assert_is_aarhus(town, rows):
    assert 226 <= len(town.segments) <= 231
    town = seen(town, put_back="all")
    assert_same(curves(town), slot_means(rows["id"], rows["local"], 12.0 * rows["count"], 15))
    assert_same(speeds(town), bin_shares(rows["id"], rows["speed_kmh"], rows["count"].astype(int)))
    assert town.traffic.report.rows_used == len(rows)
    assert town.traffic.report.rows_skipped == {"exact duplicate": 1392}
    assert town.traffic.report.warnings == ()
    assert clustered(town, 8) == len(town.segments)


def test_aarhus_in_the_plain_form(shared, aarhus):
    folder = shared / "aarhus"
    town = load_town(
        folder / "streets.geojson", folder / "traffic.parquet", timezone="Europe/Copenhagen"
    )
    assert_is_aarhus(town, aarhus)
    # Each link's traffic runs from its first reader towards its second.
    links = json.loads((folder / "streets.geojson").read_bytes())["features"]
    starts = {str(link["properties"]["id"]): link["geometry"]["coordinates"][0] for link in links}
    for position, direction, link in town.traffic.directions.to_numpy():
        start = town.streets.segments.geometry[position].coords[-direction]
        assert start == pytest.approx(starts[link], abs=1e-3)


def test_aarhus_as_published_is_the_same_week_of_the_plain_form(shared, aarhus):
    folder = shared / "aarhus" / "as-published"
    town = load_town(folder / "trafficMetaData.csv", folder / "week.zip", file_timezone="UTC")
    week = aarhus["time"].between("2014-08-18", "2014-08-25", inclusive="left")
    assert_is_aarhus(town, aarhus[week])


def test_chateaubourg_with_no_flags(shared):
    folder = shared / "chateaubourg"
    town = load_town(folder / "segments.geojson", folder / "traffic_18_sensors.csv.gz")
    rows = pd.read_csv(folder / "traffic_18_sensors.csv.gz", dtype={"segment_id": str})
    lines = json.loads((folder / "segments.geojson").read_bytes())["features"]
    placed = rows["segment_id"].isin([str(line["properties"]["segment_id"]) for line in lines])
    town, report = seen(town, put_back="all"), town.traffic.report
    assert {sensor.id for sensor in report.unplaced} == set(rows["segment_id"][~placed])
    assert (len(report.unplaced), report.rows_read) == (4, 173_751)
    rows = rows[placed & (rows["uptime"] >= 0.5) & rows["date"].notna()]
    assert report.rows_used == len(rows)
    ids, local = rows["segment_id"], pd.to_datetime(rows["date"]).dt.tz_convert("Europe/Paris")
    for direction, side in (("forward", "lft"), ("backward", "rgt")):
        expected = slot_means(ids, local, rows[f"car_{side}"] + rows[f"heavy_{side}"], 60)
        assert_same(curves(town, BOTH).xs(direction, level=1), expected)
    percents = rows["car_speed_hist_0to120plus"].str.split(",", expand=True).astype(float)
    cars = percents.mul(rows["car"] * rows["uptime"], axis=0).groupby(ids).sum()
    shares = cars.div(cars.sum(axis=1), axis=0).rename(columns=lambda at: 5 * at).stack()
    assert_same(speeds(town), shares[shares > 0])
    assert np.isnan(town.traffic.curves.reshape(-1, 7, 24)[:, :, :5]).all()
    assert clustered(town, 3) == 14

    spring = local.dt.strftime("%F").between("2023-03-20", "2023-06-20")
    holidays = ["2023-04-10", "2023-05-01", "2023-05-08", "2023-05-18", "2023-05-29"]
    spring &= ~local.dt.strftime("%F").isin(holidays)
    chosen = {"dates": "2023-03-20..2023-06-20", "skip_holidays": True, "put_back": "all"}
    for mode in ("bike", "pedestrian", "heavy"):
        expected = slot_means(ids[spring], local[spring], rows[f"{mode}_lft"][spring], 60)
        assert_same(curves(seen(town, mode=mode, **chosen), BOTH).xs("forward", level=1), expected)


def test_a_telraam_reply(shared):
    folder = shared / "chateaubourg"
    town = load_town(folder / "segments.geojson", folder / "api_response_example.json")
    rows = pd.DataFrame(json.loads((folder / "api_response_example.json").read_bytes())["report"])
    rows = rows[rows["uptime"] >= 0.5]
    local = pd.to_datetime(rows["date"]).dt.tz_convert("Europe/Paris")
    assert_same(
        2 * curves(town), slot_means(rows["segment_id"], local, rows["car"] + rows["heavy"], 60)
    )


def test_nantes_has_irregular_times_and_duplicates(shared):
    folder = shared / "nantes"
    town = load_town(folder / "segments.geojson", folder / "cleaned_traffic_data.parquet")
    rows = pd.read_parquet(folder / "cleaned_traffic_data.parquet").drop_duplicates()
    lines = json.loads((folder / "segments.geojson").read_bytes())["features"]
    rows = rows[rows["channel_id"].isin([line["properties"]["cha_id"] for line in lines])]
    ids, local = rows["channel_id"], rows["timestamp"].dt.tz_convert("Europe/Paris")
    assert_same(curves(town), slot_means(ids, local, rows["flow"], 60))
    assert_same(speeds(town), bin_shares(ids, rows["speed"], rows["flow"] * (rows["speed"] > 0)))
    assert (town.traffic.report.rows_used, len(town.traffic.report.unplaced)) == (len(rows), 10)
    assert clustered(town, 6) > 700


def test_a_nantes_snapshot_is_streets_and_speeds_with_no_curves(shared):
    path = shared / "nantes" / "snapshot_2023-12-13_0950.json.gz"
    town = load_town(path, path)
    rows = pd.DataFrame(
        record["fields"] for record in json.loads(gzip.decompress(path.read_bytes()))
    )
    rows = rows[(rows["mf1_vit"] >= 0) & (rows["mf1_debit"] != 0)]
    assert town.traffic.curves.shape[1] == 0
    assert_same(speeds(town), bin_shares(rows["cha_id"], rows["mf1_vit"], rows["mf1_debit"].abs()))
    assert clustered(town, 4) > 700


def test_montreals_web_export_is_placed_by_hand_and_is_too_little_to_cluster(shared):
    path = shared / "montreal" / "raw-data-2024East15.xlsx"
    town = load(path, places={"10045": streets().segments["segment"][0]})
    rows = pd.read_excel(path, engine="calamine")
    rows = rows[rows["Uptime"].str.split(" - ").str[1].astype(float) >= 0.5]
    ids, local = rows["Installation ID"], pd.to_datetime(rows["Date and Time (Local)"])
    for direction, side in (("forward", "A > B"), ("backward", "B > A")):
        vehicles = rows[[f"{mode} ({side})" for mode in ("Car", "Heavy", "Night")]].sum(axis=1)
        assert_same(
            curves(town, BOTH).xs(direction, level=1), slot_means(ids, local, 4 * vehicles, 15)
        )
    with pytest.raises(InputError, match=r"needs|at least"):
        find_clusters(town, Settings())


TELRAAM_HEADERS = [
    "Date and Time (Local)",
    "Pedestrian Total",
    "Bike Total",
    "Car Total",
    "Large vehicle Total",
    "Night Total",
    "Uptime",
]


@pytest.fixture(scope="module")
def montreal(shared):
    return pd.read_excel(shared / "montreal" / "raw-data-2024East15.xlsx", engine="calamine")


def both_ways(folder, rows):
    traffic = load(write(folder, rows), places={"10045": "007"}).traffic
    return traffic.curves.sum(axis=0)


@pytest.mark.parametrize("with_sides", [False, True])
@pytest.mark.parametrize(
    "headers",
    [
        (
            "Datum und Uhrzeit (Lokal),Fußgänger Gesamt,Fahrrad Gesamt,Auto Gesamt,"
            "Großfahrzeug Gesamt,Nacht Gesamt,Betriebszeit"
        ),
        (
            "Fecha y hora (local),Total de peatones,Total de bicicletas,Total de coches,"
            "Total de vehículos grandes,Total nocturno,Tiempo activo"
        ),
        (
            "Datum en Tijd (Lokaal),Voetgangers Totaal,Fietsers Totaal,Auto's Totaal,"
            "Groot voertuig Totaal,Nacht Totaal,Uptime"
        ),
    ],
)
def test_telraams_export_gives_the_same_in_each_language(montreal, tmp_path, headers, with_sides):
    rows = montreal if with_sides else montreal.loc[:, ~montreal.columns.str.contains(">")]
    translated = rows.rename(columns=dict(zip(TELRAAM_HEADERS, headers.split(","), strict=True)))
    assert both_ways(tmp_path, translated) == pytest.approx(
        both_ways(tmp_path, montreal), rel=0.02, abs=4
    )


def test_telraams_columns_of_modes_give_the_same_as_the_plain_ones(montreal, tmp_path):
    rows = montreal.filter(regex="^(Mode|Installation|Date|Uptime)")
    rows.columns = rows.columns.str.replace(r"Mode (\w+) ?\(A > B\)", r"mode_\1_lft", regex=True)
    rows.columns = rows.columns.str.replace(r"Mode (\w+) ?\(B > A\)", r"mode_\1_rgt", regex=True)
    assert both_ways(tmp_path, rows) == pytest.approx(both_ways(tmp_path, montreal))


@pytest.mark.parametrize(
    ("file", "south", "north", "expected"),
    [
        ("mq_hr_2024_02", "TE272", "TE273", [1628, 745]),
        ("det_val_hr_2024_01", "100101010043314", "100101010043516", [1266, 592]),
    ],
)
def test_berlin_as_published(shared, file, south, north, expected):
    folder = shared / "berlin" / "as-published"
    town = load_town(
        shared / "berlin" / "main-roads.geojson",
        folder / f"{file}.csv.gz",
        locations=folder / "Stammdaten_Verkehrsdetektion_2022_07_20.xlsx",
    )
    directions = town.traffic.directions
    rows = [
        directions.index[directions["source_id"].str.contains(id_)].item() for id_ in (south, north)
    ]
    assert town.traffic.curves[rows, 8].round().tolist() == expected
    (position,) = set(directions["position"][rows])
    line = town.segments.geometry[position].coords
    assert (line[0][1] > line[-1][1]) == (directions["direction"][rows[0]] == 0)
