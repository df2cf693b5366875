"""Which streets belong together, and what is each group like?"""

import streamlit as st

from roadpart.dashboard import explore_page
from roadpart.dashboard.shell import current_clusters
from roadpart.dashboard.state import current_town, given_names, tab
from roadpart.dashboard.widgets.controls import (
    advanced_controls,
    alpha_control,
    k_control,
    method_control,
)
from roadpart.dashboard.widgets.downloads import download_menu
from roadpart.dashboard.widgets.title_row import title_row

town = current_town()

title_row(town)
with st.container(key="controls"):
    method, alpha, k, more = st.columns([5, 6, 4, 5], gap="medium", vertical_alignment="bottom")
with method:
    method_control()
with alpha:
    alpha_control(town)
with k:
    k_control(town)
menus = more.container(horizontal=True, horizontal_alignment="right")
with menus:
    advanced_controls(town)

left, right = st.columns([8, 5])
clusters = current_clusters(town, tab().settings)
with left:
    explore_page.cluster_map(clusters)
with menus:
    download_menu(clusters, given_names())
with right, st.container(key="side", gap="xsmall"):
    explore_page.side_panel(clusters)

explore_page.about(clusters)
explore_page.how_sure(clusters)
explore_page.map_as_table(clusters)
