"""The parts of the Alpha page."""

from dataclasses import replace

import streamlit as st

from roadpart.analysis.choose import choose_alpha, choose_k
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import ALPHAS, sweep
from roadpart.dashboard import widgets
from roadpart.dashboard.maps import alpha_player
from roadpart.dashboard.state import change_settings, given_names
from roadpart.dashboard.work import current_clusters
from roadpart.language import tr
from roadpart.town import Town
from roadpart.views.choice_plots import alpha_plot, k_plot
from roadpart.views.frames import Frame, film


def film_frames(town: Town, settings: Settings) -> list[Frame]:
    """Return a frame for each step of alpha, with the names that this tab gave."""
    renamed = {alpha: given_names(replace(settings, alpha=alpha)) for alpha in ALPHAS}
    return film(sweep(town, settings), renamed)


def film_player(town: Town, settings: Settings) -> None:
    """Show the slider, and go to Explore when its button is pressed."""
    settings = current_clusters(town, settings).settings
    frames, suggested = film_frames(town, settings), choose_alpha(town, settings).alpha
    answer = alpha_player(
        town, frames, "film", alpha=settings.alpha, suggested=suggested, take=True
    )
    if "take" in answer:
        _explore(alpha=float(answer["take"]))


def which_alpha(town: Town, settings: Settings) -> None:
    """Plot what each alpha keeps and gives up, and suggest one."""
    st.subheader(tr("Which alpha?"), anchor=False)
    choice = choose_alpha(town, settings)
    widgets.plot(
        alpha_plot(town, choice), "which-alpha", tr("Likeness and compactness by alpha"), 300
    )
    widgets.sentence(choice.sentence)
    if st.button(tr("Explore at alpha {alpha:.2f}", alpha=choice.alpha)):
        _explore(alpha=choice.alpha)


def which_k(town: Town, settings: Settings) -> None:
    """Plot how distinct the clusters are at each k, and suggest one."""
    st.subheader(tr("How many clusters?"), anchor=False)
    choice = choose_k(town, settings)
    widgets.plot(k_plot(town, choice, settings.alpha), "which-k", tr("Silhouette by k"), 300)
    widgets.sentence(choice.sentence)
    if st.button(tr("Explore with k = {k}", k=choice.k)):
        _explore(k=choice.k)


def _explore(**changes: float) -> None:
    change_settings(**changes)
    st.switch_page("pages/explore.py")
