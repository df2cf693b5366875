"""What one browser tab is looking at. The URL mirrors it, so that links, Back and reloads work."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from roadpart._support.language import tr
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import OF_THE_READINGS, Settings
from roadpart.dashboard.server import open_towns
from roadpart.errors import RoadpartError
from roadpart.limits import NAME_LENGTH
from roadpart.storage import saved_towns
from roadpart.town import Town
from roadpart.views.maps.frames import Frame
from roadpart.views.text.settings_text import from_text, to_text


@dataclass
class Tab:
    """One tab's state. Names belong to the town and settings under which they were given."""

    settings: Settings = field(default_factory=Settings)
    town: Town | None = None
    wanted_town: str = ""
    language: str = ""
    step: str = ""
    names: dict[tuple[str, Settings], dict[int, str]] = field(default_factory=dict)
    street: int | None = None
    cluster: int | None = None
    last_good: Clusters | None = None
    frame: Frame | None = None  # the one that Explore last sent
    problem: str | Exception = ""
    url: dict[str, str] = field(default_factory=dict)


def tab() -> Tab:
    """Return this tab's state."""
    state: Tab = st.session_state.setdefault("tab", Tab())
    return state


def current_town() -> Town:
    """Return the town of this tab."""
    state = tab()
    if state.town is None:
        state.town = _wanted(state.wanted_town) or open_towns.starting_town()
        if state.wanted_town and not state.town.answers_to(state.wanted_town):
            state.problem = tr("The town in this link is not open here. Open it on the Data page.")
            state.wanted_town = ""
            state.settings = _with_all_readings(state.settings)
    _keep_to_readings_that_exist(state, state.town)
    return state.town


def _keep_to_readings_that_exist(state: Tab, town: Town) -> None:
    """If the town has nothing on the chosen dates or mode, say so and undo the choice."""
    try:
        viewed(town, state.settings)
    except RoadpartError as error:
        state.problem = error
        last = state.last_good.settings if state.last_good else Settings()
        state.settings = replace(state.settings, **{n: getattr(last, n) for n in OF_THE_READINGS})


def _with_all_readings(settings: Settings) -> Settings:
    return replace(settings, **{name: getattr(Settings, name) for name in OF_THE_READINGS})


def _wanted(key: str) -> Town | None:
    try:
        return open_towns.held(key) or saved_towns.find(key)
    except RoadpartError:
        return None


def open_town(town: Town) -> None:
    """Make `town` this tab's town, on every page."""
    state = tab()
    state.town, state.wanted_town = open_towns.hold(town), town.link_key
    state.street = state.cluster = state.last_good = None
    state.settings = replace(_with_all_readings(state.settings), features="traffic", exact=False)


def change_settings(**changes: Any) -> None:
    """Change some settings. If they cannot go together, keep the old ones and say why."""
    try:
        tab().settings = replace(tab().settings, **changes)
    except RoadpartError as error:
        tab().problem = error


def given_names(settings: Settings | None = None) -> dict[int, str]:
    """Return the names that the user gave to this town's clusters under some settings."""
    state = tab()
    return state.names.get((state.wanted_town, settings or state.settings), {})


def rename(number: int, name: str) -> None:
    """Name a cluster. An empty name brings back the one made by rule."""
    state = tab()
    names = given_names() | {number: name.strip()[:NAME_LENGTH]}
    state.names[state.wanted_town, state.settings] = {n: text for n, text in names.items() if text}


def read_url() -> None:
    """Follow the URL, if it is not the one last written. Moving between pages empties it."""
    state, given = tab(), st.query_params.to_dict()
    if not given or given == state.url:
        return
    state.url = given
    state.step = given.get("step", "")
    state.language = given.get("lang", state.language)
    if given.get("town", "") != state.wanted_town:
        state.wanted_town = given.get("town", "")
        state.town = state.street = state.cluster = state.last_good = None
    try:
        state.settings = from_text(given)
    except RoadpartError as error:
        state.problem = error
    for key, name in given.items():
        if key.startswith("name") and key[4:].isdecimal():
            rename(int(key[4:]), name)


def write_url() -> None:
    """Put the town, the settings and the names in the URL."""
    state = tab()
    wanted = to_text(state.settings) | {f"name{n}": name for n, name in given_names().items()}
    wanted |= {"town": state.wanted_town, "lang": state.language, "step": state.step}
    state.url = {key: value for key, value in wanted.items() if value}
    if st.query_params.to_dict() != state.url:
        st.query_params.from_dict(state.url)
