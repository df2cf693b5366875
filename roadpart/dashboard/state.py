"""What one browser tab is looking at. The URL mirrors it, so that links, Back and reloads work."""

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, cast

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from roadpart._support.language import tr
from roadpart.analysis.change.question import ChangeQuestion
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.choose import opening_settings
from roadpart.analysis.given_names import names_on, with_name
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import OF_THE_READINGS, Settings
from roadpart.dashboard.server import open_towns, public
from roadpart.errors import RoadpartError
from roadpart.storage import saved_towns
from roadpart.storage.saved_view import GivenName, SavedView
from roadpart.town import Town
from roadpart.views.display import Display
from roadpart.views.text.settings_text import from_text, sets_clustering, to_link
from roadpart.workshop.room import remembered_view, room


@dataclass
class Tab:
    """One tab's state.

    Attributes
    ----------
    is_unset
        Whether alpha and k are still to be suggested, since neither a link nor the user chose.
    names
        Those given to this town's clusters, under any settings.
    linked_names
        The names in the link, by number, until there are clusters to give them to.
    question, change_view
        What the Change page compares, and which of its views it shows.
    kept
        What this computer remembers of the town.
    url, outdated_urls
        The query last read or written, and the earlier ones that the browser may still hold.
    """

    settings: Settings = field(default_factory=Settings)
    display: Display = field(default_factory=Display)
    is_unset: bool = True
    town: Town | None = None
    wanted_town: str = ""
    language: str = ""
    page: str = ""
    step: str = ""
    names: tuple[GivenName, ...] = ()
    linked_names: dict[int, str] = field(default_factory=dict)
    kept: SavedView = field(default_factory=SavedView)
    question: ChangeQuestion = field(default_factory=ChangeQuestion)
    change_view: str = ""
    street: int | None = None
    cluster: int | None = None
    visit: dict[str, float] | None = None
    last_good: Clusters | None = None
    problem: str | Exception = ""
    url: dict[str, str] = field(default_factory=dict)
    outdated_urls: list[dict[str, str]] = field(default_factory=list)


def tab() -> Tab:
    """Return this tab's state."""
    state: Tab = st.session_state.setdefault("tab", Tab())
    return state


def current_town() -> Town:
    """Return the town of this tab."""
    state = tab()
    if state.town is None:
        state.town = town = _wanted(state.wanted_town) or open_towns.starting_town()
        if state.wanted_town and not town.answers_to(state.wanted_town):
            state.problem = (
                tr("The town in this link is not on this site.")
                if room.is_public
                else tr("The town in this link is not open here. Open it on the Data page.")
            )
            state.wanted_town, state.linked_names, state.question = "", {}, ChangeQuestion()
            state.settings = _with_readings_of(Settings(), state.settings)
        state.kept = remembered_view(town)
        state.names = state.kept.names
        # A bare link opens a map that people have named as they left it.
        if state.is_unset and state.settings == Settings() and (state.names or town.saved_view):
            resume(state.kept.settings)
    state.town = open_towns.latest(state.town)
    _keep_to_what_is_offered()
    try:
        viewed(state.town, state.settings)
    except RoadpartError as error:  # It has nothing on those dates, or of that mode.
        last = state.last_good.settings if state.last_good else Settings()
        state.problem, state.settings = error, _with_readings_of(last, state.settings)
    return state.town


def current_settings() -> Settings:
    """Return this tab's settings. Where nobody has chosen, alpha and k are those that suit."""
    state, town = tab(), current_town()
    if state.is_unset:
        with suppress(RoadpartError):  # The page will meet the same error, and show it.
            state.settings = opening_settings(town, state.settings)
        state.is_unset = False
    return state.settings


def resume(kept: Any) -> None:
    """Take up settings that were kept as text, if there are any and they can still be read."""
    state = tab()
    with suppress(RoadpartError):
        if kept:
            state.settings, state.display = from_text(kept), Display.from_text(kept)
            state.is_unset = False
    _keep_to_what_is_offered()


def _keep_to_what_is_offered() -> None:
    """Every page starts here, so no link, file or forged control gets a slow setting through."""
    state = tab()
    if state.town and (refused := public.refused_settings(state.town, state.settings)):
        state.problem = public.not_offered(*refused)
        state.settings = replace(state.settings, **cast("dict[str, Any]", refused))


def _with_readings_of(source: Settings, settings: Settings) -> Settings:
    return replace(settings, **{name: getattr(source, name) for name in OF_THE_READINGS})


def _wanted(key: str) -> Town | None:
    if room.is_public:
        return next((town for town in open_towns.named_towns() if town.answers_to(key)), None)
    try:
        return open_towns.held(key) or saved_towns.find(key)
    except RoadpartError:
        return None


