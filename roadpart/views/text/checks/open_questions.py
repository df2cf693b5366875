"""Words for what a town's files left open: its questions, and what was only assumed."""

from roadpart._support.language import say, tr, trn
from roadpart.tables.model import Question
from roadpart.town import Town
from roadpart.traffic.report import Report
from roadpart.views.text.escaping import printable


def report_of(town: Town) -> Report:
    """Return the account of a town's traffic, which is empty if it has none.

    It is the whole town's. A view of some dates is cached by its figures, so its copy of the
    account still holds a question that was answered with no change to them.
    """
    traffic = town.whole.traffic
    return traffic.report if traffic else Report()


def questions_heading(count: int) -> str:
    """Count the open questions, or return "" if there are none."""
    return trn("{n:,} open question", "{n:,} open questions", n=count) if count else ""


def question_text(question: Question) -> str:
    """Put a question and its answers' figures, for a reader who has no options to set."""
    others = [tr("Or: {figure}.", figure=answer.figure) for answer in question.answers[1:]]
    taken = tr("Taken: {figure}.", figure=question.taken.figure)
    return " ".join([say(question.text), taken, *others])


def question_lines(town: Town) -> list[str]:
    """Return a line for each of a town's open questions, for a report."""
    return [
        tr("Open question: {text}", text=question_text(question))
        for question in report_of(town).questions
    ]


def question_warnings(town: Town) -> list[str]:
    """Return a warning for each of a town's open questions, with the options that answer it."""
    return [tr("Warning: {text}", text=one.warning) for one in report_of(town).questions]


def assumption_lines(town: Town) -> list[str]:
    """Return a line for each mode or unit that a town's files did not give."""
    return [tr("Assumed: {text}", text=text) for text in report_of(town).assumptions]


def is_mode_assumed(town: Town) -> bool:
    """Tell whether a town's files did not say what they count."""
    return any(guess.assumed and guess.choice == "mode" for guess in report_of(town).guesses)


def questions_column(town: Town) -> dict[str, str]:
    """Return the column in which a CSV file lists the open questions. With none, it has none."""
    texts = [printable(question_text(question)) for question in report_of(town).questions]
    return {"open_questions": " ".join(texts)} if texts else {}
