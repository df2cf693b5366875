"""Step 3: how the open town was read."""

from functools import partial
from pathlib import Path

import streamlit as st

from roadpart._support.atomic import written_bytes
from roadpart._support.language import say, tr
from roadpart._support.messages.terms import Fate
from roadpart.analysis.features.curves import measured_count
from roadpart.analysis.selecting import viewed
from roadpart.dashboard.data_page.draft import Draft
from roadpart.dashboard.state import current_town, tab, town_to_send
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.dates_menu import date_controls
from roadpart.dashboard.widgets.question_cards import town_assumptions, town_questions
from roadpart.town import Town
from roadpart.traffic.history.model import History
from roadpart.traffic.report import Report
from roadpart.views.exports.csv_file import write_csv
from roadpart.views.exports.dataframes import daily_table
from roadpart.views.plots.profiles import coverage_plot
from roadpart.views.text.checks import tallies
from roadpart.views.text.escaping import file_stem, in_markdown
from roadpart.views.text.provenance import network_health, sources
from roadpart.views.text.readings import as_heading


def check_step(draft: Draft) -> None:
    """Show the open town's questions, coverage and warnings, and what was skipped."""
    town = current_town()
    if draft.pending:
        elements.aside(
            tr("Finish step 2 to see the check. Until then, {town} stays open.", town=town.name)
        )
        return
    if problem := st.session_state.pop("unsaved", None):
        st.warning(in_markdown(say(problem)))
    with st.container(horizontal=True):
        if st.button(in_markdown(tr("Explore {town}", town=town.name)), type="primary"):
            st.switch_page("pages/explore.py")
        name = f"{file_stem(town.name)}.roadpart"
        st.download_button(
            tr("Download the town file"),
            partial(written_bytes, name, town_to_send().save),
            name,
            on_click="ignore",
        )
    town_questions(town, "check")
    town_assumptions(town)
    if town.traffic is not None:
        _traffic(town, town.traffic.report)
        if town.traffic.curves.shape[1]:
            elements.plot(
                coverage_plot(town, town.traffic), "coverage", tr("Directions with data"), 190
            )
        if town.traffic.dated:
            _dates(town, town.traffic.dated)
    report = town.traffic.report if town.traffic else Report()
    _leftovers(report)
    _vehicles(report)
    _columns(report)
    for warning in town.streets.warnings if draft.bare is None else ():
        st.warning(in_markdown(say(warning)))
    elements.aside(*sources(town), network_health(town.streets))
    guesses = [guess.text for guess in report.guesses if not guess.assumed]
    if notes := [*town.streets.notes, *guesses, *report.notes]:
        with st.expander(tr("How it was read"), type="compact"):
            for note in dict.fromkeys(notes):
                elements.sentence(note)


def _dates(town: Town, history: History) -> None:
    """Show the controls of the dates, and offer the table of days."""
    seen = viewed(town, tab().settings)

    def write_days(path: Path) -> None:
        assert seen.traffic is not None
        table, credit = daily_table(seen.streets, seen.traffic), seen.traffic.report.credit
        write_csv(table.assign(credit=credit) if credit else table, path)

    date_controls(town, history)
    name = f"{file_stem(town.name)}-days.csv"
    st.download_button(
        tr("Download the table of days"),
        partial(written_bytes, name, write_days),
        name,
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _traffic(town: Town, report: Report) -> None:
    """Count the segments, rows and vehicles, and give the warnings that are not questions."""
    measured, skipped = measured_count(town), sum(report.rows_skipped.values())
    elements.fact_list(
        [
            (
                tr("Segments with data"),
                tr("{n:,} of {total:,}", n=measured, total=len(town.segments)),
            ),
            (tr("Rows read"), tr("{n:,}", n=report.rows_read)),
            (tr("Rows used"), tr("{n:,}", n=report.rows_used)),
            (tr("Rows skipped"), tr("{n:,}", n=skipped)),
        ]
    )
    if report.vehicles_read is not None:
        elements.fact_list(
            [
                (tr("Vehicles read"), tr("{n:,}", n=report.vehicles_read)),
                (tr("Vehicles used"), tr("{n:,}", n=report.vehicles_used)),
                (tr("Vehicles skipped"), tr("{n:,}", n=sum(report.vehicles_skipped.values()))),
            ]
        )
    for warning in report.other_warnings:
        st.warning(in_markdown(say(warning)))


def _vehicles(report: Report) -> None:
    """Say why vehicles were skipped."""
    if report.vehicles_skipped:
        rows = [(reason, tr("{n:,}", n=count)) for reason, count in report.vehicles_skipped.items()]
        elements.table([tr("Why vehicles were skipped"), tr("Vehicles")], rows)


def _columns(report: Report) -> None:
    """Say what became of each column. The list is open if any was not read."""
    if not (by_fate := tallies.columns_by_fate(report)):
        return
    with st.expander(tr("What became of each column"), Fate.UNREAD in by_fate, type="compact"):
        rows = [(as_heading(say(fate)), ", ".join(names)) for fate, names in by_fate.items()]
        elements.table([tr("What became of it"), tr("Columns")], rows)


def _leftovers(report: Report) -> None:
    """List the rows that were skipped, and the sensors that found no street."""
    if report.rows_skipped:
        rows = [
            (say(reason), tr("{n:,}", n=count)) for reason, count in report.rows_skipped.items()
        ]
        elements.table([tr("Why rows were skipped"), tr("Rows")], rows)
    if report.examples:
        with st.expander(tr("Examples of skipped rows"), type="compact"):
            examples = [
                (say(e.reason), e.file, str(e.line or "–"), e.text) for e in report.examples
            ]
            elements.table([tr("Reason"), tr("File"), tr("Line"), tr("Content")], examples)
    if report.unplaced:
        with st.expander(
            tr("Sensors that found no street ({n:,})", n=len(report.unplaced)), type="compact"
        ):
            strays = [(s.id, say(s.reason), tr("{n:,}", n=s.rows)) for s in report.unplaced]
            elements.table([tr("Sensor"), tr("Reason"), tr("Rows")], strays)
