"""How do I load my town and my traffic, and was it read correctly?"""

import streamlit as st

from roadpart.dashboard.data.check import check_step
from roadpart.dashboard.data.draft import current_draft
from roadpart.dashboard.data.map import data_map
from roadpart.dashboard.data.saved import saved_towns
from roadpart.dashboard.data.streets import streets_step
from roadpart.dashboard.data.traffic import traffic_step
from roadpart.language import tr

draft = current_draft()
steps, side = st.columns(2, gap="medium")

with side:
    data_map(draft)
with steps:
    saved_towns()
    with st.container(border=True):
        st.subheader(tr("1. Streets"), anchor=False)
        streets_step(draft)
    with st.container(border=True):
        st.subheader(tr("2. Traffic"), anchor=False)
        traffic_step(draft)
    with st.container(border=True):
        st.subheader(tr("3. Check"), anchor=False)
        check_step(draft)
