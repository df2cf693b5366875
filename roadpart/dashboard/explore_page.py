"""The parts of the Explore page."""

import time
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from roadpart._support.language import current_language, say, tr
from roadpart._support.progress import report
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.stability import DOUBTFUL, confidence
from roadpart.analysis.fit.fitting import is_slow
from roadpart.analysis.summary.barycenters import street_profile
from roadpart.analysis.summary.similar_streets import most_alike
from roadpart.analysis.summary.timeline import mode_volumes, street_days
from roadpart.dashboard.alpha_page import alpha_frames
from roadpart.dashboard.state import change_settings, given_names, pick, rename, tab, visit
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.controls import has_attributes, plots_control
from roadpart.dashboard.widgets.map_frames import follow_alpha, street_map
from roadpart.dashboard.widgets.title_row import subtitle
from roadpart.limits import NAME_LENGTH
from roadpart.views.exports.contents import CONFIDENCE_UP_TO
from roadpart.views.maps.frames import Frame, frame, measured_frame, with_plots
from roadpart.views.plots.profiles import Series, speed_plot, week_plot
from roadpart.views.plots.series import at_volume_of, cluster_profiles
from roadpart.views.plots.timelines import street_timeline
from roadpart.views.text import listings
from roadpart.views.text.descriptions import (
    cluster_names,
    facts,
    street_facts,
    street_name,
    summarise,
)
from roadpart.views.text.explanations import explain_confidence, explain_street
from roadpart.views.text.provenance import provenance
from roadpart.views.text.readings import share_facts
from roadpart.views.text.verdict import verdict

HEAD_START_SECONDS = 0.25
FIRST_HEAD_STARTS = 3
LIGHT_MAP_SEGMENTS = 500


def cluster_map(clusters: Clusters) -> None:
    """Show the map, and beside it the list of clusters with their plots."""
    state = tab()
    if state.street is None and not clusters.medoids and clusters.measured.any():
        state.street = int(clusters.measured.argmax())
    if state.street is not None:
        state.cluster = int(clusters.numbers[state.street]) or None
    elif state.cluster not in clusters.medoids:
        state.cluster = None
    if clusters.medoids:
        fade = st.session_state.get("fade")
        doubtful = confidence(clusters).streets < DOUBTFUL if fade else None
        shown = frame(clusters, given_names(clusters), doubtful)
        shown = with_plots(shown, clusters, state.display.plots)
    else:
        shown = measured_frame(clusters.town)
    shown |= {"family": _family(clusters), "colour": state.display.colour}
    shown["picked"] = {"street": state.street, "cluster": state.cluster}
    shown["visit"] = state.visit if state.street is not None else None
    street_map(clusters.town, shown, "explore", _pick)


def let_the_map_load(clusters: Clusters) -> None:
    """Pause on a tab's first run, so that a browser on the same processor can load the map."""
    if len(clusters.numbers) > LIGHT_MAP_SEGMENTS and not st.session_state.get("has-loaded"):
        st.session_state["has-loaded"] = True
        for _ in range(FIRST_HEAD_STARTS):
            report(tr("Finding the clusters"))  # A click cuts the pause short here.
            time.sleep(HEAD_START_SECONDS)


def send_other_alphas(clusters: Clusters) -> None:
    """Send every step of alpha, so that the map can follow the hand. Slow settings must wait."""
    town, settings, state = clusters.town, clusters.settings, tab()
    if not (clusters.medoids and has_attributes(town)) or is_slow(settings) or settings.connected:
        return
    family = _family(clusters)

    def steps() -> list[Frame]:
        time.sleep(HEAD_START_SECONDS)  # for the browser, which may share the processor
        frames = alpha_frames(town, settings, state.display.plots)
        return [one | {"family": family, "figures": None} for one in frames]

    follow_alpha(town.cache.get((send_other_alphas, family), steps))


def first_verdict(place: DeltaGenerator, clusters: Clusters) -> None:
    """Say what is known at once of how well the clusters hold."""
    known = st.session_state.get("verdict", (None, ""))
    is_known = known[0] == (clusters.town.fingerprint, clusters.settings)
    subtitle(place, clusters.town, known[1] if is_known else verdict(clusters, None))


def full_verdict(place: DeltaGenerator, clusters: Clusters) -> None:
    """Test how well the clusters hold, where that is quick, and say so."""
    if not clusters.medoids or verdict(clusters, None):
        return
    is_quick = clusters.measured.sum() <= CONFIDENCE_UP_TO and not clusters.settings.connected
    said: str = tr("To see how well the clusters hold, turn on “Show how sure” under the map.")
    if is_quick or st.session_state.get("fade"):
        said = verdict(clusters, confidence(clusters))
    st.session_state["verdict"] = (clusters.town.fingerprint, clusters.settings), said
    subtitle(place, clusters.town, said)


def list_tools(clusters: Clusters) -> None:
    """Show the search for a street, and the choice of what the plots show."""
    elements.street_finder(clusters.town, "find", visit, offers=False)
    settings = clusters.settings
    if clusters.town.traffic is not None:
        plots_control(disabled=not clusters.medoids)
    elif settings.features == "traffic":
        hint = tr("Group by map tags too: class, speed limit, lanes")
        st.button(
            tr("Use map tags"), help=hint, on_click=change_settings, kwargs={"features": "tags"}
        )


