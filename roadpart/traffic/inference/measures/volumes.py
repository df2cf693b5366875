"""Find the columns that hold a table's counts, by their names and their values."""

import re

import numpy as np

from roadpart._support.language import listed
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.model import Answer
from roadpart.tables.totals import agree
from roadpart.traffic.inference.evidence import (
    Evidence,
    are_whole,
    known_mean_of,
    numbers_rows,
    varies,
)
from roadpart.traffic.inference.measures.speeds import as_speed, has_daytime_peak
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.schema.modes import mode_named
from roadpart.traffic.schema.roles import (
    MOTOR_CLASSES,
    NOT_MOTOR,
    VALUES,
    is_numbered_part,
    is_part,
    is_understood,
    names_another_measure,
    rank_of,
)

_PER_HOUR = re.compile(r"\bhourly\b|\b(per|vehicles|v|count|car|flow|volume|q) (h|hour)\b")
_PER_MINUTES = re.compile(r"\b([1-9]\d?) minute")


def minutes_named(header: str) -> float | None:
    """Return the minutes in a header such as "Flow (Veh/5 Minutes)"."""
    named = _PER_MINUTES.search(meaning(header))
    return float(named[1]) if named else None


def named_measures(draft: SchemaDraft) -> set[str]:
    """Return the columns of numbers that are named as counts or speeds, and so are nothing else."""
    named = [*draft.numeric("count"), *draft.numeric("speed"), *draft.numeric("travel_time")]
    parts = [header for header in draft.unused() if is_part(header) or header == VALUES]
    parts = [header for header in parts if draft.values(header) is not None]
    doubtful = {"number", "v"} if "u" in draft.headers else {"number"}  # u and v are junctions
    return {header for header in named + parts if meaning(header) not in doubtful}


def find_counts(evidence: Evidence) -> None:
    """Give out the roles of the counts: a total if there is one, or else the classes to add up."""
    draft = evidence.draft
    if draft.is_open("count", "flow"):
        draft.assign("count_back", draft.numeric("count_back"))
        if VALUES in draft.unused():
            _read_bare_values(evidence)
        elif headers := _counted_columns(evidence):
            take_as_count(evidence, headers)
    elif counted := draft.count_columns:
        if mentions(counted[0], "car") and not draft.added and "heavy" not in draft.refused:
            draft.added += [header for header in _parts(draft) if mentions(header, "heavy")][:1]
        _check_chosen_count(evidence)


def take_as_count(evidence: Evidence, headers: list[str], *, is_named: bool = True) -> None:
    """Make the sum of these columns the table's count, or its flow. The largest comes first."""
    draft = evidence.draft
    largest = _largest(draft, headers)
    draft.added += [header for header in headers if header != largest]
    _assign_count_or_flow(evidence, largest, is_named=is_named)


def find_unnamed_count(evidence: Evidence) -> None:
    """Give a count that no header names to the columns that rise by day and fall at night."""
    draft = evidence.draft
    spare = [header for header in draft.countable() if not is_understood(header)]
    misnamed = [h for h in draft.numeric("speed") if has_daytime_peak(evidence, h)]
    if not draft.is_open("count", "flow"):
        return
    # A word such as "nombre" is a name in one language and a number in another.
    vague = [h for h in draft.countable() if not names_another_measure(h) and not mode_named(h)]
    is_last_chance = not draft.columns.keys() & {"speed", "travel_time"}
    if not (
        rising := _rising(evidence, spare + misnamed) or _rising(evidence, vague * is_last_chance)
    ):
        return
    if evidence.parts_of(rising[0], rising):
        take_as_count(evidence, rising[:1], is_named=False)
        return
    # Under headers, several are most likely classes. With none, they may be any measures.
    whole = [header for header in rising if are_whole(draft.amounts(header))]
    taken = rising[:1] if draft.files[0].headerless else whole or rising[:1]
    take_as_count(evidence, taken, is_named=False)
    answers = [_as_count(evidence, *draft.count_columns)]
    answers += [_as_count(evidence, header) for header in rising[:3] if [header] != taken]
    answers.append(Answer(Outcome.NO_COUNTS(), "columns.count", ""))
    draft.log.doubt(Doubt.UNNAMED_COUNT(file=draft.name, name=listed(taken, 5)), *answers)


def blanks_are_zero(draft: SchemaDraft) -> bool:
    """Tell whether the largest column of the count is too often blank beside others for outages."""
    first, others = draft.amounts(*draft.count_columns[:1]), draft.amounts(*draft.added)
    return known_mean_of(np.isnan(first)[others > 0]) > thresholds.ODD_VALUES


def _largest(draft: SchemaDraft, headers: list[str]) -> str:
    return max(headers, key=lambda header: float(np.nansum(draft.amounts(header))))


