"""The "Advanced" menu: every setting besides method, alpha and k."""

from typing import Any

import streamlit as st

from roadpart.analysis.settings import (
    FEATURES,
    PERIODS,
    PRESETS,
    WEIGHTS,
    WIDEST_WINDOW,
    Settings,
)
from roadpart.clustering.methods import method_named
from roadpart.clustering.options import BARYCENTERS, SOLVERS, SOURCES, STARTS, TARGETS
from roadpart.dashboard.controls import bound, choice
from roadpart.dashboard.state import change_settings, tab
from roadpart.errors import InputError
from roadpart.language import say, tr
from roadpart.town import Town
from roadpart.views.settings_text import read_value, write_value
from roadpart.views.wording import day_names


def advanced_controls(town: Town) -> None:
    """Show the menu. Its widgets are only made while it is open, which keeps reruns quick."""
    menu = st.popover(tr("Advanced"), icon=":material/tune:", key="advanced", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=430):
        clusters, traffic, solver = st.tabs([tr("Clusters"), tr("Traffic"), tr("Method")])
        with clusters:
            _cluster_options(town)
        with traffic:
            _traffic_options(town)
        with solver:
            _method_options(tab().settings)
        with st.container(horizontal=True):
            st.button(
                tr("Use the paper's settings"), on_click=change_settings, kwargs=PRESETS["paper"]
            )
            st.button(tr("Back to the defaults"), on_click=_reset)


def _reset() -> None:
    kept = tab().settings
    tab().settings = Settings(method=kept.method, alpha=kept.alpha, k=kept.k)


def _cluster_options(town: Town) -> None:
    if st.toggle(tr("Keep each cluster in one piece"), **bound("connected")):
        st.number_input(tr("Fewest segments in a cluster"), min_value=1, **bound("min_size"))
        st.caption(tr("Their boundaries are settled with the mean target and no embedding."))
    if town.traffic is not None:
        hint = tr("They take the cluster of the nearest measured street, and are drawn dotted.")
        st.toggle(tr("Estimate the streets with no data"), help=hint, **bound("estimate"))
    choice(tr("Compare streets by"), "features", FEATURES)
    choice(tr("Weights"), "weights", WEIGHTS)
    shown = tab().last_good
    if tab().settings.exact or (shown and shown.approximate):
        hint = tr("A large town is solved on a sample of its streets. This uses them all.")
        st.toggle(tr("Exact, however long it takes"), help=hint, **bound("exact"))


def _traffic_options(town: Town) -> None:
    if town.traffic is None:
        st.caption(tr("This town has no traffic. Add some on the Data page."))
        return
    settings = tab().settings
    labels = {key: say(period.label) for key, period in PERIODS.items()}
    chosen = settings.days, settings.hours
    named = next((key for key, p in PERIODS.items() if (p.days, p.hours) == chosen), None)
    st.selectbox(
        tr("Days and hours"),
        list(labels),
        index=None,
        format_func=lambda key: labels.get(key, ""),
        placeholder=tr("As chosen below"),
        **bound("period", named, _period),
    )
    st.pills(
        tr("Days"),
        range(7),
        selection_mode="multi",
        format_func=day_names().__getitem__,
        **bound("days", list(settings.days), lambda days: {"days": days}),
    )
    _typed(tr("Hours, such as 7-9,15-17"), "hours")
    st.slider(tr("Speeds only (0) to curves only (1): beta"), 0.0, 1.0, step=0.05, **bound("beta"))
    label = tr("Hours by which two peaks may differ (DTW window)")
    st.slider(label, 0.0, float(WIDEST_WINDOW), step=0.2, format="%.1f", **bound("window"))
    st.toggle(tr("Discount the noise of quiet streets (shrinkage)"), **bound("shrink"))


def _period(key: str | None) -> dict[str, Any]:
    period = PERIODS[key or "week"]
    return {"days": period.days, "hours": period.hours}


def _method_options(settings: Settings) -> None:
    reads = method_named(settings.method).READS
    if "target" in reads:
        _target(settings)
        choice(tr("Solver"), "solver", SOLVERS)
    if "source" in reads:
        choice(tr("The network is seen as (source)"), "source", SOURCES)
    if "barycenter" in reads:
        choice(tr("A cluster's centre"), "barycenter", BARYCENTERS)
        st.toggle(tr("Separate centres for curves and speeds"), **bound("separate"))
    if "embed" in reads:
        st.toggle(tr("Compare whole rows of distances (embedding)"), **bound("embed"))
    if "start" in reads:
        choice(tr("Starts"), "start", STARTS)
        st.number_input(tr("Number of starts"), min_value=0, **bound("restarts"))
        hint = tr("The clusters of the next alpha are kept unless others are clearly better.")
        st.toggle(tr("Steady along alpha"), help=hint, **bound("steady"))
    st.number_input(tr("Seed"), min_value=0, **bound("seed"))


def _target(settings: Settings) -> None:
    labels = {key: say(text) for key, text in TARGETS.items()} | {"own": tr("My own")}
    named = settings.target if isinstance(settings.target, str) else "own"
    st.selectbox(
        tr("Distance between clusters (target)"),
        list(labels),
        format_func=lambda key: labels.get(key, ""),
        **bound("target-kind", named, lambda key: {"target": 0.5 if key == "own" else key}),
    )
    if named == "own":
        _typed(tr("A number, or k rows such as 0,1;1,0"), "target")


def _typed(label: str, name: str) -> None:
    def changes(text: str) -> dict[str, Any]:
        try:
            return {name: read_value(name, text)}
        except InputError as error:
            tab().problem = error
            return {}

    st.text_input(label, **bound(name, write_value(name, getattr(tab().settings, name)), changes))
