"""The guided path: how phones join, which screens a town has, and the way from each to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.analysis.change.question import has_two_periods
from roadpart.analysis.clusters import Clusters, unclustered
from roadpart.analysis.evaluate.choose import opening_settings
from roadpart.analysis.features.curves import comparable_count
from roadpart.dashboard.shell import current_clusters, shown_to_the_room
from roadpart.dashboard.state import change_settings, current_settings, keep, resume, tab
from roadpart.dashboard.workshop_page import moderation, screens
from roadpart.town import Town
from roadpart.views.text.settings_text import to_link
from roadpart.workshop.everyday import compares_traffic
from roadpart.workshop.phone import read_static
from roadpart.workshop.room import guest_urls, room


def invitation(_: Clusters) -> None:
    """Show the code as large as the screen allows, with what to do."""
    urls = _urls()
    if not urls:
        st.info(tr("This computer is on no network yet. Join the Wi-Fi that the phones will use."))
        st.button(tr("Look again"))
        return
    steps = (
        escape(tr("Join the same Wi-Fi as this laptop.")),
        escape(tr("Point your camera at the code, or type this address:"))
        + f"<strong>{escape(urls[0])}</strong>",
        escape(tr("Find your street.")),
    )
    listed = "".join(f"<li>{step}</li>" for step in steps)
    st.html(f'<div class="ws-join">{_code(urls[0])}<ol>{listed}</ol></div>')
    if len(urls) > 1:
        st.button(
            tr("Phones cannot connect? Try another address"),
            type="tertiary",
            on_click=_next_address,
        )


def for_latecomers() -> None:
    """Keep the code one press away on every screen."""
    if urls := _urls():
        with st.popover(tr("Phones"), icon=":material/qr_code_2:"):
            st.html(
                f'<div class="ws-late">{_code(urls[0])}<strong>{escape(urls[0])}</strong></div>'
            )


def _urls() -> list[str]:
    urls = guest_urls()
    if urls and not room.url and "x-forwarded-for" in st.context.headers and st.context.url:
        # The host came through a proxy, and so can the phones.
        urls = [st.context.url.removesuffix("/workshop"), *urls]
    first = room.choice % len(urls) if urls else 0
    return urls[first:] + urls[:first]


def _next_address() -> None:
    room.choice += 1


def _code(url: str) -> str:
    import segno

    picture = segno.make_qr(url, error="m").png_data_uri(scale=8, border=3)
    description = tr("QR code of {url}", url=url)
    return f'<img src="{picture}" alt="{escape(description)}">'


@dataclass(frozen=True)
class Screen:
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


SCREENS = (
    Screen(
        "join",
        tr("Join in"),
        lambda _: tr("Take out your phone. There is nothing to install, and no account."),
        invitation,
        lambda _: room.host,
    ),
    Screen(
        "streets",
        tr("Our streets"),
        lambda _: tr("Each line is a street. Can you find yours?"),
        screens.our_streets,
    ),
    Screen(
        "week",
        tr("One street's week"),
        lambda _: tr("Every street has a rhythm of its own. Whose shall we look at?"),
        screens.one_week,
        lambda clusters: clusters.measured.any(),
    ),
    Screen(
        "pair",
        tr("Two streets that are alike"),
        lambda _: tr("Streets can be far apart and keep the same rhythm. Compare their shapes."),
        screens.two_alike,
        compares_traffic,
    ),
    Screen("groups", tr("The groups"), _groups_lead, screens.groups, lambda c: c.medoids),
    Screen(
        "slider",
        tr("Traffic or nearness?"),
        lambda _: tr(
            "To the left, kinds of street. To the right, neighbourhoods. Move the slider."
        ),
        screens.slider,
        compares_traffic,
    ),
    Screen(
        "change",
        tr("What changed?"),
        lambda _: tr("Blue is less than the town's trend, and orange more. What happened there?"),
        screens.what_changed,
        lambda clusters: has_two_periods(clusters.town),
    ),
    Screen(
        "ours",
        tr("What we make of it"),
        lambda _: tr("You know these streets. What does the map not tell us?"),
        moderation.what_we_make_of_it,
        lambda _: not room.is_public,
    ),
)


def room_clusters(town: Town) -> Clusters:
    """Return the groups to talk about: those that the room last had, if the link sets none."""
    if tab().is_unset:
        resume(tab().kept.room)
    settings = current_settings()
    most = comparable_count(town, settings)
    if most < 2:
        return shown_to_the_room(unclustered(town, settings))
    if settings.k > most:
        change_settings(k=opening_settings(town, settings).k)
    clusters = current_clusters(town, tab().settings)
    keep(room=to_link(clusters.settings))
    return clusters


def steps_for(clusters: Clusters) -> list[Screen]:
    """Return the screens that this town has something to show on."""
    return [step for step in SCREENS if step.suits(clusters)]


def current_step(steps: list[Screen]) -> Screen:
    """Return the screen turned to, or the one that the URL names, or the first."""
    wanted = st.session_state.pop("ws-turn", tab().step)
    step = next((step for step in steps if step.key == wanted), steps[0])
    tab().step = step.key
    return step


def heading(step: Screen, town: Town) -> None:
    """Show a screen's title, and load the page's styles and keys."""
    st.html(f"<style>{read_static('shared.css')}{read_static('guide.css')}</style>")
    title = f"{escape(say(step.title))} <small>{escape(town.name)}</small>"
    st.html(f'<div class="ws-head ws-at-{step.key}"><h1>{title}</h1></div>')
    with st.container(key="ws-script"):
        # Its listeners outlive the page, so coming back must not add them again.
        code = read_static("labels.js") + read_static("guide.js")
        start = f"if (!window.roadpartGuide) {{ window.roadpartGuide = true; {code} }}"
        st.html(f"<script>{start}</script>", unsafe_allow_javascript=True)


def idea(step: Screen, clusters: Clusters) -> None:
    """Say a screen's one idea."""
    st.html(f"<p>{escape(step.lead(clusters))}</p>")


def navigation(steps: list[Screen], step: Screen, town: Town) -> None:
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
            for_latecomers()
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


def _go(step: Screen) -> None:
    # After two quick presses the browser's URL lags, and reading it would undo a change of the tab.
    st.session_state["ws-turn"] = step.key
    screens.pick()
