"""Step 1: streets from a place, a file or an outline."""

import zipfile
from dataclasses import replace
from pathlib import Path

import shapely
import streamlit as st

from roadpart._support.language import say, tr
from roadpart.dashboard.data_page.draft import Draft, adopt, attempt, start_again
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.loading import add_traffic, load_town, with_own_traffic
from roadpart.storage.town_file import is_town_file
from roadpart.streets.area import Area, outline, parse_area, split_radius
from roadpart.streets.osm.download import Place, find_area, look_up, size_warning
from roadpart.streets.read import read_streets
from roadpart.tables.model import TableOptions
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.quantities import size

_TABLE_OPTIONS = ("crs", "sheet", "encoding", "decimal")


def streets_step(draft: Draft) -> None:
    """Offer the three ways to get streets, and say which streets are in use."""
    place, file, drawn = st.tabs([tr("A place"), tr("A file"), tr("An outline")])
    with place:
        _by_place(draft)
    with file:
        _by_file(draft)
    with drawn:
        _by_outline(draft)
    streets = draft.base.streets
    found = tr(
        "Streets in use: {source}, {size}.",
        source=streets.source,
        size=size(len(streets.segments), streets.segments["length_m"].sum()),
    )
    if draft.bare:
        st.success(in_markdown(" ".join(map(say, [draft.matched, found, *streets.notes])).strip()))
    else:
        elements.aside(found)


def _by_place(draft: Draft) -> None:
    # A form asks only when it is sent, as Nominatim's rules require.
    with st.form("place", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        query = st.text_input(
            tr("Town or district"), placeholder="Fougères, France", help=_area_help()
        )
        sent = st.form_submit_button(tr("Get its streets"), type="primary")
    if sent and query.strip():
        with attempt():
            _find(draft, query)
    if draft.place:
        _offer_radius(draft, draft.place)


def _area_help() -> str:
    return tr(
        "A place (Rennes, France), a radius round one (Rennes, 2km), a point and a radius "
        "(48.11, -1.68, 1500), or a box (west, south, east, north). Names are looked up on "
        "OpenStreetMap, which needs internet."
    )


def _find(draft: Draft, query: str) -> None:
    if parse_area(query) or split_radius(query)[1]:
        _propose(draft, _as_place(find_area(query)))
    else:
        _propose(draft, look_up(query))


def _as_place(area: Area) -> Place:
    return Place(area.name, "", *area.centre, area)


def _propose(draft: Draft, place: Place) -> None:
    """Download a place of a fair size at once. Leave any other for the user to decide."""
    draft.place = None
    if place.area and not size_warning(place.area):
        _download(draft, place.area)
    else:
        draft.place = place


def _offer_radius(draft: Draft, place: Place) -> None:
    warning = size_warning(place.area) if place.area else None
    st.warning(
        in_markdown(
            warning
            or tr("{place} is a point, not an area. Choose a radius round it.", place=place.name)
        )
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        radius = st.number_input(tr("Radius (km)"), 0.1, 8.5, 2.0, 0.5, width=130)
        circle = st.button(tr("Get this circle"), type="primary")
        whole = place.area is not None and st.button(tr("Get it all"))
    if circle or whole:
        with attempt():
            _download(draft, place.area if whole and place.area else place.around(radius * 1000))


def _download(draft: Draft, area: Area) -> None:
    _use(draft, None, area)
    draft.matched = tr("Found {place}, {km2:,.1f} km².", place=area.name, km2=area.km2)


def _by_file(draft: Draft) -> None:
    key = f"street-file-{draft.round}"

    def uploaded() -> None:
        if paths := draft.keep(st.session_state[key]):
            draft.street_file, draft.street_file_is_new = _as_one_file(paths), True

    label = tr(
        "GeoJSON, shapefile, GeoPackage, OpenStreetMap, GraphML, a table of lines, or a saved town"
    )
    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=uploaded)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        crop = st.text_input(tr("Keep only this area (optional)"), help=_area_help())
        again = st.button(tr("Crop"), disabled=draft.street_file is None)
    if draft.street_file:
        _table_options(draft)
    if draft.street_file and (again or draft.street_file_is_new):
        draft.street_file_is_new = False
        with attempt():
            if is_town_file(draft.street_file):
                adopt(load_town(draft.street_file))
                start_again()
            else:
                _use(draft, draft.street_file, find_area(crop) if crop.strip() else None)


def _table_options(draft: Draft) -> None:
    def changed() -> None:
        draft.street_file_is_new = True

    with st.expander(tr("Other ways to read the streets"), type="compact"):
        for name, cell in zip(
            _TABLE_OPTIONS, st.columns(4, vertical_alignment="bottom"), strict=True
        ):
            cell.text_input(label_of(name), key=f"streets-{name}", on_change=changed)


def _as_one_file(paths: list[Path]) -> Path:
    """Zip the parts of a shapefile, or any other files that came together."""
    if len(paths) == 1:
        return paths[0]
    together = paths[0].parent / f"{paths[0].stem}.files.zip"
    with zipfile.ZipFile(together, "w") as archive:
        for path in paths:
            archive.write(path, path.relative_to(paths[0].parent))
    return together


def _by_outline(draft: Draft) -> None:
    def toggled() -> None:
        draft.outline = [] if draft.outline is None else None

    st.session_state["drawing"] = draft.outline is not None
    st.toggle(tr("Draw on the map"), key="drawing", on_change=toggled)
    st.caption(tr("Click each corner; click one again to remove it. ▦ shows a background map."))
    corners = draft.outline or []
    with st.container(horizontal=True):
        fetch = st.button(tr("Get the streets inside"), disabled=len(corners) < 3)
        crop = draft.street_file and st.button(tr("Crop my file to it"), disabled=len(corners) < 3)
    if fetch or crop:
        with attempt():
            area = outline(
                shapely.Polygon([(lon, lat) for lat, lon in corners]), tr("Drawn outline")
            )
            if crop:
                _use(draft, draft.street_file, area)
            else:
                _propose(draft, _as_place(area))
    if draft.place and corners:
        st.caption(tr("This is a large area. Confirm it under “A place”."))


def _use(draft: Draft, file: Path | None, area: Area | None) -> None:
    typed = {name: st.session_state.get(f"streets-{name}") or None for name in _TABLE_OPTIONS}
    streets = read_streets(file, area, TableOptions(**typed)) if file else read_streets(area)
    # Lines stay as they were read until the traffic shows which ids it needs.
    draft.bare = replace(add_traffic(streets), streets=streets)
    if file:
        draft.files = with_own_traffic(streets, file, draft.files)
    draft.place = draft.outline = None
    draft.matched = ""
    draft.choose(places={})
