"""Which streets belong together, and what is each group like?"""

import streamlit as st

from roadpart.dashboard import explore_page
from roadpart.dashboard.shell import afterwards, current_clusters
from roadpart.dashboard.state import current_town, tab
from roadpart.dashboard.widgets.controls import (
    advanced_controls,
    alpha_control,
    k_control,
    method_control,
)
from roadpart.dashboard.widgets.downloads import download_menu
from roadpart.dashboard.widgets.first_start import streets_while_starting
from roadpart.dashboard.widgets.title_row import title_row

streets_while_starting()
town = current_town()

menus = title_row(town)
under_title = st.container(key="subtitle").empty()
with st.container(key="controls", horizontal=True, vertical_alignment="bottom", gap="medium"):
    method_control()
    alpha_control(town)
    k_control(town)
    tools = st.container(key="list-tools", horizontal=True, gap="xsmall")

clusters = current_clusters(town, tab().settings)
with st.container(key="stage"):
    explore_page.cluster_map(clusters)
    explore_page.side_panel(clusters)
explore_page.first_verdict(under_title, clusters)
with tools:
    explore_page.list_tools(clusters)
with menus:
    advanced_controls(town)
    download_menu(clusters)

explore_page.about(clusters)
explore_page.how_sure(clusters)
explore_page.map_as_table(clusters)

with afterwards():
    explore_page.let_the_map_load(clusters)
    explore_page.send_other_alphas(clusters)
    explore_page.full_verdict(under_title, clusters)
