"""Every page, on the odd towns that people bring and with every control at its ends."""

from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from roadpart._support import progress
from roadpart.dashboard import shell
from roadpart.dashboard.server import open_towns
from tests.analysis.planted import planted


def full():
    return planted(24)[0]


def with_traffic(rows=slice(None), **changes):
    town = full()
    traffic = town.traffic
    cut = {name: getattr(traffic, name)[rows] for name in ("directions", "curves", "histograms")}
    swings = {"curve_swing": None, "histogram_swing": None}
    return replace(
        town, traffic=replace(traffic, **cut | swings | {k: f(traffic) for k, f in changes.items()})
    )


def one_segment():
    town = full()
    return replace(town, streets=replace(town.streets, segments=town.segments[:1]), traffic=None)


TOWNS = {
    "no traffic": lambda: replace(full(), traffic=None),
    "one segment": one_segment,
    "one sensor": lambda: with_traffic(slice(1)),
    "three sensors": lambda: with_traffic(slice(3)),
    "a snapshot": lambda: with_traffic(curves=lambda t: t.curves[:, :0]),
    "no speeds": lambda: with_traffic(histograms=lambda t: t.histograms * np.nan),
    "one day of speeds": lambda: with_traffic(
        curves=lambda t: t.curves[:, : t.curves.shape[1] // 7], quantity=lambda t: "speed"
    ),
    "no vehicle ever": lambda: with_traffic(curves=lambda t: t.curves * 0),
}


def any_page():
    """app.py for one page. AppTest's own page switch would run the page without its shell."""
    import streamlit as st

    from roadpart._support.folders import bundle_folder
    from roadpart.dashboard.shell import dress_page, run_page

    dress_page()
    script = bundle_folder() / "pages" / f"{st.session_state.get('page', 'explore')}.py"
    run_page(st.navigation([st.Page(script)]))


@pytest.fixture
def visit(monkeypatch):
    monkeypatch.setattr("roadpart.dashboard.explore_page.HEAD_START_SECONDS", 0)

    def run(town, /, **query):
        monkeypatch.setattr(open_towns, "_start", town)
        app = AppTest.from_function(any_page, default_timeout=300)
        app.query_params.update(query)
        return app.run()

    return run


def crashes(app):
    return [(error.message, error.stack_trace[-1]) for error in app.exception]


@pytest.mark.parametrize("kind", TOWNS)
def test_an_odd_town_gets_an_answer_or_a_plain_message_on_every_page(visit, kind):
    app = visit(TOWNS[kind]())
    assert bool(app.error) == (kind in {"one sensor", "one segment"})
    for street in (0, len(app.session_state["tab"].town.segments) - 1, None):
        app.session_state["tab"].street = street
        app.session_state["fade"] = app.session_state["table"] = True
        assert crashes(app.run()) == []
    for page in ("change", "data", "alpha", "compare"):
        app.session_state["page"] = page
        assert crashes(app.run()) == [], page
    for view in ("pair", "table"):
        app.session_state["view"] = view
        assert crashes(app.run()) == [], view


@pytest.mark.parametrize(
    "query",
    [
        "k=1", "k=24", "k=40", "alpha=0.333", "beta=0", "beta=1", "window=0", "window=24",
        "restarts=1", "seed=99999999999999999999", "features=tags", "days=sun&hours=3-9",
        "connected=true&min_size=3", "method=ward&connected=true", "method=spectral&k=24",
        "method=srfgw&separate=true", "k=2&target=0,1;1,0", "target=0.01", "source=heat",
        "preset=paper", "weights=traffic&estimate=true&embed=true",
    ],
)  # fmt: skip
def test_a_setting_at_its_end_gives_clusters(visit, query):
    town, given = full(), dict(pair.split("=") for pair in query.split("&"))
    app = visit(town, **{"k": "8"} | given)
    app.session_state["advanced"] = True
    assert (crashes(app.run()), [error.value for error in app.error]) == ([], [])
    shown = app.session_state["tab"].last_good
    assert 1 <= len(shown.medoids) <= shown.settings.k == min(int(given.get("k", 8)), 24)


def test_stopped_work_changes_nothing_and_can_be_carried_on(visit, monkeypatch):
    app = visit(full(), k="3")
    solve = shell.find_clusters

    def slow(town, settings):
        if settings.k == 5:
            progress.report("Thinking", 0.5)
        return solve(town, settings)

    monkeypatch.setattr(shell, "QUIET_SECONDS", 0)
    monkeypatch.setattr(shell, "find_clusters", slow)
    state = app.session_state["tab"]
    app.query_params["k"], app.session_state["stopped"] = "5", True
    assert "Stopped" in app.run().info[0].value
    assert state.last_good.settings.k == 3
    app.button[0].click().run()
    assert state.last_good.settings.k == 5
