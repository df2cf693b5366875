"""The title of a page: which town, which dates and which mode."""

from html import escape

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.analysis.selecting import viewed
from roadpart.dashboard.state import tab
from roadpart.dashboard.widgets.controls import bound
from roadpart.dashboard.widgets.dates_menu import dates_menu
from roadpart.town import Town
from roadpart.views.text.readings import MODE_LABELS, dates_text, mode_of


def title_row(town: Town) -> None:
    """Show the town's name, and the controls of its dates and mode."""
    with st.container(key="title", horizontal=True, vertical_alignment="center", gap="small"):
        st.html(f'<h1 class="rp-town">{escape(town.name)}</h1>', width="content")
        readings_controls(town)


def readings_controls(town: Town) -> None:
    """Show the dates, and the choice of mode where there is one."""
    traffic, settings = town.traffic, tab().settings
    if traffic is None:
        return
    if traffic.dated:
        dates_menu(town, traffic.dated)
    elif not town.simulated:
        dates = dates_text(town, settings)
        hint = tr("This town has no dates to choose from, only a typical week.")
        st.caption(dates or tr("No dates"), help=hint, width="content")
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
            ),
        )
    elif traffic.mode != "motor":
        st.caption(say(MODE_LABELS[traffic.mode]), width="content")
