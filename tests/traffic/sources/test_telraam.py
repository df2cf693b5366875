import json

import pandas as pd
import pytest

from tests.traffic.files import curves, load, speeds, write

BY_DIRECTION = ("direction",)


def row(hour, uptime=1.0, cars=(30, 10), bin_=6, **more):
    return {
        "instance_id": -1,
        "segment_id": 7,
        "date": f"2024-01-08T{hour:02}:00:00.000Z",
        "interval": "hourly",
        "uptime": uptime,
        "car": sum(cars),
        "car_lft": cars[0],
        "car_rgt": cars[1],
        "heavy_lft": 2 if any(cars) else 0,
        "heavy_rgt": 0,
        "bike_lft": 50,
        "direction": 1,
        "car_speed_hist_0to120plus": [100.0 * (at == bin_ and any(cars)) for at in range(25)],
        "timezone": "Europe/Paris",
    } | more


def reply(folder, *rows):
    return write(folder, json.dumps({"status_code": 200, "report": rows}), "reply.json")


@pytest.mark.parametrize("form", ["reply", "replies", "table"])
def test_counts_are_not_scaled_again_and_speeds_weigh_cars_times_uptime(tmp_path, form):
    rows = [row(7, 0.5), row(8, 1.0, (50, 10), bin_=24), row(9, 0.49), row(20, 0, (0, 0))]
    saved = pd.DataFrame(rows).assign(date=lambda rows: rows["date"].str[:19])
    path = {
        "reply": lambda: reply(tmp_path, *rows),
        "replies": lambda: write(
            tmp_path, json.dumps([{"report": rows[:2]}, {"report": rows[2:]}])
        ),
        "table": lambda: write(tmp_path, saved, sep=";", decimal=","),
    }[form]()
    town = load(path)
    assert curves(town, BY_DIRECTION).to_dict() == {
        ("forward", 480): 32,
        ("forward", 540): 52,
        ("backward", 480): 10,
        ("backward", 540): 10,
    }
    assert speeds(town)["7"].to_dict() == {30: 0.25, 120: 0.75}
    assert town.traffic.report.rows_skipped == {"camera up less than half the time": 2}


def test_bins_of_ten_are_shared_between_ours_of_five(tmp_path):
    coarse = {"car_speed_hist_0to120plus": None, "car_speed_hist_0to70plus": [0, 0, 100] + [0] * 5}
    town = load(reply(tmp_path, row(7, **coarse), row(8, **coarse)))
    assert speeds(town)["7"].to_dict() == {20: 0.5, 25: 0.5}


def test_the_second_models_night_is_never_an_empty_street(tmp_path):
    blind = load(reply(tmp_path, row(1, cars=(0, 0)), row(12), row(13), row(18, cars=(0, 0))))
    assert curves(blind)["7"].index.tolist() == [780, 840]
    rows = [row(1, cars=(0, 0), night_lft=3, night_rgt=4), row(12, night_lft=0, night_rgt=0)]
    seeing = curves(load(reply(tmp_path, *rows)), BY_DIRECTION)
    assert seeing[:, 120].to_dict() == {"forward": 3, "backward": 4}


def test_a_french_web_export_has_local_times_and_uptime_as_text(tmp_path):
    export = {
        "ID d'installation": 7,
        "Rue": "Rue Haute",
        "Date et heure (locale)": ["2024-01-08 08:00", "2024-01-08 08:15", "2024-01-08 08:30"],
        "Total voitures": [5, 7, 9],
        "Vitesse voiture 0-30 km/h (%)": 0,
        "Vitesse voiture 30-35 km/h (%)": 100,
        "Voiture (A > B)": [1, 2, 3],
        "Voiture (B > A)": [4, 5, 6],
        "Disponibilité": ["Bonne - 0,79", "Bonne - 1", "Faible - 0,2"],
    }
    pd.DataFrame(export).to_excel(tmp_path / "export.xlsx", index=False)
    town = load(tmp_path / "export.xlsx")
    assert curves(town, BY_DIRECTION)["backward"].to_dict() == {480: 16, 495: 20}
    assert speeds(town)["7"].to_dict() == {30: 1}
    assert town.traffic.report.kind == "A Telraam web export"
