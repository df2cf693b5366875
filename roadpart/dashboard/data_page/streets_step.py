"""Step 1: streets from a place, a file or an outline."""

import zipfile
from pathlib import Path

import shapely
import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from roadpart._support.language import say, tr
from roadpart.dashboard.data_page.draft import Draft, adopt, attempt, start_again
from roadpart.dashboard.data_page.street_choices import (
    choose_for_streets,
    file_choices,
    network_choice,
)
from roadpart.dashboard.widgets import elements
from roadpart.loading import load_town, with_own_traffic
from roadpart.storage.town_file import is_town_file
from roadpart.streets.area import Area, outline, parse_area, split_radius
from roadpart.streets.osm.download import find_area, size_warning
from roadpart.streets.osm.nominatim import Place, look_up
from roadpart.streets.read import read_streets
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.provenance import network_health
from roadpart.views.text.quantities import size

_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg", ".tab", ".dat", ".map", ".id", ".mif", ".mid"}


def streets_step(draft: Draft) -> None:
    """Offer the three ways to get streets, and say which streets are in use."""
    if draft.awaited_answers(draft.base):  # Only the traffic is wanted, so keep step 2 in view.
        elements.aside(tr("The streets of {town} stay as they are.", town=draft.base.name))
        return
    place, file, drawn = st.tabs([tr("A place"), tr("A file"), tr("An outline")])
    with place:
        _by_place(draft)
    with file:
        _by_file(draft)
    with drawn:
        _by_outline(draft)
    network_choice(draft)
    if draft.streets_are_stale:
        draft.streets_are_stale = False
        if draft.street_file or draft.area:
            with attempt():
                _read_again(draft)
    streets = draft.base.streets
    found = tr(
        "Streets in use: {source}, {size}.",
        source=streets.source.split(", ")[0] if draft.matched else streets.source,
        size=size(len(streets.segments), streets.segments["length_m"].sum()),
    )
    if not draft.bare:
        elements.aside(found, tr("If your counts have coordinates, you can go straight to step 2."))
        return
    st.success(in_markdown(" ".join(map(say, [draft.matched, found, network_health(streets)]))))
    for warning in streets.warnings:
        st.warning(in_markdown(say(warning)))
    if streets.notes:
        elements.aside(*streets.notes)


def _read_again(draft: Draft) -> None:
    if draft.street_file and is_town_file(draft.street_file):
        adopt(load_town(draft.street_file))
        start_again()
    else:
        _use(draft, draft.street_file, draft.area)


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
    if draft.others:
        with st.expander(
            tr("Other places with this name"), expanded=bool(draft.place), type="compact"
        ):
            for number, other in enumerate(draft.others):
                if st.button(in_markdown(other.name), key=f"other-place-{number}"):
                    with attempt():
                        _propose(draft, other)


def _area_help() -> str:
    return tr(
        "A place (Rennes, France), a radius round one (Rennes, 2km), a point and a radius "
        "(48.11, -1.68, 1500), or a box (west, south, east, north). Names are looked up on "
        "OpenStreetMap, which needs internet."
    )


def _find(draft: Draft, query: str) -> None:
    is_area = parse_area(query) or split_radius(query)[1]
    place = _as_place(find_area(query)) if is_area else look_up(query)
    draft.others = place.others
    _propose(draft, place)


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
    key, crop_key = f"street-file-{draft.round}", f"crop-{draft.round}"

    def uploaded() -> None:
        uploads, seen = st.session_state[key], st.session_state.get(f"{key}-seen", set())
        st.session_state[f"{key}-seen"] = {upload.file_id for upload in uploads}
        if paths := draft.keep(_newest(uploads, seen)):
            draft.street_file, draft.area, draft.others = _as_one_file(paths), None, ()
            # The columns of another file mean nothing here, unless a recipe names them.
            choose_for_streets(
                draft, street_columns=draft.recipe.street_columns if draft.recipe else {}
            )

    label = tr(
        "GeoJSON, shapefile, GeoPackage, KML, OpenStreetMap or another map; a table of lines; or "
        "a saved town"
    )
    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=uploaded)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        crop = st.text_input(tr("Keep only this area (optional)"), help=_area_help(), key=crop_key)
        again = st.button(tr("Crop"), disabled=draft.street_file is None)
    if draft.street_file:
        file_choices(draft)
    if draft.street_file and (again or (draft.streets_are_stale and crop.strip())):
        draft.streets_are_stale = False
        with attempt():
            draft.area = find_area(crop) if crop.strip() else None
            _read_again(draft)


def _newest(uploads: list[UploadedFile], seen: set[str]) -> list[UploadedFile]:
    """Return the files that just came, or else the last, with any earlier parts of the same map."""
    new = [upload for upload in uploads if upload.file_id not in seen] or uploads[-1:]
    wholes = {_whole_of(upload.name) for upload in new} - {""}
    wanted = [upload for upload in uploads if upload in new or _whole_of(upload.name) in wholes]
    return list({upload.name: upload for upload in wanted}.values())


def _whole_of(name: str) -> str:
    """Return what a file is a part of, or "" if it is a map by itself."""
    path = Path(name.lower())
    if path.stem in {"node", "link", "nodes", "links", "config", "geometry"}:
        return "gmns"
    return path.stem if path.suffix in _PARTS else ""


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
    streets = read_streets(file or area, area if file else None, draft.street_options)
    draft.use_streets(streets)
    draft.street_file, draft.area = file, area
    if file:
        draft.files = with_own_traffic(streets, file, draft.files)
