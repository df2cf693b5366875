"""Read what the headers of a wide table say of each column: its key, and what it measures."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from roadpart._support.threads import lazy
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import loose, words
from roadpart.tables.glossary import is_known_word, meaning, mentions
from roadpart.tables.totals import agree
from roadpart.traffic.inference.evidence import Evidence, are_whole, numbers_rows, varies
from roadpart.traffic.inference.measures.volumes import named_measures
from roadpart.traffic.inference.reshape.file_names import file_ids
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.inference.times import find_clock, time_columns
from roadpart.traffic.schema.directions import compass_bearing, is_total
from roadpart.traffic.schema.facets import Facets, are_opposite, split_measure, split_name
from roadpart.traffic.schema.modes import is_kind_of_vehicle, mode_named
from roadpart.traffic.schema.roles import (
    MOTOR_CLASSES,
    NO_COUNTS,
    NOT_MOTOR,
    VALUES,
    is_part,
    is_understood,
    names_an_id,
    names_another_measure,
    rank_of,
)
from roadpart.traffic.schema.speed_classes import class_bounds, find_classes

_NO_SENSORS = (
    "status",
    "weather",
    "year",
    "month",
    "week",
    "day",
    "weekday",
    "minute",
    "lon",
    "lat",
)
_MOST_SIDES = 8  # the points of the compass
Parsed = dict[str, Facets]


@dataclass(frozen=True)
class Column:
    """One column of numbers in a wide table.

    Attributes
    ----------
    label
        Unknown words that tell it from others with the same facets.
    stem
        What it measures, or `VALUES`.
    is_a_count, is_named_count
        Whether it counts something by its name or its values; and by its name alone.
    """

    id: str
    direction: str
    turn: str
    lane: str
    label: str
    stem: str
    is_a_count: bool
    is_named_count: bool

    @property
    def key(self) -> tuple[str, ...]:
        """All that says which series the column is of."""
        return self.id, self.direction, self.turn, self.lane, self.label

    @property
    def is_general(self) -> bool:
        """Whether it is a count of no particular class."""
        return self.is_a_count and not is_part(self.stem) and not mode_named(self.stem)

    @property
    def is_a_speed(self) -> bool:
        """Whether its name says that it holds speeds."""
        return rank_of("speed", self.stem) is not None

    @property
    def kind(self) -> str:
        """What is the same for counts of one class, such as "Bikes" and "All bikes"."""
        return "" if self.is_general else meaning(self.stem).replace("total", "").strip()


Columns = dict[str, Column]


def read_headers(draft: SchemaDraft) -> Columns:
    """Return each column of numbers that has no other role, or none if the table is not wide."""
    wide = _WideTable(draft)
    parsed = wide.with_unlisted_sensors(_with_valid_facets(draft, wide.split()))
    return wide.as_columns(parsed) if any(any(one.key) for one in parsed.values()) else wide.pair()


class _WideTable:
    """The columns of numbers that may be readings, and whether their headers name sensors."""

    def __init__(self, draft: SchemaDraft) -> None:
        self.draft = draft
        self.times = time_columns(draft)
        self.is_told = draft.options.shape == "sensors"
        clocks = {header for header in self.times if not re.search(r"\d", header)}
        # "Direction of travel" holds a few codes, where "Direction 1" holds counts.
        codes = {
            h
            for h in draft.free("direction")
            if 0 < len(draft.texts(h)) <= thresholds.MOST_CHANNELS
        }
        codes -= {header for header in codes if re.search(r"\d", header)}
        others = clocks | codes | draft.repeated
        unused = (header for header in draft.unused() if header not in others)
        self.headers = [header for header in unused if draft.values(header) is not None]

    @lazy
    def may_name_sensors(self) -> bool:
        """Whether the table has times, and its rows do not name their own sensors."""
        draft = self.draft
        if not (self.times or "time" in draft.columns) or not draft.is_open("id"):
            return False
        if "speed" in draft.columns and not self.is_told:
            return False
        # "Site 3" holds the counts of that site, and not ids.
        plain = [h for h in draft.judged() if draft.values(h) is None or not re.search(r"\d", h)]
        return not any(
            draft.known.support(header, draft.texts(header))
            for header in plain
            if loose(header) not in draft.known.anywhere
            and not numbers_rows(draft.amounts(header))
            and (draft.values(header) is None or names_an_id(header) or not is_understood(header))
        )

    @lazy
    def file_is_known(self) -> bool:
        """Whether the file's name is that of a sensor."""
        return loose(file_ids(self.draft)[0]) in self.draft.known.anywhere

    @lazy
    def evidence(self) -> Evidence:
        """The table with a clock that is good enough to tell day from night."""
        trial = self.draft.trial()
        trial.options = replace(trial.options, date_order=trial.options.date_order or "dmy")
        trial.is_whole = True
        trial.taken |= named_measures(trial) | {h for h in self.headers if re.search(r"\d", h)}
        return Evidence(trial, find_clock(trial))

    def split(self) -> Parsed:
        """Return each header's facets, with a sensor only if enough of them name known ones."""
        draft, sides = self.draft, self.draft.is_open("direction")
        measures = [*draft.numeric("count"), *draft.numeric("speed")]
        for ids in (
            (draft.known.in_id_columns, draft.known.anywhere) if self.may_name_sensors else ()
        ):
            parsed = {header: split_name(header, ids, sides=sides) for header in self.headers}
            named = {loose(one.id) for one in parsed.values() if self._is_an_id(one.id)}
            has_own_measures = any(h in parsed and not any(parsed[h].key) for h in measures)
            if len(named) > 1 or (named and not has_own_measures):
                return parsed
        return {header: split_name(header, sides=sides) for header in self.headers}

    def with_unlisted_sensors(self, parsed: Parsed) -> Parsed:
        """Name a sensor after each column that looks like one, though no street has its name."""
        known = [h for h, one in parsed.items() if one.id and not mentions(h, *NO_COUNTS[1:])]
        names = {
            header: name
            for header, one in parsed.items()
            if not one.id and not mentions(header, *_NO_SENSORS) and header not in self.times
            if (name := split_measure(one.rest)[1]) and not is_known_word(name)
        }
        if not names or not self.may_name_sensors:
            return parsed
        if known:
            names = {header: name for header, name in names.items() if self._is_like(header, known)}
            # Columns that add up to a known sensor's are its lanes or its directions.
            for whole in known[: thresholds.MOST_PARTS] if len(names) > 1 else ():
                for part in self.evidence.parts_of(whole, list(names)):
                    parsed[part] = replace(parsed[part], id=parsed[whole].id)
                    parsed[whole] = replace(
                        parsed[whole], rest=split_measure(parsed[whole].rest)[0]
                    )
                    del names[part]
        elif not self._are_sensors(names, parsed):
            return parsed
        return parsed | {
            header: replace(parsed[header], id=name, rest=split_measure(parsed[header].rest)[0])
            for header, name in names.items()
            if varies(self.draft.amounts(header)) or self.is_told
        }

    def as_columns(self, parsed: Parsed) -> Columns:
        """Split the rest of each header into what it measures and a label.

        Unknown words are a label where they alone tell two counts apart. Elsewhere they describe
        the sensor, or are the name of a measure in a language that the glossary lacks.
        """
        sharing = Counter(
            one.key for header, one in parsed.items() if not mentions(header, "status")
        )
        columns = {h: self._as_column(h, one, sharing[one.key] == 1) for h, one in parsed.items()}
        columns = _with_unknown_opposites(columns)
        labels: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for one in columns.values():
            if one.is_a_count:
                labels[*one.key[:-1], one.kind].add(one.label)
        shared: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for key, found in labels.items():
            if any(key[:-1]) and len(found - {""}) > 1:
                shared[key[:-1]] |= found - {""}
        return {
            header: replace(one, label=_nearest_label(one.label, shared.get(one.key[:-1], set())))
            for header, one in columns.items()
        }

    def pair(self) -> Columns:
        """Return columns with unknown names as labelled counts, if each row has two of like size.

        They may be two directions under the names of places. The law of the key will ask.
        """
        draft = self.draft
        unknown = [h for h in self.headers[: thresholds.MOST_PARTS] if not is_understood(h)]
        if (
            len(unknown) < 2
            or find_classes(self.headers)
            or not draft.is_open("direction")
            or draft.free("direction")
        ):
            return {}
        counts = [h for h in unknown if draft.has_numbers(h) and self._could_count(h)]
        totals = [
            *draft.numeric("count"),
            *(h for h in counts if self.evidence.parts_of(h, counts)),
        ]
        sides = [header for header in counts if header not in totals]
        if len(sides) < 2:
            return {}
        values = np.array([draft.amounts(header) for header in sides])
        values = values[:, np.isfinite(values).sum(axis=0) > 1]
        ratio = np.nanmax(values, axis=0, initial=0).sum() / max(
            np.nanmin(values, axis=0, initial=np.inf).sum(), 1
        )
        are_pairs = values.size and np.isfinite(values).sum(axis=0).max() == 2
        add_up = all(agree(draft.amounts(*sides), draft.amounts(total)) for total in totals)
        if not (are_pairs and add_up and ratio < thresholds.TWO_WAYS_RATIO):
            return {}
        return {
            h: Column("", "", "", "", h * (h in sides), VALUES, True, True) for h in sides + totals
        }

    def _as_column(self, header: str, facets: Facets, is_alone: bool) -> Column:
        """Return a column with all its unknown words as its label. `is_alone`: in its key."""
        measure, other = split_measure(facets.rest)
        is_keyed = any(facets.key)
        if not is_keyed or class_bounds(facets.rest) or (not facets.id and is_part(facets.rest)):
            measure, other = facets.rest, ""
        elif facets.id and len(other.split()) > 1 and mentions(measure, *MOTOR_CLASSES):
            measure = ""  # "A17 (by the bus station)"
        is_bare = meaning(measure) in {"", "h", "hour"}
        is_named = is_total(measure) or is_part(measure) or rank_of("count", measure) is not None
        is_named |= bool(mode_named(measure)) and not mentions(measure, *NO_COUNTS)
        if is_bare and other and not (facets.id and is_alone):
            # An unknown word may name a count, or anything else.
            is_a_count = not names_another_measure(other) and self._could_count(header)
            stem = VALUES if is_a_count else facets.rest
        elif is_bare:
            is_a_count, stem = is_keyed, VALUES
        else:
            is_a_count = is_named or (not is_understood(measure) and self._could_count(header))
            stem = measure
        return Column(
            facets.id, facets.direction, facets.turn, facets.lane, other, stem, is_a_count, is_named
        )

    def _could_count(self, header: str) -> bool:
        values = self.draft.amounts(header)
        if not self.draft.has_numbers(header):
            return True
        return are_whole(values) and self.evidence.varies_like_traffic(header)

    def _is_an_id(self, text: str) -> bool:
        """Tell a sensor from a word that some column of the streets has too, such as "car"."""
        if not text or (is_known_word(text) and is_kind_of_vehicle(text)):
            return False
        is_vague = (text.isdecimal() and len(text) <= thresholds.SHORT_ID) or any(
            split_name(text).key
        )
        return not (is_vague and self.file_is_known)

    def _is_like(self, header: str, known: list[str]) -> bool:
        """Tell whether a column holds the same kind of numbers as those of known sensors."""
        amounts, some = self.draft.amounts, known[: thresholds.MOST_PARTS]
        if all(are_whole(amounts(one)) for one in some) and not are_whole(amounts(header)):
            return False
        if self.evidence.only_tells_the_time(header):
            return False
        they_rise = 2 * sum(map(self.evidence.rises_by_day, some)) >= len(some)
        is_a_speed = rank_of("speed", header) is not None
        return self.evidence.varies_like_traffic(header) or is_a_speed or not they_rise

    def _are_sensors(self, names: dict[str, str], parsed: Parsed) -> bool:
        """Tell whether columns are sensors, where the streets know none of their names."""
        if self.is_told:
            return True
        others = [one.rest for header, one in parsed.items() if header not in names]
        is_classified = any(mentions(rest, *MOTOR_CLASSES, *NOT_MOTOR) for rest in others)
        has_measures = any(rank_of(r, h) is not None for r in ("count", "speed") for h in others)
        has_positions = bool(self.draft.free("lon") or self.draft.free("geometry"))
        if len(set(names.values())) < 2 or is_classified or has_measures or has_positions:
            return False
        if self.file_is_known or not self.evidence.clock.period_minutes:
            return False
        if self.evidence.repeats() > thresholds.MANY_REPEATS:
            return False
        varying = [header for header in names if varies(self.draft.amounts(header))]
        rising = sum(map(self.evidence.rises_by_day, varying[: thresholds.MOST_PARTS]))
        return rising > 1 or len(varying) > thresholds.FEW_COLUMNS


