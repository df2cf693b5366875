"""How do the methods differ?"""

import streamlit as st

from roadpart._support.language import tr
from roadpart.dashboard import compare_page
from roadpart.dashboard.state import current_town, tab
from roadpart.dashboard.widgets.controls import advanced_controls, k_control
from roadpart.dashboard.widgets.title_row import subtitle, title_row
from roadpart.views.text.verdict import too_thin

town = current_town()
views = {"grid": tr("Methods and alphas"), "pair": tr("Side by side"), "table": tr("Scores")}

menus = title_row(town)
subtitle(st.container(key="subtitle"), town, too_thin(town))
with st.container(key="controls", horizontal=True, vertical_alignment="bottom", gap="medium"):
    view = st.segmented_control(
        tr("Compare"),
        list(views),
        format_func=lambda key: views.get(key, ""),
        default="grid",
        required=True,
        key="view",
    )
    k_control(town)
    hint = st.container(key="hint")
with menus:
    advanced_controls(town)

if view == "table":
    compare_page.scores(town, tab().settings)
else:
    hint.caption(tr("The maps move together, and their colours are matched."))
    if view == "grid":
        compare_page.methods_by_alphas(town, tab().settings)
    else:
        compare_page.side_by_side(town, tab().settings)
