"""From a town and a question to what changed."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Labels, Matrix
from roadpart._support.language import option, tr, trn
from roadpart.analysis.change.effects import LEAST_CONTROLS, Effects, find_effects
from roadpart.analysis.change.kinds import later_clusters
from roadpart.analysis.change.like_days import LEAST_DAYS, LikeDays, like_days
from roadpart.analysis.change.question import ChangeQuestion, suggested_periods
from roadpart.analysis.change.scheme import INSIDE, PARTS, REST, part_figures, parts_of
from roadpart.analysis.clusters import Clusters, unclustered
from roadpart.analysis.evaluate.choose import suitable_k
from roadpart.analysis.selecting import holidays, require_dates, selection_of, viewed
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.traffic.history.replay import used_days
from roadpart.traffic.history.selection import merged, within, write_spans

MEASURES = ("volume", "speed")
KIND_ALPHA = 0.1
_FEW_STREETS = 10
_SHORT_DAYS = 14


@dataclass(frozen=True, eq=False)
class ChangeAnswer:
    """What changed.

    Attributes
    ----------
    rows
        One for each direction that has both periods: `position`, `direction`, `source_id`,
        `street` (the same for all that one sensor feeds), `part`, `hours`, and seven figures for
        each of `MEASURES`, as in the exports.
    parts
        The same figures for the mean direction of each of `PARTS`. It is empty with no scheme.
    effects
        For those of `MEASURES` that the town has.
    later_numbers
        Each segment's cluster afterwards, or 0.
    """

    rows: pd.DataFrame
    parts: pd.DataFrame
    effects: dict[str, Effects]
    later_numbers: Labels
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Change:
    """A question with its answer, the clusters of the first period, and the town in the second."""

    question: ChangeQuestion
    readings: Settings
    answer: ChangeAnswer
    earlier: Clusters
    later: Town

    @property
    def town(self) -> Town:
        """The town in the first period."""
        return self.earlier.town

    @property
    def views(self) -> list[str]:
        """What there is to show: the `MEASURES` that the town has, and "kind"."""
        return [*self.answer.effects, *(["kind"] if self.earlier.medoids else [])]

    @property
    def changed_kind(self) -> Indices:
        """The positions of the segments that moved to another cluster."""
        later = self.answer.later_numbers
        return np.flatnonzero((later > 0) & (later != self.earlier.numbers))


def find_change(town: Town, question: ChangeQuestion, readings: Settings | None = None) -> Change:
    """Compare two periods. Of `readings`, the mode, the skipped dates and `put_back` count.

    Raises
    ------
    InputError
        If the town has no dates, a period has too few days, or no street has both.
    """
    town, readings = town.whole, readings or Settings()
    require_dates(town)
    skipped = readings.skip_dates
    with suppress(InputError):  # The country's holidays are not known.
        skipped = merged([*skipped, *holidays(town)])
    settings = Settings(mode=readings.mode, put_back=readings.put_back, skip_dates=skipped)
    if not question.before:
        before, after = suggested_periods(town, selection_of(town, settings).mode)
        question = replace(question, before=before, after=after)
    dates = [_days_with_readings(town, settings, name, question) for name in ("before", "after")]
    both = replace(settings, dates=(*question.before, *question.after))
    days = town.cache.get((like_days, both, question.after), lambda: _days(town, both, *dates))
    earlier = _kinds(town, replace(settings, dates=question.before, alpha=KIND_ALPHA))
    later = viewed(town, replace(settings, dates=question.after))
    answer = town.cache.get((question, settings), lambda: _answer(question, days, earlier, later))
    return Change(question, readings, answer, earlier, later)


def _days_with_readings(
    town: Town, settings: Settings, name: str, question: ChangeQuestion
) -> Indices:
    history, selection = require_dates(town), selection_of(town, settings)
    part, spans = history.modes[selection.mode or history.first_mode], getattr(question, name)
    days = pd.unique(part.days["day"].to_numpy()[used_days(part, selection)])
    days = np.sort(days[within(days, spans)])
    if len(days) < LEAST_DAYS:
        raise InputError.tr(
            "{name} ({dates}) has readings on {n} of the {least} days that it needs, holidays "
            "apart. The readings run from {first} to {last}: choose more of those.",
            name=option(name),
            dates=write_spans(spans),
            n=len(days),
            least=LEAST_DAYS,
            first=history.first_day,
            last=history.last_day,
        )
    return days


def _days(town: Town, both: Settings, before: Indices, after: Indices) -> LikeDays:
    dates = np.r_[before, after]
    days = like_days(require_dates(town), selection_of(town, both), dates, dates >= after[0])
    if days.directions.empty:
        raise InputError.tr(
            "No street was measured in both periods, on {least} days of each and at the same "
            "hours of the week. Choose other periods.",
            least=LEAST_DAYS,
        )
    return days


def _kinds(town: Town, settings: Settings) -> Clusters:
    seen = viewed(town, settings)
    try:
        return find_clusters(town, replace(settings, k=suitable_k(town, settings)))
    except InputError:  # A street or two cannot be clustered, but can still be compared.
        return unclustered(seen, settings)


def _answer(
    question: ChangeQuestion, days: LikeDays, earlier: Clusters, later: Town
) -> ChangeAnswer:
    position = days.directions["position"].to_numpy()
    part = np.full(len(position), REST)
    if question.scheme:
        part = parts_of(later.segments.geometry.to_numpy()[position], question.scheme)
    rows = days.directions.assign(part=np.array(PARTS)[part], hours=days.hours)
    effects = {}
    for measure in MEASURES:
        means, found = days.measures[measure].means, np.full((2, len(rows)), np.nan)
        if np.isfinite(means).any():
            effects[measure] = find_effects(days, measure, part == REST, earlier.numbers[position])
            found = np.array([effects[measure].effect, effects[measure].margin])
        rows = rows.assign(**_figures(measure, np.vstack([means.T, found])))
    parts = _parts(rows, effects) if question.scheme else pd.DataFrame()
    notes = _notes(question, days, part)
    return ChangeAnswer(rows, parts, effects, later_clusters(earlier, later), notes)


def _figures(measure: str, found: Matrix) -> dict[str, np.ndarray]:
    """Return a measure's seven columns, from before, after, effect and margin."""
    before, after, effect, margin = found
    effect = np.where(np.isnan(margin), np.nan, effect)
    change, ends = after - before, np.array([effect, effect - margin, effect + margin])
    if measure == "volume":
        change, ends = change / np.where(before > 0, before, np.nan), np.expm1(ends)
    names = ("before", "after", "change", "effect", "low", "high", "changed")
    columns = before, after, change, *ends, np.abs(effect) > margin
    return {f"{measure}_{name}": column for name, column in zip(names, columns, strict=True)}


