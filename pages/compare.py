"""How do the methods differ?"""

import streamlit as st

from roadpart.dashboard import compare_parts
from roadpart.dashboard.advanced import advanced_controls
from roadpart.dashboard.controls import k_control
from roadpart.dashboard.state import current_town, tab
from roadpart.language import tr

town = current_town()
views = {"grid": tr("Methods and alphas"), "pair": tr("Side by side"), "table": tr("Scores")}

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
    compare_parts.scores(town, tab().settings)
else:
    hint.caption(tr("The maps move together, and their colours are matched."))
    if view == "grid":
        compare_parts.methods_by_alphas(town, tab().settings)
    else:
        compare_parts.side_by_side(town, tab().settings)
