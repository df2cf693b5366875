"""Step 2: traffic from files, shown as they will be read; from the simulator; or none."""

import streamlit as st

from roadpart._support.language import say, tr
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
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.provenance import week_facts

_SENSORS_OFFERED = 2_000


def traffic_step(draft: Draft) -> None:
    """Offer the ways to traffic: from files, or from Telraam."""
    files, telraam = st.tabs([tr("From files"), label_of("telraam")])
    with files:
        _from_files(draft)
    with telraam:
        telraam_tab(draft)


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
    locations = draft.locations or (history.locations if history else None)
    if draft.files:
        if draft.look is None:
            draft.look = preview(draft.files, draft.options, draft.base.streets, locations)
        offer_streets_round_sensors(draft, draft.look)
        _show_preview(draft, draft.look)
    else:
        draft.sensor = None
    if draft.files and history:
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
    if load or simulate or without:
        with attempt():
            town = add_traffic(
                base.streets,
                draft.files if load else None,
                draft.choices if load else ReadOptions(timezone=base.timezone),
                locations=locations if load else None,
                simulate=simulate,
                name=name.strip() or base.name,
            )
            draft.finish(town)


def _uploads(draft: Draft) -> None:
    files, places = f"traffic-files-{draft.round}", f"locations-{draft.round}"

    def uploaded() -> None:
        draft.files = draft.keep(st.session_state[files])
        draft.look = draft.loaded = None
        draft.offered, draft.strays, draft.sensors_area = {}, [], None
        remembered = None if draft.recipe else own_recipe(draft.base, draft.files, ReadOptions())
        draft.options = draft.recipe or remembered or ReadOptions()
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
    if look.kind:
        st.success(in_markdown(tr("Recognised: {kind}.", kind=look.kind)))
    needs_streets = draft.sensors_area is not None and lacks_streets(draft, look)
    if look.problem and not needs_streets:
        st.error(in_markdown(say(look.problem)))
    questions(draft, look)
    asked = {question.warning for question in look.questions}
    for warning in look.warnings:
        # Once it is loaded, step 3 has the warnings of all the rows.
        if warning not in asked and draft.loaded is None:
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
    ids = sensor_ids(traffic)[:_SENSORS_OFFERED]
    week = sensor_week(traffic, st.selectbox(tr("Check a sensor's week, as it was read"), ids))
    if week.curves.shape[1]:
        elements.plot(sensor_plot(traffic, week), "sensor-week", tr("The sensor's week"), 190)
    with st.container(key="sensor-days"):
        elements.fact_list(week_facts(traffic, week))
    if not look.is_whole:
        elements.aside(tr("This is from the first {n:,} rows.", n=traffic.report.rows_read))
