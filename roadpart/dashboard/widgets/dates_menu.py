"""Choosing when: the timeline, the dates, the holidays and the faulty days."""

from collections.abc import Callable
from datetime import date, timedelta

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from roadpart._support.language import say, tr, trn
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
from roadpart.views.text.readings import FAULT_LABELS, dates_text, span_text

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
    _faulty_days(faulty_runs(town, selection))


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


def _faulty_days(runs: list[FaultyRun]) -> None:
    if not runs:
        st.caption(tr("No sensor had a faulty day on these dates."))
        return
    left_out = sum((run.last - run.first).days + 1 for run in runs if not run.is_put_back)
    st.caption(trn("{n:,} faulty day is left out", "{n:,} faulty days are left out", n=left_out))
    box = st.expander(tr("List the faulty days"), key="faulty", on_change="rerun", type="compact")
    if not box.open:
        return
    with box:
        every = EVERY_FAULT in tab().settings.put_back
        st.toggle(label_of("put_back"), **bound("put_back", every, lambda on: {"put_back": on}))
        st.caption(tr("Or tick those to put back. The longest come first."))
        for run in sorted(runs, key=lambda run: run.first - run.last)[:_RUNS_LISTED]:
            _run(run, disabled=every)
        if len(runs) > _RUNS_LISTED:
            st.caption(tr("The table of days, on the Data page, lists them all."))


def _run(run: FaultyRun, *, disabled: bool) -> None:
    def changes(back: bool) -> dict[str, object]:
        others = [
            entry for entry in tab().settings.put_back if entry not in {run.entry, run.sensor}
        ]
        return {"put_back": [*others, run.entry] if back else others}

    where = run.sensor if run.street in {"", run.sensor} else f"{run.street} ({run.sensor})"
    label = f"{where} · {span_text(run.first, run.last)} · {say(FAULT_LABELS[run.fault])}"
    st.checkbox(in_markdown(label), disabled=disabled, **bound(run.entry, run.is_put_back, changes))
