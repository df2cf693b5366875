"""The parts of the Alpha page."""

import streamlit as st

from roadpart._support.language import tr
from roadpart.analysis.evaluate.choose import choose_alpha, choose_k
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import sweep
from roadpart.dashboard.shell import current_clusters
from roadpart.dashboard.state import change_settings, given_names, tab
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.map_frames import alpha_player
from roadpart.town import Town
from roadpart.views.maps.frames import Frame, sweep_frames
from roadpart.views.plots.scores import alpha_plot, k_plot
from roadpart.views.text.explanations import explain_choice


def alpha_frames(town: Town, settings: Settings, kind: str) -> list[Frame]:
    """Return a frame for each step of alpha, with the names that people gave."""
    steps = sweep(town, settings)
    return sweep_frames(steps, [given_names(step) for step in steps], kind)


def alpha_slider(town: Town, settings: Settings) -> None:
    """Show the slider, and go to Explore when its button is pressed."""
    settings = current_clusters(town, settings).settings
    frames = alpha_frames(town, settings, tab().display.plots)
    suggested = choose_alpha(town, settings).alpha
    answer = alpha_player(
        town, frames, "sweep", alpha=settings.alpha, suggested=suggested, take=True, remote=True
    )
    if "take" in answer:
        _explore(alpha=float(answer["take"]))


def which_alpha(town: Town, settings: Settings) -> None:
    """Plot what each alpha keeps and gives up, and suggest one."""
    st.subheader(tr("Which alpha?"), anchor=False)
    choice = choose_alpha(town, settings)
    elements.plot(
        alpha_plot(town, choice), "which-alpha", tr("Likeness and compactness by alpha"), 300
    )
    elements.sentence(explain_choice(choice))
    if st.button(tr("Explore at alpha {alpha:.2f}", alpha=choice.alpha)):
        _explore(alpha=choice.alpha)


def which_k(town: Town, settings: Settings) -> None:
    """Plot how distinct the clusters are at each k, and suggest one."""
    st.subheader(tr("How many clusters?"), anchor=False)
    choice = choose_k(town, settings)
    elements.plot(k_plot(town, choice, settings.alpha), "which-k", tr("Silhouette by k"), 300)
    elements.sentence(explain_choice(choice))
    if st.button(tr("Explore with k = {k}", k=choice.k)):
        _explore(k=choice.k)


def _explore(**changes: float) -> None:
    change_settings(**changes)
    st.switch_page("pages/explore.py")
