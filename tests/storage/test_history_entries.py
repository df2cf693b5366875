import copy
import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart.traffic.history.stored import StoredTable
from roadpart.views.text.provenance import provenance
from tests.traffic.history.months import left_out, months
from tests.traffic.published import at, build, seen

EXAMPLES = Path(__file__).parents[1] / "examples"
WEEK = "2024-03-04..2024-03-10"


@pytest.fixture
def saved(tmp_path):
    build(tmp_path, months()).save(tmp_path / "town.roadpart")
    return tmp_path / "town.roadpart"


def test_the_version_2_example_opens_whole():
    """Never make this file again: it stands for the files that users have saved.

    On day d of March 2024 at hour h, sensor A counted 100 + 10 h + d vehicles at 30 + d km/h, and h
    bicycles. B counted twice as many, but nothing on the 12th.
    """
    town = roadpart.load_town(EXAMPLES / "town-v2.roadpart")
    assert (town.name, town.traffic.modes) == ("Église-Neuve", ("motor", "bike"))
    assert at(town, "Alder Road", 8) == [180 + (4 + 11 + 18) / 3]
    assert at(seen(town, dates=WEEK), "Birch Lane", 8, day=1) == [2 * 185]
    assert at(seen(town, mode="bike"), "Alder Road", 17) == [17]
    assert seen(town, dates="2024-03-04").traffic.histograms[:, 6].tolist() == [1, 1]
    assert left_out(town) == {("B", "2024-03-12", "dead")}


def test_a_version_1_town_says_that_it_has_no_dates():
    town = roadpart.load_town(EXAMPLES / "town-v1.roadpart")
    with pytest.raises(roadpart.InputError, match="has no dates"):
        roadpart.cluster(town, k=2, dates=WEEK)
    assert town.simulated or "no dates" in " ".join(provenance(town))


def test_opening_and_clustering_read_no_history(saved, monkeypatch):
    monkeypatch.setattr(StoredTable, "parquet", lambda _: pytest.fail("it was read"))
    assert len(roadpart.cluster(roadpart.load_town(saved), k=2).names) == 2


def test_the_history_outlives_its_file_and_travels_with_a_copy(saved, tmp_path):
    town, expected = roadpart.load_town(saved), seen(roadpart.load_town(saved), dates=WEEK).traffic
    roadpart.clear_cache()
    town.save(saved)
    saved.unlink()
    np.testing.assert_array_equal(
        seen(copy.deepcopy(town), dates=WEEK).traffic.curves, expected.curves
    )


def test_a_file_that_was_packed_again_still_opens(saved, tmp_path):
    with (
        zipfile.ZipFile(saved) as old,
        zipfile.ZipFile(tmp_path / "z.roadpart", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name))
    roadpart.clear_cache()
    assert (
        seen(roadpart.load_town(tmp_path / "z.roadpart"), dates=WEEK).traffic.report.last_day
        == "2024-03-10"
    )


@pytest.mark.parametrize("part", ["readings", "days", "feeds"])
def test_damage_to_the_history_is_told_when_it_is_read_and_is_never_copied(saved, tmp_path, part):
    with zipfile.ZipFile(saved) as archive:
        entry = archive.getinfo(f"history/motor/{part}.parquet")
    content = bytearray(saved.read_bytes())
    content[entry.header_offset + entry.file_size // 2] ^= 1
    saved.write_bytes(content)
    roadpart.clear_cache()
    town = roadpart.load_town(saved)
    for use in (lambda: seen(town, dates=WEEK), lambda: town.save(tmp_path / "copy.roadpart")):
        with pytest.raises(roadpart.InputError, match=r"town\.roadpart: .* damaged"):
            use()


def test_no_single_vehicle_is_kept(tmp_path):
    seconds = np.sort(np.random.default_rng(0).integers(0, 2 * 86_400, 3000))
    times = pd.Timestamp("2024-03-04") + pd.to_timedelta(seconds, "s")
    build(tmp_path, pd.DataFrame({"id": "A", "time": times, "speed": 40})).save(tmp_path / "t")
    with zipfile.ZipFile(tmp_path / "t") as archive:
        rows = pd.read_parquet(io.BytesIO(archive.read("history/motor/readings.parquet")))
    assert set(rows["minute"] % 60) == {0}
