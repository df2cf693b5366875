"""The Data page's map: the streets, which of them have data, and what found no street."""

import numpy as np
import shapely

from roadpart.dashboard.data.draft import Draft
from roadpart.dashboard.data.sensors import place_sensor, position_of
from roadpart.dashboard.maps import street_map
from roadpart.dashboard.state import current_town
from roadpart.language import tr
from roadpart.views.frames import groups_frame, measured_frame, strays


def data_map(draft: Draft) -> None:
    """Show the streets being prepared, or else the open town's coverage."""
    town = draft.base if draft.pending else current_town()
    if draft.pending or town.traffic is None:
        shown = groups_frame(town, np.ones(len(town.segments), np.int8), {1: tr("Streets")})
        shown["stamp"], unplaced = "", draft.look.unplaced if draft.look else ()
        marked = (position_of(draft, place) for place in draft.choices.places.values())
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
    if place := draft.place:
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
