"""Traffic straight from Telraam, with the user's own key."""

import os
from datetime import UTC, datetime, timedelta

import streamlit as st

from roadpart._support.language import tr
from roadpart.dashboard.data_page.draft import Draft, attempt
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.loading import with_telraam
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.sources.telraam_api import KEY_VARIABLE


def telraam_tab(draft: Draft) -> None:
    """Ask for a key and some dates, and download the cameras on the draft's streets."""
    base, yesterday = draft.base, datetime.now(UTC).date() - timedelta(1)
    elements.aside(
        tr(
            "Finds Telraam's cameras on the streets of {town}, and downloads their readings. You "
            "need a key from your account on telraam.net. It is not stored.",
            town=base.name,
        )
    )
    with st.form("telraam", border=False):
        known = tr("Already given") if os.environ.get(KEY_VARIABLE) else ""
        key = st.text_input(
            tr("Your Telraam key"), type="password", autocomplete="off", placeholder=known
        )
        dates = st.text_input(label_of("dates"), f"{yesterday - timedelta(83)}..{yesterday}")
        if st.form_submit_button(tr("Download from Telraam"), type="primary"):
            with attempt():
                options = draft.with_awaited_answers(
                    ReadOptions(dates=dates, timezone=base.timezone)
                )
                draft.finish(with_telraam(base.streets, options, key, base.name))
