"""What changes between traffic only and network only, and which alpha and k suit this town?"""

import streamlit as st

from roadpart.dashboard import alpha_parts
from roadpart.dashboard.advanced import advanced_controls
from roadpart.dashboard.controls import has_attributes, k_control, method_control
from roadpart.dashboard.state import current_town, tab
from roadpart.language import tr

town = current_town()

with st.container(key="controls"):
    method, k, hint, more = st.columns([5, 4, 8, 3], gap="medium", vertical_alignment="bottom")
with method:
    method_control()
with k:
    k_control(town)
with more, st.container(horizontal_alignment="right"):
    advanced_controls(town)

if has_attributes(town):
    hint.caption(
        tr(
            "Drag the slider under the map: kinds of street, on the left, "
            "melt into districts, on the right."
        )
    )
    alpha_parts.film_player(town, tab().settings)
else:
    st.info(
        tr("This town has no traffic, so alpha has nothing to weigh. Add some on the Data page.")
    )

left, right = st.columns(2, gap="large")
if has_attributes(town):
    with left:
        alpha_parts.which_alpha(town, tab().settings)
with right if has_attributes(town) else left:
    alpha_parts.which_k(town, tab().settings)
