import pytest
from streamlit.testing.v1 import AppTest

from roadpart._support.folders import bundle_folder
from roadpart.dashboard.server import open_towns
from roadpart.workshop import store
from roadpart.workshop.room import room
from tests.workshop.hall import village


@pytest.fixture(autouse=True)
def empty_store(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))


def opened(monkeypatch, town):
    monkeypatch.setattr(open_towns, "_start", town)
    return AppTest.from_file(bundle_folder() / "pages" / "workshop.py", default_timeout=120).run()


@pytest.mark.parametrize(
    ("measured", "steps"),
    [
        (0, ["streets", "groups", "ours"]),
        (1, ["streets", "week", "ours"]),
        (2, ["streets", "week", "pair", "groups", "slider", "ours"]),
    ],
)
def test_a_town_gets_the_screens_that_it_has_something_for(monkeypatch, measured, steps):
    page, seen = opened(monkeypatch, village(measured)), []
    while True:
        assert (list(page.exception), page.session_state["tab"].problem) == ([], "")
        seen.append(page.session_state["tab"].step)
        if page.button("ws-next").disabled:
            break
        page.button("ws-next").click().run()
    assert seen == steps


def test_a_name_for_another_map_is_adopted_on_that_map(monkeypatch):
    page = opened(monkeypatch, village())
    state = page.session_state["tab"]
    state.step, first = "ours", state.settings
    page.run().text_input("ws-name-text").set_value("Mornings")
    next(button for button in page.button if button.label == "Add").click().run()
    key = f"ws-take-{store.remarks()[0].token}"

    state.settings = type(first)(k=3)
    assert page.run().button(key).label == "Its map"
    assert page.button(key).click().run().button(key).label == "Adopt"
    page.button(key).click().run()
    assert [name.text for name in state.names] == ["Mornings"]
    restarted = opened(monkeypatch, village())
    assert restarted.session_state["tab"].names == state.names
    page.run().button(key.replace("take", "hide")).click().run()
    assert (state.names, room.shown[1]) == ((), {})
