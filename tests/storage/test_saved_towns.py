from dataclasses import replace

import pytest

import roadpart
from roadpart.errors import InputError
from roadpart.storage import saved_towns
from tests.storage.test_town_file import small_town


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))


def test_a_town_is_saved_listed_opened_and_deleted():
    assert saved_towns.entries() == []
    entry = saved_towns.save(town := small_town())
    assert saved_towns.entries() == [entry]
    assert (entry.name, entry.segments, entry.measured, entry.simulated) == (town.name, 2, 2, True)
    assert saved_towns.open_town(entry.key).fingerprint == town.fingerprint
    assert (saved_towns.find(town.fingerprint).name, saved_towns.find("")) == (town.name, None)
    saved_towns.delete(entry.key)
    assert saved_towns.entries() == []


def test_another_town_of_the_same_name_is_kept_beside_the_first():
    for town in (small_town(), small_town(), replace(small_town(), traffic=None)):
        saved_towns.save(town)
    assert sorted(entry.measured for entry in saved_towns.entries()) == [0, 2]


def test_neither_a_name_nor_a_key_becomes_a_path(tmp_path):
    assert saved_towns.save(small_town("../../up")).path.parent == tmp_path / "home" / "towns"
    small_town().save(outside := tmp_path / "home" / "outside.roadpart")
    saved_towns.delete("../outside")
    assert outside.exists()
    with pytest.raises(InputError, match="not among the saved"):
        saved_towns.open_town("../outside")


def test_a_damaged_town_is_listed_so_that_it_can_be_deleted_and_a_draft_is_not():
    path = saved_towns.save(small_town()).path
    path.with_name(".draft-1.roadpart").write_bytes(path.read_bytes())
    path.write_bytes(path.read_bytes()[:200])
    assert [(entry.name, entry.segments) for entry in saved_towns.entries()] == [(path.name, 0)]


def test_towns_that_differ_only_in_name_each_open_under_their_own_link():
    towns = [replace(roadpart.demo_town(), name=name) for name in ("Before", "After")]
    for town in towns:
        saved_towns.save(town)
    assert [saved_towns.find(town.link_key).name for town in towns] == ["Before", "After"]
    assert saved_towns.find(towns[0].fingerprint).name in {"Before", "After"}  # an older link
