"""What changes between traffic only and network only, and which alpha and k suit this town?"""

import streamlit as st

from roadpart._support.language import tr
from roadpart.dashboard import alpha_page
from roadpart.dashboard.state import current_town, tab
from roadpart.dashboard.widgets.controls import (
    advanced_controls,
    has_attributes,
    k_control,
    method_control,
)
from roadpart.dashboard.widgets.title_row import subtitle, title_row
from roadpart.views.text.verdict import too_thin

town = current_town()

menus = title_row(town)
subtitle(st.container(key="subtitle"), town, too_thin(town))
with st.container(key="controls", horizontal=True, vertical_alignment="bottom", gap="medium"):
    method_control()
    k_control(town)
    hint = st.container(key="hint")
with menus:
    advanced_controls(town)

if has_attributes(town):
    hint.caption(
        tr(
            "Drag the slider under the map: kinds of street, on the left, "
            "melt into districts, on the right."
        )
    )
    alpha_page.alpha_slider(town, tab().settings)
else:
    st.info(
        tr("This town has no traffic, so alpha has nothing to weigh. Add some on the Data page.")
    )

left, right = st.columns(2, gap="large")
if has_attributes(town):
    with left:
        alpha_page.which_alpha(town, tab().settings)
with right if has_attributes(town) else left:
    alpha_page.which_k(town, tab().settings)