def open_town(town: Town) -> None:
    """Make `town` this tab's town, on every page, as it was last left."""
    state = tab()
    state.town, state.wanted_town = open_towns.hold(town), town.link_key
    state.street = state.cluster = state.last_good = None
    state.settings, state.is_unset = Settings(method=state.settings.method), True
    state.kept = remembered_view(town)
    state.names, state.linked_names, state.question = state.kept.names, {}, ChangeQuestion()
    resume(state.kept.settings)


def change_settings(**changes: Any) -> None:
    """Change some settings. If they cannot go together, keep the old ones and say why."""
    try:
        tab().settings = replace(tab().settings, **changes)
    except RoadpartError as error:
        tab().problem = error


def change_display(**changes: str) -> None:
    """Change how the clusters are shown."""
    with suppress(RoadpartError):
        tab().display = replace(tab().display, **changes)


def change_question(**changes: Any) -> None:
    """Change the periods or the scheme. If they cannot be, keep the old ones and say why."""
    try:
        tab().question = replace(tab().question, **changes)
    except RoadpartError as error:
        tab().problem = error


def given_names(clusters: Clusters) -> dict[int, str]:
    """Return the names that people gave to these clusters, or to ones much like them."""
    return names_on(clusters, tab().names)


def rename(clusters: Clusters, number: int, name: str) -> None:
    """Name a cluster, and keep the name with the town. An empty one brings back the rule's."""
    state = tab()
    if given_names(clusters).get(number, "") != name.strip():
        state.names = with_name(clusters, state.names, number, name)
        keep(names=state.names)


def take_linked_names(clusters: Clusters) -> None:
    """Give the clusters the names that the link has for them. Only this tab knows of those."""
    state = tab()
    for number, name in state.linked_names.items():
        if given_names(clusters).get(number) != name:
            state.names = with_name(clusters, state.names, number, name)
    state.linked_names = {}


def keep(**changes: Any) -> None:
    """Remember the settings with the town, and any other change to its `SavedView`."""
    state = tab()
    if state.town is None or state.is_unset or room.is_public:
        return
    changes["settings"] = to_link(state.settings) | state.display.to_text()
    if replace(state.kept, **changes) == state.kept:
        return
    # Another tab may have given names meanwhile.
    state.kept = replace(saved_towns.with_its_view(state.town).saved_view, **changes)
    try:
        saved_towns.remember(state.town, state.kept, in_its_file="names" in changes)
    except RoadpartError as error:
        state.problem = error if "names" in changes else state.problem


def town_to_send() -> Town:
    """Return the town with this tab's names and settings, for its file."""
    state, town = tab(), current_town()
    settings = {} if state.is_unset else to_link(state.settings) | state.display.to_text()
    return replace(town, saved_view=SavedView(settings, state.names))


def read_url() -> None:
    """Follow the URL, if the user has gone to it. Moving between pages empties it.

    Every click brings the browser's URL along. After a quick second click that is still the one
    from before the first, and to follow it would undo both.
    """
    state, given = tab(), st.query_params.to_dict()
    if not given or (given in state.outdated_urls and not _is_back_or_forward()):
        return
    state.outdated_urls = []
    if given == state.url:
        return
    state.url = given
    state.step, state.change_view = given.get("step", ""), given.get("show", "")
    state.language = given.get("lang", state.language)
    if given.get("town", "") != state.wanted_town:
        state.wanted_town = given.get("town", "")
        state.town = state.street = state.cluster = state.last_good = None
    try:
        state.settings, state.display = from_text(given), Display.from_text(given)
        state.is_unset = not sets_clustering(given)
        state.question = ChangeQuestion.from_link(given)
    except RoadpartError as error:
        state.problem = error
    named = (key for key in given if key.startswith("name") and key[4:].isdecimal())
    state.linked_names = {int(key[4:]): given[key] for key in named if len(key) < 8}


def _is_back_or_forward() -> bool:
    run = get_script_run_ctx()
    return run is not None and run.is_history_navigation


def write_url() -> None:
    """Put the town, the settings and the names in the URL."""
    state = tab()
    wanted = to_link(state.settings) | state.display.to_text()
    if state.is_unset:
        wanted = {name: text for name, text in wanted.items() if not sets_clustering({name: text})}
    names = state.linked_names or (given_names(state.last_good) if state.last_good else {})
    wanted |= {f"name{number}": name for number, name in sorted(names.items())}
    wanted |= state.question.to_text() | {"show": state.change_view}
    wanted |= {"town": state.wanted_town, "lang": state.language, "step": state.step}
    last, state.url = state.url, {key: value for key, value in wanted.items() if value}
    if last != state.url:
        state.outdated_urls.append(last)
    if last != state.url or st.query_params.to_dict() != state.url:
        st.query_params.from_dict(state.url)
    if state.last_good:
        keep()


def pick(street: int | None = None, cluster: int | None = None) -> None:
    """Turn to a street or a cluster, or to neither."""
    state = tab()
    state.street, state.cluster, state.visit = street, cluster, None


def visit(street: int) -> None:
    """Turn to a street, and move the map to it."""
    tab().street, tab().visit = street, {"street": street, "at": time.time()}
