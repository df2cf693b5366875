"""Made-up readings under the headers that publishers use."""

import numpy as np
import pandas as pd

from tests.traffic.published import LATITUDES, assert_gives, build, counts, flows, mean_speed

EAST, WEST, QUARTERS = counts(), counts(seed=1), counts(minutes=15)
TRUCKS = counts(seed=2).eval("count = count // 9")
LATITUDE = dict(zip("ABC", LATITUDES, strict=True))


def plus(*tables):
    return tables[0].assign(count=sum(table["count"] for table in tables))


def by_hour(table, name):
    keys = [table["id"], table["time"].dt.normalize().rename("day"), table["time"].dt.hour]
    return table["count"].groupby(keys).sum().unstack().rename(columns=name).reset_index()


def test_transport_for_new_south_wales(tmp_path):
    """A column an hour, with numbered directions and classes that each include their total."""
    parts = []
    for way, cars in enumerate([EAST, WEST, plus(EAST, WEST)]):
        trucks = plus(TRUCKS, TRUCKS) if way == 2 else TRUCKS
        for kind, table in {1: plus(cars, trucks), 2: cars, 3: trucks}.items():
            wide = by_hour(table, "hour_{:02}".format)
            about = {
                "station_key": wide["id"].map({"A": 55301, "B": 55302, "C": 55303}),
                "traffic_direction_seq": way,
                "classification_seq": kind,
                "date": wide["day"].dt.strftime("%Y-%m-%d 00:00:00+00"),
                "year": 2025,
                "month": 3,
                "day_of_week": wide["day"].dt.day_of_week + 1,
                "public_holiday": "f",
                "daily_total": wide.iloc[:, 2:].sum(axis=1),
            }
            parts.append(pd.DataFrame(about).join(wide.iloc[:, 2:]))
    town = build(tmp_path, pd.concat(parts), ids=[55301, 55302, 55303])
    assert_gives(town, plus(EAST, TRUCKS), plus(WEST, TRUCKS))


def test_the_swiss_federal_roads_office(tmp_path):
    """Both directions' hours in one row, and a date of six figures."""
    wide = by_hour(EAST, "R1H{:02}".format).merge(by_hour(WEST, "R2H{:02}".format))
    wide = wide.assign(day=wide["day"].dt.strftime("%y%m%d")).rename(
        columns={"id": "ZST", "day": "JJMMTT"}
    )
    assert_gives(build(tmp_path, wide.to_csv(index=False, sep=";")), EAST, WEST)


def test_zurich(tmp_path):
    """Words run together, a count of detectors, and directions named by where they lead."""
    parts = [
        pd.DataFrame(
            {
                "MSID": table["id"] + suffix,
                "MSName": "Unbekannt",
                "ZSID": table["id"],
                "EKoord": 2683009.89,
                "NKoord": 1243936.2,
                "Richtung": way,
                "Knummer": 789,
                "AnzDetektoren": 2,
                "D1ID": 4,
                "MessungDatZeit": table["time"].dt.strftime("%Y-%m-%dT%H:%M:%S"),
                "LieferDat": "2025-04-01",
                "AnzFahrzeuge": table["count"],
                "AnzFahrzeugeStatus": "Gemessen",
            }
        )
        for table, suffix, way in ((EAST, "M001", "auswärts"), (WEST, "M002", "einwärts"))
    ]
    town = build(tmp_path, pd.concat(parts))
    assert_gives(town, EAST, WEST)


def test_bologna(tmp_path):
    """Hours as ranges, several codes, and a point in each row."""
    wide = by_hour(EAST, lambda hour: f"{hour:02}:00-{hour + 1:02}:00")
    about = {
        "data": wide["day"].dt.date,
        "codice_spira": "0.127 3.9" + wide["id"],
        "id_uni": wide["id"].map({"A": 1, "B": 2, "C": 3}),
        "Livello": 1,
        "tipologia": "spira",
        "Nome via": "VIA FINTA",
        "direzione": "E",
        "angolo": 90,
        "longitudine": 13.401,
        "latitudine": wide["id"].map(LATITUDE),
        "giorno settimana": "Lunedì",
    }
    town = build(
        tmp_path, pd.DataFrame(about).join(wide.iloc[:, 2:]).to_csv(index=False, sep=";"), ids="312"
    )
    assert_gives(town, EAST)


