"""The Download menu.

Streamlit's own deferred downloads can show neither progress nor why they failed. So a file is made
by the page's run, like any slow work, and a hidden download button is then pressed for the user.
"""

import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from roadpart._support.atomic import written_bytes
from roadpart._support.language import say, tr
from roadpart.analysis.clusters import Clusters
from roadpart.dashboard.server.public import take_turn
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
from roadpart.views.exports.change import ChangeExport, write_change
from roadpart.views.text.escaping import file_stem
from roadpart.workshop.record import remarks
from roadpart.workshop.room import room

_WANTED = "download-wanted"


class Offer(NamedTuple):
    """A file on the menu, and how to write it."""

    file: str
    label: str
    purpose: str
    write: Callable[[Path], object]


def download_menu(clusters: Clusters) -> None:
    """Offer each export of the clusters, and the town itself."""

    def of_clusters(write: Callable[[Export, Path], None]) -> Callable[[Path], None]:
        def with_export(path: Path) -> None:
            names, display = given_names(clusters), tab().display
            write(Export(clusters, names, remarks=_remarks(clusters), display=display), path)

        return with_export

    stem = file_stem(clusters.town.name)
    offers = [
        Offer(f"{stem}-clusters{suffix}", kind.label, kind.purpose, of_clusters(write_export))
        for suffix, kind in FORMATS.items()
    ]
    if clusters.measured.any():
        words = tr("Barycenters (CSV)"), tr("Each cluster's curves and speeds")
        offers.append(Offer(f"{stem}-barycenters.csv", *words, of_clusters(write_barycenters)))
        words = tr("Plots (PNG)"), tr("The plots alone, for a slide")
        offers.append(Offer(f"{stem}-plots.png", *words, of_clusters(write_plots)))
    if not room.is_public:  # The file holds every reading, which its owner did not publish.
        words = tr("The town"), tr("Its file, with these names and settings")
        offers.append(Offer(f"{stem}.roadpart", *words, lambda path: town_to_send().save(path)))
    _menu(offers if clusters.medoids else [], (clusters.town.fingerprint, clusters.settings))


def change_download_menu(export: ChangeExport) -> None:
    """Offer each export of what changed."""
    purposes = {
        ".html": tr("One page to send or print"),
        ".xlsx": tr("Each direction, and the scheme"),
        ".csv": tr("One row for each direction"),
    }
    write, change = partial(write_change, export), export.change
    offers = [
        Offer(export.stem + suffix, kind.label, purposes.get(suffix, kind.purpose), write)
        for suffix, kind in FORMATS.items()
    ]
    _menu(offers, (change.town.fingerprint, change.question, change.readings))


def _menu(offers: list[Offer], identity: object) -> None:
    """Show the menu, whose buttons are only made while it is open. `identity` is what is shown."""
    menu = st.popover(
        tr("Download"),
        icon=":material/download:",
        disabled=not offers,
        key="download",
        on_change="rerun",
    )
    if menu.open and offers:
        with menu, st.container(width=400, gap="xsmall"):
            for offer in offers:
                wish = {_WANTED: (offer.file, identity)}
                with st.container(horizontal=True, vertical_alignment="center"):
                    label = say(offer.label)
                    st.button(label, width=160, on_click=st.session_state.update, args=(wish,))
                    st.caption(say(offer.purpose))

    # The wish outlives a run that a click interrupts, but not Stop or a change of what is shown.
    for offer in offers:
        if st.session_state.get(_WANTED) == (offer.file, identity) and not st.session_state.get(
            "stop"
        ):
            try:
                _hand_over(offer)
            except RoadpartError as error:
                tab().problem = error
    st.session_state.pop(_WANTED, None)


def _remarks(clusters: Clusters) -> list[ReportedRemark]:
    """Return what a workshop said. A damaged store is reported, and stops no download."""
    try:
        return [] if room.is_public else remarks(clusters.town)
    except RoadpartError as error:
        tab().problem = error
        return []


def _hand_over(offer: Offer) -> None:
    take_turn()
    content = written_bytes(offer.file, offer.write)
    key = f"download-{secrets.token_hex(4)}"
    with st.container(key="download-ready"):
        st.download_button(tr("Download"), content, offer.file, key=key, on_click="ignore")
        press = (STATIC / "download.html").read_text(encoding="utf-8")
        st.html(press.replace("KEY", key), unsafe_allow_javascript=True)
