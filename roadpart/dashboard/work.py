"""Slow or failing work: progress, a way to stop it, and the last good result."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import streamlit as st

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.curves import measured_segments
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.dashboard import towns
from roadpart.dashboard.state import given_names, tab
from roadpart.dashboard.workshop.store import adopted_names
from roadpart.errors import RoadpartError
from roadpart.language import say, tr
from roadpart.progress import listening
from roadpart.town import Town
from roadpart.views.wording import in_markdown

QUIET_SECONDS = 0.5
REFRESH_SECONDS = 0.1


class _Stopped(BaseException):
    """The user pressed Stop. It is no `Exception`, so that no reader mistakes it for its own."""


@contextmanager
def stoppable() -> Iterator[None]:
    """Show the progress of the block once it has lasted, with a button that stops it.

    Pressing the button interrupts this run, as any widget does. The next run then shows what is
    ready, and gives up at the first thing that is slow.
    """
    slot = st.container(key="progress").empty()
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


def show_problem() -> None:
    """Show what went wrong in this run, once."""
    state = tab()
    if state.problem:
        st.error(in_markdown(say(state.problem)))
        state.problem = ""


def current_clusters(town: Town, settings: Settings) -> Clusters:
    """Return the clusters. If there can be none, say why and return the last good ones."""
    state = tab()
    try:
        state.last_good = find_clusters(town, settings)
    except RoadpartError as error:
        state.problem = error
    clusters = state.last_good or unclustered(town, settings)
    if adopted := adopted_names(clusters):
        state.names.setdefault((state.wanted_town, state.settings), adopted)
    towns.show(clusters, given_names())
    return clusters


def unclustered(town: Town, settings: Settings) -> Clusters:
    """Return a result with no clusters, for a town that cannot have any."""
    measured = measured_segments(town)
    none = np.zeros(len(measured), dtype=np.int16)
    return Clusters(town, settings, none, measured, none.astype(bool), {}, 0.0)
