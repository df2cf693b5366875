"""Open questions on the pages: where they are counted, and what an answer does."""

from collections import deque
from dataclasses import replace
from weakref import WeakValueDictionary

import pytest

from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.terms import Fate
from roadpart.dashboard.data_page.draft import Draft
from roadpart.dashboard.server import open_towns
from roadpart.storage import saved_towns
from roadpart.tables.model import Guess
from roadpart.traffic.report import ColumnUse
from roadpart.workshop.room import room
from tests.dashboard.test_pages import crashes, visit  # noqa: F401
from tests.doubtful import AS_COUNT, AS_RATE, QUESTION, doubtful_town
from tests.traffic.published import at, mean_speed


@pytest.fixture(autouse=True)
def fresh_server(monkeypatch, tmp_path):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(open_towns, "_alive", WeakValueDictionary())
    monkeypatch.setattr(open_towns, "_recent", deque())
    monkeypatch.setattr(open_towns, "_warm_up", open_towns.warm_up.done.set)


@pytest.fixture
def town(tmp_path):
    return doubtful_town(tmp_path, name="Alder")


@pytest.fixture
def open_at(visit):  # noqa: F811
    def opened(town, page, **state):
        app = visit(town, k="2")
        for name, value in {"page": page, **state}.items():
            app.session_state[name] = value
        assert crashes(app.run()) == []
        return app

    return opened


def press(app, label):
    next(button for button in app.button if label in button.label.replace("\\", "")).click().run()
    assert crashes(app) == []


def counted(app):
    labels = [menu.proto.popover.label for menu in app.get("popover")]
    return [label for label in labels if "open question" in label]


def text_of(app):
    return " ".join(element.proto.body for element in app.get("html"))


def town_of(app):
    return app.session_state["tab"].town


def with_report(town, **changes):
    return replace(
        town, traffic=replace(town.traffic, report=replace(town.traffic.report, **changes))
    )


@pytest.mark.parametrize("page", ["explore", "data", "alpha", "compare", "change", "workshop"])
def test_every_page_of_a_town_counts_its_questions(open_at, town, page):
    assert counted(open_at(town, page)) == ["1 open question"]


def test_the_answer_in_use_closes_the_question_in_every_tab_and_after_a_restart(open_at, town):
    app, other = open_at(town, "data"), open_at(town, "explore")
    press(app, "Already hourly")
    assert counted(app) == counted(other.run()) == []
    assert saved_towns.open_town(town.link_key).traffic.report.questions == ()
    open_towns.start_with([town])
    assert open_towns.starting_town().traffic.report.questions == ()


def test_loading_leaves_a_question_open_and_another_answer_reads_the_files_again(
    open_at, town, tmp_path
):
    draft = Draft(files=[tmp_path / "counts.csv"])
    app = open_at(replace(town, traffic=None), "data", draft=draft)
    assert QUESTION in text_of(app)
    assert "1 question above is unanswered" in app.warning[-1].value
    press(app, "Load the traffic")
    assert (counted(app), at(town_of(app), "Alder Road", 8)) == (["1 open question"], [AS_RATE])

    state = app.session_state["tab"]
    state.settings, state.is_unset = replace(state.settings, alpha=0.85, k=3), False
    press(app, "Counts, which makes")
    assert (counted(app), at(town_of(app), "Alder Road", 8)) == ([], [AS_COUNT])
    assert (state.settings.alpha, state.settings.k) == (0.85, 3)

    in_kmh = mean_speed(town_of(app), "Alder Road")
    press(app, "No: mph")
    assert mean_speed(town_of(app), "Alder Road") == pytest.approx(in_kmh * 1.609, rel=0.03)
    assert at(town_of(app), "Alder Road", 8) == [AS_COUNT]
    assert "taken as motor traffic" in text_of(app)
    press(app, "Yes: Motor traffic")
    assert "Assumed" not in text_of(app)


def test_an_answer_before_loading_closes_a_question_that_the_same_figures_had(
    open_at, town, tmp_path
):
    app = open_at(town, "data", draft=Draft(files=[tmp_path / "counts.csv"]))
    open_towns.hold(town)
    press(app, "Already hourly")
    press(app, "Load the traffic")
    assert town_of(app).link_key == town.link_key
    assert counted(app) == []


def test_a_public_site_shows_the_questions_and_takes_no_answer(open_at, town, monkeypatch):
    monkeypatch.setattr(room, "is_public", True)
    app = open_at(town, "explore", **{"open-questions": True})
    assert QUESTION in text_of(app)
    assert [button for button in app.button if "vehicles an hour" in button.label] == []


def test_an_assumed_mode_is_marked_in_the_title_until_it_is_confirmed(open_at, town):
    guess = Guess("mode", "motor", ("bike",), "The files name no mode.", assumed=True)
    app = open_at(with_report(town, guesses=(guess,)), "explore")
    assert "· Motor traffic (assumed)" in [text.value for text in app.markdown]
    app.session_state["page"] = "data"
    press(app.run(), "Yes: Motor traffic")
    app.session_state["page"] = "explore"
    assert "· Motor traffic" in [text.value for text in app.run().markdown]


def test_the_data_page_accounts_for_columns_and_vehicles(open_at, town):
    accounted = with_report(
        town,
        columns=(
            ColumnUse("a.csv", "Kfz", Fate.USED, "count"),
            ColumnUse("a.csv", "<T>", Fate.UNREAD),
        ),
        vehicles_read=1200,
        vehicles_used=1150,
        vehicles_skipped={Reason.NO_STREET: 50},
    )
    shown = text_of(open_at(accounted, "data"))
    assert "<td>Used</td><td>Kfz (Vehicles counted)</td>" in shown
    assert "<td>Unread</td><td>&lt;T&gt;</td>" in shown
    assert "<dt>Vehicles used</dt><dd>1,150</dd>" in shown
    assert "<td>found no street</td><td>50</td>" in shown
