"""Find the columns that hold a table's counts and speeds, by their names and their values."""

import re

import numpy as np

from roadpart._support.arrays import Vector
from roadpart._support.language import listed
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart.errors import InputError
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.model import Answer
from roadpart.traffic.schema.evidence import BUSIER_BY_DAY, Evidence, agree, known_mean_of
from roadpart.traffic.schema.layout import Layout
from roadpart.traffic.schema.roles import MOTOR_CLASSES, NOT_MOTOR, is_header, rank_of

VALUES = "(values)"  # a wide table's cells, when its headers do not say what they measure
FASTEST_MEAN = 160
_PER_HOUR = re.compile(r"\bhourly\b|\b(per|vehicles|v|count|car|flow|volume|q) (h|hour)\b")
_PER_MINUTES = re.compile(r"\b([1-9]\d?) minute")
_NUMBERED_PART = re.compile(r"\b(class|lane) \d|\d (c?m\b(?! s)|axle)")
_NO_COUNTS = ("speed", "status", "percent", "occupancy", "extreme", "weather", "gap", "id", "type")
_OTHER_THINGS = (
    *_NO_COUNTS,
    "travel",
    "passenger",
    "length",
    "daily",
    "lanes",
    "row",
    "week",
    "lon",
    "lat",
    "date",
    *NOT_MOTOR,
)
_MOST_IN_A_ROW = 500_000  # More than this is the number of a vehicle, not a number of vehicles.
_ENOUGH_VALUES = 12  # so many different multiples of four do not come by chance


def is_part(header: str) -> bool:
    """Tell whether a header names one class of motor vehicle, or one lane."""
    if mentions(header, *_NO_COUNTS, *NOT_MOTOR) or meaning(header).startswith("v "):
        return False
    return mentions(header, *MOTOR_CLASSES) or bool(_NUMBERED_PART.search(meaning(header)))


def is_understood(header: str) -> bool:
    """Tell whether a header says what its column holds."""
    return is_header(header) or mentions(header, *_OTHER_THINGS)


def minutes_named(header: str) -> float:
    """Return the minutes in a header such as "Flow (Veh/5 Minutes)", or NaN."""
    named = _PER_MINUTES.search(meaning(header))
    return float(named[1]) if named else np.nan


def reserve_named(layout: Layout) -> set[str]:
    """Return the columns of numbers that are named as counts or speeds, and so are nothing else."""
    named = [*layout.numeric("count"), *layout.numeric("speed"), *layout.numeric("travel_time")]
    parts = [header for header in layout.unused() if is_part(header) or header == VALUES]
    doubtful = {"number", "v"} if "u" in layout.headers else {"number"}  # u and v are junctions
    return {header for header in named + parts if meaning(header) not in doubtful}


def find_speed(evidence: Evidence) -> None:
    """Give out the role of speed, to a column whose values could be speeds."""
    layout = evidence.layout
    named = [h for h in layout.numeric("speed") if not _swells_like_a_count(evidence, h)]
    if layout.is_open("speed", "travel_time") and named:
        rivals = [h for h in named if rank_of("speed", h) == rank_of("speed", named[0])]
        layout.assign("speed", named)
        if len(rivals) > 1 and layout.has_numbers(rivals[1]):
            _doubt_between(layout, [_as_speed(layout, header) for header in rivals[:3]])


def find_counts(evidence: Evidence) -> None:
    """Give out the roles of the counts: a total if there is one, or else the classes to add up."""
    layout = evidence.layout
    if layout.is_open("count", "flow"):
        layout.assign("count_back", layout.numeric("count_back"))
        if VALUES in layout.unused():
            _read_bare_values(evidence)
        elif headers := _counted_columns(evidence):
            take_as_count(evidence, headers)
    elif counted := layout.columns.get("count") or layout.columns.get("flow"):
        if mentions(counted, "car") and not layout.added and "heavy" not in layout.refused:
            layout.added += [h for h in _parts(layout) if mentions(h, "heavy")][:1]
        _check_chosen_count(evidence)
    if layout.added and (counted := layout.columns.get("count") or layout.columns.get("flow")):
        names = listed([counted, *layout.added])
        layout.log.notes.append(Note.COLUMNS_ADDED(names=names))


def take_as_count(evidence: Evidence, headers: list[str]) -> None:
    """Make the sum of these columns the table's count, or its flow."""
    evidence.layout.added += headers[1:]
    _assign_count_or_flow(evidence, headers[0])


