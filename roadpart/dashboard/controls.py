"""Method, alpha and k. The tab's settings are the truth, and widgets follow them."""

import html
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from roadpart.analysis.curves import measured_segments
from roadpart.clustering.options import METHODS
from roadpart.dashboard.state import change_settings, tab
from roadpart.language import say, tr
from roadpart.town import Town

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


def choice(label: str, name: str, table: Mapping[str, str], hint: str | None = None) -> None:
    """Show a list of the values that a setting may take."""
    labels = {key: say(text) for key, text in table.items()}
    st.selectbox(
        label,
        list(labels),
        format_func=labels.__getitem__,
        help=hint,
        filter_mode=None,
        **bound(name),
    )


def has_attributes(town: Town) -> bool:
    """Whether there is anything for alpha to weigh against the network."""
    return town.traffic is not None or tab().settings.features == "tags"


def method_control() -> None:
    """Show the choice of method."""
    hint = tr(
        "srGW suits most towns. srFGW follows traffic more closely. Fréchet k-means is the "
        "simplest. The last two are baselines, for comparison."
    )
    choice(tr("Method"), "method", METHODS, hint)


def alpha_control(town: Town) -> None:
    """Show the alpha slider, with its ends named."""
    label = tr("Traffic or network (alpha)")
    with st.container(key="alpha-control", gap=None):
        if has_attributes(town):
            st.slider(label, 0.0, 1.0, step=0.05, format="localized", **bound("alpha"))
        else:
            st.slider(label, 0.0, 1.0, 1.0, disabled=True)
        first = tr("Map tags only") if tab().settings.features == "tags" else tr("Traffic only")
        ends = "".join(f"<span>{html.escape(end)}</span>" for end in (first, tr("Network only")))
        st.html(f'<div class="rp-slider-ends">{ends}</div>')


def k_control(town: Town) -> None:
    """Show the slider for k, which stops at the number of segments that can be clustered."""
    by_traffic = town.traffic is not None and tab().settings.features == "traffic"
    most = max(2, int(measured_segments(town).sum()) if by_traffic else len(town.segments))
    if tab().settings.k > most:
        change_settings(k=most)
    k = tab().settings.k
    low, high = min(2, k), max(min(SLIDER_K, most), k)
    st.slider(tr("Clusters (k)"), min(low, high - 1), high, **bound("k"))
