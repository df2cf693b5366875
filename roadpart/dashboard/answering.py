"""What an answer does to a town that is already loaded."""

import streamlit as st

from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart.dashboard.data_page.draft import Draft, attempt, current_draft, start_again
from roadpart.dashboard.server import open_towns
from roadpart.dashboard.state import tab
from roadpart.errors import RoadpartError
from roadpart.loading import with_answer, with_answers_confirmed
from roadpart.storage import saved_towns
from roadpart.tables.model import Answer
from roadpart.town import Town
from roadpart.traffic.read_options import ReadOptions


def answer_for_town(town: Town, answer: Answer) -> None:
    """Settle one of the open town's questions or assumptions, and run the page again.

    The answer that the town was read by only closes the question. Any other needs its traffic
    files. They are read again if this tab still has them. Otherwise the Data page asks for them.
    """
    draft = current_draft()
    confirmed = with_answers_confirmed(town, with_answer(ReadOptions(), answer))
    if confirmed is not town:
        _keep_confirmed(confirmed, draft, answer)
        st.rerun()
    elif draft.has_files_of(town):
        with attempt():
            anew = draft.read_files(town.name, with_answer(draft.choices, answer))
            draft.answer(answer)
            draft.finish(anew, is_from_files=True, is_same_town=True)
    else:
        earlier = [one for one in draft.awaited_answers(town) if one.choice != answer.choice]
        start_again()
        current_draft().await_files(town, [*earlier, answer])
        st.switch_page("pages/data.py")


def _keep_confirmed(town: Town, draft: Draft, answer: Answer) -> None:
    """Put the town in the place of its earlier self, in every tab and among the saved towns."""
    state = tab()
    report(tr("Saving the town"))
    try:
        with_view = saved_towns.with_its_view(town)
        saved_towns.save(with_view)
        # Saving drops this computer's record of the names, which a town from a file still needs.
        saved_towns.remember(town, with_view.saved_view, in_its_file=False)
    except RoadpartError as error:
        state.problem = error
    state.town = open_towns.hold(town)
    if draft.has_files_of(town):
        draft.answer(answer)
        draft.loaded = town
