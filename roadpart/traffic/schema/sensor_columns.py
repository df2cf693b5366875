"""Find the columns that say which sensor, direction, lane and kind of vehicle a row is of."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.threads import lazy
from roadpart.errors import InputError
from roadpart.tables.cells import combined, distinct, filled, loose, squeezed
from roadpart.tables.glossary import compass_degrees, meaning, mentions
from roadpart.tables.model import Answer, Table
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.evidence import (
    NAMING_ROLES,
    SENSOR_ROLES,
    Evidence,
    known_mean_of,
    total_among,
)
from roadpart.traffic.schema.layout import Layout
from roadpart.traffic.schema.positions import POSITION_ROLES, find_positions, sensor_shapes
from roadpart.traffic.schema.roles import MOTOR_CLASSES, NOT_MOTOR, ROLES, is_header, rank_of

FILE_NAME = "(file name)"
STREET_NAMES = {"street", "street name", "name street", "link name"}
_FEW_REPEATS = 0.1
_SMALL = 1_000
_MOST_LANES = 24


class Support(IntEnum):
    """How far it can be trusted that the same id in two columns is the same thing."""

    NONE = 0
    WEAK = 1
    GOOD = 2


def are_small(ids: Collection[str], keys: Collection[str]) -> bool:
    """Tell whether the ids that are among the keys could be there by chance, as row numbers are."""
    small = max(_SMALL, 2 * len(keys))
    return all(one.isdecimal() and len(one) < 9 and int(one) <= small for one in ids if one in keys)


def join_support(header: str, ids: Collection[str], column: str, keys: Collection[str]) -> Support:
    """Judge a join of loose ids. Small whole numbers are in any list, so names must back them."""
    shared = [one for one in ids if one in keys]
    if not shared:
        return Support.NONE
    if not are_small(shared, keys):
        return Support.GOOD
    if squeezed(header) == squeezed(column) or meaning(header) == meaning(column):
        return Support.GOOD
    if header.startswith("#") and rank_of("id", column) is not None:  # It has no header row.
        return Support.WEAK
    is_id = header in {FILE_NAME, "(id)"} or rank_of("id", header) in {0, 1, 2}
    if not is_id or meaning(header) == "channel" or rank_of("id", column) is None:
        return Support.NONE
    numbers = [int(key) for key in keys if key.isdecimal() and len(key) < 9]
    counts_rows = max(numbers) <= len(numbers)
    return Support.WEAK if counts_rows and len(shared) < 0.8 * len(keys) else Support.GOOD


@dataclass(frozen=True, eq=False)
class KnownIds:
    """The loose ids in each column of the streets and locations, and those placed by hand."""

    columns: dict[str, set[str]] = field(default_factory=dict)
    placed: Collection[str] = ()

    @lazy
    def anywhere(self) -> set[str]:
        """Every id that would find a street."""
        others = ("direction", "lane", "lanes", "row")
        own = (ids for column, ids in self.columns.items() if not mentions(column, *others))
        return {*map(loose, self.placed)}.union(*own)

    def support(self, header: str, texts: Collection[str]) -> Support:
        """Return how well the best of the columns backs these values as ids."""
        ids = {loose(text) for text in texts}
        if ids & {*map(loose, self.placed)} and (
            rank_of("id", header) is not None or min(map(len, ids)) > 3
        ):
            return Support.GOOD
        least = 0 if rank_of("id", header) is not None else 0.3 * len(ids)
        fitting = [column for column, keys in self.columns.items() if len(ids & keys) > least]
        found = (join_support(header, ids, column, self.columns[column]) for column in fitting)
        return max(found, default=Support.NONE)


def file_id(table: Table, known: KnownIds) -> str:
    """Return the id of a file that is one sensor: its name, or a known id in its name or title."""
    name = (
        table.sheet if table.name.endswith(f" [{table.sheet}]") else PurePosixPath(table.name).name
    )
    stem = name if name == table.sheet else name.split(".")[0]
    pieces = [*re.split(r"[\s_]+", stem), *table.title]
    pieces += [word for cell in table.title for word in re.split(r"[\s:]+", cell)]
    telling = [cell for label, cell in pairwise(table.title) if rank_of("id", label) is not None]
    telling += [piece for piece in pieces if len(piece) > 3 or not piece.isdecimal()]
    return next((one for one in [stem, *telling] if one and loose(one) in known.anywhere), stem)


def find_sensor_columns(evidence: Evidence, known: KnownIds) -> None:
    """Give out the roles that say which series a row belongs to."""
    layout = evidence.layout
    layout.assign("osm_way_id", layout.free("osm_way_id"))
    if layout.free("start_node") and layout.free("end_node"):
        for role in ("start_node", "end_node"):
            layout.assign(role, layout.free(role))
    if _find_usable_positions(layout, known):
        layout.assign("heading", layout.numeric("heading"))
    layout.assign("direction", _direction_columns(layout))
    layout.assign("lane", layout.free("lane"))
    if layout.is_open("id"):
        layout.assign("id", _id_columns(evidence, known))
    _find_mode(evidence)
    _find_channels(evidence)
    if not layout.columns.keys() & NAMING_ROLES:
        layout.log.notes.append(Note.ID_IS_FILE_NAME())


def street_names(layout: Layout) -> dict[str, str]:
    """Return the name of the street that the first rows give for each id, if they give any."""
    named = [header for header in layout.unused() if meaning(header) in STREET_NAMES]
    if not named or "id" not in layout.columns:
        return {}
    (ids, id_texts), (names, texts) = (
        distinct(layout.sample[h]) for h in (layout.columns["id"], named[0])
    )
    return {id_texts[ids[row]]: texts[names[row]] for row in combined([ids])[1]}


def find_total_direction(evidence: Evidence) -> None:
    """Note a direction, such as "2" beside "0" and "1", that is the sum of the other two."""
    layout, columns = evidence.layout, evidence.layout.columns
    counted = columns.get("count") or columns.get("flow")
    if "direction" not in columns or not counted:
        return
    codes, texts = distinct(layout.sample[columns["direction"]])
    if len(texts) == 3:
        series = evidence.series(roles=[role for role in SENSOR_ROLES if role != "direction"])
        counts = pd.Series(layout.amounts(counted)).groupby([codes, series, evidence.times]).mean()
        total = total_among(counts.unstack(0).reindex(columns=range(3)).to_numpy().T)
        layout.totals.update([] if total is None else [texts[total]])


def explain_repeats(evidence: Evidence) -> None:
    """Add up the rows of one sensor and time, if a column with an unknown name tells them apart."""
    layout, columns = evidence.layout, evidence.layout.columns
    counted = columns.get("count") or columns.get("flow")
    if not counted or not layout.is_open("lane") or (repeats := evidence.repeats()) <= _FEW_REPEATS:
        return
    few = [h for h in layout.unused()[:200] if 1 < len(filled(layout.sample[h])) <= _MOST_LANES]
    if not (found := [header for header in few if evidence.repeats(header) < repeats / 10]):
        return
    per_hour = 1 if "flow" in columns else 60 / (evidence.interval() or 60)
    mean = per_hour * known_mean_of(layout.amounts(counted))
    codes, labels = distinct(layout.sample[found[0]])
    are_parts = np.array([not mentions(label, "total", "both") for label in labels])[codes]
    added = per_hour * known_mean_of(layout.amounts(counted) * are_parts) / (1 - repeats)
    answers = [
        Answer(Outcome.LANES_ADDED(n=added), "columns.lane", found[0]),
        Answer(Outcome.SAME_TRAFFIC(n=mean), "columns.lane", ""),
    ]
    if layout.is_open("direction") and len(filled(layout.sample[found[0]])) == 2:
        figure = Outcome.TWO_DIRECTIONS_OF(n=mean)
        answers.append(Answer(figure, "columns.direction", found[0]))
    if evidence.clock.dated or not mentions(found[0], "day", "week", "month", "year"):
        layout.assign("lane", found)
    else:  # With no date, the rows of one hour are most likely different days.
        answers[:2] = answers[1::-1]
    text = Doubt.ROWS_DIFFER_IN(
        file=layout.name,
        name=found[0],
    )
    layout.log.doubt(text, *answers)


def is_kind_of_vehicle(text: str) -> bool:
    """Tell whether a cell names a kind of vehicle, or people on foot."""
    return mentions(text, *MOTOR_CLASSES, *NOT_MOTOR)


def is_not_motor(text: str) -> bool:
    """Tell whether a cell names bicycles or people on foot, and no motor vehicle."""
    return mentions(text, *NOT_MOTOR) and not mentions(text, *MOTOR_CLASSES)


def _find_usable_positions(layout: Layout, known: KnownIds) -> bool:
    """Find the positions, but do without projected ones if the ids can place the sensors."""
    if not find_positions(layout):
        return False
    roles = [role for role in POSITION_ROLES if role in layout.columns]
    ids = [layout.columns["id"]] if "id" in layout.columns else layout.free("id")
    if not layout.options.crs and any(known.support(h, filled(layout.sample[h])) for h in ids):
        cells = {role: distinct(layout.sample[layout.columns[role]][:1])[1] for role in roles}
        first = pd.DataFrame({role: cells.get(role) or [""] for role in POSITION_ROLES})
        try:
            sensor_shapes(first, layout.options, ReadLog())
        except InputError:
            layout.taken.update(layout.columns.pop(role) for role in roles)
            text = Caution.COORDINATES_UNUSED(
                file=layout.name,
            )
            layout.log.warnings.append(text)
            return False
    return True


def _words_in(layout: Layout, header: str) -> list[str]:
    """Return the few distinct texts of a column of categories, or none."""
    texts = [] if layout.values(header) is not None else filled(layout.sample[header])
    return texts if len(texts) <= 30 else []


def _direction_columns(layout: Layout) -> list[str]:
    """Return the columns named as directions, and those of compass words, which come first."""

    def points(header: str) -> int:
        found = {compass_degrees(text) for text in _words_in(layout, header)}
        return 0 if None in found else len(found)

    named = [header for header in layout.free("direction") if filled(layout.sample[header])]
    others = [
        h
        for h in layout.unused()[:200]
        if not is_header(h) and not mentions(h, "status", "weather")
    ]
    return sorted([*named, *(h for h in others if points(h) > 1)], key=lambda h: not points(h))


def _id_columns(evidence: Evidence, known: KnownIds) -> list[str]:
    """Rank the columns that could be the id: by their rows, by the streets' support, by name."""
    layout = evidence.layout
    same_name = {squeezed(column) for column in known.columns if not mentions(column, "row")}
    file_is_known = any(loose(file_id(table, known)) in known.anywhere for table in layout.tables)
    is_a_series = len(np.unique(evidence.times[np.isfinite(evidence.times)])) > 1
    repeats, merits = evidence.repeats(), {}
    for header in dict.fromkeys([*layout.free("id"), *layout.unused()[:200]]):
        texts, rank = filled(layout.sample[header]), rank_of("id", header)
        numbers_rows = is_a_series and len(layout.sample[header].unique()) == len(layout.sample) > 3
        column = _Candidate(
            header=header,
            texts=texts,
            is_named=rank is not None or squeezed(header) in same_name,
            support=known.support(header, texts),
            numbers_rows=numbers_rows,
            tells_apart=repeats > _FEW_REPEATS and evidence.repeats(header) < repeats / 2,
        )
        if _could_be_the_id(evidence, column, file_is_known=file_is_known):
            merits[header] = (
                numbers_rows,
                -column.support,
                squeezed(header) not in same_name,
                len(ROLES["id"].names) if rank is None else max(rank, 1),
                not column.tells_apart,
                len(texts) if column.tells_apart and not column.support else 0,
            )
    return sorted(merits, key=merits.__getitem__)


