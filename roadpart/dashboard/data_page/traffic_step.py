"""Step 2: traffic from files, shown as they will be read; from the simulator; or none."""

import streamlit as st

from roadpart._support.language import listed, say, tr, trn
from roadpart._support.messages.codes import key_of
from roadpart._support.messages.notes import Note
from roadpart.analysis.summary.sensor_week import sensor_ids, sensor_week
from roadpart.dashboard.data_page.column_roles import column_roles, other_columns
from roadpart.dashboard.data_page.data_map import sensor_placer
from roadpart.dashboard.data_page.draft import Draft, adopt, attempt, start_again
from roadpart.dashboard.data_page.reading_choices import (
    guess_choices,
    questions,
    recipe_buttons,
)
from roadpart.dashboard.data_page.sensors_area import lacks_streets, offer_streets_round_sensors
from roadpart.dashboard.data_page.telraam_tab import telraam_tab
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.limits import NAME_LENGTH
from roadpart.loading import add_readings, add_traffic, load_town, own_recipe
from roadpart.storage.town_file import is_town_file
from roadpart.traffic.model import Traffic
from roadpart.traffic.preview import Preview, preview, template
from roadpart.traffic.read_options import ReadOptions
from roadpart.views.plots.profiles import sensor_plot
from roadpart.views.text.checks.open_questions import report_of
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.provenance import week_facts

_SENSORS_OFFERED = 2_000
_FILES_NAMED = 12  # a year of monthly files


def traffic_step(draft: Draft) -> None:
    """Offer the ways to traffic: from files, or from Telraam."""
    with st.container(key="awaited-files"):
        _awaited_files(draft)
    files, telraam = st.tabs([tr("From files"), label_of("telraam")])
    with files:
        _from_files(draft)
    with telraam:
        telraam_tab(draft)


def _awaited_files(draft: Draft) -> None:
    """Ask for the open town's traffic files, if an answer has to wait for them."""
    town = draft.base
    if not (answers := draft.awaited_answers(town)):
        return
    text = tr(
        "Your answer ({answers}) changes the figures of {town}, so its traffic has to be read "
        "again. Give the same files below, and load them: {files}.",
        answers="; ".join(say(answer.figure) for answer in answers),
        town=town.name,
        files=listed(report_of(town).sources, _FILES_NAMED),
    )
    st.info(in_markdown(text))
    st.button(tr("Leave the town as it is"), on_click=start_again)


def _from_files(draft: Draft) -> None:
    """Take files, show how they will be read, and load the town."""
    _uploads(draft)
    if saved := next(filter(is_town_file, draft.files), None):
        draft.files = []
        with attempt():
            adopt(load_town(saved))
            start_again()
    base = draft.base
    history = base.traffic.dated if base.traffic else None
    if draft.files:
        if draft.look is None:
            draft.look = preview(draft.files, draft.options, base.streets, draft.sensor_locations)
        offer_streets_round_sensors(draft, draft.look)
        _show_preview(draft, draft.look)
    else:
        draft.sensor = None
    if draft.files and draft.loaded is None and draft.look and draft.look.questions:
        unanswered = trn(
            "{n:,} question above is unanswered. If you load now, the likeliest answer is taken "
            "and the question stays open.",
            "{n:,} questions above are unanswered. If you load now, the likeliest answers are "
            "taken and the questions stay open.",
            n=len(draft.look.questions),
        )
        st.warning(unanswered, icon=":material/help:")
    # Files that are given again replace the town's readings, and are no new ones.
    if draft.files and history and not draft.awaited_answers(base):
        hint = tr("The town keeps the readings that it has. Loading the traffic replaces them.")
        if st.button(label_of("add"), help=hint, icon=":material/add:"):
            with attempt():
                draft.finish(add_readings(base, draft.files, draft.choices, draft.locations))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            tr("Name of the town"), base.name, max_chars=2 * NAME_LENGTH, width=200
        )
        load = st.button(label_of("traffic"), type="primary", disabled=not draft.files)
        simulate = st.button(
            label_of("simulate"), help=tr("Made-up trips, labelled as such everywhere.")
        )
        without = st.button(
            tr("Do without"), help=tr("Group streets by the network and by map tags.")
        )
    name = name.strip() or base.name
    if load:
        with attempt():
            draft.finish(draft.read_files(name, draft.choices), is_from_files=True)
    elif simulate or without:
        with attempt():
            options = ReadOptions(timezone=base.timezone)
            draft.finish(add_traffic(base.streets, None, options, simulate=simulate, name=name))


