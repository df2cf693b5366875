"""Do the methods recover known groups?"""

import streamlit as st

from roadpart._support.language import tr
from roadpart.dashboard import lab_page

with st.container(key="controls"):
    trial, alpha = lab_page.lab_controls()

st.caption(
    tr(
        "A made-up graph of 200 nodes in five groups. The method is given the links and each "
        "node's noisy attributes, and has to find the groups."
    )
)
planted, found, score = st.columns(3, gap="medium")
with planted:
    lab_page.planted_groups(trial)
with found:
    lab_page.found_groups(trial, alpha)
with score:
    lab_page.scores(trial, alpha)
