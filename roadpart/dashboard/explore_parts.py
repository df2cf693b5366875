"""The parts of the Explore page."""

import time
from dataclasses import replace

import streamlit as st

from roadpart.analysis.barycenters import KINDS, barycenters, street_profile
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.confidence import DOUBTFUL, confidence
from roadpart.analysis.neighbours import explain_street, most_alike
from roadpart.analysis.summaries import facts, street_facts, summarise
from roadpart.dashboard import widgets
from roadpart.dashboard.maps import street_map
from roadpart.dashboard.state import change_settings, given_names, rename, tab
from roadpart.language import say, tr
from roadpart.limits import NAME_LENGTH
from roadpart.views import listings
from roadpart.views.frames import frame, measured_frame
from roadpart.views.plots import Series, overview, speed_plot, week_plot
from roadpart.views.series import at_volume_of
from roadpart.views.wording import cluster_names, in_markdown, provenance, street_name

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
    time.sleep(HEAD_START_SECONDS if "kind" in st.session_state else FIRST_HEAD_START_SECONDS)


def side_panel(clusters: Clusters) -> None:
    """Show every cluster's traffic, or all about the cluster or street that is picked."""
    state = tab()
    street, number = state.street, state.cluster
    if street is None and not clusters.medoids and clusters.measured.any():
        street = int(clusters.measured.argmax())
    finder, kinds = st.columns(2, gap="xsmall")
    with finder:
        widgets.street_finder(clusters.town, "find", _visit)
    labels = {kind: say(label) for kind, label in KINDS.items()}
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
        widgets.title(number or 0, heading)
        if clusters.medoids:
            st.button(tr("All clusters"), icon=":material/close:", type="tertiary", on_click=_pick)
    _plots(clusters, kind, number, street)
    if street is not None:
        _street(clusters, street)
    if number is not None:
        if street is not None:
            widgets.title(number, names[number])
        _cluster(clusters, number)


def about(clusters: Clusters) -> None:
    """Say where the data comes from, and what the user should know of this result."""
    st.subheader(in_markdown(clusters.town.name), anchor=False)
    with st.container(gap="xsmall"):
        for line in (*provenance(clusters.town), *clusters.notes):
            widgets.aside(line)


def how_sure(clusters: Clusters) -> None:
    """Offer to measure how sure the clusters are, and to fade the doubtful streets."""
    hint = tr("Clusters the town again on resampled data, which takes a few seconds.")
    if clusters.medoids and st.toggle(
        tr("Show how sure: fade doubtful streets"), key="fade", help=hint
    ):
        widgets.sentence(confidence(clusters).sentence)


def map_as_table(clusters: Clusters) -> None:
    """Offer the map's content as tables."""
    box = st.expander(tr("The map as a table"), key="table", on_change="rerun")
    if box.open and clusters.medoids:
        sure = confidence(clusters) if st.session_state.get("fade") else None
        names = cluster_names(clusters, given_names())
        listing = listings.clusters_listing(clusters, names, sure)
        with box:
            widgets.table(list(listing), listing.to_numpy())
        box.dataframe(listings.streets_listing(clusters, names, sure), hide_index=True)


def _pick(street: int | None = None, cluster: int | None = None) -> None:
    tab().street, tab().cluster = street, cluster
    st.session_state["find"], st.session_state["visit"] = "", None


def _visit(street: int) -> None:
    tab().street = street
    st.session_state["visit"] = {"street": street, "at": time.time()}


def _all_clusters(clusters: Clusters, kind: str) -> None:
    names = cluster_names(clusters, given_names())
    if profiles := barycenters(clusters, kind):
        height = ROW_PIXELS * (len(profiles) + 1) if len(profiles) > ROWS_THAT_FIT else None
        description = tr("The week and the speeds of each cluster")
        typical = {n: summary.typical_street for n, summary in summarise(clusters).items()}
        figure = overview(clusters.town, profiles, names, typical if kind == "medoid" else None)
        widgets.plot(figure, "overview", description, height)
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
        widgets.title(number, names[number])
        widgets.aside(summary.sentence)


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
        widgets.plot(week_plot(clusters.town, shown), "week", tr("Traffic through the week"), 250)
        if len(shown) > 1 and shown[0].profile.quantity == "flow":
            st.caption(tr("The cluster's curve is scaled to this street's volume."))
    if any(series.profile.has_histograms for series in shown):
        widgets.plot(speed_plot(clusters.town, shown), "speeds", tr("Speeds"), 160)


def _street(clusters: Clusters, street: int) -> None:
    town = clusters.town
    if clusters.medoids and (why := explain_street(clusters, street)):
        widgets.sentence(*why.sentences)
    widgets.fact_list(street_facts(town, street))
    if clusters.medoids and (alike := most_alike(clusters, street, count=4)):
        st.caption(tr("The streets most like it"))
        widgets.street_buttons(
            [(street_name(town, other), int(other)) for other in alike], "alike", _visit
        )


def _cluster(clusters: Clusters, number: int) -> None:
    summary = summarise(clusters)[number]
    widgets.sentence(summary.sentence)
    widgets.fact_list(facts(summary))
    st.session_state["rename"] = given_names().get(number, "")
    st.text_input(
        tr("Rename this cluster"),
        key="rename",
        placeholder=say(summary.name),
        max_chars=NAME_LENGTH,
        on_change=lambda: rename(number, st.session_state["rename"]),
    )
