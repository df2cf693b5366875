"""Step 2: traffic from files, with a control for each guess; from the simulator; or none."""

import zoneinfo
from functools import cache

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.dashboard.data_page.data_map import sensor_placer
from roadpart.dashboard.data_page.draft import Draft, adopt, attempt
from roadpart.dashboard.state import tab
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import READING_LABELS, VALUE_LABELS, label_of
from roadpart.limits import NAME_LENGTH
from roadpart.loading import add_traffic
from roadpart.tables.model import Guess
from roadpart.traffic.read import Preview, preview, template
from roadpart.traffic.read_options import DATE_ORDERS, KMH_PER_UNIT, ReadOptions
from roadpart.traffic.schema.roles import ROLES
from roadpart.views.text.escaping import in_markdown

TYPED = {"interval", "encoding", "crs"}


def traffic_step(draft: Draft) -> None:
    """Take files, show how they will be read, and load the town."""
    _uploads(draft)
    if draft.files:
        if draft.look is None:
            draft.look = preview(draft.files, draft.options, draft.base.streets, draft.locations)
        _show_preview(draft, draft.look)
    else:
        draft.sensor = None
    base = draft.base
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            tr("Name of the town"), base.name, max_chars=2 * NAME_LENGTH, width=200
        )
        load = st.button(label_of("traffic"), type="primary", disabled=not draft.files)
        simulate = st.button(
            label_of("simulate"), help=tr("Made-up trips, labelled as such everywhere.")
        )
        without = st.button(
            tr("Do without"), help=tr("Group streets by the network and by map tags.")
        )
    if load or simulate or without:
        with attempt():
            town = add_traffic(
                base.streets,
                draft.files if load else None,
                draft.options if load else ReadOptions(timezone=base.timezone),
                locations=draft.locations if load else None,
                simulate=simulate,
                name=name.strip() or base.name,
            )
            adopt(town)
            draft.loaded = town
            draft.strays = [s.id for s in town.traffic.report.unplaced] if town.traffic else []


def _uploads(draft: Draft) -> None:
    files, places = f"traffic-files-{draft.round}", f"locations-{draft.round}"

    def uploaded() -> None:
        draft.files = draft.keep(st.session_state[files])
        draft.options, draft.look, draft.loaded = ReadOptions(), None, None
        draft.offered, draft.strays = {}, []

    def located() -> None:
        upload = st.session_state[places]
        kept = draft.keep([upload]) if upload else []
        draft.locations = kept[0] if kept else None
        draft.choose()

    label = tr("Counts, speeds or GPS traces: CSV, Excel, Parquet, JSON, GPX, or a zip of many")
    st.file_uploader(label, accept_multiple_files=True, key=files, on_change=uploaded)
    if draft.files and not st.session_state[files]:
        elements.aside(tr("Using {files}.", files=", ".join(path.name for path in draft.files)))
    with st.expander(label_of("locations"), type="compact"):
        st.file_uploader(
            tr("Points or lines, with the sensors' ids"), key=places, on_change=located
        )
    if not draft.files:
        label = tr("Download a template")
        text = template(draft.base.streets)
        st.download_button(
            label,
            text,
            "traffic-template.csv",
            "text/csv",
            type="tertiary",
            icon=":material/download:",
        )


def _show_preview(draft: Draft, look: Preview) -> None:
    if look.kind:
        st.success(in_markdown(tr("Recognised: {kind}.", kind=look.kind)))
    if look.problem:
        st.error(in_markdown(say(look.problem)))
    asked = {guess.text for guess in look.guesses}
    for warning in look.warnings:
        if warning not in asked:
            st.warning(in_markdown(say(warning)))
    sensor_placer(draft, look)
    guess_choices(draft, look)
    if not look.rows.empty:
        column_choices(draft, look)
        st.dataframe(look.rows, hide_index=True, height=180)


def guess_choices(draft: Draft, look: Preview) -> None:
    """Show the readings that were guessed or chosen, and the questions that are open."""
    guesses = {guess.choice: guess for guess in look.guesses}
    shown = [
        name
        for name in READING_LABELS
        if name in guesses or getattr(draft.options, name) is not None
    ]
    for guess in look.guesses:
        if guess.value and not guess.sure:  # one with no value is a question, shown as the problem
            st.warning(in_markdown(say(guess.text)))
    _in_columns(draft, [(name, guesses.get(name)) for name in shown])
    if texts := [g.text for g in look.guesses if g.sure and not g.choice.startswith("columns.")]:
        elements.aside(*texts)
    with st.expander(tr("Other ways to read it"), type="compact"):
        _in_columns(draft, [(name, None) for name in READING_LABELS if name not in shown])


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
        | dict(draft.options.columns)
    )

    def lists(roles: list[str]) -> None:
        for role, cell in zip(roles, _cells(len(roles)), strict=True):
            with cell:
                _column_list(draft, role, taken.get(role, ""), given.get(role), look)

    needed = {"id", "time", "count", "speed"} if look.problem else set()
    main = [role for role in ROLES if role in taken or role in needed]
    lists(main)
    with st.expander(label_of("column"), type="compact"):
        lists([role for role in ROLES if role not in main])


def _column_list(draft: Draft, role: str, value: str, guess: Guess | None, look: Preview) -> None:
    key = f"column-{role}"
    if role == "key":
        options = draft.base.streets.keys["column"].unique().tolist()
    else:
        options = [*look.rows.columns, *(guess.alternatives if guess else ())]

    def changed() -> None:
        draft.choose(columns={**draft.options.columns, role: st.session_state[key]})

    st.session_state[key] = value
    options = list(dict.fromkeys(["", *options, value]))
    st.selectbox(
        say(ROLES[role].label), options, format_func=lambda o: o or "–", key=key, on_change=changed
    )


def _cells(count: int) -> list[st.delta_generator.DeltaGenerator]:
    return [
        cell for _ in range(0, count, 3) for cell in st.columns(3, vertical_alignment="bottom")
    ][:count]


def _in_columns(draft: Draft, options: list[tuple[str, Guess | None]]) -> None:
    for (name, guess), cell in zip(options, _cells(len(options)), strict=True):
        with cell:
            _choice_list(draft, name, guess)


def _choice_list(draft: Draft, name: str, guess: Guess | None) -> None:
    key, chosen = f"choice-{name}", getattr(draft.options, name)
    value = (guess.value if guess else "") if chosen is None else str(chosen).removesuffix(".0")
    seen = draft.offered.setdefault(name, [])
    if guess:
        seen += [guess.value, *guess.alternatives]
    seen[:] = dict.fromkeys(filter(None, [*seen, value]))
    labels = {option: say(text) for option, text in VALUE_LABELS.items()}

    def changed() -> None:
        text = st.session_state[key]
        try:
            convert = {"interval": float, "monday": int}.get(name, str)
            draft.choose(**{name: convert(text) if text else None})
        except ValueError:
            tab().problem = tr(
                "“{text}” is not a number of minutes. Type one such as 15.", text=text
            )

    st.session_state[key] = value or None
    st.selectbox(
        label_of(name),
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
