"""Put a sensor that found no street on one, by clicking it."""

import streamlit as st

from roadpart.dashboard import widgets
from roadpart.dashboard.data.draft import Draft
from roadpart.language import tr
from roadpart.streets.geometry import compass_point
from roadpart.traffic.preview import Preview
from roadpart.views.wording import street_name

BACKWARD = ":backward"


def sensor_placer(draft: Draft, look: Preview) -> None:
    """List the sensors with no street, and those placed by hand."""
    places = draft.choices.places
    sensors = {*places, *draft.strays, *(stray.id for stray in look.unplaced)}
    if not sensors:
        draft.sensor = None
        return
    st.markdown(tr("To put a sensor on a street, choose it here and click its street on the map."))
    chooser, finder = st.columns(2, vertical_alignment="bottom")
    draft.sensor = sensor = chooser.selectbox(tr("Sensor"), sorted(sensors), key="sensor")
    with finder:
        widgets.street_finder(draft.base, "find-sensor-street", draft.visit)
    if sensor in places and (street := position_of(draft, places[sensor])) is not None:
        turned = places[sensor].endswith(BACKWARD)
        heading = _heading(draft, street, turned=turned)
        widgets.sentence(
            tr(
                "It is on {street}, and its first direction goes {heading}.",
                street=street_name(draft.base, street),
                heading=heading,
            )
        )
        other = places[sensor].removesuffix(BACKWARD) + ("" if turned else BACKWARD)
        rest = {name: segment for name, segment in places.items() if name != sensor}
        with st.container(horizontal=True):
            st.button(
                tr("Turn it round"),
                on_click=draft.choose,
                kwargs={"places": rest | {sensor: other}},
            )
            st.button(tr("Take it off"), on_click=draft.choose, kwargs={"places": rest})


def place_sensor(draft: Draft, street: int | None) -> None:
    """Put the chosen sensor on a segment."""
    if draft.sensor is not None and street is not None:
        segment = draft.base.segments["segment"].iloc[street]
        draft.choose(places={**draft.choices.places, draft.sensor: segment})


def position_of(draft: Draft, place: str) -> int | None:
    """Return the position of the segment that a placement names."""
    ids = draft.base.segments["segment"]
    return next(iter(ids.index[ids == place.removesuffix(BACKWARD)].tolist()), None)


def _heading(draft: Draft, street: int, *, turned: bool) -> str:
    line = draft.base.segments.geometry.iloc[street]
    headings = tr("northwards"), tr("eastwards"), tr("southwards"), tr("westwards")
    return headings[compass_point(line, backward=turned)]