def _parts(draft: SchemaDraft) -> list[str]:
    """Return the columns of classes, less those that another column sums up."""
    parts = [header for header in draft.countable() if is_part(header)]
    for kind in MOTOR_CLASSES:
        own = [header for header in parts if mentions(header, kind)]
        if summed := [header for header in own if mentions(header, "total")]:
            parts = [header for header in parts if header not in own or header == summed[0]]
    return parts


def _counted_columns(evidence: Evidence) -> list[str]:
    """Return the column of the total, or else the columns to add up."""
    draft, parts = evidence.draft, _parts(evidence.draft)
    totals = [h for h in draft.numeric("count") if not is_part(h) and _could_count(draft, h)]
    # A column that a class exceeds is no total: "Motor" is a motorcycle in Dutch.
    totals = [
        h
        for h in totals
        if not any(_exceeds(draft, part, h) for part in parts if mentions(part, "car"))
    ]
    numbers = [header for header in draft.countable() if draft.has_numbers(header)]
    if parts and not totals:
        unnamed = [h for h in numbers if not is_understood(h) and varies(draft.amounts(h))]
        totals = [
            header
            for header in unnamed[: thresholds.MOST_PARTS]
            if parts[0] in evidence.parts_of(header, numbers)
        ]
    if not totals:
        if not any(mentions(header, "car") or is_numbered_part(header) for header in parts):
            return []  # Lorries alone are not the traffic.
        return [_largest(draft, parts)] if "heavy" in draft.options.columns else parts
    total = _best_total(evidence, totals, numbers)
    others = [header for header in numbers if mentions(header, *NOT_MOTOR)]
    summed = evidence.parts_of(total, numbers) if others else []
    motors = [header for header in summed if header not in others]
    whole = draft.amounts(total)
    if motors != summed and not agree(draft.amounts(*motors), whole):
        draft.log.notes.append(Note.TOTAL_OF_ALL_MODES(name=total))
        return motors
    if others and not parts and agree(draft.amounts(*others), whole):
        return []
    return [total]


def _exceeds(draft: SchemaDraft, first: str, second: str) -> bool:
    """Tell whether one column is the larger in most rows."""
    excess = draft.amounts(first) - draft.amounts(second)
    return bool((excess > 0).sum() > (excess <= 0).sum())


def _could_count(draft: SchemaDraft, header: str) -> bool:
    """Tell whether a column that is named as a count does not number rows or vehicles instead."""
    values = draft.amounts(header)
    if mentions(header, "number") and numbers_rows(values):
        return False
    return known_mean_of(values) < thresholds.MOST_IN_A_ROW


def _best_total(evidence: Evidence, totals: list[str], numbers: list[str]) -> str:
    """Choose among the columns named as counts, and ask if their values leave a rival."""
    draft, best = evidence.draft, totals[0]
    for header in totals[1 : thresholds.MOST_PARTS]:
        if best in evidence.parts_of(header, numbers):
            return header
    unnamed = [header for header in numbers if not is_understood(header)]
    rising = _rising(evidence, totals + unnamed)
    if rising and evidence.day_over_night(best) < thresholds.FLAT:
        # A plain "count" is believed over a column with an unknown name, but not in silence.
        keep = rank_of("count", best) == 0 and rising[0] not in totals
        rivals = [best, rising[0]] if keep else [rising[0], best]
        text = Doubt.FLAT_COUNT(file=draft.name, flat=best, rising=rising[0])
        draft.log.doubt(text, *(_as_count(evidence, header) for header in rivals))
        return rivals[0]
    parts = evidence.parts_of(best, numbers)
    rivals = [
        header
        for header in totals[1:]
        if rank_of("count", header) == rank_of("count", best)
        and header not in parts
        and draft.has_numbers(header)
        and not agree(draft.amounts(header), draft.amounts(best))
    ]
    if rivals:
        answers = [_as_count(evidence, header) for header in [best, *rivals[:2]]]
        answers.append(_as_count(evidence, best, *rivals))
        draft.log.doubt(Doubt.SEVERAL_COLUMNS_FIT(file=draft.name), *answers)
    return best


def _assign_count_or_flow(evidence: Evidence, header: str, *, is_named: bool) -> None:
    """Settle whether a column counts each row's vehicles, or is already vehicles per hour."""
    draft = evidence.draft
    if evidence.only_grows(header):
        raise InputError.tr(
            "{file}: “{name}” grows from row to row, like a running total. Export the vehicles "
            "counted in each interval instead.",
            file=draft.name,
            name=header,
        )
    if minutes_named(header) or _PER_HOUR.search(meaning(header)):
        draft.assign("count" if minutes_named(header) else "flow", [header])
        return
    minutes = draft.options.interval or evidence.interval() or 60
    like_a_rate = is_named and mentions(header, "flow", "intensity", "q")
    is_sure, is_rate = True, like_a_rate
    if minutes != 60 and draft.has_numbers(header):
        is_sure, is_rate = _weigh_rate(evidence, header, minutes, like_a_rate=like_a_rate)
    roles = ("flow", "count") if is_rate else ("count", "flow")
    draft.assign(roles[0], [header])
    if not is_sure:
        _doubt_rate(draft, minutes, roles)