@dataclass(frozen=True)
class _Candidate:
    """A column that may be the id. It `tells_apart` rows that would otherwise share their time."""

    header: str
    texts: list[str]
    is_named: bool
    support: Support
    numbers_rows: bool
    tells_apart: bool


def _could_be_the_id(evidence: Evidence, column: _Candidate, *, file_is_known: bool) -> bool:
    layout, header = evidence.layout, column.header
    located = bool(layout.columns.keys() & NAMING_ROLES)
    if not column.texts:
        return column.is_named and not len(layout.sample)
    if column.numbers_rows:
        return column.is_named and column.support == Support.GOOD and not file_is_known
    if column.support and (column.is_named or layout.values(header) is None):
        return True
    # An id comes back at every time, so it has about as many values as there are rows at once.
    comes_back = column.tells_apart and len(column.texts) <= 1.5 * evidence.most_at_once()
    if file_is_known and not located:
        return comes_back and bool(column.support)
    is_a_day_type = rank_of("id", header) == 3 and not located and evidence.follows_the_date(header)
    if is_a_day_type or _is_a_channel(header, column.texts):
        return False
    return column.is_named or (comes_back and not located and not is_header(header))


def _is_a_channel(header: str, texts: list[str]) -> bool:
    """Tell whether a column numbers the few inputs of one counter."""
    return meaning(header) == "channel" and len(texts) <= 4 and max(map(len, texts), default=0) == 1


