"""How the streets are read: whose network, which columns, and what the file leaves open."""

from dataclasses import replace
from typing import Any

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.dashboard.data_page.draft import Draft
from roadpart.dashboard.state import tab
from roadpart.dashboard.widgets.control_names import STREET_COLUMN_LABELS, VALUE_LABELS, label_of
from roadpart.errors import RoadpartError
from roadpart.streets.own_ids import id_column
from roadpart.streets.street_options import NETWORKS

_TYPED = ("crs", "sheet", "encoding", "decimal")


def choose_for_streets(draft: Draft, **changes: Any) -> None:
    """Settle something about the streets, which are then read again."""
    try:
        draft.street_options = replace(draft.street_options, **changes)
        draft.streets_are_stale = True
    except RoadpartError as error:
        tab().problem = error


def network_choice(draft: Draft) -> None:
    """Choose whose streets to keep."""
    labels = {network: say(VALUE_LABELS[network]) for network in NETWORKS}
    st.session_state["network"] = draft.street_options.kept_network
    st.selectbox(
        label_of("network"),
        NETWORKS,
        format_func=labels.__getitem__,
        key="network",
        on_change=lambda: choose_for_streets(draft, network=st.session_state["network"]),
        width=220,
    )


def file_choices(draft: Draft) -> None:
    """Choose the street file's columns, its coordinate system, and so on."""

    def typed(name: str) -> None:
        choose_for_streets(draft, **{name: st.session_state[f"streets-{name}"].strip() or None})

    with st.expander(label_of("street_column"), type="compact"):
        if draft.bare and draft.bare.streets.headers:
            roles = list(STREET_COLUMN_LABELS)
            for first in range(0, len(roles), 3):
                cells = st.columns(3, vertical_alignment="bottom")
                for role, cell in zip(roles[first : first + 3], cells, strict=False):
                    with cell:
                        _column_choice(draft, role)
        for name, cell in zip(_TYPED, st.columns(4, vertical_alignment="bottom"), strict=True):
            st.session_state[f"streets-{name}"] = getattr(draft.street_options, name) or ""
            cell.text_input(label_of(name), key=f"streets-{name}", on_change=typed, args=(name,))


def _column_choice(draft: Draft, role: str) -> None:
    streets, key = draft.base.streets, f"street-column-{role}"

    def changed() -> None:
        chosen = draft.street_options.chosen_street_columns
        if role.startswith("maxspeed"):  # One column holds the limit, in one unit.
            chosen = {own: name for own, name in chosen.items() if not own.startswith("maxspeed")}
        choose_for_streets(draft, street_columns=chosen | {role: st.session_state[key] or ""})

    column = id_column(streets) if role == "id" else streets.roles.get(role)
    st.session_state[key] = column if column in streets.headers else None
    st.selectbox(
        say(STREET_COLUMN_LABELS[role]),
        streets.headers,
        index=None,
        placeholder=tr("None"),
        key=key,
        on_change=changed,
    )
