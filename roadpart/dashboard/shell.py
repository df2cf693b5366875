"""What every page has: its language, styles and URL, progress for slow work, and plain errors."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.navigation.page import Page

from roadpart._support.cache import admitting
from roadpart._support.language import (
    current_language,
    languages,
    say,
    tr,
    use_language,
    use_option_names,
)
from roadpart._support.progress import listening
from roadpart.analysis.clusters import Clusters, unclustered
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.dashboard.server import public
from roadpart.dashboard.state import given_names, read_url, tab, take_linked_names, write_url
from roadpart.dashboard.widgets.control_names import as_control
from roadpart.errors import NO_MEMORY, RoadpartError
from roadpart.town import Town
from roadpart.views.text.escaping import in_markdown
from roadpart.workshop.room import room
from roadpart.workshop.store import adopted_names

STATIC = Path(__file__).with_name("static")
QUIET_SECONDS = 0.5
REFRESH_SECONDS = 0.1

_alerts: ContextVar[DeltaGenerator] = ContextVar("alerts")
_progress: ContextVar[DeltaGenerator] = ContextVar("progress")


def dress_page() -> None:
    """Read the URL, choose the language, and load the styles."""
    read_url()
    speak()
    icon = (STATIC / "icon.svg").read_text(encoding="utf-8")
    st.set_page_config(page_icon=icon, layout="wide")
    st.logo(icon)
    st.html(STATIC / "dashboard.css")
    with st.container(key="history"):
        script = (STATIC / "history.js").read_text(encoding="utf-8")
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def speak() -> None:
    """Use this tab's language. Callbacks, fragments and downloads run on threads of their own."""
    use_language(tab().language or st.context.locale or "en")
    use_option_names(as_control)


def run_page(page: Page) -> None:
    """Run a page, with progress for whatever is slow and a message for whatever goes wrong."""
    st.set_page_config(page_title=f"{page.title} · roadpart")
    tab().page = page.url_path
    with st.container(key="language"):
        _language_switch()
    _alerts.set(st.container(key="alerts"))
    visitor = st.session_state.setdefault("visitor", secrets.token_hex(8))
    with stoppable(), public.in_turn(visitor, st.context.ip_address or ""):
        try:
            page.run()
        except RoadpartError as error:
            tab().problem = error
        except MemoryError:
            tab().problem = NO_MEMORY
    write_url()
    show_problem()


def _language_switch() -> None:
    def switch() -> None:
        tab().language = st.session_state["language-switch"]

    st.session_state["language-switch"] = current_language()
    st.segmented_control(
        tr("Language"),
        languages(),
        format_func=str.upper,
        key="language-switch",
        on_change=switch,
        required=True,
        label_visibility="collapsed",
    )


class _Stopped(BaseException):
    """The user pressed Stop. It is no `Exception`, so that no reader mistakes it for its own."""


@contextmanager
def stoppable() -> Iterator[None]:
    """Show the progress of the block once it has lasted, with a button that stops it.

    Pressing the button interrupts this run, as any widget does. The next run then shows what is
    ready, and gives up at the first thing that is slow.
    """
    slot = st.container(key="progress").empty()
    _progress.set(slot)
    stopped = st.session_state.pop("stopped", False)
    due, bar = time.monotonic() + QUIET_SECONDS, None

    def listen(stage: str, share: float | None) -> None:
        nonlocal due, bar
        if time.monotonic() < due:
            return
        if stopped:
            raise _Stopped
        if bar is None:
            panel = slot.container(
                horizontal=True, vertical_alignment="center", key="progress-panel"
            )
            bar = panel.empty()
            panel.button(tr("Stop"), key="stop", on_click=_stop)
        bar.progress(share or 0.0, in_markdown(say(stage)))
        due = time.monotonic() + REFRESH_SECONDS

    try:
        with listening(listen):
            yield
    except _Stopped:
        st.info(tr("Stopped. Nothing was changed."))
        st.button(tr("Carry on"))
    if bar is not None:
        slot.empty()


def _stop() -> None:
    state = tab()
    st.session_state["stopped"] = True
    if state.last_good is not None:
        state.settings = state.last_good.settings


@contextmanager
def afterwards() -> Iterator[None]:
    """Do work that nobody is waiting for, with no progress. Any click cuts it short."""
    write_url()
    show_problem()
    _progress.get().empty()

    def give_way(*_: object) -> None:
        public.require_quiet()
        tab()  # Streamlit looks for a newer click whenever the session's state is read.

    def admit() -> None:
        public.require_quiet()
        public.take_turn()

    with listening(give_way), admitting(admit), suppress(RoadpartError):
        yield


def show_problem() -> None:
    """Show what went wrong in this run, once."""
    state = tab()
    if state.problem:
        _alerts.get().error(in_markdown(say(state.problem)))
        state.problem = ""


def current_clusters(town: Town, settings: Settings) -> Clusters:
    """Return the clusters. If there can be none, say why and return the last good ones."""
    state = tab()
    try:
        state.last_good = find_clusters(town, settings)
    except RoadpartError as error:
        state.problem = error
    clusters = state.last_good or unclustered(town, settings)
    if clusters.medoids:
        state.linked_names = {
            number: name
            for number, name in adopted_names(clusters).items()
            if number not in given_names(clusters)
        } | state.linked_names
        take_linked_names(clusters)
    return shown_to_the_room(clusters)


def shown_to_the_room(clusters: Clusters) -> Clusters:
    """Put the clusters on the phones, unless this tab is only a visitor's, and return them."""
    if not room.is_public:
        room.shown = clusters, given_names(clusters) if clusters.medoids else {}
    return clusters