def _weigh_rate(
    evidence: Evidence, header: str, minutes: float, *, like_a_rate: bool
) -> tuple[bool, bool]:
    """Return whether the evidence is clear, and whether it is for an hourly rate.

    Rates that were made from quarter-hour counts are all multiples of four, and so on.
    """
    draft, factor = evidence.draft, 60 / minutes
    parts = evidence.parts_of(header, [h for h in draft.countable() if draft.has_numbers(h)])
    values = np.concatenate([draft.amounts(one) for one in [header, *parts]])
    can_tell = factor.is_integer() and are_whole(values)
    values = np.unique(values[(values > 0) & (values % 1 == 0)])
    not_multiples = can_tell and known_mean_of(values % factor > 0) > thresholds.ODD_VALUES
    many_multiples = can_tell and not not_multiples and len(values) >= thresholds.MULTIPLES_NEEDED
    if not like_a_rate:
        # Figures rounded to tens or hundreds are multiples of four for another reason.
        suspect = many_multiples and np.gcd.reduce(values.astype(np.int64)) == factor
        return not suspect, suspect and rank_of("count", header) != 0
    if header == "flow":  # our own name for vehicles per hour
        return not not_multiples, True
    if many_multiples:
        return True, True
    is_stated = bool(draft.options.interval)
    return is_stated, not (is_stated or (not_multiples and not mentions(header, "intensity")))


def _doubt_rate(draft: SchemaDraft, minutes: float, roles: tuple[str, str]) -> None:
    """Ask whether the count is an hourly rate. The first of the roles was taken."""
    headers = draft.count_columns
    mean = known_mean_of(draft.amounts(*headers))
    figures = {"count": Outcome.COUNTS(n=mean * 60 / minutes), "flow": Outcome.HOURLY_RATES(n=mean)}
    answers = (Answer(figures[role], f"columns.{role}", " + ".join(headers)) for role in roles)
    draft.log.doubt(
        Doubt.COUNT_OR_RATE(file=draft.name, name=headers[0], minutes=minutes), *answers
    )


def _check_chosen_count(evidence: Evidence) -> None:
    """Ask where what the user calls a count has both the name and the values of a rate."""
    draft, minutes = evidence.draft, evidence.interval()
    header = draft.columns.get("count", "")
    is_hourly = mentions(header, "intensity") or _PER_HOUR.search(meaning(header))
    if not is_hourly or not minutes or minutes >= 60 or draft.options.interval:
        return
    if not (np.nan_to_num(draft.amounts(header)) % (60 / minutes)).any():
        _doubt_rate(draft, minutes, ("count", "flow"))


def _read_bare_values(evidence: Evidence) -> None:
    """Settle whether the cells of a wide table, which no header describes, are counts or speeds."""
    draft = evidence.draft
    values, rise = draft.amounts(VALUES), evidence.day_over_night(VALUES)
    too_fast = (values > thresholds.FASTEST_MEAN).sum() > thresholds.OVER_FASTEST * len(values)
    if rise >= thresholds.BUSIER_BY_DAY or too_fast or not draft.is_open("speed"):
        _assign_count_or_flow(evidence, VALUES, is_named=False)
        return
    title = " ".join([draft.name, *draft.files[0].title])
    falls = rise < thresholds.SLOWER_BY_DAY
    like_speeds = falls or not are_whole(values) or mentions(title, "speed")
    answers = [_as_count(evidence, VALUES), as_speed(draft, VALUES)]
    draft.assign("speed" if like_speeds else "count", [VALUES])
    if len(draft.sample):
        text = Doubt.COUNTS_OR_SPEEDS(file=draft.name)
        draft.log.doubt(text, *(answers[::-1] if like_speeds else answers))


def _rising(evidence: Evidence, headers: list[str]) -> list[str]:
    """Return the columns that rise by day as counts do, whole numbers and the largest first."""
    amounts = evidence.draft.amounts
    rising = [header for header in headers if evidence.rises_by_day(header)]
    return sorted(rising, key=lambda h: (not are_whole(amounts(h)), -known_mean_of(amounts(h))))


def _as_count(evidence: Evidence, *headers: str) -> Answer:
    """Return the answer that makes the sum of these columns the count."""
    draft, name = evidence.draft, " + ".join(headers)
    is_flow = draft.columns.get("flow") == headers[0] or _PER_HOUR.search(meaning(headers[0]))
    minutes = 60 if is_flow else draft.options.interval or evidence.interval() or 60
    figure = Outcome.AS_COUNT(name=name, n=known_mean_of(draft.amounts(*headers)) * 60 / minutes)
    return Answer(figure, "columns.flow" if is_flow else "columns.count", name)
