"""The answer: one sentence, the map, the largest changes, and whatever is picked."""

from collections.abc import Callable
from html import escape

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from roadpart._support.arrays import Indices
from roadpart._support.language import say, tr
from roadpart.analysis.change.comparison import Change, find_change
from roadpart.analysis.change.question import ChangeQuestion
from roadpart.analysis.change.speed_shift import speed_shift
from roadpart.dashboard.change_page.asking import CORNERS
from roadpart.dashboard.state import pick, tab, visit
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.map_frames import street_map
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.views.maps.change_frames import change_frame
from roadpart.views.plots.change_plots import shift_plot, street_history
from roadpart.views.text import change_text
from roadpart.views.text.change_text import ChangeLine
from roadpart.views.text.descriptions import cluster_names, street_name
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.provenance import provenance

_LISTED = 12


def current_change(town: Town, question: ChangeQuestion) -> Change | None:
    """Return what changed, or say what is missing."""
    try:
        return find_change(town, question, tab().settings)
    except InputError as error:
        st.warning(in_markdown(say(error)))
        return None


def sentence(place: DeltaGenerator, change: Change, view: str) -> None:
    """Give the answer in one line, or say how to draw."""
    text = change_text.headline(change, view)
    if CORNERS in st.session_state:
        text = tr("Click the map at each corner of the scheme. Click a corner to remove it.")
    place.html(f'<p class="rp-verdict"><b>{escape(text)}</b></p>')


def change_map(change: Change, view: str) -> None:
    """Show the map of a view."""
    state, shown = tab(), change_frame(change, view)
    shown["picked"] = {"street": state.street, "cluster": state.cluster if view == "kind" else None}
    shown["visit"] = state.visit if state.street is not None else None
    shown["outline"] = st.session_state.get(CORNERS)

    def drawn(corners: list[list[float]]) -> None:
        if CORNERS in st.session_state:
            st.session_state[CORNERS] = corners

    def picked(street: int | None, cluster: int | None) -> None:
        pick(street, cluster if view == "kind" else None)

    street_map(change.town, shown, "change", picked, on_outline=drawn)


def side_panel(change: Change, view: str) -> None:
    """Show the picked street or cluster, or else the largest changes."""
    street, number = tab().street, tab().cluster
    is_cluster = view == "kind" and number in change.earlier.medoids
    if view == "kind" and street is None and not is_cluster:
        return  # The map's own list of clusters shows.
    with st.container(key="side", gap="xsmall"):
        # The script runs again, and so scrolls to the top, whenever its text changes.
        mark = f'<span class="{"rp-over-list" if view == "kind" else "rp-beside"}"></span>'
        to_top = f'document.querySelector(".st-key-side")?.scrollTo(0, 0); // {street} {number}'
        st.html(f"{mark}<script>{to_top}</script>", unsafe_allow_javascript=True)
        if street is not None:
            _street(change, view, street)
        elif number and is_cluster:
            _cluster(change, number)
        else:
            _lists(change, view)


def about(change: Change) -> None:
    """Say how the figures were made, and where the data comes from."""
    st.subheader(tr("How it was worked out"), anchor=False)
    with st.container(gap="xsmall"):
        for line in (*change_text.method_lines(change), *provenance(change.town.whole)):
            elements.aside(line)


def show_lines(lines: list[ChangeLine], key: str, on_pick: Callable[[int], None] | None) -> None:
    """Show each line's name and figures, with its effect at the right. A name may be a button."""
    for index, line in enumerate(lines):
        with st.container(key=f"change-row-{key}-{index}", gap=None):
            if on_pick and line.position is not None:
                label = f"**{in_markdown(line.name)}**"
                widget = f"{key}-street-{index}"
                st.button(
                    label, key=widget, type="tertiary", on_click=on_pick, args=(line.position,)
                )
            elif line.position is None:
                st.html(f"<b>{escape(line.name)}</b>")
            st.html(
                f'<div class="rp-change"><small>{escape(line.figures)}</small>'
                f'<span class="rp-effect rp-sign{line.sign + 1}"><b>{escape(line.effect)}</b>'
                f"<small>{escape(line.interval)}</small></span></div>"
            )


def _lists(change: Change, measure: str) -> None:
    for note in change.answer.notes:
        elements.aside(note)
    if parts := change_text.part_lines(change, measure):
        _heading(tr("The scheme"))
        show_lines(parts, "part", None)
    if lines := change_text.largest_changes(change, measure, _LISTED):
        _heading(tr("The largest changes"))
        show_lines(lines, "largest", visit)
    if len(lines) < _LISTED and (
        others := change_text.largest_changes(change, measure, _LISTED, stand_out=False)
    ):
        _heading(tr("No clear change"))
        show_lines(others, "other", visit)
    elements.aside(change_text.NOT_WHY)


def _heading(text: str) -> None:
    against = tr("Against the trend")
    texts = f"<b>{escape(text)}</b><small>{escape(against)}</small>"
    st.html(f'<p class="rp-list-head">{texts}</p>')


def _title(number: int, text: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        elements.title(number, text)
        st.button(tr("Back to the list"), icon=":material/close:", type="tertiary", on_click=pick)


def _street(change: Change, view: str, street: int) -> None:
    measure = view if view != "kind" else change.views[0]
    first, second = int(change.earlier.numbers[street]), int(change.answer.later_numbers[street])
    _title(second or first, street_name(change.town, street))
    if street not in change.answer.rows["position"].to_numpy():
        elements.sentence(tr("This street was not measured in both periods."))
        return
    for name in sorted(change.answer.effects, key=lambda name: name != measure):
        if lines := change_text.street_change_lines(change, name, street):
            _heading(say(change_text.VIEW_LABELS[name]))
            show_lines(lines, name, None)
        if name == measure:
            history = street_history(change, street, measure)
            elements.plot(history, "street-days", tr("This street, day by day"), 170)
    if second:
        names = cluster_names(change.earlier)
        elements.sentence(
            tr("It is still among “{name}”.", name=names[first])
            if first == second
            else tr(
                "It was among “{old}”, and is now like “{new}”.",
                old=names[first],
                new=names[second],
            )
        )
    _speeds(change, np.array([street]))


def _cluster(change: Change, number: int) -> None:
    _title(number, cluster_names(change.earlier)[number])
    _speeds(change, np.flatnonzero(change.earlier.numbers == number))
    numbers = change.earlier.numbers, change.answer.later_numbers
    lines = [
        line
        for line in change_text.kind_lines(change)
        if any(own[line.position] == number for own in numbers)
    ]
    st.caption(
        tr("Streets that became another kind") if lines else tr("No street joined or left it.")
    )
    show_lines(lines[:_LISTED], "kind", visit)


def _speeds(change: Change, segments: Indices) -> None:
    if shift := speed_shift(change.town, change.later, segments):
        elements.sentence(change_text.shift_text(shift))
        elements.plot(shift_plot(change.town, shift), "speed-shift", tr("Speeds"), 200)
