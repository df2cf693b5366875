"""The controls that ask the question: the two periods, the scheme, and what to show."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.analysis.change import question as questions
from roadpart.analysis.change.comparison import Change
from roadpart.analysis.change.question import ChangeQuestion
from roadpart.analysis.selecting import require_dates, selection_of
from roadpart.dashboard.server.public import is_offered, not_offered
from roadpart.dashboard.shell import STATIC
from roadpart.dashboard.state import change_question, tab
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.dashboard.widgets.controls import bound
from roadpart.dashboard.widgets.dates_menu import timeline
from roadpart.dashboard.widgets.title_row import offers_examples, open_example
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.traffic.history.selection import read_spans
from roadpart.views.plots.change_plots import periods_timeline
from roadpart.views.text.change_text import VIEW_LABELS
from roadpart.views.text.escaping import in_markdown

CORNERS = "scheme-corners"  # in the session, while the scheme is being drawn
_CLICKS = (STATIC / "timeline_click.js").read_text(encoding="utf-8")


def current_question(town: Town) -> ChangeQuestion | None:
    """Return this tab's question, with periods if it has none. Or say why there can be none."""
    state = tab()
    try:
        require_dates(town)
        if not is_offered(town, "dates"):
            raise not_offered("dates")
        if not state.question.before:
            before, after = questions.suggested_periods(town, _mode(town))
            state.question = replace(state.question, before=before, after=after)
    except InputError as error:
        st.markdown(tr("This page compares two periods, to show what changed after a scheme."))
        st.info(in_markdown(say(error)))
        if offers_examples():
            st.button(
                tr("See an example: a street is closed"), type="primary", on_click=open_example
            )
        return None
    return state.question


def periods_controls(town: Town, question: ChangeQuestion) -> None:
    """Show the timeline, and beside it the same choice in boxes."""
    history = require_dates(town)
    ends = date.fromisoformat(history.first_day), date.fromisoformat(history.last_day)

    def round_day(day: date | None) -> dict[str, Any]:
        try:
            periods = questions.periods_round(town, day) if day else ()
        except InputError as error:
            tab().problem, periods = error, ()
        return dict(zip(("before", "after"), periods, strict=False))

    def clicked() -> None:
        if (share := st.session_state["timeline-click"].get("share")) is not None:
            days = int(min(max(share, 0), 1) * ((ends[1] - ends[0]).days + 1))
            change_question(**round_day(min(ends[0] + timedelta(days), ends[1])))

    def dragged(first: date, last: date) -> None:
        tab().question = questions.with_period(tab().question, first, last)

    with st.container(key="periods-timeline", gap=None):
        shown = periods_timeline(town, _mode(town), question)
        timeline(shown, ends, 84, dragged)
        clicks = st.components.v2.component("roadpart_timeline", js=_CLICKS, isolate_styles=False)
        clicks(key="timeline-click", on_share_change=clicked)
        st.caption(tr("Click the day on which things changed, or drag across a period."))
    with st.container(key="periods-boxes", horizontal=True, gap="xsmall"):
        day = min(max(question.after[0][0], ends[0]), ends[1])
        widget = bound("day", day, round_day, apply=change_question)
        st.date_input(
            tr("Day of the change"),
            min_value=ends[0],
            max_value=ends[1],
            format="YYYY-MM-DD",
            **widget,
        )
        for name in ("before", "after"):
            _period_box(name, question)


def view_control(change: Change) -> str:
    """Show the choice among traffic, speed and kind, and return it."""
    labels = {view: say(VIEW_LABELS[view]) for view in change.views}
    view = tab().change_view if tab().change_view in labels else change.views[0]

    def show(view: str) -> None:
        tab().change_view, tab().cluster = view, None

    st.segmented_control(
        tr("What the map shows"),
        list(labels),
        format_func=lambda key: labels.get(key, ""),
        required=True,
        label_visibility="collapsed",
        **bound("show", view, lambda view: {"view": view}, given_as="default", apply=show),
    )
    return view


def scheme_control() -> None:
    """Offer to draw the scheme's outline, to finish it, or to remove it."""
    corners = st.session_state.get(CORNERS)
    if corners is not None:
        st.button(tr("Use this outline"), type="primary", disabled=len(corners) < 3, on_click=_use)
        st.button(tr("Cancel"), on_click=st.session_state.pop, args=(CORNERS, None))
    elif tab().question.scheme:
        st.button(tr("Remove the scheme"), on_click=change_question, kwargs={"scheme": None})
    else:
        start: dict[str, list[list[float]]] = {CORNERS: []}
        label, icon = tr("Draw the scheme"), ":material/polyline:"
        st.button(label, icon=icon, on_click=st.session_state.update, args=(start,))


def _use() -> None:
    text = ";".join(f"{lat:.5f},{lon:.5f}" for lat, lon in st.session_state.pop(CORNERS, []))
    try:
        change_question(scheme=questions.scheme_in_numbers(text))
    except InputError as error:
        tab().problem = error


def _period_box(name: str, question: ChangeQuestion) -> None:
    widget = bound(name, question.to_text()[name], lambda text: {name: text}, apply=_typed)
    st.text_input(label_of(name), **widget)


def _typed(**period: str) -> None:
    """Take a typed period. If it has passed the other, that one moves out of its way."""
    ((name, text),) = period.items()
    try:
        tab().question = questions.with_spans(tab().question, name, read_spans(name, text))
    except InputError as error:
        tab().problem = error


def _mode(town: Town) -> str:
    return selection_of(town, tab().settings).mode