def find_unnamed_count(evidence: Evidence) -> None:
    """Give a count that no header names to a column that rises by day and falls at night."""
    layout = evidence.layout
    misnamed = [h for h in layout.numeric("speed") if _swells_like_a_count(evidence, h)]
    if layout.is_open("count", "flow") and (rising := _rising(evidence, _spare(layout) + misnamed)):
        _assign_count_or_flow(evidence, rising[0], is_named=False)
        if not evidence.parts_of(rising[0], rising):
            text = Doubt.UNNAMED_COUNT(
                file=layout.name,
                name=rising[0],
            )
            layout.log.doubt(text, *(_as_count(evidence, h) for h in rising[:3]), _as_none("count"))


def find_unnamed_speed(evidence: Evidence) -> None:
    """In a table with no header row, give the speed to a column whose values could be speeds."""
    layout = evidence.layout
    if layout.tables[0].headerless and layout.is_open("speed"):
        speeds = [header for header in _spare(layout) if _could_be_speeds(evidence, header)]
        speeds.sort(key=lambda header: not _varies(layout.amounts(header)))
        if layout.assign("speed", speeds):
            text = Doubt.UNNAMED_SPEED(
                file=layout.name,
            )
            layout.log.doubt(text, *(_as_speed(layout, h) for h in speeds[:3]), _as_none("speed"))


def _spare(layout: Layout) -> list[str]:
    return [h for h in layout.unused()[:200] if layout.has_numbers(h) and not is_understood(h)]


def _parts(layout: Layout) -> list[str]:
    """Return the columns of classes, less those that another column sums up."""
    parts = [h for h in layout.unused()[:200] if is_part(h) and layout.values(h) is not None]
    for kind in MOTOR_CLASSES:
        own = [header for header in parts if mentions(header, kind)]
        if summed := [header for header in own if mentions(header, "total")]:
            parts = [header for header in parts if header not in own or header == summed[0]]
    return parts


def _counted_columns(evidence: Evidence) -> list[str]:
    """Return the column of the total, or else the columns to add up."""
    layout, parts = evidence.layout, _parts(evidence.layout)
    totals = [header for header in layout.numeric("count") if not is_part(header)]
    totals = [h for h in totals if not (mentions(h, "number") and _numbers_rows(layout.amounts(h)))]
    totals = [h for h in totals if known_mean_of(layout.amounts(h)) < _MOST_IN_A_ROW]
    numbers = [header for header in layout.unused() if layout.has_numbers(header)]
    if not totals:
        unnamed = [header for header in numbers if not is_understood(header)]
        wholes = [h for h in unnamed[:40] if set(evidence.parts_of(h, numbers)) >= set(parts[:1])]
        totals = [header for header in wholes if parts and _varies(layout.amounts(header))]
    if not totals:
        if not any(mentions(h, "car") or _NUMBERED_PART.search(meaning(h)) for h in parts):
            return []  # Lorries alone are not the traffic.
        parts.sort(key=lambda header: not mentions(header, "car"))
        if "heavy" in layout.options.columns:
            return parts[:1]
        _doubt_other_classes(evidence, parts)
        return parts
    total = _best_total(evidence, totals, numbers)
    others = [header for header in numbers if mentions(header, *NOT_MOTOR)]
    if others and parts:
        with_them, without = (
            agree(_sum(layout, some), layout.amounts(total)) for some in (parts + others, parts)
        )
        if with_them and not without:
            text = Note.TOTAL_OF_ALL_MODES(name=total)
            layout.log.notes.append(text)
            return parts
    return [total]


def _doubt_other_classes(evidence: Evidence, parts: list[str]) -> None:
    """Ask about columns of whole numbers that stand among the classes under unknown names."""
    layout = evidence.layout
    later = layout.headers[min(map(layout.headers.index, parts)) :]
    others = [
        h for h in _spare(layout) if h in later and h not in parts and _varies(layout.amounts(h))
    ]
    if others := [header for header in others if not np.nansum(layout.amounts(header) % 1)]:
        per_hour = 60 / (layout.options.interval or evidence.interval() or 60)
        few, more = (
            per_hour * known_mean_of(_sum(layout, some)) for some in (parts, parts + others)
        )
        layout.log.doubt(
            Doubt.OTHER_CLASSES(
                file=layout.name,
                names=listed(others, 10),
            ),
            Answer(
                Outcome.WITHOUT_THEM(n=few),
                "columns.count",
                " + ".join(parts),
            ),
            Answer(
                Outcome.WITH_THEM(n=more),
                "columns.count",
                " + ".join(parts + others),
            ),
        )