def test_the_dutch_national_road_data_portal(tmp_path):
    """Hourly rates for quarter-hours, by lane and by length, with "anyVehicle" as their total."""
    other = counts(minutes=15, seed=3)
    parts = [
        pd.DataFrame(
            {
                "id_meetlocatie": table["id"],
                "start_meetperiode": table["time"],
                "eind_meetperiode": table["time"] + pd.Timedelta(minutes=15),
                "gebruikte_minuten_intensiteit": 15,
                "gem_intensiteit": 4 * (table["count"] // share),
                "gem_snelheid": table["speed"],
                "totaal_aantal_rijstroken": 2,
                "rijstrook_rijbaan": lane,
                "voertuigcategorie": kind,
            }
        )
        for lane, table in (("lane1", QUARTERS), ("lane2", other))
        for kind, share in (("anyVehicle", 1), ("kleiner dan 5,6", 2), ("groter dan 12,2", 9))
    ]
    town = build(tmp_path, pd.concat(parts))
    assert_gives(town, plus(QUARTERS, other), minutes=15)
    assert 45 < mean_speed(town, "Alder Road") < 50
    assert town.traffic.report.warnings == ()


def test_basel(tmp_path):
    """Lanes under named directions, and a total beside classes with short names."""
    parts = [
        pd.DataFrame(
            {
                "SiteCode": table["id"],
                "SiteName": "Irgendwo",
                "DirectionName": way,
                "LaneCode": lane,
                "Date": table["time"].dt.strftime("%d.%m.%Y"),
                "TimeFrom": table["time"].dt.strftime("%H:%M"),
                "TimeTo": (table["time"] + pd.Timedelta(hours=1)).dt.strftime("%H:%M"),
                "ValuesApproved": 1,
                "TrafficType": "MIV",
                "Total": table["count"] + 3,
                "MR": 1,
                "PW": table["count"],
                "LW": 2,
                "DayOfYear": table["time"].dt.day_of_year,
            }
        )
        for way, lane, table in (
            ("1 nach Riehen", 1, EAST),
            ("1 nach Riehen", 2, TRUCKS),
            ("2 von Riehen", 3, WEST),
        )
    ]
    east = plus(EAST, TRUCKS).eval("count = count + 6")
    assert_gives(build(tmp_path, pd.concat(parts)), east, WEST.eval("count = count + 3"))


def test_new_yorks_automated_counts(tmp_path):
    """A column for each part of the time, and a request's number beside the segment's."""
    when = QUARTERS["time"].dt
    table = pd.DataFrame(
        {
            "RequestID": 20856,
            "Boro": "Queens",
            "Yr": when.year,
            "M": when.month,
            "D": when.day,
            "HH": when.hour,
            "MM": when.minute,
            "Vol": QUARTERS["count"],
            "SegmentID": QUARTERS["id"].map({"A": 171896, "B": 171897, "C": 171898}),
            "fromSt": "94 AVENUE",
            "toSt": "95 AVENUE",
            "Direction": "EB",
        }
    )
    assert_gives(build(tmp_path, table, ids=[171896, 171897, 171898]), QUARTERS, minutes=15)


def test_a_signal_controllers_detectors_whose_times_are_ends(tmp_path):
    parts = [
        pd.DataFrame(
            {
                "End_Time": (table["time"] + pd.Timedelta(hours=1)).dt.strftime("%Y%m%d%H%M%S"),
                "Region": "NCITY",
                "Site": table["id"],
                "Detector": detector,
                "Sum_Volume": table["count"],
                "Avg_Volume": table["count"] // 12,
            }
        )
        for detector, table in enumerate([EAST, WEST], start=1)
    ]
    town = build(tmp_path, pd.concat(parts))
    np.testing.assert_array_equal(flows(town, "Alder Road")[0], plus(EAST, WEST)["count"][:168])