def side_panel(clusters: Clusters) -> None:
    """Show all about the cluster or the street that is picked, in place of the list."""
    street, number = tab().street, tab().cluster
    is_lost = street is None and st.session_state.get("find", "").strip()
    if street is None and number is None and not is_lost:
        return
    names = cluster_names(clusters, given_names(clusters))
    with st.container(key="side", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if street is not None:
                elements.title(number or 0, street_name(clusters.town, street))
            elif number is not None:
                elements.title(number, names[number])
            if clusters.medoids:
                label = tr("All clusters")
                st.button(label, icon=":material/close:", type="tertiary", on_click=_pick)
        elements.other_matches(clusters.town, "find", visit)
        _plots(clusters, tab().display.plots, number, street)
        if street is not None:
            _street(clusters, street)
        if number is not None:
            if street is not None:
                elements.title(number, names[number])
            _cluster(clusters, number)


def about(clusters: Clusters) -> None:
    """Say where the data comes from, and what the user should know of this result."""
    st.subheader(tr("About this map"), anchor=False)
    with st.container(gap="xsmall"):
        for line in (*provenance(clusters.town), *clusters.notes):
            elements.aside(line)


def how_sure(clusters: Clusters) -> None:
    """Offer to measure how sure the clusters are, and to fade the doubtful streets."""
    hint = tr("Clusters the town again on resampled data, which takes a few seconds.")
    if clusters.medoids and st.toggle(
        tr("Show how sure: fade doubtful streets"), key="fade", help=hint
    ):
        elements.sentence(explain_confidence(confidence(clusters)))


def map_as_table(clusters: Clusters) -> None:
    """Offer the map's content as tables."""
    box = st.expander(tr("The map as a table"), key="table", on_change="rerun")
    if box.open and clusters.medoids:
        sure = confidence(clusters) if st.session_state.get("fade") else None
        names = cluster_names(clusters, given_names(clusters))
        listing = listings.clusters_listing(clusters, names, sure)
        with box:
            elements.table(list(listing), listing.to_numpy())
        box.dataframe(listings.streets_listing(clusters, names, sure), hide_index=True)


def _pick(street: int | None = None, cluster: int | None = None) -> None:
    pick(street, cluster)
    st.session_state["find"] = ""


def _family(clusters: Clusters) -> str:
    """Return a name for all that decides a frame, but for alpha."""
    state, settings = tab(), replace(clusters.settings, alpha=0)
    parts = settings, state.names, state.display.plots, current_language()
    return f"{clusters.town.fingerprint}{hash(parts)}"


def _plots(clusters: Clusters, kind: str, number: int | None, street: int | None) -> None:
    shown = []
    if number and (profile := cluster_profiles(clusters, kind).get(number)):
        shown.append(Series(profile, tr("Cluster {n}", n=number), number))
    if street is not None:
        if own := street_profile(clusters, street):
            shown = [replace(series, profile=at_volume_of(series.profile, own)) for series in shown]
            shown.append(Series(own, tr("This street")))
        elif clusters.town.traffic is not None:
            st.caption(tr("No traffic was measured on this street."))
    if any(series.profile.has_curves for series in shown):
        elements.plot(week_plot(clusters.town, shown), "week", tr("Traffic through the week"), 250)
        if len(shown) > 1 and shown[0].profile.quantity == "flow":
            st.caption(tr("The cluster's curve is scaled to this street's volume."))
        elif street is None:
            st.caption(
                tr("Solid and dotted: the two directions. Shaded: the middle half of the streets.")
            )
    if any(series.profile.has_histograms for series in shown):
        elements.plot(speed_plot(clusters.town, shown), "speeds", tr("Speeds"), 160)


def _street(clusters: Clusters, street: int) -> None:
    town = clusters.town
    if clusters.medoids and (why := explain_street(clusters, street)):
        elements.sentence(*why)
    elements.fact_list(street_facts(town, street))
    if shares := share_facts(mode_volumes(town, street)):
        st.caption(tr("Who uses it"))
        elements.fact_list(shares)
    if town.traffic and town.traffic.dated and len(days := street_days(town.traffic, street)) > 1:
        shown = street_timeline(town.traffic, days)
        elements.plot(shown, "street-days", tr("This street, day by day"), 150)
    if clusters.medoids and (alike := most_alike(clusters, street, count=4)):
        st.caption(tr("The streets most like it"))
        elements.street_buttons(
            [(street_name(town, other), int(other)) for other in alike], "alike", visit
        )


def _cluster(clusters: Clusters, number: int) -> None:
    summary = summarise(clusters)[number]
    elements.sentence(summary.sentence)
    elements.fact_list(facts(summary))
    st.session_state["rename"] = given_names(clusters).get(number, "")
    st.text_input(
        tr("Rename this cluster"),
        key="rename",
        placeholder=say(summary.name),
        max_chars=NAME_LENGTH,
        on_change=lambda: rename(clusters, number, st.session_state["rename"]),
    )
