"""Method, alpha, k and the "Advanced" menu. The settings are the truth, and widgets follow them."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from roadpart import limits
from roadpart._support.language import current_language, say, tr
from roadpart.analysis.features.curves import comparable_count
from roadpart.analysis.fit.estimates import explain_estimates
from roadpart.analysis.settings import OF_THE_READINGS, PERIODS, PRESETS, WIDEST_WINDOW, Settings
from roadpart.analysis.solve import estimate_test
from roadpart.clustering.dispatch import method_named
from roadpart.clustering.options import BARYCENTERS, METHODS, SOLVERS, SOURCES, STARTS, TARGETS
from roadpart.dashboard.server.public import is_offered, largest_k, not_offered, offered_methods
from roadpart.dashboard.state import change_display, change_settings, tab
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.dashboard.widgets.elements import drop_down, slider_ends
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.views.text.labels import (
    BALANCE_LABELS,
    FEATURE_LABELS,
    KIND_LABELS,
    PERIOD_LABELS,
    WEIGHT_LABELS,
)
from roadpart.views.text.quantities import day_names
from roadpart.views.text.settings_text import read_value, write_value


def bound(
    name: str,
    value: Any = None,
    changes: Callable[[Any], dict[str, Any]] | None = None,
    *,
    given_as: str = "value",
    apply: Callable[..., None] = change_settings,
) -> dict[str, Any]:
    """Return the arguments that tie a widget to the setting `name`.

    A widget that is no plain setting gives its own `value`, and the `changes` that a value means.
    The widget starts from the value, by its argument `given_as`, whenever the browser draws it. If
    the setting has changed by other means, a new key makes it start again.
    """
    state = tab()
    value = getattr(state.settings, name) if changes is None else value
    rounds = st.session_state.setdefault("widget-rounds", Counter())
    stem = f"set-{name}-{state.page}-{current_language()}"
    if st.session_state.get(f"{stem}-{rounds[stem]}", value) != value:
        rounds[stem] += 1
    key = f"{stem}-{rounds[stem]}"

    def changed() -> None:
        chosen = st.session_state[key]
        apply(**(changes(chosen) if changes else {name: chosen}))

    return {"key": key, "on_change": changed, given_as: value}


def _share(name: str) -> dict[str, Any]:
    """Tie a slider of fractions to a setting that may be a whole number."""
    return bound(name, float(getattr(tab().settings, name)), lambda value: {name: value})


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
    with st.container(key="method-control"):
        choice("method", offered_methods(METHODS), hint)


def alpha_control(town: Town) -> None:
    """Show the alpha slider, with its ends named."""
    label = label_of("alpha")
    with st.container(key="alpha-control", gap=None):
        if has_attributes(town):
            st.slider(label, 0.0, 1.0, step=0.05, format="localized", **_share("alpha"))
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
        most = limits.CLUSTERS
    if tab().settings.k > most:
        change_settings(k=most)
    k = tab().settings.k
    high = min(largest_k(), most)
    with st.container(key="k-control"):
        st.slider(label_of("k"), min(2, k, high - 1), high, **bound("k"))


def plots_control(*, disabled: bool = False) -> None:
    """Show the choice of what the clusters' plots are of."""
    labels = {kind: say(label) for kind, label in KIND_LABELS.items()}
    kind = tab().display.plots
    st.segmented_control(
        tr("What the plots show (barycenter)"),
        list(labels),
        format_func=lambda key: labels.get(key, ""),
        required=True,
        label_visibility="collapsed",
        disabled=disabled,
        **bound(
            "plots", kind, lambda kind: {"plots": kind}, given_as="default", apply=change_display
        ),
    )


def advanced_controls(town: Town) -> None:
    """Show the menu. Its widgets are only made while it is open, which keeps reruns quick."""
    menu = st.popover(tr("Advanced"), icon=":material/tune:", key="advanced", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=430):
        names = [tr("Clusters"), tr("Traffic"), tr("Method")]
        clusters, traffic, *solver = st.tabs(names if is_offered(town, "solver") else names[:2])
        with clusters:
            _cluster_options(town)
        with traffic:
            _traffic_options(town)
        for place in solver:
            with place:
                _method_options(tab().settings)
        with st.container(horizontal=True):
            if solver:
                label = tr("Use the paper's settings")
                st.button(label, on_click=change_settings, kwargs=PRESETS["paper"])
            st.button(tr("Back to the defaults"), on_click=_reset)


def _reset() -> None:
    kept = tab().settings
    in_view = ("method", "alpha", "k", *OF_THE_READINGS)
    tab().settings = Settings(**{name: getattr(kept, name) for name in in_view})


def _cluster_options(town: Town) -> None:
    if is_offered(town, "connected") and st.toggle(label_of("connected"), **bound("connected")):
        _zone_options()
    if town.traffic is not None:
        hint = tr("They take the cluster of the nearest measured street, and are drawn dotted.")
        st.toggle(label_of("estimate"), help=hint, **bound("estimate"))
        with suppress(InputError):
            if comparable_count(town, tab().settings) < len(town.segments):
                st.caption(explain_estimates(estimate_test(town, tab().settings)))
    for name, labels in (("features", FEATURE_LABELS), ("weights", WEIGHT_LABELS)):
        if is_offered(town, name):
            choice(name, labels)
    shown = tab().last_good
    if is_offered(town, "exact") and (tab().settings.exact or (shown and shown.approximate)):
        hint = tr("A large town is solved on a sample of its streets. This uses them all.")
        st.toggle(label_of("exact"), help=hint, **bound("exact"))


def _zone_options() -> None:
    def balanced_by(key: str) -> dict[str, Any]:
        return {"balance": key} | ({} if key else {"tolerance": Settings.tolerance})

    balance = tab().settings.balance
    drop_down(label_of("balance"), BALANCE_LABELS, **bound("balance", balance, balanced_by))
    if balance:
        st.slider(label_of("tolerance"), 0.0, 1.0, step=0.01, format="%.2f", **_share("tolerance"))
    st.number_input(label_of("min_size"), min_value=1, **bound("min_size"))


def _traffic_options(town: Town) -> None:
    if town.traffic is None:
        st.caption(tr("This town has no traffic. Add some on the Data page."))
        return
    if not is_offered(town, "days"):
        st.caption(say(not_offered("period")))
        return
    settings = tab().settings
    chosen = settings.days, settings.hours
    named = next((key for key, p in PERIODS.items() if (p.days, p.hours) == chosen), None)
    other = tr("As chosen below")
    drop_down(
        label_of("period"),
        PERIOD_LABELS,
        placeholder=other,
        **bound("period", named, _period),
    )
    st.pills(
        label_of("days"),
        range(7),
        selection_mode="multi",
        format_func=day_names().__getitem__,
        **bound("days", list(settings.days), lambda days: {"days": days}, given_as="default"),
    )
    typed(label_of("hours"), "hours")
    st.slider(label_of("beta"), 0.0, 1.0, step=0.05, **_share("beta"))
    if is_offered(town, "window"):
        label = label_of("window")
        st.slider(label, 0.0, float(WIDEST_WINDOW), step=0.2, format="%.1f", **_share("window"))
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
        st.number_input(label_of("restarts"), min_value=1, **bound("restarts"))
        hint = tr("The clusters of the next alpha are kept unless others are clearly better.")
        st.toggle(label_of("steady"), help=hint, **bound("steady"))
    if 0 <= settings.seed < 2**53:
        st.number_input(label_of("seed"), min_value=0, **bound("seed"))
    else:  # The browser's numbers cannot hold it.
        typed(label_of("seed"), "seed")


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
