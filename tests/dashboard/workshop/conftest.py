import pytest

from roadpart.dashboard import towns
from roadpart.dashboard.workshop.room import room
from tests.dashboard.workshop.hall import open_hall, village


@pytest.fixture(autouse=True)
def empty_store(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))


@pytest.fixture
def hall(monkeypatch):
    monkeypatch.setattr(towns, "_held", towns._Held(start=village()))
    monkeypatch.setattr(room, "taking", True)
    opened = open_hall()
    opened.follower.catch_up()
    return opened
