"""How do I load my town and my traffic, and was it read correctly?"""

import streamlit as st

from roadpart._support.language import tr
from roadpart.dashboard.data_page.check_step import check_step
from roadpart.dashboard.data_page.data_map import data_map
from roadpart.dashboard.data_page.draft import current_draft
from roadpart.dashboard.data_page.saved_list import saved_list
from roadpart.dashboard.data_page.streets_step import streets_step
from roadpart.dashboard.data_page.traffic_step import traffic_step
from roadpart.dashboard.state import current_town
from roadpart.dashboard.widgets.title_row import questions_row

draft = current_draft()
questions_row(None if draft.pending else current_town())
steps, side = st.columns(2, gap="medium")

with side:
    data_map(draft)
with steps:
    saved_list()
    with st.container(border=True):
        st.subheader(tr("1. Streets"), anchor=False)
        streets_step(draft)
    with st.container(border=True):
        st.subheader(tr("2. Traffic"), anchor=False)
        traffic_step(draft)
    with st.container(border=True):
        st.subheader(tr("3. Check"), anchor=False)
        check_step(draft)
