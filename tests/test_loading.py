import tempfile

import numpy as np
import pytest

from roadpart._support.progress import listening
from roadpart.errors import InputError
from roadpart.loading import load_town
from tests.streets.shapes import frame_of
from tests.traffic.files import IDS, LINES, assert_reads_as, readings, write


@pytest.fixture
def street_file(tmp_path):
    return write(tmp_path, frame_of(LINES, id=IDS).to_json(drop_id=True), "St. Anne.geojson")


def test_streets_alone_make_a_town_named_after_their_file_in_the_zone_of_their_place(street_file):
    town = load_town(street_file)
    assert (town.name, town.timezone, town.traffic) == ("St. Anne", "Europe/Paris", None)


def test_a_saved_town_reopens_whole_and_takes_new_traffic_from_a_folder(tmp_path, street_file):
    first = load_town(street_file, write(tmp_path, readings()), timezone="UTC", name="Mine")
    first.save(tmp_path / "mine.roadpart")
    again = load_town(tmp_path / "mine.roadpart")
    assert (again.fingerprint, again.traffic.report) == (first.fingerprint, first.traffic.report)
    (folder := tmp_path / "june").mkdir()
    june = readings("2024-06-03")
    write(folder, june[:100], "a.csv")
    write(folder, june[100:], "b.csv")
    later = load_town(tmp_path / "mine.roadpart", folder)
    assert (later.name, later.timezone) == ("Mine", "UTC")
    assert_reads_as(later, june)


def test_ids_that_a_saved_town_has_joined_are_not_averaged_in_silence(tmp_path):
    pieces = frame_of([[(x, 0), (x + 100, 0)] for x in (0, 100, 200)], id=IDS)
    street_file = write(tmp_path, pieces.to_json(drop_id=True), "pieces.geojson")
    counts = write(tmp_path, readings())
    load_town(street_file).save(saved := tmp_path / "bare.roadpart")
    (warning,) = load_town(saved, counts).traffic.report.warnings
    assert all(words in warning for words in (*IDS, "averaged", "again from pieces.geojson"))

    again = load_town(street_file, counts)
    assert (len(again.segments), again.traffic.report.warnings) == (3, ())
    alone = write(tmp_path, readings().query("id == '007'"), "one.csv")
    assert load_town(saved, alone).traffic.report.warnings == ()


def test_simulated_traffic_is_labelled_and_follows_its_seed(street_file):
    one, same, other = (load_town(street_file, simulate=True, seed=seed) for seed in (1, 1, 2))
    assert one.simulated
    assert one.fingerprint == same.fingerprint
    assert not np.array_equal(one.traffic.curves, other.traffic.curves)


def test_requests_that_contradict_each_other_are_refused(street_file):
    with pytest.raises(InputError, match="not both"):
        load_town(street_file, "counts.csv", simulate=True)
    with pytest.raises(InputError, match="Give the traffic too"):
        load_town(street_file, locations="sites.csv")


def test_a_cancelled_load_leaves_no_drafts(tmp_path, street_file, monkeypatch):
    (drafts := tmp_path / "drafts").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(drafts))
    held = []

    def cancel(stage, share):
        if stage == "Summing the traffic":
            held.extend(drafts.rglob("*.parquet"))
            raise KeyboardInterrupt

    with listening(cancel), pytest.raises(KeyboardInterrupt):
        load_town(street_file, write(tmp_path, readings()))
    assert held
    assert list(drafts.iterdir()) == []