def _with_valid_facets(draft: SchemaDraft, parsed: Parsed) -> Parsed:
    """Put back the words that only look like facets, such as the "s" of "Travel time (s)".

    A short direction needs its opposite under the same name, a turn or a known sensor. A turn needs
    "through" or a direction; left and right alone are two directions. A lane needs another lane.
    """
    families: dict[tuple[str, str], set[str]] = defaultdict(set)
    for one in parsed.values():
        families[one.id, meaning(one.rest)].add(one.direction)
    paired = {
        family
        for family, sides in families.items()
        if any(are_opposite(*pair) for pair in combinations(sorted(sides - {""})[:_MOST_SIDES], 2))
    }
    turns = {one.turn for one in parsed.values()} - {""}
    rows_lack_it = not any(
        h not in parsed or not parsed[h].direction for h in draft.free("direction")
    )
    lanes = {one.lane for one in parsed.values()} - {""}

    def valid(header: str, one: Facets) -> Facets:
        is_backed = one.id or one.turn or one.lane or (rows_lack_it and _is_plain_direction(one))
        is_backed = is_backed and not split_measure(one.rest)[1]
        is_backed = is_backed or (
            bool(one.id and paired) and len(one.direction) > 1
        )  # a one-way street
        if one.direction and (one.id, meaning(one.rest)) not in paired and not is_backed:
            one = split_name(header, [loose(one.id)] if one.id else (), sides=False)
        if one.turn and not (one.direction or "through" in turns or not draft.is_open("direction")):
            if turns == {"left", "right"}:
                return replace(one, direction=one.turn, turn="")
            one = replace(one, turn="", rest=f"{one.rest} {one.turn}")
        if one.lane and not (draft.is_open("lane") and (len(lanes) > 1 or one.id or one.direction)):
            one = replace(one, lane="", rest=f"{one.rest} {one.lane}")
        return one if any(one.key) else Facets(rest=header)

    return {header: valid(header, one) for header, one in parsed.items()}


