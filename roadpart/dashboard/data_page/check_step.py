"""Step 3: how the open town was read."""

from functools import partial
from pathlib import Path

import streamlit as st

from roadpart._support.atomic import written_bytes
from roadpart._support.language import say, tr
from roadpart.analysis.features.curves import measured_count
from roadpart.analysis.selecting import viewed
from roadpart.dashboard.data_page.draft import Draft
from roadpart.dashboard.state import current_town, tab, town_to_send
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.dates_menu import date_controls
from roadpart.town import Town
from roadpart.traffic.history.model import History
from roadpart.traffic.report import Report
from roadpart.views.exports.csv_file import write_csv
from roadpart.views.exports.dataframes import daily_table
from roadpart.views.plots.profiles import coverage_plot
from roadpart.views.text.escaping import file_stem, in_markdown
from roadpart.views.text.provenance import network_health, provenance


def check_step(draft: Draft) -> None:
    """Show the open town's coverage, warnings and skipped rows."""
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
    for warning in town.streets.warnings if draft.bare is None else ():
        st.warning(in_markdown(say(warning)))
    elements.aside(*provenance(town), network_health(town.streets))
    if notes := [*town.streets.notes, *(guess.text for guess in report.guesses), *report.notes]:
        with st.expander(tr("How it was read"), type="compact"):
            for note in dict.fromkeys(notes):
                elements.sentence(note)


def _dates(town: Town, history: History) -> None:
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
    for warning in report.warnings:
        st.warning(in_markdown(say(warning)))


def _leftovers(report: Report) -> None:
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
