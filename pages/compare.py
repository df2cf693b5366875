"""How do the methods differ?"""

import streamlit as st

from roadpart._support.language import tr
from roadpart.dashboard import compare_page
from roadpart.dashboard.state import current_town, tab
from roadpart.dashboard.widgets.controls import advanced_controls, k_control
from roadpart.dashboard.widgets.title_row import title_row

town = current_town()
views = {"grid": tr("Methods and alphas"), "pair": tr("Side by side"), "table": tr("Scores")}

title_row(town)
with st.container(key="controls"):
    choice, k, hint, more = st.columns([7, 4, 6, 3], gap="medium", vertical_alignment="bottom")
view = choice.segmented_control(
    tr("Compare"),
    list(views),
    format_func=lambda key: views.get(key, ""),
    default="grid",
    required=True,
    key="view",
)
with k:
    k_control(town)
with more, st.container(horizontal_alignment="right"):
    advanced_controls(town)

if view == "table":
    compare_page.scores(town, tab().settings)
else:
    hint.caption(tr("The maps move together, and their colours are matched."))
    if view == "grid":
        compare_page.methods_by_alphas(town, tab().settings)
    else:
        compare_page.side_by_side(town, tab().settings)
