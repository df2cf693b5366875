"""Each guess about the traffic files, in a control that changes it."""

import zoneinfo
from functools import cache

import streamlit as st

from roadpart.dashboard import widgets
from roadpart.dashboard.data.draft import Draft
from roadpart.dashboard.state import tab
from roadpart.language import say, tr
from roadpart.traffic.choices import DATE_ORDERS, KMH_PER_UNIT
from roadpart.traffic.preview import Preview
from roadpart.traffic.report import Guess
from roadpart.traffic.roles import ROLES
from roadpart.views.wording import in_markdown

LABELS = {
    "timezone": tr("The town's time zone"),
    "file_timezone": tr("Time zone of the file"),
    "date_order": tr("Order of dates"),
    "speed_unit": tr("Unit of speed"),
    "interval": tr("Minutes a count covers"),
    "decimal": tr("Decimal mark"),
    "encoding": tr("Text encoding"),
    "sheet": tr("Sheet"),
    "monday": tr("Monday's number"),
    "crs": tr("Coordinate system (EPSG code)"),
}
VALUES = {
    "dmy": tr("Day, month, year"),
    "mdy": tr("Month, day, year"),
    "ymd": tr("Year, month, day"),
    ".": tr("Point (1.5)"),
    ",": tr("Comma (1,5)"),
}
TYPED = {"interval", "encoding", "crs"}


def guess_choices(draft: Draft, look: Preview) -> None:
    """Show the readings that were guessed or chosen, and the questions that are open."""
    guesses = {guess.choice: guess for guess in look.guesses}
    shown = [name for name in LABELS if name in guesses or getattr(draft.choices, name) is not None]
    for guess in look.guesses:
        if not guess.sure and guess.text != look.problem:
            st.warning(in_markdown(say(guess.text)))
    _in_columns(draft, [(name, guesses.get(name)) for name in shown])
    if texts := [g.text for g in look.guesses if g.sure and not g.choice.startswith("columns.")]:
        widgets.aside(*texts)
    if not look.rows.empty:
        with st.expander(tr("Other ways to read it"), type="compact"):
            _in_columns(draft, [(name, None) for name in LABELS if name not in shown])


def column_choices(draft: Draft, look: Preview) -> None:
    """Show the column that has each role."""
    given = {
        g.choice.removeprefix("columns."): g
        for g in look.guesses
        if g.choice.startswith("columns.")
    }
    taken = (
        look.columns
        | {role: guess.value for role, guess in given.items()}
        | dict(draft.choices.columns)
    )

    def lists(roles: list[str]) -> None:
        for role, cell in zip(roles, _cells(len(roles)), strict=True):
            with cell:
                _column_list(draft, role, taken.get(role, ""), given.get(role), look)

    needed = {"id", "time", "count", "speed"} if look.problem else set()
    main = [role for role in ROLES if role in taken or role in needed]
    lists(main)
    with st.expander(tr("Other columns"), type="compact"):
        lists([role for role in ROLES if role not in main])


def _column_list(draft: Draft, role: str, value: str, guess: Guess | None, look: Preview) -> None:
    key = f"column-{role}"
    if role == "key":
        options = draft.base.streets.keys["column"].unique().tolist()
    else:
        options = [*look.rows.columns, *(guess.alternatives if guess else ())]

    def changed() -> None:
        draft.choose(columns={**draft.choices.columns, role: st.session_state[key]})

    st.session_state[key] = value
    options = list(dict.fromkeys(["", *options, value]))
    st.selectbox(
        say(ROLES[role].label), options, format_func=lambda o: o or "–", key=key, on_change=changed
    )


def _cells(count: int) -> list[st.delta_generator.DeltaGenerator]:
    return [
        cell for _ in range(0, count, 3) for cell in st.columns(3, vertical_alignment="bottom")
    ][:count]


def _in_columns(draft: Draft, choices: list[tuple[str, Guess | None]]) -> None:
    for (name, guess), cell in zip(choices, _cells(len(choices)), strict=True):
        with cell:
            _choice_list(draft, name, guess)


def _choice_list(draft: Draft, name: str, guess: Guess | None) -> None:
    key, chosen = f"choice-{name}", getattr(draft.choices, name)
    value = (guess.value if guess else "") if chosen is None else str(chosen).removesuffix(".0")
    seen = draft.offered.setdefault(name, [])
    seen += [guess.value, *guess.alternatives] if guess else []
    seen[:] = dict.fromkeys(filter(None, [*seen, value]))
    labels = {option: say(text) for option, text in VALUES.items()}

    def changed() -> None:
        text = st.session_state[key]
        try:
            draft.choose(
                **{name: {"interval": float, "monday": int}.get(name, str)(text) if text else None}
            )
        except ValueError:
            tab().problem = tr(
                "“{text}” is not a number of minutes. Type one such as 15.", text=text
            )

    st.session_state[key] = value or None
    st.selectbox(
        say(LABELS[name]),
        list(dict.fromkeys([*seen, *_usual(name)])),
        index=None,
        format_func=lambda option: labels.get(option, option),
        placeholder=tr("Local time") if name == "file_timezone" else tr("Not set"),
        accept_new_options=name in TYPED,
        key=key,
        on_change=changed,
    )


@cache
def _usual(name: str) -> list[str]:
    if name.endswith("timezone"):
        return ["UTC", *sorted(zone for zone in zoneinfo.available_timezones() if "/" in zone)]
    return {
        "date_order": list(DATE_ORDERS),
        "speed_unit": list(KMH_PER_UNIT),
        "interval": ["5", "15", "60"],
        "decimal": [".", ","],
        "encoding": ["utf-8", "cp1252"],
        "monday": ["0", "1", "2"],
    }.get(name, [])
