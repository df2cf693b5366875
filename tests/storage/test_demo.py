import numpy as np
import pandas as pd
import pytest

from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.storage import demo
from roadpart.storage.demo import demo_town
from roadpart.traffic import simulator


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Open the demo as a new process would, and count the simulations."""
    traffic, runs = demo_town().traffic, []
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(simulator, "simulate", lambda streets: runs.append(1) or traffic)
    monkeypatch.setattr(demo, "_recipe", lambda source: "today")
    return lambda: (demo._example.__wrapped__("").fingerprint, len(runs))


def test_every_street_of_the_demo_has_traffic_labelled_as_simulated():
    town = demo_town()
    assert (town.name, town.timezone, town.simulated) == ("La Serena", "America/Santiago", True)
    assert 850 < len(town.segments) < 1000
    assert town.traffic.directions["position"].nunique() == len(town.segments)
    assert "OpenStreetMap" in town.streets.credit


def test_main_roads_are_busier_and_faster_than_residential_streets():
    town = demo_town()
    traffic = town.traffic
    figures = pd.DataFrame(
        {
            "a_day": traffic.curves.mean(axis=1) * 24,
            "kmh": traffic.histograms @ (np.arange(32) * 5 + 2.5),
        }
    )
    highway = town.segments["highway"].to_numpy()[traffic.directions["position"]]
    usual = figures.groupby(highway).median().loc[["residential", "tertiary", "trunk"]]
    assert (usual.diff().iloc[1:] > 0).all(axis=None)
    assert 50 < usual.loc["residential", "a_day"] < 1_000
    assert 2_000 < usual.loc["trunk", "a_day"] < 40_000


def test_traffic_alone_finds_kinds_of_street_with_different_rhythms():
    town = demo_town()
    numbers = find_clusters(town, Settings(alpha=0)).numbers
    residential = (town.segments["highway"] == "residential").groupby(numbers).mean()
    assert residential.min() < 0.1
    assert residential.max() > 0.75

    curves = town.traffic.curves / town.traffic.curves.mean(axis=1, keepdims=True)
    means = pd.DataFrame(curves).groupby(numbers[town.traffic.directions["position"]]).mean()
    assert len(set(means.to_numpy().argmax(axis=1) % 96 // 12)) >= 3


def test_the_copy_on_disk_is_the_same_town(fresh):
    assert [fresh(), fresh()] == [(demo_town().fingerprint, 1)] * 2


def test_a_damaged_copy_is_made_again_and_a_stale_one_removed(fresh, tmp_path):
    fresh()
    (copy,) = tmp_path.rglob("*.roadpart")
    copy.write_bytes(copy.read_bytes()[:5000])
    copy.with_stem("yesterday").touch()
    assert [fresh(), fresh()] == [(demo_town().fingerprint, 2)] * 2
    assert list(copy.parent.iterdir()) == [copy]


def test_the_demo_opens_where_nothing_can_be_written(fresh, tmp_path):
    (tmp_path / "home").write_text("a file in the folder's place")
    assert fresh() == (demo_town().fingerprint, 1)


def test_other_streets_get_another_copy(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(name)
    assert demo._recipe(tmp_path / "a") != demo._recipe(tmp_path / "b")