def _best_total(evidence: Evidence, totals: list[str], numbers: list[str]) -> str:
    layout, best = evidence.layout, totals[0]
    for header in totals[1:10]:
        if best in evidence.parts_of(header, numbers):
            return header
    unnamed = [header for header in numbers if not is_understood(header)]
    rising = _rising(evidence, totals + unnamed)
    if rising and evidence.day_over_night(best) < 1.05:
        # A plain "count" is believed over a column with an unknown name, but not in silence.
        keep = rank_of("count", best) == 0 and rising[0] not in totals
        rivals = [best, rising[0]] if keep else [rising[0], best]
        text = Doubt.FLAT_COUNT(
            file=layout.name,
            flat=best,
            rising=rising[0],
        )
        layout.log.doubt(text, *(_as_count(evidence, header) for header in rivals))
        return rivals[0]
    parts = evidence.parts_of(best, numbers)
    rivals = [
        header
        for header in totals[1:]
        if rank_of("count", header) == rank_of("count", best)
        and header not in parts
        and layout.has_numbers(header)
        and not agree(layout.amounts(header), layout.amounts(best))
    ]
    if rivals:
        _doubt_between(layout, [_as_count(evidence, header) for header in [best, *rivals[:2]]])
    return best


def _assign_count_or_flow(evidence: Evidence, header: str, *, is_named: bool = True) -> None:
    """Settle whether a column counts each row's vehicles, or is already vehicles per hour."""
    layout, name = evidence.layout, meaning(header)
    if evidence.only_grows(header):
        raise InputError.tr(
            "{file}: “{name}” grows from row to row, like a running total. Export the vehicles "
            "counted in each interval instead.",
            file=layout.name,
            name=header,
        )
    minutes = layout.options.interval or evidence.interval() or 60
    if not np.isnan(minutes_named(header)) or _PER_HOUR.search(name):
        layout.assign("flow" if np.isnan(minutes_named(header)) else "count", [header])
        return
    like_a_rate = is_named and mentions(header, "flow", "intensity", "q")
    is_sure, is_rate = True, like_a_rate
    if minutes != 60 and layout.has_numbers(header):
        is_sure, is_rate = _weigh_rate(evidence, header, minutes, like_a_rate=like_a_rate)
    roles = ("flow", "count") if is_rate else ("count", "flow")
    layout.assign(roles[0], [header])
    if not is_sure:
        _doubt_rate(layout, header, minutes, roles)


def _weigh_rate(
    evidence: Evidence, header: str, minutes: float, *, like_a_rate: bool
) -> tuple[bool, bool]:
    """Return whether the evidence is clear, and whether it is for an hourly rate."""
    layout, factor = evidence.layout, 60 / minutes
    parts = evidence.parts_of(header, [h for h in layout.unused() if layout.has_numbers(h)])
    values = np.concatenate([layout.amounts(one) for one in [header, *parts]])
    values = np.unique(values[values > 0])
    can_tell = factor.is_integer() and not (values % 1).any()
    not_multiples = can_tell and (values % factor > 0).mean() > 0.1 if len(values) else False
    many_multiples = can_tell and not not_multiples and len(values) >= _ENOUGH_VALUES
    if not like_a_rate:
        # Figures rounded to tens or hundreds are multiples of four for another reason.
        suspect = many_multiples and np.gcd.reduce(values.astype(np.int64)) == factor
        return not suspect, suspect and rank_of("count", header) != 0
    if header == "flow":  # our own name for vehicles per hour
        return not not_multiples, True
    if many_multiples:
        return True, True
    is_count = bool(layout.options.interval) or (
        not_multiples and not mentions(header, "intensity")
    )
    return bool(layout.options.interval), not is_count


def _doubt_rate(layout: Layout, header: str, minutes: float, roles: tuple[str, str]) -> None:
    mean = known_mean_of(_sum(layout, [header, *layout.added]))
    figures = {
        "count": Outcome.COUNTS(n=mean * 60 / minutes),
        "flow": Outcome.HOURLY_RATES(n=mean),
    }
    text = Doubt.COUNT_OR_RATE(
        file=layout.name,
        name=header,
        minutes=minutes,
    )
    columns = " + ".join([header, *layout.added])
    layout.log.doubt(text, *(Answer(figures[role], f"columns.{role}", columns) for role in roles))


def _check_chosen_count(evidence: Evidence) -> None:
    """Warn where what the user calls a count has both the name and the values of a rate."""
    layout, minutes = evidence.layout, evidence.interval()
    header = layout.columns.get("count", "")
    is_hourly = mentions(header, "intensity") or _PER_HOUR.search(meaning(header))
    if not is_hourly or not minutes or minutes >= 60 or layout.options.interval:
        return
    if not (np.nan_to_num(layout.amounts(header)) % (60 / minutes)).any():
        _doubt_rate(layout, header, minutes, ("count", "flow"))


