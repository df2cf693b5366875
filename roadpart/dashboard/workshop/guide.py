"""The guided path: which screens a town has, and the way from one to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

import streamlit as st

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.settings import Settings
from roadpart.dashboard import towns
from roadpart.dashboard.state import change_settings, tab
from roadpart.dashboard.work import current_clusters, unclustered
from roadpart.dashboard.workshop import joining, moderation, screens
from roadpart.dashboard.workshop.phone import read_static
from roadpart.dashboard.workshop.plain import comparable, compares_traffic, first_settings
from roadpart.dashboard.workshop.room import room
from roadpart.language import say, tr
from roadpart.town import Town


@dataclass(frozen=True)
class Step:
    """One screen. `key` names it in the URL, and `lead` says its one idea."""

    key: str
    title: str
    lead: Callable[[Clusters], str]
    show: Callable[[Clusters], None]
    suits: Callable[[Clusters], object] = lambda _: True


def _groups_lead(clusters: Clusters) -> str:
    if clusters.settings.alpha == 1:
        return tr("Streets that lie near each other share a colour.")
    if not compares_traffic(clusters):
        return tr("Streets that are built alike share a colour.")
    if clusters.settings.alpha == 0:
        return tr("Streets with alike traffic share a colour, wherever they are.")
    return tr("Streets share a colour when their traffic is alike and they are not far apart.")


STEPS = (
    Step(
        "join",
        tr("Join in"),
        lambda _: tr("Take out your phone. There is nothing to install, and no account."),
        joining.invitation,
        lambda _: room.host,
    ),
    Step(
        "streets",
        tr("Our streets"),
        lambda _: tr("Each line is a street. Can you find yours?"),
        screens.our_streets,
    ),
    Step(
        "week",
        tr("One street's week"),
        lambda _: tr("Every street has a rhythm of its own. Whose shall we look at?"),
        screens.one_week,
        lambda clusters: clusters.measured.any(),
    ),
    Step(
        "pair",
        tr("Two streets that are alike"),
        lambda _: tr("Streets can be far apart and keep the same rhythm. Compare their shapes."),
        screens.two_alike,
        compares_traffic,
    ),
    Step("groups", tr("The groups"), _groups_lead, screens.groups, lambda c: c.medoids),
    Step(
        "slider",
        tr("Traffic or nearness?"),
        lambda _: tr(
            "To the left, kinds of street. To the right, neighbourhoods. Move the slider."
        ),
        screens.slider,
        compares_traffic,
    ),
    Step(
        "ours",
        tr("What we make of it"),
        lambda _: tr("You know these streets. What does the map not tell us?"),
        moderation.what_we_make_of_it,
    ),
)


def room_clusters(town: Town) -> Clusters:
    """Return the groups to talk about, no more of them than the town has streets for."""
    settings = tab().settings
    most = comparable(town, settings)
    if most < 2:
        towns.show(alone := unclustered(town, settings), {})
        return alone
    arriving = not tab().step and "k" not in st.query_params
    if settings.k > most or (arriving and settings.k == Settings.k):
        change_settings(k=first_settings(town).k)
    return current_clusters(town, tab().settings)


def steps_for(clusters: Clusters) -> list[Step]:
    """Return the screens that this town has something to show on."""
    return [step for step in STEPS if step.suits(clusters)]


def current_step(steps: list[Step]) -> Step:
    """Return the screen turned to, or the one that the URL names, or the first."""
    wanted = st.session_state.pop("ws-turn", tab().step)
    step = next((step for step in steps if step.key == wanted), steps[0])
    tab().step = step.key
    return step


def heading(step: Step) -> None:
    """Show a screen's title, and load the page's styles and keys."""
    st.html(f"<style>{read_static('shared.css')}{read_static('guide.css')}</style>")
    st.html(f'<div class="ws-head ws-at-{step.key}"><h1>{escape(say(step.title))}</h1></div>')
    with st.container(key="ws-script"):
        # Its listeners outlive the page, so coming back must not add them again.
        code = read_static("labels.js") + read_static("guide.js")
        start = f"if (!window.roadpartGuide) {{ window.roadpartGuide = true; {code} }}"
        st.html(f"<script>{start}</script>", unsafe_allow_javascript=True)


def idea(step: Step, clusters: Clusters) -> None:
    """Say a screen's one idea."""
    st.html(f"<p>{escape(step.lead(clusters))}</p>")


def navigation(steps: list[Step], step: Step, town: Town) -> None:
    """Show Back and Next, and a way for latecomers to join."""
    at = steps.index(step)
    with st.container(
        key="ws-nav", horizontal=True, vertical_alignment="center", width="content", gap="xsmall"
    ):
        # Containers keep the places of what comes and goes, so that Next keeps the focus.
        with st.container(width="content"):
            if room.host and step is not steps[-1]:
                moderation.arrivals(town)
        with st.container(width="content"):
            joining.for_latecomers()
        st.button(tr("Back"), key="ws-back", disabled=at == 0, on_click=_go, args=(steps[at - 1],))
        st.html(f'<p class="ws-count">{at + 1} / {len(steps)}</p>', width="content")
        last = at == len(steps) - 1
        st.button(
            tr("Next"),
            key="ws-next",
            type="primary",
            disabled=last,
            on_click=_go,
            args=(steps[(at + 1) % len(steps)],),
        )


def _go(step: Step) -> None:
    # After two quick presses the browser's URL lags, and reading it would undo a change of the tab.
    st.session_state["ws-turn"] = step.key
    screens.pick()
