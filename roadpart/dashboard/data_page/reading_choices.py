"""The questions that traffic files leave open, the guesses made, and recipes of the answers."""

import zoneinfo
from functools import cache

import streamlit as st

from roadpart._support.language import say, tr
from roadpart._support.messages.terms import Origin
from roadpart.dashboard.data_page.draft import Draft
from roadpart.dashboard.data_page.street_choices import choose_for_streets
from roadpart.dashboard.state import tab
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import (
    READING_LABELS,
    label_of,
    value_labels,
)
from roadpart.dashboard.widgets.question_cards import question_cards
from roadpart.errors import RoadpartError
from roadpart.loading import open_recipe
from roadpart.tables.model import Guess
from roadpart.traffic.model import MODES
from roadpart.traffic.preview import Preview
from roadpart.traffic.read_options import (
    DATE_ORDERS,
    KMH_PER_UNIT,
    NO_CODES,
    SHAPES,
    TIME_MARKS,
    WAYS_TO_COMBINE,
    WAYS_WITH_REPEATS,
)
from roadpart.traffic.recipe import recipe_text
from roadpart.traffic.schema.model import Choice
from roadpart.traffic.schema.number_format import USUAL_CODES

TYPED = {"interval", "encoding", "crs", "header_row", "no_data"}


def questions(draft: Draft, look: Preview) -> None:
    """Ask what the files leave open. Once they are loaded, step 3 asks instead."""
    hint = tr("Which is right? Until you say, it is the first.")
    if draft.loaded is None and (answer := question_cards(look.questions, "preview", hint)):
        draft.answer(answer)
        st.rerun()


def recipe_buttons(draft: Draft) -> None:
    """Offer to start from a recipe, and to save the choices made so far as one."""
    key = f"recipe-{draft.round}"

    def uploaded() -> None:
        draft.recipe = None
        if (upload := st.session_state[key]) and (kept := draft.keep([upload])):
            try:
                draft.recipe = draft.options = recipe = open_recipe(kept[0])
                if recipe.network or recipe.street_columns:
                    choose_for_streets(
                        draft, network=recipe.network, street_columns=recipe.street_columns
                    )
            except RoadpartError as error:
                tab().problem = error
        draft.is_remembered = False
        draft.choose()

    with st.container(horizontal=True):
        # Not a popover: closing one drops a file that is still on its way.
        with st.expander(label_of("recipe"), type="compact"):
            st.file_uploader(
                tr("A recipe that you saved, or a town file"), key=key, on_change=uploaded
            )
        if draft.files:
            st.download_button(
                label_of("save_recipe"),
                lambda: recipe_text(draft.choices, draft.look.guesses if draft.look else ()),
                "recipe.toml",
                "application/toml",
                help=tr("Your choices for these files, so that the next ones need no clicks."),
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )


def guess_choices(draft: Draft, look: Preview) -> None:
    """Show a control for each entry of the schema, first those that were guessed or chosen."""
    guesses = {guess.choice for guess in look.guesses}
    asked = {question.answers[0].choice for question in look.questions}
    shown = [
        name
        for name in READING_LABELS
        if name in guesses or name in asked or getattr(draft.options, name) is not None
    ]
    _in_columns(draft, look, shown)
    texts = [guess.text for guess in look.guesses if guess.sure and "." not in guess.choice]
    if texts := [*texts, *(look.traffic.report.notes if look.traffic else ())]:
        elements.aside(*texts)
    with st.expander(tr("Other ways to read it"), type="compact"):
        _in_columns(draft, look, [name for name in READING_LABELS if name not in shown])


def cells(count: int) -> list[st.delta_generator.DeltaGenerator]:
    """Return places for this many controls, three to a row."""
    return [
        cell for _ in range(0, count, 3) for cell in st.columns(3, vertical_alignment="bottom")
    ][:count]


def _in_columns(draft: Draft, look: Preview, names: list[str]) -> None:
    """Show the controls of these options."""
    guesses = {guess.choice: guess for guess in look.guesses}
    entries = {entry.name: entry for entry in look.schema.choices()} if look.schema else {}
    for name, cell in zip(names, cells(len(names)), strict=True):
        with cell:
            _choice_list(draft, name, guesses.get(name), entries.get(name))


def _choice_list(draft: Draft, name: str, guess: Guess | None, entry: Choice | None) -> None:
    """Show the control of one option, on the user's choice or else on what was inferred."""
    key, chosen = f"choice-{name}", getattr(draft.options, name)
    inferred = guess.value if guess else entry.value if entry else ""
    value = inferred if chosen is None else str(chosen).removesuffix(".0")
    seen = draft.offered.setdefault(name, [])
    if guess:
        seen += [guess.value, *guess.alternatives]
    seen[:] = dict.fromkeys(filter(None, [*seen, value]))
    labels = {option: say(text) for option, text in value_labels(name).items()}

    def changed() -> None:
        draft.settle(name, st.session_state[key] or "")

    st.session_state[key] = value or None
    label = label_of(name)
    if chosen is None and guess and guess.assumed:
        label = tr("{label} (assumed)", label=label)
    elif value and (entry or chosen is not None):
        origin = entry.origin if entry and chosen is None else Origin.USER
        label = tr("{label} ({origin})", label=label, origin=origin)
    st.selectbox(
        label,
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
    """Return the values that an option's list offers for any file."""
    if name.endswith("timezone"):
        return ["UTC", *sorted(zone for zone in zoneinfo.available_timezones() if "/" in zone)]
    return {
        "mode": list(MODES),
        "date_order": list(DATE_ORDERS),
        "speed_unit": list(KMH_PER_UNIT),
        "interval": ["5", "15", "60"],
        "decimal": [".", ","],
        "encoding": ["utf-8", "cp1252"],
        "monday": ["0", "1", "2"],
        "shape": list(SHAPES),
        "time_marks": list(TIME_MARKS),
        "combine": list(WAYS_TO_COMBINE),
        "repeats": list(WAYS_WITH_REPEATS),
        "header_row": ["0", "1", "2", "3"],
        "no_data": [NO_CODES, *(str(code) for code in USUAL_CODES)],
    }.get(name, [])
