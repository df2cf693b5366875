"""Find the columns that say which sensor, direction, lane and kind of vehicle a row is of."""

from dataclasses import dataclass

import pandas as pd
import shapely

from roadpart._support.arrays import Indices
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.tables.cells import combined, distinct, filled, loose, squeezed
from roadpart.tables.glossary import meaning, mentions
from roadpart.traffic.inference.evidence import Evidence, numbers_rows
from roadpart.traffic.inference.reshape.file_names import file_ids
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.directions import compass_bearing, is_total
from roadpart.traffic.schema.facets import split_measure, split_name, turn_named
from roadpart.traffic.schema.known_ids import Support
from roadpart.traffic.schema.modes import is_kind_of_vehicle, is_not_motor
from roadpart.traffic.schema.positions import cell_shapes, sensor_shapes
from roadpart.traffic.schema.roles import (
    FILE_NAME,
    NAMING_ROLES,
    POSITION_ROLES,
    ROLES,
    is_header,
    is_understood,
    rank_of,
)
from roadpart.traffic.schema.speed_classes import class_bounds

_NAMES_SOMETHING_ELSE = 3  # the rank of a header such as "day type id"
_NO_SPEEDS = ("time", "minute", "hour", "interval", "period", "length", "id", "sensor", "street")


def find_sensor_columns(evidence: Evidence) -> None:
    """Give out the roles that say which series a row belongs to."""
    draft = evidence.draft
    draft.assign("osm_way_id", draft.free("osm_way_id"))
    if draft.free("start_node") and draft.free("end_node"):
        for role in ("start_node", "end_node"):
            draft.assign(role, draft.free(role))
    if _find_usable_positions(draft):
        draft.assign("heading", draft.numeric("heading"))
    draft.assign("turn", [h for h in draft.judged() if holds_turns(draft, h)] + draft.free("turn"))
    draft.assign("direction", _direction_columns(draft))
    draft.assign("lane", draft.free("lane"))
    if draft.is_open("id"):
        draft.assign("id", _id_columns(evidence))
    _find_mode(evidence)
    _find_channels(evidence)
    if not draft.columns.keys() & NAMING_ROLES:
        draft.add_constants({FILE_NAME: file_ids(draft)})
        draft.columns["id"], draft.origins["columns.id"] = FILE_NAME, Origin.FILE
        draft.log.notes.append(Note.ID_IS_FILE_NAME())


def find_speed_class(draft: SchemaDraft) -> None:
    """Give a role to a column whose cells are classes of speed, such as "40-45"."""

    def holds_ranges(header: str) -> bool:
        labels = [label for label in draft.labels(header) if not is_total(label)]
        bounds = [pair for pair in map(class_bounds, labels) if pair]
        are_most = len(bounds) > max(thresholds.MOST_CELLS * len(labels) - 1, 1)
        return are_most and max(low for low, _ in bounds) >= thresholds.FASTEST_CLASS

    unnamed = [h for h in draft.judged() if not mentions(h, *_NO_SPEEDS) and holds_ranges(h)]
    draft.assign("speed_class", draft.free("speed_class") + unnamed)


def find_positions(draft: SchemaDraft) -> bool:
    """Give out the roles of position, lines before points, and return whether any was found."""
    shapes = {name: cell_shapes(filled(draft.sample[name], 10)) for name in draft.free("geometry")}
    sizes = {name: shapely.get_dimensions(found).max(initial=-1) for name, found in shapes.items()}
    draft.assign("geometry", [name for name in sizes if sizes[name] > 0])
    if "geometry" not in draft.columns:
        for pair in (("end_lon", "end_lat"), ("lon", "lat")):
            if all(role in draft.columns or draft.numeric(role) for role in pair):
                for role in pair:
                    draft.assign(role, draft.numeric(role))
    if draft.columns.keys() >= {"lon", "lat"}:
        return True
    return draft.assign("geometry", [name for name in sizes if sizes[name] == 0])


