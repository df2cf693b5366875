"""The title of a page: which town, which dates and mode, and how much was measured."""

from contextlib import suppress
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from roadpart._support.language import say, tr
from roadpart.analysis.features.curves import measured_count
from roadpart.analysis.selecting import viewed
from roadpart.dashboard.server import open_towns
from roadpart.dashboard.server.public import is_offered
from roadpart.dashboard.state import current_settings, open_town, tab
from roadpart.dashboard.widgets.controls import bound
from roadpart.dashboard.widgets.dates_menu import dates_menu
from roadpart.dashboard.widgets.question_cards import questions_menu
from roadpart.errors import RoadpartError
from roadpart.storage import saved_towns
from roadpart.storage.demo import CLOSURE_NAME, demo_town
from roadpart.town import Town
from roadpart.views.text.checks.open_questions import is_mode_assumed, report_of
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.readings import MODE_LABELS, dates_text, mode_of, readings_text
from roadpart.views.text.verdict import measured_text
from roadpart.workshop.room import room

_TOWNS_OFFERED = 12


def title_row(town: Town, *, of_clusters: bool = True) -> DeltaGenerator:
    """Show the town's name, dates, mode and open questions. Return the place for menus."""
    _unfinished_town()
    with st.container(key="title", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(f'<h1 class="rp-town">{escape(town.name)}</h1>', width="content")
        _other_towns(town)
        readings_controls(town, dates=of_clusters)
        questions_menu(town)
        menus = st.container(
            key="menus", horizontal=True, horizontal_alignment="right", gap="xsmall"
        )
    if of_clusters:
        current_settings()
    return menus


def questions_row(town: Town | None) -> None:
    """Show the town's name and its open questions, if it has any, on a page with no title."""
    with st.container(key="questions-row", horizontal=True, vertical_alignment="center"):
        if town and report_of(town).questions:
            st.html(f'<h1 class="rp-town">{escape(town.name)}</h1>', width="content")
            questions_menu(town)


def subtitle(place: DeltaGenerator, town: Town, verdict: str = "") -> None:
    """Say how much was measured, and what to make of the clusters."""
    measured = measured_text(viewed(town, tab().settings))
    place.html(f'<p class="rp-verdict"><b>{escape(measured)}.</b> {escape(say(verdict))}</p>')


def readings_controls(town: Town, *, dates: bool = True) -> None:
    """Show the dates, and the choice of mode where there is one."""
    traffic, settings = town.traffic, tab().settings
    if traffic is None:
        return
    if not is_offered(town, "dates"):
        st.markdown(readings_text(town, settings), width="content")
        return
    if dates and traffic.dated:
        dates_menu(town, traffic.dated)
    elif dates and not town.simulated:
        hint = tr("This town has no dates to choose from, only a typical week.")
        st.markdown(dates_text(town, settings) or tr("No dates"), help=hint, width="content")
    if len(traffic.modes) > 1:
        labels = {mode: say(MODE_LABELS[mode]) for mode in traffic.modes}
        first = traffic.modes[0]
        st.segmented_control(
            tr("What is counted"),
            list(labels),
            format_func=lambda mode: labels.get(mode, ""),
            required=True,
            label_visibility="collapsed",
            **bound(
                "mode",
                mode_of(viewed(town, settings)),
                lambda mode: {"mode": "" if mode == first else mode},
                given_as="default",
            ),
        )
    elif is_mode_assumed(town):
        label = tr("{label} (assumed)", label=MODE_LABELS[traffic.mode])
        hint = tr("The traffic files do not say what they count.")
        if not room.is_public:
            hint = tr("The traffic files do not say what they count. Say so on the Data page.")
        st.markdown(f"· {label}", help=hint, width="content")
    elif not town.simulated:
        st.markdown(f"· {say(MODE_LABELS[traffic.mode])}", width="content")


def _other_towns(town: Town) -> None:
    """Show the menu of the other towns that can be opened."""
    named = [other for other in open_towns.named_towns() if other.link_key != town.link_key]
    if room.is_public and open_towns.has_own_towns() and not named:
        return
    menu = st.popover(tr("Other towns"), type="tertiary", key="towns", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=320, gap="xxsmall"):
        saved = [] if room.is_public else saved_towns.entries()
        saved = [entry for entry in saved if entry.key != town.link_key][:_TOWNS_OFFERED]
        for other in named if open_towns.has_own_towns() else ():
            if all(entry.key != other.link_key for entry in saved):
                counts = measured_count(other), len(other.streets.segments)
                _town_button(other.link_key, other.name, *counts)
        for entry in saved:
            _town_button(entry.key, entry.name, entry.measured, entry.segments)
        if offers_examples():
            st.button(tr("The demo"), type="tertiary", on_click=_go, args=("",))
        if offers_examples() and all(entry.name != CLOSURE_NAME for entry in saved):
            st.button(tr("The demo, with a street closed"), type="tertiary", on_click=open_example)
        if not room.is_public and st.button(tr("Load another town"), icon=":material/add:"):
            st.switch_page("pages/data.py")


def _town_button(key: str, name: str, measured: int, segments: int) -> None:
    """Show a button that opens a town."""
    about = tr("{n:,} of {total:,} segments", n=measured, total=segments)
    label = f"**{in_markdown(name)}** · {about}"
    st.button(label, key=f"go-{key}", type="tertiary", on_click=_go, args=(key,))


def offers_examples() -> bool:
    """Tell whether the demo may be opened. A public site has only the towns that it was given."""
    return not (room.is_public and open_towns.has_own_towns())


def open_example() -> None:
    """Open the second example. It is saved, so that links to it outlast the server."""
    st.session_state["towns"] = False
    town = open_towns.example_town()
    if not room.is_public:
        with suppress(RoadpartError):
            saved_towns.save(town)
    open_town(town)


def _go(key: str) -> None:
    """Open the town with this link key, or the demo for ""."""
    st.session_state["towns"] = False
    st.session_state.pop("draft", None)
    named = {town.link_key: town for town in open_towns.named_towns()}
    try:
        open_town(named.get(key) or (saved_towns.open_town(key) if key else demo_town()))
    except RoadpartError as error:
        tab().problem = error


def _unfinished_town() -> None:
    """Say so if the Data page holds a town that is not yet the one shown."""
    draft = st.session_state.get("draft")
    with st.container(key="unfinished", horizontal=True, vertical_alignment="center"):
        if draft is None or not draft.pending:
            return
        text = tr(
            "{town} is not ready: on the Data page, load its traffic, simulate it, or do without.",
            town=draft.base.name,
        )
        st.warning(in_markdown(text))
        if st.button(tr("Finish it"), type="primary"):
            st.switch_page("pages/data.py")