def _find_mode(evidence: Evidence) -> None:
    layout, columns = evidence.layout, evidence.layout.columns

    def holds_kinds(header: str) -> bool:
        texts = _words_in(layout, header)
        return 2 * sum(map(is_kind_of_vehicle, texts)) >= len(texts) > 0

    if "lane" in columns and layout.is_open("mode"):
        header = columns["lane"]
        if holds_kinds(header) or mentions(header, "class", "type"):
            columns["mode"] = columns.pop("lane")
    is_repeated = evidence.repeats() > _FEW_REPEATS
    count = evidence.series().max(initial=0)
    # A category that changes along a series, with no second row at any time, is only a remark.
    named = [
        h for h in layout.free("mode") if is_repeated or evidence.series(h).max(initial=0) == count
    ]
    unnamed = [
        h for h in layout.unused()[:200] if not mentions(h, "street", "lane", "name", "sensor")
    ]
    layout.assign("mode", [h for h in [*layout.free("mode"), *unnamed] if holds_kinds(h)] + named)


def _find_channels(evidence: Evidence) -> None:
    """Give a role to a counter's channels or a site's detectors."""
    layout = evidence.layout
    for header in layout.unused()[:200]:
        if not mentions(header, "channel", "detector") or mentions(header, "count", "status"):
            continue
        texts = filled(layout.sample[header])
        if _is_a_channel(header, texts) and len(texts) == 2 and layout.is_open("direction"):
            layout.assign("direction", [header])
        elif evidence.repeats(header) < evidence.repeats() - _FEW_REPEATS:
            layout.assign("lane", [header])