def _is_plain_direction(facets: Facets) -> bool:
    """Tell whether words could hardly be anything but a direction. "NB passages" is a number."""
    side = facets.direction
    is_bound = side.upper().endswith("B") and compass_bearing(side) is not None
    return len(side) > thresholds.SHORT_ID or (
        is_bound and not (facets.rest and is_known_word(side))
    )


def _nearest_label(own: str, labels: set[str]) -> str:
    """Return the label of the count that a column goes with: the one that shares most words."""
    own_words = set(words(own).split())
    if not labels or not own or own in labels:
        return own if labels else ""
    return max(sorted(labels), key=lambda label: len(own_words & set(words(label).split())))


def _with_unknown_opposites(columns: Columns) -> Columns:
    """Take unknown words for a direction, where a sensor has one other and only those."""
    sides: dict[str, set[str]] = defaultdict(set)
    unknown: dict[str, set[str]] = defaultdict(set)
    for one in columns.values():
        if one.id and one.is_a_count:
            (sides if one.direction else unknown)[one.id].add(one.direction or one.label)
    lone = {
        one for one in sides if len(sides[one]) == 1 == len(unknown[one]) and "" not in unknown[one]
    }
    # Words that the known direction has too describe the sensor, and the column is its total.
    described = {(one.id, one.label) for one in columns.values() if one.direction}
    return {
        header: replace(one, direction=one.label, label="")
        if one.id in lone and not one.direction and (one.id, one.label) not in described
        else one
        for header, one in columns.items()
    }
