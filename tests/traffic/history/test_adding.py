from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.traffic.history import recording
from roadpart.workshop import store
from tests.traffic.history.months import left_out, months, on
from tests.traffic.published import LATITUDES, at, build, said, seen

ROWS = months().assign(bikes=lambda rows: rows["count"] % 9)
MARCH, APRIL = ROWS[ROWS["time"] < "2024-04"], ROWS[ROWS["time"] >= "2024-04"]


def added(town, folder, rows, **options):
    town.save(folder / "town.roadpart")
    rows.to_csv(folder / "more.csv", index=False)
    return roadpart.load_town(folder / "town.roadpart", add=folder / "more.csv", **options)


@pytest.mark.parametrize(
    "parts",
    [
        (MARCH, APRIL),
        (APRIL, MARCH),
        (ROWS[ROWS["id"] != "A"], ROWS[ROWS["id"] != "C"]),
        (ROWS.drop(columns="bikes"), ROWS),
    ],
)
def test_two_loads_give_the_town_of_one(tmp_path, monkeypatch, parts):
    monkeypatch.setattr(recording, "_ROWS_IN_A_GROUP", 100)
    both, whole = added(build(tmp_path, parts[0]), tmp_path, parts[1]), build(tmp_path, ROWS)
    for mode in ("motor", "bike"):
        ours, expected = seen(both, mode=mode).traffic, seen(whole, mode=mode).traffic
        pd.testing.assert_frame_equal(ours.directions, expected.directions)
        np.testing.assert_allclose(ours.curves, expected.curves, 1e-6)
        np.testing.assert_allclose(ours.histograms, expected.histograms, 1e-6)
    assert both.traffic.report.warnings == ()


def test_adding_the_same_file_twice_changes_no_byte(tmp_path):
    twice = added(added(build(tmp_path, MARCH), tmp_path, APRIL), tmp_path, APRIL)
    twice.save(tmp_path / "twice.roadpart")
    assert (tmp_path / "twice.roadpart").read_bytes() == (tmp_path / "town.roadpart").read_bytes()


def test_a_corrected_day_takes_the_place_of_a_dead_one_and_says_so(tmp_path):
    day = on(ROWS, "B", "2024-03-12")
    town = build(tmp_path, ROWS.assign(count=ROWS["count"] * ~day, bikes=ROWS["bikes"] * ~day))
    assert len(left_out(town)) == 1
    town = added(town, tmp_path, ROWS[day])
    assert (left_out(town), "took the place of other figures" in said(town)) == (set(), True)


def test_later_readings_are_placed_by_the_locations_that_the_town_remembers(tmp_path):
    places = pd.DataFrame({"id": ["A", "B", "C"], "lon": 13.401, "lat": LATITUDES})
    town = build(tmp_path, {"counts.csv": MARCH, "locations.csv": places}, ids="XYZ")
    assert added(town, tmp_path, APRIL).traffic.report.last_day == "2024-04-11"


def test_quarter_hours_join_hours_as_hours(tmp_path):
    later = months("2024-04-01", days=7, every="15min").assign(count=25)
    town = added(build(tmp_path, later), tmp_path, months(days=7).assign(count=100))
    assert (town.traffic.step_minutes, at(town, "Alder Road", 8)) == (60, [100])


def test_what_cannot_be_added_is_refused(tmp_path):
    with pytest.raises(roadpart.InputError, match=r"more\.csv.*only speeds"):
        added(build(tmp_path, MARCH), tmp_path, APRIL[["id", "time", "speed"]])
    undated = roadpart.load_town(Path(__file__).parents[2] / "examples" / "town-v1.roadpart")
    with pytest.raises(roadpart.InputError, match="is simulated"):
        added(undated, tmp_path, APRIL)
    counted = replace(undated, traffic=replace(undated.traffic, simulated=False))
    with pytest.raises(roadpart.InputError, match="no dates"):
        added(counted, tmp_path, APRIL)


def test_notes_follow_the_streets_and_names_stay_with_their_map(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path))
    before = find_clusters(build(tmp_path, MARCH), Settings(k=2))
    store.add(store.note_on(before, 1, "Rat run"))
    store.add(name := store.name_for(before, 1, "Schools"))
    after = find_clusters(added(before.town, tmp_path, APRIL), Settings(k=2))
    assert [remark.text for remark in store.remarks(after.town)] == ["Rat run", "Schools"]
    assert (store.made_on(name, before), store.made_on(name, after)) == (True, False)
    assert [remark.text for remark in store.remarks(build(tmp_path, APRIL))] == ["Rat run"]
