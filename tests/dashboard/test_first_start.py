import threading

from roadpart._support import progress
from roadpart.dashboard.server import open_towns
from roadpart.dashboard.widgets import first_start
from tests.dashboard.test_pages import crashes, full, visit  # noqa: F401


def test_the_streets_and_progress_show_until_the_first_map_is_ready(visit, monkeypatch):  # noqa: F811
    ready, shown = threading.Event(), []
    monkeypatch.setattr(open_towns.warm_up, "done", ready)
    monkeypatch.setattr(first_start.st, "image", lambda picture, **_: shown.append(picture))
    monkeypatch.setattr(progress, "report", lambda *_: ready.set())
    town = full()
    app = visit(town)
    assert shown[0].count("M") == len(town.segments)
    assert crashes(app) == []
    assert app.session_state["tab"].last_good.medoids
    assert not any("first map" in caption.value for caption in app.caption)