def _read_bare_values(evidence: Evidence) -> None:
    layout = evidence.layout
    values, rise = layout.amounts(VALUES), evidence.day_over_night(VALUES)
    if (
        rise >= BUSIER_BY_DAY
        or (values > FASTEST_MEAN).sum() > 0.02 * len(values)
        or not layout.is_open("speed")
    ):
        _assign_count_or_flow(evidence, VALUES, is_named=False)
        return
    title = " ".join([layout.name, *layout.tables[0].title])
    like_speeds = rise < 0.98 or np.nansum(values % 1) > 0 or mentions(title, "speed")
    answers = [_as_count(evidence, VALUES), _as_speed(layout, VALUES)]
    answers = answers[::-1] if like_speeds else answers
    layout.assign("speed" if like_speeds else "count", [VALUES])
    if len(layout.sample):
        text = Doubt.COUNTS_OR_SPEEDS(file=layout.name)
        layout.log.doubt(text, *answers)


def _rising(evidence: Evidence, headers: list[str]) -> list[str]:
    """Return the columns that rise by day as counts do, whole numbers and the largest first."""
    amounts = evidence.layout.amounts
    rising = [header for header in headers if evidence.day_over_night(header) >= BUSIER_BY_DAY]
    rising = [header for header in rising if not _only_tells_the_time(evidence, header)]
    return sorted(rising, key=lambda h: (np.nansum(amounts(h) % 1) > 0, -known_mean_of(amounts(h))))


def _numbers_rows(values: Vector) -> bool:
    return len(np.unique(values)) > 8 and bool((np.diff(values) == 1).mean() > 0.8)


def _only_tells_the_time(evidence: Evidence, header: str) -> bool:
    """Tell whether a column just numbers the rows, or the slots of the day."""
    values, clock = evidence.layout.amounts(header), evidence.times % DAY_SECONDS
    known = np.isfinite(values + clock)
    if not (_varies(values[known]) and _varies(clock[known])):
        return False
    return _numbers_rows(values) or bool(np.corrcoef(values[known], clock[known])[0, 1] > 0.99)


def _could_be_speeds(evidence: Evidence, header: str) -> bool:
    values = evidence.layout.amounts(header)
    values = values[values > 0]
    in_range = len(values) and np.median(values) >= 15 and np.quantile(values, 0.9) <= FASTEST_MEAN
    is_flat = not evidence.day_over_night(header) >= BUSIER_BY_DAY
    return bool(in_range) and is_flat and not _only_tells_the_time(evidence, header)


def _swells_like_a_count(evidence: Evidence, header: str) -> bool:
    values = evidence.layout.amounts(header)
    moving = values[values > 0]
    if not len(moving) or not evidence.day_over_night(header) > 2:
        return False
    # Speeds that are written as 0 on empty nights also seem to rise by day.
    return bool(np.quantile(moving, 0.9) > 3 * np.quantile(moving, 0.1))


def _varies(values: Vector) -> bool:
    return len(np.unique(values[np.isfinite(values)])) > 2


def _sum(layout: Layout, headers: list[str]) -> Vector:
    return np.asarray(np.nansum([layout.amounts(header) for header in headers], axis=0))


def _doubt_between(layout: Layout, answers: list[Answer]) -> None:
    layout.log.doubt(Doubt.SEVERAL_COLUMNS_FIT(file=layout.name), *answers)


def _as_count(evidence: Evidence, header: str) -> Answer:
    layout = evidence.layout
    is_flow = layout.columns.get("flow") == header or _PER_HOUR.search(meaning(header))
    minutes = 60 if is_flow else layout.options.interval or evidence.interval() or 60
    mean = known_mean_of(layout.amounts(header)) * 60 / minutes
    figure = Outcome.AS_COUNT(name=header, n=mean)
    return Answer(figure, "columns.flow" if is_flow else "columns.count", header)


def _as_speed(layout: Layout, header: str) -> Answer:
    mean = known_mean_of(layout.amounts(header))
    return Answer(
        Outcome.AS_SPEED(name=header, n=mean),
        "columns.speed",
        header,
    )


def _as_none(role: str) -> Answer:
    return Answer(
        Outcome.NO_COUNTS() if role == "count" else Outcome.NO_SPEEDS(), f"columns.{role}", ""
    )
