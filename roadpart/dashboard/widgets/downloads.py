"""The Download menu.

Streamlit's own deferred downloads can show neither progress nor why they failed. So a file is made
by the page's run, like any slow work, and a hidden download button is then pressed for the user.
"""

import secrets
from functools import partial

import streamlit as st

from roadpart._support.atomic import written_bytes
from roadpart._support.language import say, tr
from roadpart.analysis.clusters import Clusters
from roadpart.dashboard.shell import STATIC
from roadpart.dashboard.state import given_names, tab, town_to_send
from roadpart.errors import RoadpartError
from roadpart.views.exports import (
    FORMATS,
    Export,
    ReportedRemark,
    write_barycenters,
    write_export,
    write_plots,
)
from roadpart.workshop.record import remarks

_BARYCENTERS, _PLOTS, _TOWN = "barycenters.csv", "plots.png", ".roadpart"
_WANTED = "download-wanted"


def download_menu(clusters: Clusters) -> None:
    """Offer each export. The buttons are only made while the menu is open."""
    menu = st.popover(
        tr("Download"),
        icon=":material/download:",
        disabled=not clusters.medoids,
        key="download",
        on_change="rerun",
    )
    if menu.open and clusters.medoids:
        with menu, st.container(width=400, gap="xsmall"):
            for suffix, kind in FORMATS.items():
                _offer(clusters, f"clusters{suffix}", say(kind.label), say(kind.purpose))
            if clusters.measured.any():
                purpose = tr("Each cluster's curves and speeds")
                _offer(clusters, _BARYCENTERS, tr("Barycenters (CSV)"), purpose)
                _offer(clusters, _PLOTS, tr("Plots (PNG)"), tr("The plots alone, for a slide"))
            _offer(clusters, _TOWN, tr("The town"), tr("Its file, with these names and settings"))

    # The wish outlives a run that a click interrupts, but not Stop or a change of the clusters.
    ending, shown = st.session_state.get(_WANTED, ("", None))
    if ending and shown == _identity(clusters) and not st.session_state.get("stop"):
        try:
            names, display = given_names(clusters), tab().display
            _hand_over(Export(clusters, names, remarks=_remarks(clusters), display=display), ending)
        except RoadpartError as error:
            tab().problem = error
    st.session_state.pop(_WANTED, None)


def _identity(clusters: Clusters) -> object:
    return clusters.town.fingerprint, clusters.settings


def _remarks(clusters: Clusters) -> list[ReportedRemark]:
    """Return what a workshop said. A damaged store is reported, and stops no download."""
    try:
        return remarks(clusters.town)
    except RoadpartError as error:
        tab().problem = error
        return []


def _offer(clusters: Clusters, ending: str, label: str, purpose: str) -> None:
    wish = {_WANTED: (ending, _identity(clusters))}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(label, width=160, on_click=st.session_state.update, args=(wish,))
        st.caption(purpose)


def _hand_over(export: Export, ending: str) -> None:
    name = export.stem + (ending if ending == _TOWN else f"-{ending}")
    write = {_BARYCENTERS: write_barycenters, _PLOTS: write_plots}.get(ending, write_export)
    content = written_bytes(
        name, town_to_send().save if ending == _TOWN else partial(write, export)
    )
    key = f"download-{secrets.token_hex(4)}"
    with st.container(key="download-ready"):
        st.download_button(tr("Download"), content, name, key=key, on_click="ignore")
        press = (STATIC / "download.html").read_text(encoding="utf-8")
        st.html(press.replace("KEY", key), unsafe_allow_javascript=True)
