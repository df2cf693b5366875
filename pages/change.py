"""What happened to the traffic between two periods?"""

import streamlit as st

from roadpart.dashboard.change_page import answer, asking
from roadpart.dashboard.state import current_town
from roadpart.dashboard.widgets.downloads import change_download_menu
from roadpart.dashboard.widgets.title_row import title_row
from roadpart.views.exports.change import ChangeExport

town = current_town()

menus = title_row(town, of_clusters=False)
under_title = st.container(key="subtitle")
if question := asking.current_question(town):
    with st.container(key="periods", horizontal=True, vertical_alignment="center"):
        asking.periods_controls(town, question)
    if change := answer.current_change(town, question):
        with menus:
            view = asking.view_control(change)
            asking.scheme_control()
        answer.sentence(under_title, change, view)
        with st.container(key="stage"):
            answer.change_map(change, view)
            answer.side_panel(change, view)
        with menus:
            change_download_menu(ChangeExport(change, view))
        answer.about(change)
    else:
        with menus:
            asking.scheme_control()
