import pytest

from roadpart.dashboard.server import open_towns
from roadpart.workshop.room import room
from tests.workshop.hall import open_hall, village


@pytest.fixture(autouse=True)
def empty_store(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))


@pytest.fixture
def hall(monkeypatch):
    monkeypatch.setattr(open_towns, "_start", village())
    monkeypatch.setattr(room, "taking", True)
    monkeypatch.setattr(room, "shown", None)
    opened = open_hall()
    opened.follower.catch_up()
    return opened
