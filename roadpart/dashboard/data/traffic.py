"""Step 2: traffic from files, from the simulator, or none."""

import streamlit as st

from roadpart.dashboard import widgets
from roadpart.dashboard.data.draft import Draft, adopt, attempt
from roadpart.dashboard.data.guesses import column_choices, guess_choices
from roadpart.dashboard.data.sensors import sensor_placer
from roadpart.language import say, tr
from roadpart.limits import NAME_LENGTH
from roadpart.loading import add_traffic
from roadpart.traffic.choices import Choices
from roadpart.traffic.preview import Preview, preview, template
from roadpart.views.wording import in_markdown


def traffic_step(draft: Draft) -> None:
    """Take files, show how they will be read, and load the town."""
    _uploads(draft)
    if draft.files:
        if draft.look is None:
            draft.look = preview(draft.files, draft.choices, draft.base.streets, draft.locations)
        _show_preview(draft, draft.look)
    else:
        draft.sensor = None
    base = draft.base
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            tr("Name of the town"), base.name, max_chars=2 * NAME_LENGTH, width=200
        )
        load = st.button(tr("Load the traffic"), type="primary", disabled=not draft.files)
        simulate = st.button(
            tr("Simulate it"), help=tr("Made-up trips, labelled as such everywhere.")
        )
        without = st.button(
            tr("Do without"), help=tr("Group streets by the network and by map tags.")
        )
    if load or simulate or without:
        with attempt():
            town = add_traffic(
                base.streets,
                draft.files if load else None,
                draft.choices if load else Choices(timezone=base.timezone),
                locations=draft.locations if load else None,
                simulate=simulate,
                name=name.strip() or base.name,
            )
            adopt(town)
            draft.loaded = town
            draft.strays = [s.id for s in town.traffic.report.unplaced] if town.traffic else []


def _uploads(draft: Draft) -> None:
    files, places = f"traffic-files-{draft.round}", f"locations-{draft.round}"

    def uploaded() -> None:
        draft.files = draft.keep(st.session_state[files])
        draft.choices, draft.look, draft.loaded = Choices(), None, None
        draft.offered, draft.strays = {}, []

    def located() -> None:
        draft.locations = next(
            iter(draft.keep(list(filter(None, [st.session_state[places]])))), None
        )
        draft.choose()

    label = tr("Counts, speeds or GPS traces: CSV, Excel, Parquet, JSON, GPX, or a zip of many")
    st.file_uploader(label, accept_multiple_files=True, key=files, on_change=uploaded)
    if draft.files and not st.session_state[files]:
        widgets.aside(tr("Using {files}.", files=", ".join(path.name for path in draft.files)))
    with st.expander(tr("My sensors' positions are in another file"), type="compact"):
        st.file_uploader(
            tr("Points or lines, with the sensors' ids"), key=places, on_change=located
        )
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
    if look.problem:
        st.error(in_markdown(say(look.problem)))
    asked = {guess.text for guess in look.guesses}
    for warning in look.warnings:
        if warning not in asked:
            st.warning(in_markdown(say(warning)))
    sensor_placer(draft, look)
    guess_choices(draft, look)
    if not look.rows.empty:
        column_choices(draft, look)
        st.dataframe(look.rows, hide_index=True, height=180)
