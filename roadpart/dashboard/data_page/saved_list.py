"""The saved towns: open, download or delete them."""

from functools import partial

import streamlit as st
from babel.dates import format_datetime

from roadpart._support.atomic import written_bytes
from roadpart._support.language import current_language, tr
from roadpart.dashboard.data_page.draft import attempt, start_again
from roadpart.dashboard.state import open_town
from roadpart.dashboard.widgets import elements
from roadpart.errors import RoadpartError
from roadpart.storage import saved_towns
from roadpart.storage.demo import demo_town
from roadpart.views.text.escaping import file_stem, in_markdown


def saved_list() -> None:
    """List the towns that were loaded before, and the demo."""
    entries = saved_towns.entries()
    with st.expander(tr("Saved towns ({n:,})", n=len(entries)), key="saved"):
        for entry in entries:
            _row(entry)
        if not entries:
            st.caption(tr("Each town that you load is kept here, on this computer."))
        if st.button(tr("Open the demo")):
            with attempt():
                open_town(demo_town())
                start_again()


def _content(entry: saved_towns.SavedTown) -> bytes:
    """Return a town's file with its latest settings, or as it is if it cannot be opened."""
    try:
        town = saved_towns.with_its_view(saved_towns.open_town(entry.key))
        return written_bytes(entry.path.name, town.save)
    except RoadpartError:
        return entry.path.read_bytes()


def _row(entry: saved_towns.SavedTown) -> None:
    about = [
        entry.name,
        tr("{n:,} of {total:,} segments with data", n=entry.measured, total=entry.segments),
        tr("Simulated traffic") if entry.simulated else "",
        format_datetime(entry.saved, "short", locale=current_language()),
    ]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        elements.sentence(" · ".join(filter(None, about)))
        opening = st.button(tr("Open"), key=f"open-{entry.key}")
        name = f"{file_stem(entry.name)}.roadpart"
        st.download_button(
            tr("Download"),
            partial(_content, entry),
            name,
            key=f"get-{entry.key}",
            on_click="ignore",
        )
        with st.popover(tr("Delete")):
            question = in_markdown(tr("Delete {town} for good", town=entry.name))
            deleting = st.button(question, key=f"delete-{entry.key}", type="primary")
    if opening or deleting:
        with attempt():
            if deleting:
                saved_towns.delete(entry.key)
            else:
                open_town(saved_towns.open_town(entry.key))
                start_again()
