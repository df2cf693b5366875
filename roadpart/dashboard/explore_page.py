"""The parts of the Explore page."""

import time
from dataclasses import replace

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.stability import DOUBTFUL, confidence
from roadpart.analysis.summary.barycenters import barycenters, street_profile
from roadpart.analysis.summary.similar_streets import most_alike
from roadpart.analysis.summary.timeline import mode_volumes, street_days
from roadpart.dashboard.state import change_settings, given_names, rename, tab
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.map_frames import street_map
from roadpart.limits import NAME_LENGTH
from roadpart.views.maps.frames import frame, measured_frame
from roadpart.views.plots.profiles import Series, overview, speed_plot, week_plot
from roadpart.views.plots.series import at_volume_of
from roadpart.views.plots.timelines import street_timeline
from roadpart.views.text import listings
from roadpart.views.text.descriptions import (
    cluster_names,
    facts,
    street_facts,
    street_name,
    summarise,
)
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.explanations import explain_confidence, explain_street
from roadpart.views.text.labels import KIND_LABELS
from roadpart.views.text.provenance import provenance
from roadpart.views.text.readings import share_facts

ROW_PIXELS, ROWS_THAT_FIT = 52, 9
HEAD_START_SECONDS, FIRST_HEAD_START_SECONDS = 0.1, 0.8


def cluster_map(clusters: Clusters) -> None:
    """Show the map and its legend."""
    state = tab()
    if state.street is not None:
        state.cluster = int(clusters.numbers[state.street]) or None
    elif state.cluster not in clusters.medoids:
        state.cluster = None
    if not clusters.medoids:
        shown = measured_frame(clusters.town)
    elif st.session_state.get("fade"):
        shown = frame(clusters, given_names(), confidence(clusters).streets < DOUBTFUL)
    else:
        shown = frame(clusters, given_names())
    shown["picked"] = {"street": state.street, "cluster": state.cluster}
    shown["visit"] = st.session_state.get("visit") if state.street is not None else None
    street_map(clusters.town, shown, "explore", _pick)
    # Plots would reach the browser with the map, and hold it up. It draws on a single thread.
    if "kind" not in st.session_state:
        time.sleep(FIRST_HEAD_START_SECONDS)
    elif shown != state.frame:
        time.sleep(HEAD_START_SECONDS)
    state.frame = shown


def side_panel(clusters: Clusters) -> None:
    """Show every cluster's traffic, or all about the cluster or street that is picked."""
    state = tab()
    street, number = state.street, state.cluster
    if street is None and not clusters.medoids and clusters.measured.any():
        street = int(clusters.measured.argmax())
    finder, kinds = st.columns(2, gap="xsmall")
    with finder:
        elements.street_finder(clusters.town, "find", _visit)
    labels = {kind: say(label) for kind, label in KIND_LABELS.items()}
    kind = kinds.segmented_control(
        tr("What the plots show (barycenter)"),
        list(labels),
        format_func=labels.__getitem__,
        default="medoid",
        required=True,
        key="kind",
        width="stretch",
        label_visibility="collapsed",
        disabled=clusters.town.traffic is None or not clusters.medoids,
    )
    if street is None and number is None:
        _all_clusters(clusters, kind)
        return
    names = cluster_names(clusters, given_names())
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        heading = names[number or 0] if street is None else street_name(clusters.town, street)
        elements.title(number or 0, heading)
        if clusters.medoids:
            st.button(tr("All clusters"), icon=":material/close:", type="tertiary", on_click=_pick)
    _plots(clusters, kind, number, street)
    if street is not None:
        _street(clusters, street)
    if number is not None:
        if street is not None:
            elements.title(number, names[number])
        _cluster(clusters, number)


def about(clusters: Clusters) -> None:
    """Say where the data comes from, and what the user should know of this result."""
    st.subheader(in_markdown(clusters.town.name), anchor=False)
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
        names = cluster_names(clusters, given_names())
        listing = listings.clusters_listing(clusters, names, sure)
        with box:
            elements.table(list(listing), listing.to_numpy())
        box.dataframe(listings.streets_listing(clusters, names, sure), hide_index=True)


def _pick(street: int | None = None, cluster: int | None = None) -> None:
    tab().street, tab().cluster = street, cluster
    st.session_state["find"], st.session_state["visit"] = "", None


def _visit(street: int) -> None:
    tab().street = street
    st.session_state["visit"] = {"street": street, "at": time.time()}


def _all_clusters(clusters: Clusters, kind: str) -> None:
    names = cluster_names(clusters, given_names())
    if figure := overview(clusters, kind, given_names()):
        height = ROW_PIXELS * (len(names) + 1) if len(names) > ROWS_THAT_FIT else None
        description = tr("The week and the speeds of each cluster")
        elements.plot(figure, "overview", description, height)
        st.caption(
            tr("Solid and dotted: the two directions. Shaded: the middle half of the streets.")
        )
        return
    for note in clusters.notes:
        st.info(in_markdown(say(note)))
    if clusters.town.traffic is None and clusters.settings.features == "traffic":
        label = tr("Group by map tags too: class, speed limit, lanes")
        st.button(label, on_click=change_settings, kwargs={"features": "tags"})
    for number, summary in summarise(clusters).items():
        elements.title(number, names[number])
        elements.aside(summary.sentence)


def _plots(clusters: Clusters, kind: str, number: int | None, street: int | None) -> None:
    shown = []
    if number and (profile := barycenters(clusters, kind).get(number)):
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
            [(street_name(town, other), int(other)) for other in alike], "alike", _visit
        )


def _cluster(clusters: Clusters, number: int) -> None:
    summary = summarise(clusters)[number]
    elements.sentence(summary.sentence)
    elements.fact_list(facts(summary))
    st.session_state["rename"] = given_names().get(number, "")
    st.text_input(
        tr("Rename this cluster"),
        key="rename",
        placeholder=say(summary.name),
        max_chars=NAME_LENGTH,
        on_change=lambda: rename(number, st.session_state["rename"]),
    )
