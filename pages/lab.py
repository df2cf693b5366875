"""Do the methods recover known groups?"""

import streamlit as st

from roadpart.dashboard import lab_parts
from roadpart.language import tr

with st.container(key="controls"):
    trial, alpha = lab_parts.lab_controls()

st.caption(
    tr(
        "A made-up graph of 200 nodes in five groups. The method is given the links and each "
        "node's noisy attributes, and has to find the groups."
    )
)
planted, found, score = st.columns(3, gap="medium")
with planted:
    lab_parts.planted_groups(trial)
with found:
    lab_parts.found_groups(trial, alpha)
with score:
    lab_parts.scores(trial, alpha)
