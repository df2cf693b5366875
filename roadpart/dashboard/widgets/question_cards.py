"""A town's open questions and assumptions on a page: as cards, and as a menu in its title."""

from collections.abc import Sequence

import streamlit as st

from roadpart._support.language import say, tr
from roadpart.dashboard.widgets import elements
from roadpart.dashboard.widgets.control_names import value_labels
from roadpart.tables.model import Answer, Guess, Question
from roadpart.town import Town
from roadpart.views.text.checks.open_questions import question_text, questions_heading, report_of
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.readings import as_heading
from roadpart.workshop.room import room

_MENU_WIDTH = 560  # pixels: a question of 200 letters takes three lines


def question_cards(questions: Sequence[Question], place: str, hint: str) -> Answer | None:
    """Show each question, with a button for each answer's figure. Return the one just pressed.

    `place` tells these cards from others on the page, and `hint` follows each question.
    """
    pressed = None
    for number, question in enumerate(questions):
        with st.container(key=f"question-{place}-{number}", border=True, gap="xsmall"):
            elements.sentence(question.text)
            elements.aside(hint)
            pressed = _answer_buttons(question.answers, f"{place}-{number}") or pressed
    return pressed


def _answer_buttons(answers: Sequence[Answer], key: str) -> Answer | None:
    """Show a row of answers, and return the one just pressed."""
    pressed = None
    with st.container(horizontal=True, gap="xsmall"):
        for answer in answers:
            # Keyed by the answer, so that a second click cannot land on the next question.
            own_key = f"answer-{key}-{answer.choice}-{answer.value}"
            if st.button(in_markdown(as_heading(say(answer.figure))), key=own_key):
                pressed = answer
    return pressed


def questions_menu(town: Town) -> None:
    """Count the town's open questions, if it has any, on a button that opens them."""
    if not (questions := report_of(town).questions):
        return
    label = questions_heading(len(questions))
    menu = st.popover(label, icon=":material/help:", key="open-questions", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=_MENU_WIDTH, key="open-questions-menu", gap="xsmall"):
        if room.is_public:
            for question in questions:
                elements.sentence(question_text(question))
        else:
            town_questions(town, "title")


def town_questions(town: Town, place: str) -> None:
    """Ask the open town's questions, and act on an answer."""
    hint = tr("Which is right? The first is in use. For another, the files are read again.")
    if answer := question_cards(report_of(town).questions, place, hint):
        _act_on(town, answer)


def town_assumptions(town: Town) -> None:
    """Say which mode or unit was only assumed, with buttons to confirm it or to change it."""
    for number, guess in enumerate(one for one in report_of(town).guesses if one.assumed):
        with st.container(key=f"assumption-{number}", border=True, gap="xsmall"):
            elements.sentence(tr("Assumed: {text}", text=guess.text))
            answer = _answer_buttons(_alternatives(guess), f"assumed-{number}")
        if answer:
            _act_on(town, answer)


def _alternatives(guess: Guess) -> list[Answer]:
    """Return the value that was assumed, and then each other, as answers."""
    labels = value_labels(guess.choice)
    figures = {guess.value: tr("Yes: {value}", value=labels.get(guess.value, guess.value))}
    figures |= {one: tr("No: {value}", value=labels.get(one, one)) for one in guess.alternatives}
    return [Answer(figure, guess.choice, value) for value, figure in figures.items()]


def _act_on(town: Town, answer: Answer) -> None:
    """Apply an answer. The readers of files are slow to import, so only now are they."""
    from roadpart.dashboard.answering import answer_for_town

    answer_for_town(town.whole, answer)
