from dataclasses import replace

import pytest

from roadpart import shelf
from roadpart.errors import InputError
from tests.test_townfile import small_town


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))


def test_a_town_is_saved_listed_opened_and_deleted():
    assert shelf.entries() == []
    entry = shelf.save(town := small_town())
    assert shelf.entries() == [entry]
    assert (entry.name, entry.segments, entry.measured, entry.simulated) == (town.name, 2, 2, True)
    assert shelf.open_town(entry.key).fingerprint == town.fingerprint
    assert (shelf.find(town.fingerprint).name, shelf.find("")) == (town.name, None)
    shelf.delete(entry.key)
    assert shelf.entries() == []


def test_another_town_of_the_same_name_is_kept_beside_the_first():
    for town in (small_town(), small_town(), replace(small_town(), traffic=None)):
        shelf.save(town)
    assert sorted(entry.measured for entry in shelf.entries()) == [0, 2]


def test_neither_a_name_nor_a_key_becomes_a_path(tmp_path):
    assert shelf.save(small_town("../../up")).path.parent == tmp_path / "home" / "towns"
    small_town().save(outside := tmp_path / "home" / "outside.roadpart")
    shelf.delete("../outside")
    assert outside.exists()
    with pytest.raises(InputError, match="not among the saved"):
        shelf.open_town("../outside")


def test_a_damaged_town_is_listed_so_that_it_can_be_deleted_and_a_draft_is_not():
    path = shelf.save(small_town()).path
    path.with_name(".draft-1.roadpart").write_bytes(path.read_bytes())
    path.write_bytes(path.read_bytes()[:200])
    assert [(entry.name, entry.segments) for entry in shelf.entries()] == [(path.name, 0)]
