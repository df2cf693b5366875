"""The last screen: the room's names and notes as they come, and what the host does with them."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from roadpart import limits
from roadpart._support.atomic import written_bytes
from roadpart._support.language import tr, trn
from roadpart.analysis.clusters import Clusters
from roadpart.dashboard.shell import speak
from roadpart.dashboard.state import given_names, keep, rename, tab
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.downloads import download_menu
from roadpart.dashboard.workshop_page import screens
from roadpart.errors import InputError, RoadpartError
from roadpart.town import Town
from roadpart.views.text.descriptions import cluster_names, street_name
from roadpart.views.text.escaping import in_markdown
from roadpart.workshop import store
from roadpart.workshop.everyday import plain_frame
from roadpart.workshop.record import proposals, write_remarks
from roadpart.workshop.room import room
from roadpart.workshop.store import Remark, name_for, note_on

WATCH_SECONDS = 1.5
AT_ONCE = 30  # of each list; a flood must not slow the screen on which it is cleared


def what_we_make_of_it(clusters: Clusters) -> None:
    """Show the map, with names and notes beside it."""
    town, state = clusters.town, tab()
    kept = store.remarks(town)
    notes = [note for note in kept if note.kind == "note" and not note.hidden]
    noted = town.segments["segment"].isin({note.segment for note in notes}).to_numpy()
    shown = plain_frame(clusters, given_names(clusters)) | {"marked": noted.nonzero()[0].tolist()}
    side = screens.stage(clusters, [shown], state.street, state.cluster)
    with side, st.container(key="ws-lists", horizontal=True):
        if clusters.medoids:
            with st.container(key="ws-names", gap="xxsmall"):
                _names(clusters, proposals(kept))
        with st.container(key="ws-notes", gap="xxsmall"):
            _notes(clusters, notes)
    with st.container(key="ws-tools", horizontal=True, vertical_alignment="center", gap="xsmall"):
        _tools(clusters, kept)
        _watch(town, len(kept))


@st.fragment(run_every=WATCH_SECONDS)
def arrivals(town: Town) -> None:
    """On the earlier screens, count what has come in, on a button that leads to it."""
    speak()
    with suppress(store.StoreError):
        count = store.count(town)
        label = trn("{n:,} reply", "{n:,} replies", n=count)
        if count and st.button(label, key="ws-arrivals"):
            tab().step = "ours"
            st.rerun()


@st.fragment(run_every=WATCH_SECONDS)
def _watch(town: Town, known: int) -> None:
    with suppress(store.StoreError):
        if store.count(town) != known:
            st.rerun()


def _names(clusters: Clusters, proposed: list[list[Remark]]) -> None:
    names = cluster_names(clusters, given_names(clusters))
    with _list_head(tr("Names"), tr("Add a name")), st.form("ws-name", True, border=False):
        labels = {number: in_markdown(f"{number} · {name}") for number, name in names.items()}
        st.radio(tr("Group"), list(labels), format_func=labels.get, key="ws-group")
        _text_field(clusters, "name", tr("What would you call this group?"), limits.NAME_LENGTH)
    here = [same for same in proposed if store.made_on(same[0], clusters)]
    best = sorted(here, key=lambda same: (_adopted(same), len(same)))[::-1][: 2 * AT_ONCE]
    for number, name in names.items():
        elements.title(number, name)
        for same in best:
            if (first := same[0]).cluster == number:
                taken = first.text == given_names(clusters).get(number)
                _proposal(same, tr("Undo") if taken else tr("Adopt"), _adopt, clusters, not taken)
    elsewhere = [same for same in proposed if not store.made_on(same[0], clusters)]
    if elsewhere:
        screens.aside(tr("Proposed on other maps of this town:"))
    for same in elsewhere[::-1][:AT_ONCE]:
        if same[0].town == clusters.town.fingerprint:
            _proposal(same, tr("Its map"), _turn_to)
        else:
            screens.aside(tr("{name} (before readings were added)", name=same[0].text))


def _proposal(same: list[Remark], label: str, action: Callable[..., None], *more: object) -> None:
    first = same[0]
    votes = f" <small>×{len(same)}</small>" if len(same) > 1 else ""
    with st.container(key=f"ws-row-{first.token}", horizontal=True, gap="xsmall", wrap=False):
        st.html(f'<p class="ws-said">{escape(first.text)}{votes}</p>')
        key, arguments = f"ws-take-{first.token}", (action, first, *more)
        st.button(label, key=key, type="tertiary", on_click=_carefully, args=arguments)
        _hide_button(same)


def _notes(clusters: Clusters, notes: list[Remark]) -> None:
    street = tab().street
    with _list_head(tr("Notes"), tr("Add a note")):
        screens.finder(clusters)
        with st.form("ws-note", clear_on_submit=True, border=False):
            label = tr("What do you know about this street?")
            if street is None:
                st.caption(tr("Find the street, or click it on the map."))
            else:
                elements.title(int(clusters.numbers[street]), street_name(clusters.town, street))
                _text_field(clusters, "note", label, limits.NOTE_LENGTH)
    if not notes:
        screens.aside(tr("Notes on streets appear here as they come."))
    most = st.session_state.get("ws-most", AT_ONCE)
    for note in notes[::-1][:most]:
        where = escape(note.street or tr("Unnamed street"))
        with st.container(key=f"ws-row-{note.token}", horizontal=True, gap="xsmall", wrap=False):
            st.html(f'<p class="ws-said"><b>{where}</b> {escape(note.text)}</p>')
            _hide_button([note])
    if len(notes) > most:
        st.button(
            tr("Earlier notes"),
            on_click=st.session_state.update,
            args=({"ws-most": most + AT_ONCE},),
        )


def _list_head(title: str, adding: str) -> DeltaGenerator:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.html(f"<h2>{escape(title)}</h2>")
        return st.popover(adding).container(width=420)


def _text_field(clusters: Clusters, kind: str, label: str, most: int) -> None:
    st.text_input(label, key=f"ws-{kind}-text", max_chars=most, autocomplete="off")
    st.form_submit_button(
        tr("Add"), type="primary", on_click=_carefully, args=(_add, clusters, kind)
    )


def _hide_button(same: list[Remark]) -> None:
    key = f"ws-hide-{same[0].token}"
    st.button(tr("Hide"), key=key, type="tertiary", on_click=_carefully, args=(_hide, same, True))


def _tools(clusters: Clusters, kept: list[Remark]) -> None:
    st.download_button(
        tr("Names and notes (CSV)"),
        written_bytes("remarks.csv", partial(write_remarks, clusters.town)),
        "names-and-notes.csv",
        icon=":material/download:",
        on_click="ignore",
        disabled=not kept,
    )
    download_menu(clusters)
    hidden = [remark for remark in kept if remark.hidden]
    menu = st.popover(tr("Hidden"), key="ws-hidden", on_change="rerun", disabled=not hidden)
    for remark in hidden[::-1][:AT_ONCE] if menu.open else ():
        with menu, st.container(horizontal=True, width=420, vertical_alignment="center"):
            st.html(f'<p class="ws-said">{escape(remark.text)}</p>')
            key = f"ws-restore-{remark.token}"
            st.button(tr("Show again"), key=key, on_click=_carefully, args=(_hide, [remark], False))
    if room.host:
        st.session_state["ws-taking"] = room.taking
        st.toggle(tr("Phones may write"), key="ws-taking", on_change=_switch_taking)


def _carefully(action: Callable[..., None], *arguments: object) -> None:
    """Run a callback. It comes before the page, and so before the page's own handling of errors."""
    speak()
    try:
        action(*arguments)
    except RoadpartError as error:
        tab().problem = error


def _add(clusters: Clusters, kind: str) -> None:
    text, street = st.session_state[f"ws-{kind}-text"], tab().street
    if kind == "name":
        store.add(name_for(clusters, st.session_state["ws-group"], text))
    elif street is None:
        raise InputError.tr("Find the street, or click it on the map.")
    else:
        store.add(note_on(clusters, street, text))


def _adopted(same: list[Remark]) -> bool:
    return any(name.adopted for name in same)


def _adopt(name: Remark, clusters: Clusters, adopted: bool) -> None:
    store.set_adopted(name, adopted)
    rename(clusters, name.cluster or 0, name.text if adopted else "")


def _hide(same: list[Remark], hidden: bool) -> None:
    for remark in same:
        store.set_hidden(remark, hidden)
        # A name that was adopted must leave the map with it.
        if hidden and remark.kind == "name":
            tab().names = tuple(name for name in tab().names if name.text != remark.text)
            keep(names=tab().names)


def _turn_to(name: Remark) -> None:
    tab().settings = name.settings
    screens.pick()


def _switch_taking() -> None:
    room.taking = st.session_state["ws-taking"]
