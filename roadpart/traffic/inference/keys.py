"""The law of the key: a value has one sensor, direction, lane, class and time.

Where rows share a key, the other columns and the files' names are searched for what tells them
apart. Only what is left after that is averaged, or asked about.
"""

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy

from roadpart._support.language import listed
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import combined, distinct
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import mentions
from roadpart.tables.model import Answer
from roadpart.tables.totals import total_among
from roadpart.traffic.inference.evidence import Evidence, known_mean_of
from roadpart.traffic.inference.reshape.file_names import FACET_COLUMNS, name_columns
from roadpart.traffic.inference.sensor_columns import holds_kinds, holds_sides
from roadpart.traffic.schema.directions import is_total
from roadpart.traffic.schema.roles import FILE_NAME, NAMING_ROLES, SENSOR_ROLES, is_understood

_MEASURES = ("speed", "occupancy", "percent", "weather", "travel", "updated")


def key_from_file_names(evidence: Evidence) -> None:
    """Give roles to the direction, turn and lane in the files' names, where they are the key's."""
    draft = evidence.draft
    draft.add_constants(name_columns(draft))
    # "A17 NB" says which way. "A17 North Street" does not, nor may "counts north", of a district.
    rests = draft.texts(FACET_COLUMNS["rest"])
    are_plain = draft.columns.get("id") == FILE_NAME and not any(
        mentions(r, "street") for r in rests
    )
    sensors = evidence.series(roles=NAMING_ROLES).max(initial=0)
    for role, header in FACET_COLUMNS.items():
        if role in SENSOR_ROLES and header in draft.unused() and draft.texts(header):
            parts_a_sensor = evidence.series(header, roles=NAMING_ROLES).max() > sensors
            draft.assign(role, [header] if are_plain or parts_a_sensor else [])


def complete_key(evidence: Evidence, counted: list[str]) -> None:
    """Give roles to the columns that tell apart rows of one key. `counted` add up to the count."""
    draft = evidence.draft
    key_from_file_names(evidence)
    if not _has_repeats(evidence):
        return
    candidates = [header for header in draft.judged() if _is_a_label(evidence, header)]
    for role, holds in (("direction", holds_sides), ("mode", holds_kinds)):
        named = [h for h in candidates if h in draft.unused() and holds(draft, h)]
        draft.assign(role, [header for header in named if _tells_apart(evidence, header)])
    is_settled = "lane" in draft.options.columns or draft.options.repeats == "average"
    if counted and not is_settled and _has_repeats(evidence):
        unnamed = [header for header in candidates if header in draft.unused()]
        if found := _fewest_that_explain(evidence, unnamed):
            _ask_what_they_are(evidence, found, counted)


def total_directions(evidence: Evidence, counted: list[str]) -> frozenset[str]:
    """Return each direction, such as "2" beside "0" and "1", that is the sum of two others."""
    draft = evidence.draft
    if "direction" not in draft.columns or not counted:
        return frozenset()
    codes, texts = distinct(draft.sample[draft.columns["direction"]])
    if not 2 < len(texts) <= thresholds.MOST_LABELS:
        return frozenset()
    series = evidence.series(roles=[role for role in SENSOR_ROLES if role != "direction"])
    counts = pd.Series(draft.amounts(*counted)).groupby([codes, series, evidence.times]).mean()
    totals = set()
    for _, rows in counts.unstack(0).groupby(level=0):
        own = rows.dropna(axis=1, how="all")
        if own.shape[1] == 3 and (total := total_among(own.to_numpy().T)) is not None:
            totals.add(texts[own.columns[total]])
    return frozenset(totals)


