"""The first rows of the traffic, with each column's role above it, to be changed in place."""

import html
from collections.abc import Sequence

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.dashboard.data_page.draft import Draft
from roadpart.dashboard.data_page.reading_choices import cells
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import label_of
from roadpart.tables.cells import words
from roadpart.traffic.preview import Preview
from roadpart.traffic.schema.roles import ROLES

_COLUMNS_SHOWN, _ROWS_SHOWN = 40, 5
_SHARED_ROLES = ("heavy", "lane", "unread")  # which several columns can have at once
_USUAL_ROLES = (
    "count",
    "flow",
    "speed",
    "id",
    "time",
    "date",
    "direction",
    "lane",
    "mode",
    "heavy",
)


def column_roles(draft: Draft, look: Preview) -> None:
    """Show the table, with the columns that are in use first."""
    headers = sorted(look.rows.columns, key=lambda header: header not in look.roles)
    with st.container(key="column-roles", horizontal=True, gap=None):
        for number, header in enumerate(headers[:_COLUMNS_SHOWN]):
            with st.container(width=146, gap="xxsmall"):
                _role_list(draft, look, header, f"role-{number}")
                texts = [
                    html.escape(cell[:60]) or "&nbsp;" for cell in look.rows[header][:_ROWS_SHOWN]
                ]
                rows = "".join(f"<span>{text}</span>" for text in texts)
                name, kind = html.escape(header), "rp-used" if header in look.roles else ""
                st.html(f'<div class="rp-column {kind}"><b title="{name}">{name}</b>{rows}</div>')
    if len(headers) > 4:
        elements.aside(tr("Scroll sideways for the rest of its {n:,} columns.", n=len(headers)))


def other_columns(draft: Draft, look: Preview) -> None:
    """Offer the columns of the locations and the streets, and those of a table too wide to show."""
    guessed = {guess.choice: guess.value for guess in look.guesses}
    keys = [*draft.base.streets.keys["column"].unique(), *look.location_headers]
    lists: dict[str, Sequence[str]] = {"key": keys}
    if look.location_headers:
        lists |= dict.fromkeys(
            ("lon", "lat", "direction", "heading", "lane"), look.location_headers
        )
    if len(look.rows.columns) > _COLUMNS_SHOWN:
        lists = dict.fromkeys(ROLES, (*look.rows.columns, *look.location_headers)) | {"key": keys}
    with st.expander(
        label_of("column"), type="compact", expanded=bool(look.problem and look.rows.empty)
    ):
        for (role, headers), cell in zip(lists.items(), cells(len(lists)), strict=True):
            taken = guessed.get(f"locations.{role}") or guessed.get(f"columns.{role}", "")
            with cell:
                _column_list(draft, role, draft.options.columns.get(role, taken), headers)


def _role_list(draft: Draft, look: Preview, header: str, key: str) -> None:
    old = look.roles.get(header, "")
    labels = {"": tr("Not used")} | {
        role: say(ROLES[role].label) for role in (*_USUAL_ROLES, *ROLES) if role != "key"
    }

    def changed() -> None:
        new = st.session_state[key]
        for role in _SHARED_ROLES:
            others = [one for one, own in look.roles.items() if own == role and one != header]
            # The classes that were found stay in the sum, though choosing a count stops the search.
            stays = role == "heavy" and others and new in {"count", "flow"}
            if role in {old, new} or stays:
                draft.choose_column(role, " + ".join([*others, header] if new == role else others))
        if old not in {"", *_SHARED_ROLES} and {old, new} != {"count", "flow"}:
            draft.choose_column(old, "")
        if new not in {"", *_SHARED_ROLES}:
            draft.choose_column(new, header)

    st.session_state[key] = old
    st.selectbox(
        tr("Role of {name}", name=words(header)),  # plain, since a label is Markdown
        list(labels),
        format_func=lambda role: labels.get(role, ""),
        key=key,
        on_change=changed,
        label_visibility="collapsed",
        disabled=header == f"({old})",  # It was made from the headers of a wide table.
    )


def _column_list(draft: Draft, role: str, value: str, headers: Sequence[str]) -> None:
    key = f"column-{role}"
    st.session_state[key] = value
    st.selectbox(
        say(ROLES[role].label),
        list(dict.fromkeys(["", *headers, value])),
        format_func=lambda header: header or "–",
        key=key,
        on_change=lambda: draft.choose_column(role, st.session_state[key]),
    )
