import numpy as np
import pytest

import roadpart
from roadpart.storage.demo import CLOSURE
from roadpart.traffic.simulator.closure import read_closure, reroute


def test_change_finds_what_the_rerouting_did():
    town = roadpart.demo_town(closure=True)
    closed = read_closure(town.streets, CLOSURE)[1]
    trips = reroute(town.streets, closed, np.random.default_rng(0))
    before, after = trips.before.sum(axis=1), trips.after.sum(axis=1)
    ways = np.array(["forward", "backward"])[trips.arcs.direction]
    keys = list(zip(town.segments["segment"][trips.arcs.position], ways, strict=True))
    table = (
        roadpart.change(town).to_geodataframe().set_index(["segment", "direction"]).reindex(keys)
    )
    truth, stands_out = after / before - 1, table["volume_changed"].to_numpy(bool)
    assert np.median(truth[closed[trips.arcs.position]]) < -0.9
    assert stands_out[(abs(truth) > 0.3) & (before > 300)].mean() > 0.95
    assert stands_out[abs(truth) < 0.02].mean() < 0.02
    assert np.nanmedian(abs(table["volume_effect"] - truth)) < 0.03
    assert table["simulated"].all()
    assert (table["after"] == "2025-10-06..2025-11-02").all()


@pytest.fixture
def streets(tmp_path):
    roadpart.demo_town().segments[:30][["name", "geometry"]].to_file(tmp_path / "streets.geojson")
    return tmp_path / "streets.geojson"


def test_a_closure_on_any_weekday_is_saved_as_simulated(streets, tmp_path):
    segment = roadpart.load_town(streets).segments["segment"][0]
    roadpart.load_town(streets, simulate=True, close=f"{segment}@2025-04-10").save(
        tmp_path / "t.roadpart"
    )
    town = roadpart.load_town(tmp_path / "t.roadpart")
    report = town.traffic.report
    assert (report.first_day, report.last_day) == ("2025-03-13", "2025-05-07")
    assert roadpart.cluster(town, k=2, dates="2025-04-10..2025-05-07").summary()["simulated"].all()
    with pytest.raises(roadpart.InputError, match="is simulated"):
        roadpart.load_town(tmp_path / "t.roadpart", add=streets)


@pytest.mark.parametrize(
    ("close", "simulate", "message"),
    [
        ("Nowhere@2025-04-07", True, "no street called"),
        ("Brasil", True, "a street and a date"),
        ("Brasil@2025-04-07", False, "simulated traffic"),
    ],
)
def test_a_closure_that_cannot_be_is_refused(streets, close, simulate, message):
    with pytest.raises(roadpart.InputError, match=message):
        roadpart.load_town(streets, simulate=simulate, close=close)
