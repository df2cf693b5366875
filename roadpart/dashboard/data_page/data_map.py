"""The Data page's map: the streets, which have data, and placing a sensor that found none."""

import shapely
import streamlit as st

from roadpart._support.language import tr
from roadpart.analysis.summary.barycenters import HEADINGS
from roadpart.dashboard.data_page.draft import Draft
from roadpart.dashboard.state import current_town
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.dashboard.widgets.map_frames import street_map
from roadpart.streets.geometry import compass_point
from roadpart.traffic.preview import Preview
from roadpart.views.maps.frames import measured_frame, parts_frame, strays
from roadpart.views.text.descriptions import street_name
from roadpart.views.text.quantities import direction_text

BACKWARD = ":backward"


def data_map(draft: Draft) -> None:
    """Show the streets being prepared, or else the open town's coverage."""
    town = draft.base if draft.pending else current_town()
    if draft.pending or town.traffic is None:
        shown = parts_frame(town)
        shown["stamp"], unplaced = "", draft.look.unplaced if draft.look else ()
        marked = (position_of(draft, place) for place in draft.options.places.values())
        shown["marked"] = [street for street in marked if street is not None]
    else:
        shown, unplaced = measured_frame(town), town.traffic.report.unplaced
    shapes: list[tuple[shapely.Geometry, str]] = [
        (shapely.from_wkt(s.wkt), tr("{name}: {text}", name=s.id, text=s.reason))
        for s in unplaced
        if s.wkt
    ]
    if shapes:
        shown["key"] = tr("Dashed red: sensors that found no street.")
    if (area := draft.sensors_area) and draft.pending:
        shapes = [(shape, text) for shape, text in shapes if shape.intersects(area.shape)]
        shapes.append((area.shape.boundary, area.name))
        shown["key"] = tr("Dashed red: the sensors, and the area whose streets can be downloaded.")
        west, south, east, north = area.shape.bounds
        shown["visit"] = {"bounds": [[south, west], [north, east]], "at": area.shape.wkt}
    elif place := draft.place:
        shape = place.area.shape if place.area else shapely.Point(place.lon, place.lat)
        shapes.append((shape.boundary if place.area else shape, place.name))
        west, south, east, north = shape.buffer(0.01).bounds
        shown["visit"] = {"bounds": [[south, west], [north, east]], "at": place.name}
    else:
        shown["visit"] = draft.visited
    shown |= {"strays": strays(shapes), "outline": draft.outline, "picked": {}, "plain": True}

    def drawn(corners: list[list[float]]) -> None:
        draft.outline = corners

    def picked(street: int | None, _cluster: int | None) -> None:
        # Loading may join pieces of street, and then a click names none of the draft's.
        if len(town.segments) == len(draft.base.segments):
            place_sensor(draft, street)
        elif draft.sensor:
            draft.loaded = None

    street_map(town, shown, "data", picked, on_outline=drawn)


def sensor_placer(draft: Draft, look: Preview) -> None:
    """List the sensors with no street, and those placed by hand."""
    places = draft.options.places
    sensors = {*places, *draft.strays, *(stray.id for stray in look.unplaced)}
    if not sensors:
        draft.sensor = None
        return
    st.markdown(tr("To put a sensor on a street, choose it here and click its street on the map."))
    chooser, finder = st.columns(2, vertical_alignment="bottom")
    draft.sensor = sensor = chooser.selectbox(label_of("place"), sorted(sensors), key="sensor")
    with finder:
        elements.street_finder(draft.base, "find-sensor-street", draft.visit)
    if sensor in places and (street := position_of(draft, places[sensor])) is not None:
        turned = places[sensor].endswith(BACKWARD)
        line = draft.base.segments.geometry.iloc[street]
        elements.sentence(
            tr(
                "It is on {street}. Its first direction: {heading}.",
                street=street_name(draft.base, street),
                heading=direction_text(HEADINGS[compass_point(line, backward=turned)]),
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
        draft.choose(places={**draft.options.places, draft.sensor: segment})


def position_of(draft: Draft, place: str) -> int | None:
    """Return the position of the segment that a placement names."""
    ids = draft.base.segments["segment"]
    return next(iter(ids.index[ids == place.removesuffix(BACKWARD)].tolist()), None)
