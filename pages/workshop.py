"""Can a room of residents understand it and name the groups?"""

import streamlit as st

from roadpart.dashboard.state import current_town
from roadpart.dashboard.widgets.question_cards import questions_menu
from roadpart.dashboard.widgets.title_row import readings_controls
from roadpart.dashboard.workshop_page import guide

clusters = guide.room_clusters(current_town())
steps = guide.steps_for(clusters)
step = guide.current_step(steps)

with st.container(key="ws", gap="xsmall"):
    with st.container(key="ws-top", horizontal=True, vertical_alignment="center"):
        guide.heading(step, clusters.town)
        readings_controls(clusters.town.whole)
        questions_menu(clusters.town.whole)
        guide.navigation(steps, step, clusters.town)
    guide.idea(step, clusters)
    step.show(clusters)
