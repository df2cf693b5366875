"""The screens that explain. They share one map, which stays in place from each to the next."""

from html import escape

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from roadpart._support.language import say, tr, trn
from roadpart.analysis.change.comparison import find_change
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import comparable_count
from roadpart.analysis.solve import sweep
from roadpart.analysis.summary.segment_stats import segment_figures
from roadpart.analysis.summary.similar_streets import telling_pair
from roadpart.dashboard import state
from roadpart.dashboard.change_page.answer import show_lines
from roadpart.dashboard.server.public import largest_k
from roadpart.dashboard.state import change_settings, given_names, tab, visit
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.map_frames import alpha_player
from roadpart.errors import InputError
from roadpart.views import palette
from roadpart.views.maps.change_frames import change_frame
from roadpart.views.maps.frames import Frame, groups_frame
from roadpart.views.text import change_text
from roadpart.views.text.descriptions import cluster_names, street_name
from roadpart.workshop.everyday import (
    counted_frame,
    coverage,
    few_streets,
    plain_frame,
    plain_words,
    streets_like,
    week_card,
)
from roadpart.workshop.room import room


def our_streets(clusters: Clusters) -> None:
    """Show the town, and how much of it was counted."""
    town, street = clusters.town, tab().street
    segments = town.segments
    km = tr("{km:,.1f} km of street", km=segments["length_m"].sum() / 1000)
    with stage(clusters, [counted_frame(town, street)], street):
        st.html(
            f'<div class="ws-town"><h2>{escape(town.name)}</h2><p>{escape(km)}</p>'
            f"<p>{escape(coverage(town))}</p></div>"
        )
        finder(clusters)
        if street is not None:
            _street_title(clusters, street)
            _group_of(clusters, street)
        elements.street_buttons(few_streets(town), "ws-few", visit)


def one_week(clusters: Clusters) -> None:
    """Show a street's week, its group and the streets most like it."""
    town, street = clusters.town, tab().street
    if street is None:
        street = _busiest(clusters)
    with stage(clusters, [counted_frame(town, street)], street):
        finder(clusters)
        _street_title(clusters, street)
        st.html(week_card(clusters, street))
        _group_of(clusters, street)
        if alike := streets_like(clusters, street):
            aside(tr("The streets most like it"))
            elements.street_buttons(alike, "ws-alike", visit)


def two_alike(clusters: Clusters) -> None:
    """Show two streets that lie apart and keep the same rhythm."""
    town, pair = clusters.town, telling_pair(clusters) or ()
    numbers = np.zeros(len(clusters.numbers), np.int64)
    numbers[list(pair)] = 1
    pins = list(zip(pair, "AB", strict=False))
    shown = groups_frame(town, numbers, {1: tr("Two streets that are alike")})
    shown["clusters"][0]["colour"] = palette.INK
    with stage(clusters, [shown | {"scale": 1.8, "rest": None, "pins": pins}], None):
        for street, letter in pins:
            _street_title(clusters, street, f'<span class="rp-number ws-letter">{letter}</span>')
            st.html(week_card(clusters, street))


def groups(clusters: Clusters) -> None:
    """Show the groups with their names, and offer more or fewer of them."""
    stage(clusters, [plain_frame(clusters, given_names(clusters))], tab().street, tab().cluster)
    k, most = (
        clusters.settings.k,
        min(largest_k(), comparable_count(clusters.town, tab().settings)),
    )
    with st.container(key="ws-tools", horizontal=True, vertical_alignment="center"):
        st.button(
            tr("Fewer groups"), disabled=k <= 2, on_click=change_settings, kwargs={"k": k - 1}
        )
        count = trn("{n} group", "{n} groups", n=len(clusters.medoids))
        st.html(f'<p class="ws-count">{escape(count)}</p>', width="content")
        st.button(
            tr("More groups"), disabled=k >= most, on_click=change_settings, kwargs={"k": k + 1}
        )
        if not clusters.town.simulated:
            aside(coverage(clusters.town))


def slider(clusters: Clusters) -> None:
    """Show the live slider."""
    steps = sweep(clusters.town, clusters.settings)
    frames = [plain_frame(step, given_names(step)) for step in steps]
    stage(clusters, frames, tab().street, tab().cluster)


def what_changed(clusters: Clusters) -> None:
    """Show the periods of the Change page, with the largest changes or the picked street's."""
    try:
        change = find_change(clusters.town, tab().question, clusters.settings)
    except InputError as error:
        elements.sentence(say(error))
        return
    street = tab().street
    measure = tab().change_view if tab().change_view in change.answer.effects else change.views[0]
    with stage(clusters, [change_frame(change, measure)], street):
        aside(change_text.periods_text(change))
        elements.sentence(change_text.headline(change, measure))
        lines = change_text.largest_changes(change, measure, 4)
        if street is not None:
            _street_title(clusters, street)
            lines = change_text.street_change_lines(change, measure, street)
        show_lines(lines, "ws", visit if street is None else None)
        if street is not None:
            st.button(tr("Back to the list"), on_click=pick)


def stage(
    clusters: Clusters, frames: list[Frame], street: int | None, cluster: int | None = None
) -> DeltaGenerator:
    """Show the map, and return the place beside it."""
    common: Frame = {
        "alpha": clusters.settings.alpha,
        "picked": {"street": street, "cluster": cluster},
        "visit": tab().visit if street is not None else None,
        "screen": tab().step,
    }
    with st.container(key="ws-stage", horizontal=True):
        answer = alpha_player(
            clusters.town,
            [common | frame for frame in frames],
            "ws-map",
            alpha=clusters.settings.alpha,
            words=plain_words(),
            thickness=1.25,
            flow=False,
            picks=True,
            take=True,
        )
        side = st.container(key="ws-side", gap="xsmall")
    if "pick" in answer:
        pick(**answer["pick"])
    if "take" in answer:
        change_settings(alpha=float(answer["take"]))
        tab().step = "groups" if room.is_public else "ours"
        pick()
    if answer:
        st.rerun()
    return side


def aside(text: str) -> None:
    """Show a line in smaller type."""
    st.html(f'<p class="ws-small">{escape(text)}</p>')


def pick(street: int | None = None, cluster: int | None = None) -> None:
    """Turn to a street or a group, or to neither."""
    state.pick(street, cluster)
    st.session_state["ws-picks"] = st.session_state.get("ws-picks", 0) + 1


def finder(clusters: Clusters) -> None:
    """Show "Find my street". After each pick it has a new key, and so starts empty."""
    elements.street_finder(clusters.town, f"ws-find-{st.session_state.get('ws-picks', 0)}", visit)


def _busiest(clusters: Clusters) -> int:
    """Return a street that the room will know, and whose week is clear."""
    volume = segment_figures(clusters.town)["daily_volume"].fillna(0)
    return int(np.lexsort((volume, clusters.town.segments["name"] != "", clusters.measured))[-1])


def _street_title(clusters: Clusters, street: int, sign: str = "") -> None:
    st.html(f'<h2 class="ws-street">{sign}{escape(street_name(clusters.town, street))}</h2>')


def _group_of(clusters: Clusters, street: int) -> None:
    if number := int(clusters.numbers[street]):
        name = cluster_names(clusters, given_names(clusters))[number]
        elements.title(number, tr("Its group: {name}", name=name))
