"""The law of the columns: each is used once, shown to be something else, or named as unread."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from roadpart._support.language import listed
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.terms import Fate
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.tables.cells import distinct
from roadpart.tables.glossary import mentions
from roadpart.tables.model import Answer
from roadpart.tables.reshaping import Pivot
from roadpart.tables.totals import agree
from roadpart.traffic.inference.evidence import (
    Evidence,
    are_whole,
    known_mean_of,
    numbers_rows,
    varies,
)
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.report import ColumnUse
from roadpart.traffic.schema.model import Schema
from roadpart.traffic.schema.roles import NOT_MOTOR, is_part, names_another_measure, rank_of

_OF_TIME = ("time", "date", "year", "month", "week", "weekday", "day", "hour", "minute", "period")


def account_for_columns(
    evidence: Evidence, roles: Mapping[str, str], counted: list[str]
) -> tuple[ColumnUse, ...]:
    """Return what became of each of the file's columns.

    `roles` has the role of each reshaped column in use, and `counted` add up to the count.
    """
    draft = evidence.draft
    pivoted = {h for s in draft.steps if isinstance(s, Pivot) for h in (s.label, s.value)}
    judged = {*draft.judged(), *sorted(draft.taken)[: thresholds.COLUMNS_JUDGED]}
    numbers = [header for header in draft.headers if header in judged or header in counted]
    parts = evidence.parts_of(counted[0], numbers) if len(counted) == 1 else []

    @cache
    def fate_of(header: str) -> Fate:
        if header in roles or header in pivoted:
            return Fate.USED
        if header in draft.left_unread or header not in judged or header not in draft.headers:
            return Fate.UNREAD
        return Fate.PART if header in parts else _fate_by_values(evidence, header, roles, counted)

    uses = []
    for header in draft.files[0].headers:
        reshaped = draft.renamed.get(header, header)
        fate = Fate.TOTAL if header in draft.totals else fate_of(reshaped)
        role = roles.get(reshaped, "") if fate is Fate.USED else ""
        uses.append(ColumnUse(draft.name, header, fate, role))
    return tuple(uses)


def require_counted_once(draft: SchemaDraft, counted: list[str]) -> None:
    """Refuse a count that a melt repeats, since each of its rows would count it again."""
    if repeated := [header for header in counted if header in draft.repeated]:
        raise InputError.tr(
            "{file}: “{name}” stands beside a column for each time, direction or sensor, so it "
            "would be counted several times. Choose one of those as the count, or read the rows "
            "as they are (--shape readings).",
            file=draft.name,
            name=repeated[0],
        )


def ask_about_unread(evidence: Evidence, schema: Schema, counted: list[str]) -> None:
    """Ask about the unread columns that vary like traffic, unless the user chose the count."""
    draft = evidence.draft
    if draft.options.columns.keys() & {"count", "flow"}:
        return

    def could_count(header: str) -> bool:
        """In a table with no count, any whole numbers that vary may be it."""
        values = draft.amounts(header)
        return varies(values) and are_whole(values) and not numbers_rows(values)

    offered = {answer.value for question in draft.log.questions for answer in question.answers}
    unread = (
        draft.renamed.get(use.name, use.name) for use in schema.uses if use.fate is Fate.UNREAD
    )
    pivoted = [name for step in draft.steps if isinstance(step, Pivot) for name in step.names]
    doubtful = [
        header
        for header in dict.fromkeys([*unread, *pivoted])
        if header in schema.unused
        and header in draft.judged()
        and header not in offered
        and not names_another_measure(header)
        and (evidence.varies_like_traffic(header) or (not counted and could_count(header)))
    ]
    if not doubtful:
        return

    def hourly(*headers: str) -> float:
        return evidence.per_hour() * known_mean_of(draft.amounts(*headers))

    role = "columns.flow" if "flow" in draft.columns else "columns.count"
    left = " + ".join([*draft.left_unread, *doubtful])
    without = Outcome.WITHOUT_THEM(n=hourly(*counted)) if counted else Outcome.NO_COUNTS()
    answers = [Answer(without, "columns.unread", left)]
    addable = [header for header in doubtful if header not in draft.repeated]
    if addable and draft.count_columns:
        both = [*draft.count_columns, *addable]
        answers.append(Answer(Outcome.WITH_THEM(n=hourly(*both)), role, " + ".join(both)))
    answers += [Answer(Outcome.AS_COUNT(name=h, n=hourly(h)), role, h) for h in doubtful[:2]]
    draft.log.doubt(Doubt.UNREAD_COLUMNS(file=draft.name, names=listed(doubtful, 10)), *answers)


def _fate_by_values(
    evidence: Evidence, header: str, roles: Mapping[str, str], counted: list[str]
) -> Fate:
    """Return what a column that is not used is shown to be."""
    draft = evidence.draft
    if not draft.texts(header):
        return Fate.EMPTY
    if counted and draft.has_numbers(header) and not names_another_measure(header):
        values, count = draft.amounts(header), draft.amounts(*counted)
        others = [h for h in roles if h not in counted and mentions(h, *NOT_MOTOR)]
        if agree(values, count) and len(counted) == 1:
            return Fate.DERIVED
        if agree(values, count) or agree(values, draft.amounts(*counted, *others)):
            return Fate.TOTAL
        if is_part(header) and not (values > count + 1).any():
            return Fate.PART
        if _is_a_multiple(values, count):
            return Fate.DERIVED
    if evidence.describes_the_series(header) and evidence.gaps().size:
        return Fate.DESCRIBES_TIME if mentions(header, *_OF_TIME) else Fate.DESCRIBES_SENSOR
    if _follows_the_time(evidence, header):
        return Fate.DESCRIBES_TIME
    return Fate.UNREAD


def _is_a_multiple(values: np.ndarray, count: np.ndarray) -> bool:
    """Tell whether a column is the count times a whole number, as its hourly rate is."""
    known = np.isfinite(values + count) & (count > 0)
    factor = np.median(values[known] / count[known]).round() if known.any() else 0
    return bool(factor > 1) and agree(values, factor * count)


def _follows_the_time(evidence: Evidence, header: str) -> bool:
    """Tell whether a column is named for the time, and has one value at each time."""
    if not mentions(header, *_OF_TIME) and not evidence.follows_the_date(header):
        return False
    codes = pd.Series(distinct(evidence.draft.sample[header])[0])
    at_each_time = codes.groupby(evidence.times).nunique()
    is_constant = (at_each_time == 1).mean() >= thresholds.MOST_CELLS
    return bool(is_constant) and rank_of("count", header) is None and not is_part(header)