def ask_about_two_ways(evidence: Evidence) -> None:
    """Take two unknown words that a counter gives its single vehicles as directions, and ask.

    Such rows share no key, so no repeats can show that a column belongs to it.
    """
    draft = evidence.draft
    series = evidence.series(roles=NAMING_ROLES)
    days = np.nan_to_num(evidence.times) // DAY_SECONDS
    for header in draft.judged() if draft.is_open("direction") else ():
        is_named = is_understood(header) and header not in draft.constants
        if is_named or not draft.labels(header):
            continue
        rows = pd.Series(days).groupby([series, days, distinct(draft.sample[header])[0]]).size()
        sizes = rows.groupby(level=[0, 1])
        if (
            sizes.size().max() == 2
            and sizes.max().sum() < thresholds.TWO_WAYS_RATIO * (sizes.sum() - sizes.max()).sum()
        ):
            draft.assign("direction", [header])
            hourly = len(days) / len(
                combined([series, pd.factorize(evidence.times // 3600)[0] + 1])[1]
            )
            draft.log.doubt(
                Doubt.COULD_BE_DIRECTIONS(file=draft.name, name=header),
                Answer(Outcome.TWO_DIRECTIONS_OF(n=hourly / 2), "columns.direction", header),
                Answer(Outcome.ONE_DIRECTION_OF(n=hourly), "columns.direction", ""),
            )
            return


def _has_repeats(evidence: Evidence) -> bool:
    """Tell whether more rows share a key than slips would explain."""
    keys = evidence.keys()[1]
    repeats = len(keys) - len(np.unique(keys))
    return repeats >= max(thresholds.FEWEST_REPEATS, thresholds.FEW_REPEATS * len(keys))


def _tells_apart(evidence: Evidence, header: str) -> bool:
    return evidence.repeats(header) < (1 - thresholds.REPEATS_LEFT) * evidence.repeats()


def _is_a_label(evidence: Evidence, header: str) -> bool:
    """Tell whether a column has a few values for each series, as lanes have and measures do not."""
    if mentions(header, *_MEASURES) or evidence.rises_by_day(header):
        return False
    codes = distinct(evidence.draft.sample[header])[0]
    labels = pd.Series(codes).groupby(evidence.series()).nunique().max()
    at_once = np.bincount(evidence.keys()[1]).max()
    return bool(1 < labels <= min(thresholds.MOST_LABELS, thresholds.LABELS_PER_REPEAT * at_once))


def _fewest_that_explain(evidence: Evidence, candidates: list[str]) -> list[str]:
    """Return columns that together tell the rows apart, none of which can be spared."""
    most_left = thresholds.REPEATS_LEFT * evidence.repeats()
    if evidence.repeats(*candidates) > most_left:
        return []
    found = list(candidates)
    for header in reversed(candidates):  # The file's name is last, and so the first to go.
        if evidence.repeats(*(other for other in found if other != header)) <= most_left:
            found.remove(header)
    return found


def _ask_what_they_are(evidence: Evidence, found: list[str], counted: list[str]) -> None:
    """Ask whether the rows that these columns tell apart are lanes, directions or the same."""
    draft = evidence.draft
    rows, keys = evidence.keys()
    codes, labels = distinct(draft.sample[found[0]])
    are_parts = np.array([not mentions(label, "total", "both") for label in labels])[codes][rows]
    flows = pd.Series(evidence.per_hour() * draft.amounts(*counted)[rows])
    mean = known_mean_of(flows.to_numpy())
    lanes = [*filter(None, [draft.columns.get("lane")]), *draft.more_lanes, *found]
    added = (flows * are_parts).groupby(keys).sum().mean()
    answers = [
        Answer(Outcome.LANES_ADDED(n=added), "columns.lane", " + ".join(lanes)),
        Answer(Outcome.SAME_TRAFFIC(n=mean), "repeats", "average"),
    ]
    two_ways = [
        h
        for h in found
        if draft.is_open("direction") and _label_means(evidence, h, flows).size().max() == 2
    ]
    each_way = Outcome.TWO_DIRECTIONS_OF(n=added / 2)
    answers += [Answer(each_way, "columns.direction", header) for header in two_ways]
    # With no date, the rows of one hour are most likely different days.
    are_days = not evidence.clock.dated and mentions(found[0], "day", "week", "month", "year")
    spread = (flows - flows.groupby(keys).transform("mean")).abs().mean()
    are_exports = found[0] in draft.constants and spread < thresholds.SAME_TRAFFIC * mean
    if are_days or are_exports:
        answers[:2] = answers[1], answers[0]
    elif two_ways == found and len(found) == 1 and _look_like_directions(evidence, found[0], flows):
        answers.insert(0, answers.pop())
        draft.assign("direction", found)
    else:
        draft.assign("lane", found)
        draft.more_lanes = lanes[1:]
    draft.log.doubt(Doubt.ROWS_DIFFER_IN(file=draft.name, name=listed(found)), *answers)


def _label_means(evidence: Evidence, header: str, flows: pd.Series) -> SeriesGroupBy:
    """Return the mean flow under each of a column's labels but totals, grouped by series."""
    rows, (codes, labels) = evidence.keys()[0], distinct(evidence.draft.sample[header])
    parts = flows.where(np.array([not is_total(label) for label in labels])[codes][rows])
    return parts.groupby([evidence.series()[rows], codes[rows]]).mean().dropna().groupby(level=0)


def _look_like_directions(evidence: Evidence, header: str, flows: pd.Series) -> bool:
    """Tell whether two labels are words, unlike lanes, and of one size, unlike classes."""
    means = _label_means(evidence, header, flows)
    are_alike = means.max().sum() < thresholds.TWO_WAYS_RATIO * means.min().sum()
    return bool(are_alike) and evidence.draft.values(header) is None
