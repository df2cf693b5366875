"""Method, alpha, k and the "Advanced" menu. The settings are the truth, and widgets follow them."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from roadpart._support.language import tr
from roadpart.analysis.features.curves import comparable_count
from roadpart.analysis.settings import OF_THE_READINGS, PERIODS, PRESETS, WIDEST_WINDOW, Settings
from roadpart.clustering.dispatch import method_named
from roadpart.clustering.options import BARYCENTERS, METHODS, SOLVERS, SOURCES, STARTS, TARGETS
from roadpart.dashboard.state import change_settings, tab
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.dashboard.widgets.elements import drop_down, slider_ends
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.views.text.labels import FEATURE_LABELS, PERIOD_LABELS, WEIGHT_LABELS
from roadpart.views.text.quantities import day_names
from roadpart.views.text.settings_text import read_value, write_value

SLIDER_K = 16


def bound(
    name: str, value: Any = None, changes: Callable[[Any], dict[str, Any]] | None = None
) -> dict[str, Any]:
    """Return the arguments that tie a widget to the setting `name`.

    A widget that is no plain setting gives its own `value`, and the `changes` that a value means.
    """
    key = f"set-{name}"
    value = getattr(tab().settings, name) if changes is None else value
    # Writing an equal value would send it back, and drag a slider from under a quick hand.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        chosen = st.session_state[key]
        change_settings(**(changes(chosen) if changes else {name: chosen}))

    return {"key": key, "on_change": changed}


def choice(name: str, labels: Mapping[str, str], hint: str | None = None) -> None:
    """Show a list of the values that a setting may take."""
    drop_down(label_of(name), labels, help=hint, **bound(name))


def has_attributes(town: Town) -> bool:
    """Whether there is anything for alpha to weigh against the network."""
    return town.traffic is not None or tab().settings.features == "tags"


def method_control() -> None:
    """Show the choice of method."""
    hint = tr(
        "srGW suits most towns. srFGW follows traffic more closely. Fréchet k-means is the "
        "simplest. The last two are baselines, for comparison."
    )
    choice("method", METHODS, hint)


def alpha_control(town: Town) -> None:
    """Show the alpha slider, with its ends named."""
    label = label_of("alpha")
    with st.container(key="alpha-control", gap=None):
        if has_attributes(town):
            st.slider(label, 0.0, 1.0, step=0.05, format="localized", **bound("alpha"))
        else:
            st.slider(label, 0.0, 1.0, 1.0, disabled=True)
        slider_ends(
            tr("Map tags only") if tab().settings.features == "tags" else tr("Traffic only")
        )


def k_control(town: Town) -> None:
    """Show the slider for k, which stops at the number of segments that can be clustered."""
    try:
        most = max(2, comparable_count(town, tab().settings))
    except InputError:  # The map says what is wrong.
        most = SLIDER_K
    if tab().settings.k > most:
        change_settings(k=most)
    k = tab().settings.k
    low, high = min(2, k), max(min(SLIDER_K, most), k)
    st.slider(label_of("k"), min(low, high - 1), high, **bound("k"))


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
    in_view = ("method", "alpha", "k", *OF_THE_READINGS)
    tab().settings = Settings(**{name: getattr(kept, name) for name in in_view})


def _cluster_options(town: Town) -> None:
    if st.toggle(label_of("connected"), **bound("connected")):
        st.number_input(label_of("min_size"), min_value=1, **bound("min_size"))
        st.caption(tr("Their boundaries are settled with the mean target and no embedding."))
    if town.traffic is not None:
        hint = tr("They take the cluster of the nearest measured street, and are drawn dotted.")
        st.toggle(label_of("estimate"), help=hint, **bound("estimate"))
    choice("features", FEATURE_LABELS)
    choice("weights", WEIGHT_LABELS)
    shown = tab().last_good
    if tab().settings.exact or (shown and shown.approximate):
        hint = tr("A large town is solved on a sample of its streets. This uses them all.")
        st.toggle(label_of("exact"), help=hint, **bound("exact"))


def _traffic_options(town: Town) -> None:
    if town.traffic is None:
        st.caption(tr("This town has no traffic. Add some on the Data page."))
        return
    settings = tab().settings
    chosen = settings.days, settings.hours
    named = next((key for key, p in PERIODS.items() if (p.days, p.hours) == chosen), None)
    other = tr("As chosen below")
    drop_down(
        label_of("period"),
        PERIOD_LABELS,
        index=None,
        placeholder=other,
        **bound("period", named, _period),
    )
    st.pills(
        label_of("days"),
        range(7),
        selection_mode="multi",
        format_func=day_names().__getitem__,
        **bound("days", list(settings.days), lambda days: {"days": days}),
    )
    typed(label_of("hours"), "hours")
    st.slider(label_of("beta"), 0.0, 1.0, step=0.05, **bound("beta"))
    label = label_of("window")
    st.slider(label, 0.0, float(WIDEST_WINDOW), step=0.2, format="%.1f", **bound("window"))
    st.toggle(label_of("shrink"), **bound("shrink"))


def _period(key: str | None) -> dict[str, Any]:
    period = PERIODS[key or "week"]
    return {"days": period.days, "hours": period.hours}


def _method_options(settings: Settings) -> None:
    reads = method_named(settings.method).READS
    if "target" in reads:
        _target(settings)
        choice("solver", SOLVERS)
    if "source" in reads:
        choice("source", SOURCES)
    if "barycenter" in reads:
        choice("barycenter", BARYCENTERS)
        st.toggle(label_of("separate"), **bound("separate"))
    if "embed" in reads:
        st.toggle(label_of("embed"), **bound("embed"))
    if "start" in reads:
        choice("start", STARTS)
        st.number_input(label_of("restarts"), min_value=0, **bound("restarts"))
        hint = tr("The clusters of the next alpha are kept unless others are clearly better.")
        st.toggle(label_of("steady"), help=hint, **bound("steady"))
    st.number_input(label_of("seed"), min_value=0, **bound("seed"))


def _target(settings: Settings) -> None:
    named = settings.target if isinstance(settings.target, str) else "own"
    widget = bound("target-kind", named, lambda key: {"target": 0.5 if key == "own" else key})
    drop_down(label_of("target"), TARGETS | {"own": tr("My own")}, **widget)
    if named == "own":
        typed(tr("A number, or k rows such as 0,1;1,0"), "target")


def typed(label: str, name: str, example: str = "") -> None:
    """Show a box in which a setting is written as on the command line."""

    def changes(text: str) -> dict[str, Any]:
        try:
            return {name: read_value(name, text)}
        except InputError as error:
            tab().problem = error
            return {}

    st.text_input(
        label,
        placeholder=example,
        **bound(name, write_value(name, getattr(tab().settings, name)), changes),
    )