def _uploads(draft: Draft) -> None:
    """Take the traffic files, the sensors' positions and a recipe."""
    files, places = f"traffic-files-{draft.round}", f"locations-{draft.round}"

    def uploaded() -> None:
        draft.files = draft.keep(st.session_state[files])
        draft.look = draft.loaded = None
        draft.offered, draft.strays, draft.sensors_area = {}, [], None
        remembered = None if draft.recipe else own_recipe(draft.base, draft.files, ReadOptions())
        draft.options = draft.with_awaited_answers(draft.recipe or remembered or ReadOptions())
        draft.is_remembered = remembered is not None

    def located() -> None:
        upload = st.session_state[places]
        kept = draft.keep([upload]) if upload else []
        draft.locations, draft.sensors_area = kept[0] if kept else None, None
        draft.choose()

    label = tr("Counts, speeds or GPS traces: CSV, Excel, Parquet, JSON, GPX, or a zip of many")
    st.file_uploader(label, accept_multiple_files=True, key=files, on_change=uploaded)
    if draft.files and not st.session_state[files]:
        elements.aside(tr("Using {files}.", files=", ".join(path.name for path in draft.files)))
    with st.expander(label_of("locations"), type="compact"):
        st.file_uploader(
            tr("Points or lines, with the sensors' ids"), key=places, on_change=located
        )
    if draft.is_remembered:
        elements.aside(Note.RECIPE_REUSED())
    recipe_buttons(draft)
    if not draft.files:
        label = tr("Download a template")
        text = template(draft.base.streets)
        st.download_button(
            label,
            text,
            "traffic-template.csv",
            "text/csv",
            type="tertiary",
            icon=":material/download:",
        )


def _show_preview(draft: Draft, look: Preview) -> None:
    """Show how the files will be read, with the controls that change it."""
    if look.kind:
        st.success(in_markdown(tr("Recognised: {kind}.", kind=look.kind)))
    needs_streets = draft.sensors_area is not None and lacks_streets(draft, look)
    if look.problem and not needs_streets:
        st.error(in_markdown(say(look.problem)))
    questions(draft, look)
    asked = {key_of(question.warning) for question in look.questions}
    for warning in look.warnings:
        # Once it is loaded, step 3 has the warnings of all the rows.
        if key_of(warning) not in asked and draft.loaded is None:
            first = tr("In the first rows: {text}", text=warning)
            st.warning(in_markdown(say(warning if look.is_whole else first)))
    if not look.rows.empty:
        column_roles(draft, look)
    if look.traffic is not None and not look.traffic.directions.empty:
        _week_as_read(look, look.traffic)
    if not needs_streets:
        sensor_placer(draft, look)
    guess_choices(draft, look)
    other_columns(draft, look)


def _week_as_read(look: Preview, traffic: Traffic) -> None:
    """Show one sensor's week, for someone who knows its street to check."""
    ids = sensor_ids(traffic)[:_SENSORS_OFFERED]
    week = sensor_week(traffic, st.selectbox(tr("Check a sensor's week, as it was read"), ids))
    if week.curves.shape[1]:
        elements.plot(sensor_plot(traffic, week), "sensor-week", tr("The sensor's week"), 190)
    with st.container(key="sensor-days"):
        elements.fact_list(week_facts(traffic, week))
    if not look.is_whole:
        elements.aside(tr("This is from the first {n:,} rows.", n=traffic.report.rows_read))
