"""What is said of speeds, and of how a town was read."""

import json
import zipfile

import pandas as pd
import pytest

import roadpart
from roadpart.views.text.provenance import account, provenance
from tests.traffic.published import build, counts

MEANS = counts()
CLASSES = MEANS.drop(columns=["count", "speed"]).assign(**{"0-40": 20, "40-50": 50, "50-60": 30})


def test_mean_speeds_give_no_percentile_and_are_labelled_as_means(tmp_path):
    result = roadpart.cluster(build(tmp_path, MEANS), k=2)
    for table in (result.to_geodataframe(), result.summary()):
        assert table[["p85_kmh", "over_limit"]].isna().all(axis=None)
        assert table["median_kmh"].between(44, 50).all()
    assert (
        "Mean speed (km/h)"
        in json.loads(result.plot().to_json())["layout"]["xaxis2"]["title"]["text"]
    )
    result.save(tmp_path / "report.html", confidence=False)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "85th-percentile speed" not in report
    assert "Mean speed (km/h)" in report


@pytest.mark.parametrize("as_released", [False, True])
@pytest.mark.parametrize(("table", "p85"), [(CLASSES, 55), (MEANS, -1)], ids=["classes", "means"])
def test_a_saved_town_knows_what_its_speeds_are_of(tmp_path, table, p85, as_released):
    build(tmp_path, table).save(path := tmp_path / "town.roadpart")
    if as_released:
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
            directions = pd.read_parquet(archive.open("directions.parquet"))
        parts["directions.parquet"] = directions.drop(columns="of_vehicles").to_parquet()
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
    summary = roadpart.cluster(roadpart.load_town(path), k=1).summary()
    assert summary["p85_kmh"].fillna(-1).tolist() == [p85]


def test_a_town_with_no_speeds_is_not_said_to_have_histograms(tmp_path):
    assert "speed" not in " ".join(provenance(build(tmp_path, MEANS.drop(columns="speed"))))


def test_the_account_gives_the_first_sensors_vehicles_on_each_day(tmp_path):
    lines = account(build(tmp_path, MEANS[::-1]))
    days = MEANS.query("id == 'C'").groupby(MEANS["time"].dt.day_of_week)["count"].sum()
    start = lines.index("Check the sensor “C”, as it was read:")
    assert lines[start + 1] == f"  Mon: {days[0]:,} vehicles a day"
    assert lines[start + 7] == f"  Sun: {days[6]:,} vehicles a day"