def holds_turns(draft: SchemaDraft, header: str) -> bool:
    """Tell whether a column's cells are turns. Left and right alone may be two directions."""
    labels = [one for one in draft.labels(header) if not is_total(one) and not is_not_motor(one)]
    turns = [turn_named(label) for label in labels]
    return "through" in turns and len(set(turns)) > 1 and all(turns)


def holds_kinds(draft: SchemaDraft, header: str) -> bool:
    """Tell whether at least half of a column's words name kinds of vehicle."""
    labels = draft.labels(header)
    return 2 * sum(map(is_kind_of_vehicle, labels)) >= len(labels) > 0


def _find_usable_positions(draft: SchemaDraft) -> bool:
    """Find the positions, but do without projected ones if the ids can place the sensors."""
    if not find_positions(draft):
        return False
    roles = [role for role in POSITION_ROLES if role in draft.columns]
    ids = [draft.columns["id"]] if "id" in draft.columns else draft.free("id")
    if not draft.options.crs and any(draft.known.support(h, draft.texts(h)) for h in ids):
        cells = {role: distinct(draft.sample[draft.columns[role]][:1])[1] for role in roles}
        first = pd.DataFrame({role: cells.get(role) or [""] for role in POSITION_ROLES})
        try:
            sensor_shapes(first, draft.options, ReadLog())
        except InputError:
            draft.taken.update(draft.columns.pop(role) for role in roles)
            draft.log.warnings.append(Caution.COORDINATES_UNUSED(file=draft.name))
            return False
    return True


def _direction_columns(draft: SchemaDraft) -> list[str]:
    """Return the columns named as directions, and those of compass words, which come first."""

    def points(header: str) -> int:
        found = {compass_bearing(text) for text in draft.labels(header) if not is_total(text)}
        return 0 if None in found else len(found)

    named = [header for header in draft.free("direction") if draft.texts(header)]
    others = [
        h for h in draft.judged() if not is_header(h) and not mentions(h, "status", "weather")
    ]
    return sorted([*named, *(h for h in others if points(h) > 1)], key=lambda h: not points(h))


@dataclass(frozen=True)
class _Candidate:
    """A column that may be the id. It `tells_apart` rows that would otherwise share their time."""

    header: str
    texts: list[str]
    is_named: bool
    support: Support
    numbers_rows: bool
    tells_apart: bool