def _parts(rows: pd.DataFrame, effects: dict[str, Effects]) -> pd.DataFrame:
    own = {name: rows[rows["part"] == name] for name in PARTS}
    table = pd.DataFrame({"part": PARTS, "directions": [len(some) for some in own.values()]})
    table["hours"] = [some["hours"].mean() for some in own.values()]
    for measure in MEASURES:
        found = np.full((4, len(PARTS)), np.nan)
        if measure in effects:
            figures = [part_figures(some, measure, effects[measure]) for some in own.values()]
            found = pd.DataFrame(figures).to_numpy(copy=True).T
            found[2:, REST] = np.nan  # The rest is the trend.
        table = table.assign(**_figures(measure, found))
    return table


def _notes(question: ChangeQuestion, days: LikeDays, part: Indices) -> tuple[str, ...]:
    notes, controls = [], days.directions["street"][part == REST].nunique()
    if controls < LEAST_CONTROLS + (question.scheme is None):
        notes.append(
            tr(
                "A trend needs {least} other streets that were measured in both periods, away from "
                "any scheme. There are too few, so only the plain change is given.",
                least=LEAST_CONTROLS,
            )
        )
    elif controls < _FEW_STREETS:
        notes.append(tr("The trend rests on only {n} streets, so it is uncertain.", n=controls))
    if question.scheme and not (part == INSIDE).any():
        notes.append(tr("No street inside the scheme was measured in both periods."))
    if min(days.is_after.sum(), (~days.is_after).sum()) < _SHORT_DAYS:
        notes.append(tr("A period has under two weeks of readings. More would give surer figures."))
    if days.in_one_only:
        notes.append(
            trn(
                "{n:,} direction has too few readings in one of the periods, and is left out.",
                "{n:,} directions have too few readings in one of the periods, and are left out.",
                n=days.in_one_only,
            )
        )
    return tuple(notes)
