import threading
import time

import pytest
from starlette.testclient import TestClient

from roadpart import limits
from roadpart._support.cache import cache_for, clear_cache, set_cache_size
from roadpart.dashboard.server import public
from roadpart.dashboard.server.access import Gate
from roadpart.errors import LimitError
from roadpart.storage import saved_towns
from roadpart.workshop.room import room
from tests.dashboard.server.test_access import hears
from tests.dashboard.test_pages import crashes, full, visit  # noqa: F401
from tests.workshop.hall import dashboard, village


@pytest.fixture(autouse=True)
def is_public(monkeypatch):
    monkeypatch.setattr(room, "is_public", True)
    monkeypatch.setattr(public, "queue", public.SolveQueue())


@pytest.fixture
def site():
    return TestClient(Gate(dashboard, None, dashboard), "https://town.test")


def test_anyone_reads_and_nobody_uploads(site):
    assert site.get("/alpha").text == "the dashboard"
    assert site.put("/_stcore/upload_file/a/b", content=b"x").status_code == 403
    assert site.get("/_stcore/metrics").status_code == 404


@pytest.mark.parametrize(
    ("headers", "is_heard"),
    [
        ({"host": "town.test"}, True),
        ({"host": "127.0.0.1:8501", "x-forwarded-host": "town.test"}, True),
        (
            {"host": "town.test", "origin": "https://town.test:8443", "x-forwarded-proto": "https"},
            True,
        ),
        (
            {"host": "town.test", "origin": "https://other.test", "x-forwarded-proto": "https"},
            False,
        ),
    ],
)
def test_the_stream_opens_for_the_proxys_name_only(site, headers, is_heard):
    assert hears(site, **{"origin": "https://town.test"} | headers) == is_heard


def test_connections_are_limited(site, monkeypatch):
    monkeypatch.setattr(limits, "PUBLIC_VISITORS", 0)
    assert not hears(site)


@pytest.mark.parametrize(
    "query",
    ["connected=true", "method=spectral", "k=24", "restarts=100000", "preset=paper", "exact=1"],
)
def test_a_link_gets_no_slow_setting(visit, query):  # noqa: F811
    app = visit(full(), **{"k": "4"} | dict([query.split("=")]))
    assert "does not offer" in app.error[0].value
    assert public.refused_settings(full(), app.session_state["tab"].last_good.settings) == {}
    app.session_state["advanced"] = True
    assert crashes(app.run()) == []
    assert "Number of starts" not in [box.label for box in app.number_input]


def test_a_link_reaches_no_saved_town_and_nothing_is_stored(visit, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path))
    private = saved_towns.save(village())
    before = set(tmp_path.glob("towns/*"))
    app = visit(full(), town=private.key, k="3", name1="Mine")
    assert "not on this site" in app.error[0].value
    assert len(app.session_state["tab"].town.segments) == 24
    assert set(tmp_path.glob("towns/*")) == before


def test_a_visitor_past_the_rate_is_told_to_wait_and_keeps_the_map(visit, monkeypatch):  # noqa: F811
    monkeypatch.setattr(limits, "SOLVES_A_MINUTE", 1)
    monkeypatch.setattr(public, "queue", public.SolveQueue())
    town = full()
    app = visit(town, k="3", alpha="0.41")
    app.query_params["alpha"] = "0.42"
    assert "Wait a moment" in app.run().error[0].value
    assert app.session_state["tab"].last_good.settings.alpha == 0.41
    assert not visit(town, k="3", alpha="0.42").error


def test_two_solve_at_once_the_next_waits_and_one_too_many_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "SOLVES_WAITING", 1)
    cache, go_on, working = cache_for("a test of the queue"), threading.Event(), []
    cache.get("known", lambda: 1)

    def solve(name):
        with public.in_turn(name, ""):
            cache.get(name, lambda: (working.append(name), go_on.wait()))

    threads = [threading.Thread(target=solve, args=(name,), daemon=True) for name in "abc"]
    for count, thread in enumerate(threads, start=1):
        thread.start()
        while len(public.queue._line) < count or len(working) < min(count, 2):
            time.sleep(0.01)
    with public.in_turn("d", ""):
        assert cache.get("known", lambda: 2) == 1
        with pytest.raises(LimitError, match="busy"):
            cache.get("d", lambda: 2)
    assert working == ["a", "b"]
    go_on.set()
    for thread in threads:
        thread.join()
    assert working == ["a", "b", "c"]


def test_memory_stays_within_its_budget_whatever_settings_are_tried(visit):  # noqa: F811
    town = full()
    clear_cache()
    set_cache_size(3)
    try:
        for step in range(8):
            assert not visit(town, k="3", beta=f"0.{step}", hours=f"{step}-20").error
            assert town.cache.nbytes <= 3 * 2**20
    finally:
        set_cache_size(None)
