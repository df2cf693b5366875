"""Offer the streets round the sensors, to traffic that has none of its own."""

from pathlib import Path

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.dashboard.data_page.draft import Draft, attempt
from roadpart.dashboard.widgets import elements
from roadpart.errors import InputError
from roadpart.streets.health import health
from roadpart.streets.osm.download import size_warning
from roadpart.streets.read import streets_round
from roadpart.traffic.preview import Preview
from roadpart.traffic.sources.extent import traffic_area
from roadpart.views.text.escaping import in_markdown


def lacks_streets(draft: Draft, look: Preview) -> bool:
    """Tell whether no streets were given, and the traffic lies away from the open town's."""
    lost = [sensor for sensor in look.unplaced if sensor.wkt]
    return draft.bare is None and bool(look.problem and lost)


def offer_streets_round_sensors(draft: Draft, look: Preview) -> None:
    """Say how large the sensors' area is, and fetch its streets on a click."""
    are_own_lines = bool(
        draft.street_file and draft.bare and health(draft.bare.streets).is_scattered
    )
    are_traces = draft.bare is None and not look.problem and look.traffic is None
    if not (are_own_lines or are_traces or lacks_streets(draft, look)):
        return
    locations: Path | None = draft.locations
    if are_own_lines and not draft.base.streets.has_readings:
        locations = locations or draft.street_file
    try:
        area = draft.sensors_area or traffic_area(draft.files, draft.options, locations)
    except InputError:  # The preview says what is wrong with the files.
        return
    if draft.sensors_area is None:
        draft.sensors_area = area
        st.rerun()  # The map is already drawn, and must show the area.
    with st.container(border=True, gap="xsmall"):
        elements.sentence(
            tr("The street file seems to be only the sensors' own lines.") if are_own_lines else "",
            tr(
                "The streets round the sensors can be downloaded from OpenStreetMap: "
                "{km2:,.1f} km².",
                km2=area.km2,
            ),
        )
        if warning := size_warning(area):
            st.warning(in_markdown(say(warning)))
        if st.button(tr("Get the streets round the sensors"), type="primary"):
            with attempt():
                draft.use_streets(streets_round(area, draft.street_options))
                draft.street_file, draft.area, draft.locations = None, area, locations
