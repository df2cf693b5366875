"""Choosing when: the timeline, the dates, the holidays and the faults."""

from collections.abc import Callable
from datetime import date, timedelta

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from roadpart._support.language import say, tr
from roadpart.analysis.selecting import selection_of, viewed
from roadpart.analysis.summary.timeline import FaultyRun, faulty_runs, town_days
from roadpart.dashboard.state import change_settings, tab
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.dashboard.widgets.controls import bound, typed
from roadpart.town import Town
from roadpart.traffic.history.model import History
from roadpart.traffic.history.selection import EVERY_FAULT, date_of
from roadpart.views.plots.figure import Figure
from roadpart.views.plots.timelines import town_timeline
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.readings import FAULT_LABELS, dates_text, left_out_text, run_times

_RUNS_LISTED = 40


def dates_menu(town: Town, history: History) -> None:
    """Show the chosen dates, beside a button that opens their controls."""
    # The dates are not on the button, since a menu closes when its label changes.
    st.markdown(dates_text(viewed(town, tab().settings), tab().settings), width="content")
    menu = st.popover(
        label_of("dates"), icon=":material/calendar_month:", key="when", on_change="rerun"
    )
    if menu.open:
        with menu, st.container(width=760, key="when-menu", gap="xsmall"):
            date_controls(town, history)


def date_controls(town: Town, history: History) -> None:
    """Show the timeline and all that chooses among the dates."""
    settings = tab().settings
    selection = selection_of(town, settings)
    days = town_days(town, selection.mode)
    counted = history.modes[selection.mode or history.first_mode].quantity == "flow"
    shown = town_timeline(days, selection.covers(days.index.to_numpy()), counted=counted)
    st.caption(tr("Drag across the timeline to choose dates."))
    ends = date_of(days.index[0]), date_of(days.index[-1])

    def dragged(first: date, last: date) -> None:
        change_settings(dates=() if (first, last) == ends else [(first, last)])

    timeline(shown, ends, 230, dragged)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed(label_of("dates"), "dates", f"{history.first_day}..{history.last_day}")
        typed(label_of("skip_dates"), "skip_dates")
        st.button(
            tr("All dates"),
            on_click=change_settings,
            kwargs={"dates": (), "skip_dates": ()},
            disabled=not (settings.dates or settings.skip_dates),
        )
    st.toggle(label_of("skip_holidays"), **bound("skip_holidays"))
    _faults(faulty_runs(town, selection))


def timeline(
    shown: Figure,
    ends: tuple[date, date],
    height: int,
    on_drag: Callable[[date, date], None],
) -> None:
    """Show a plot of days, and report those that are dragged across."""
    # A new key after each drag takes the box away, so that the colours alone show the choice.
    key = f"timeline-{st.session_state.get('drags', 0)}"

    def day_at(x: str | float) -> date:
        time = pd.Timestamp(x) if isinstance(x, str) else pd.Timestamp(x, unit="ms")
        # Each day's bar is centred on its midnight.
        day: date = (time + timedelta(hours=12)).date()
        return min(max(day, ends[0]), ends[1])

    def selected() -> None:
        st.session_state["drags"] = st.session_state.get("drags", 0) + 1
        selection = st.session_state[key]["selection"]
        if selection["box"]:
            on_drag(*sorted(map(day_at, selection["box"][0]["x"])))

    st.plotly_chart(
        go.Figure(shown, _validate=False),
        key=key,
        theme=None,
        height=height,
        alt=tr("Traffic and working sensors, day by day"),
        config={"displayModeBar": False},
        selection_mode="box",
        on_select=selected,
    )


def _faults(runs: list[FaultyRun]) -> None:
    """Say how much is left out as faulty, with a list from which to put it back."""
    if not runs:
        st.caption(tr("No sensor had a fault on these dates."))
        return
    st.caption(left_out_text(runs))
    box = st.expander(
        tr("List the faulty days and hours"), key="faulty", on_change="rerun", type="compact"
    )
    if not box.open:
        return
    with box:
        every = EVERY_FAULT in tab().settings.put_back
        st.toggle(label_of("put_back"), **bound("put_back", every, lambda on: {"put_back": on}))
        st.caption(tr("Or tick those to put back. The longest come first."))
        # Readings are put back by date, so one sensor's runs on the same dates share a box.
        by_entry: dict[str, list[FaultyRun]] = {}
        for run in sorted(runs, key=lambda run: run.start - run.end):
            by_entry.setdefault(run.entry, []).append(run)
        for alike in list(by_entry.values())[:_RUNS_LISTED]:
            _put_back_box(sorted(alike, key=lambda run: run.start), disabled=every)
        if len(by_entry) > _RUNS_LISTED:
            st.caption(tr("The table of days, on the Data page, lists them all."))


def _put_back_box(runs: list[FaultyRun], *, disabled: bool) -> None:
    """Show the box that puts back runs of one sensor on the same dates."""
    run = runs[0]

    def changes(back: bool) -> dict[str, object]:
        entries = tab().settings.put_back
        if back:
            return {"put_back": [*entries, run.entry]}
        return {"put_back": [entry for entry in entries if not run.is_touched_by(entry)]}

    where = run.sensor if run.street in {"", run.sensor} else f"{run.street} ({run.sensor})"
    what = "; ".join(f"{run_times(one)} · {say(FAULT_LABELS[one.fault])}" for one in runs)
    label = in_markdown(f"{where} · {what}")
    st.checkbox(label, disabled=disabled, **bound(run.entry, run.is_put_back, changes))