def _id_columns(evidence: Evidence) -> list[str]:
    """Rank the columns that could be the id: by their rows, by the streets' support, by name."""
    draft, known = evidence.draft, evidence.draft.known
    same_name = {squeezed(column) for column in known.columns if not mentions(column, "row")}
    file_is_known = any(loose(one) in known.anywhere for one in file_ids(draft))
    is_placed_otherwise = file_is_known or bool(draft.columns.keys() & NAMING_ROLES)
    repeats, merits = evidence.repeats(), {}
    for header in dict.fromkeys([*draft.free("id"), *draft.judged()]):
        if header in draft.constants:
            continue
        texts, rank = draft.texts(header), rank_of("id", header)
        numbers_rows = _never_comes_back(evidence, header) or (
            is_placed_otherwise and _numbers_lines(draft, header)
        )
        column = _Candidate(
            header=header,
            texts=texts,
            is_named=rank is not None or squeezed(header) in same_name,
            support=known.support(header, texts),
            numbers_rows=numbers_rows,
            tells_apart=repeats > thresholds.MANY_REPEATS
            and evidence.repeats(header) < repeats / 2,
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


def _never_comes_back(evidence: Evidence, header: str) -> bool:
    """Tell whether a file has several times, and each of a column's values has only one of them."""
    files, codes = evidence.draft.sample.files, distinct(evidence.draft.sample[header])[0]
    times = pd.factorize(evidence.times)[0] + 1

    def count(*columns: Indices) -> int:
        return len(combined([files, *columns])[1])

    return count(times) > count() and count(codes, times) == count(codes) > 3


def _numbers_lines(draft: SchemaDraft, header: str) -> bool:
    """Tell whether a column of a melted table counts up from one line of its file to the next."""
    first_rows = combined([draft.sample.files, draft.sample.lines])[1]
    return bool(draft.renamed) and numbers_rows(draft.amounts(header)[first_rows])


def _could_be_the_id(evidence: Evidence, column: _Candidate, *, file_is_known: bool) -> bool:
    """Weigh a column against the other ways to name a sensor: its position, or its file."""
    draft, header = evidence.draft, column.header
    located = bool(draft.columns.keys() & NAMING_ROLES)
    if not column.texts:
        return column.is_named and not len(draft.sample)
    if column.numbers_rows:
        return column.is_named and column.support == Support.GOOD and not file_is_known
    most = thresholds.IDS_PER_ROW_AT_ONCE * evidence.most_at_once() + 1  # and a footer
    are_ids = draft.values(header) is None or (
        len(column.texts) <= most and not is_understood(header)
    )
    if column.support and (column.is_named or are_ids):
        return True
    comes_back = column.tells_apart and len(column.texts) <= most
    if file_is_known and not located:
        return comes_back and bool(column.support)
    if draft.values(header) is not None and not comes_back and evidence.rises_by_day(header):
        return False
    is_doubtful = rank_of("id", header) == _NAMES_SOMETHING_ELSE and not located
    if (is_doubtful and evidence.follows_the_date(header)) or _is_a_channel(header, column.texts):
        return False
    return column.is_named or (comes_back and not located and not is_header(header))


def _is_a_channel(header: str, texts: list[str]) -> bool:
    """Tell whether a column numbers the few inputs of one counter."""
    are_few = len(texts) <= thresholds.MOST_CHANNELS and max(map(len, texts), default=0) == 1
    return meaning(header) == "channel" and are_few


def _find_mode(evidence: Evidence) -> None:
    """Give a role to a column of kinds of vehicle, by its words or else by its header."""
    draft, columns = evidence.draft, evidence.draft.columns
    if "lane" in columns and draft.is_open("mode"):
        header = columns["lane"]
        if holds_kinds(draft, header) or mentions(header, "class", "type"):
            columns["mode"] = columns.pop("lane")
    is_repeated = evidence.repeats() > thresholds.MANY_REPEATS
    # A category that changes along a series, with no second row at any time, is only a remark.
    named = [h for h in draft.free("mode") if is_repeated or evidence.describes_the_series(h)]
    unnamed = [h for h in draft.judged() if not mentions(h, "street", "lane", "name", "sensor")]
    worded = [header for header in [*draft.free("mode"), *unnamed] if holds_kinds(draft, header)]
    draft.assign("mode", worded + named)


def _find_channels(evidence: Evidence) -> None:
    """Give a role to a counter's channels or a site's detectors."""
    draft = evidence.draft
    for header in draft.judged():
        if not mentions(header, "channel", "detector") or mentions(header, "count", "status"):
            continue
        texts = draft.texts(header)
        are_sides = _is_a_channel(header, texts) and len(texts) == 2
        if draft.is_open("direction") and (are_sides or holds_sides(draft, header)):
            draft.assign("direction", [header])
        elif evidence.repeats(header) < evidence.repeats() - thresholds.MANY_REPEATS:
            draft.assign("lane", [header])


def holds_sides(draft: SchemaDraft, header: str) -> bool:
    """Tell whether each of a column's words names a direction, such as "in" or "NB lane 1"."""
    facets = [split_name(label) for label in draft.labels(header) if not is_total(label)]
    # A letter before an unknown word may be a word of that language.
    sides = {
        one.direction * (len(one.direction) > 1 or not split_measure(one.rest)[1]) for one in facets
    }
    return len(sides) > 1 and "" not in sides
