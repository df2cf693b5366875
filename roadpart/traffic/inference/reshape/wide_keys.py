"""Find the melt for a table whose headers name sensors, directions, turns or lanes.

Columns with the same key become one row, in a single melt, so that no count is repeated. A column
that is the sum of others is read only where they are blank.
"""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from roadpart._support.messages.terms import Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.reshaping import Melt
from roadpart.tables.totals import agree
from roadpart.traffic.inference.measures.other_modes import mode_in_names
from roadpart.traffic.inference.reshape.header_keys import Column, Columns, read_headers
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.schema.modes import mode_named
from roadpart.traffic.schema.roles import NOT_MOTOR, ROLES, VALUES

# What each place in a column's key is called in the long table.
_LABELS = ("(id)", "(direction)", "(turn)", "(lane)", "(rest of header)")


def melt_keys(draft: SchemaDraft) -> None:
    """Turn columns for each sensor, direction, turn or lane into rows."""
    if draft.count_columns and not draft.options.shape:
        return  # The user has chosen the counts.
    columns = read_headers(draft)
    keyed = [column for column in columns.values() if any(column.key)]
    # Speeds by direction, beside one count of both ways, are not worth losing that count.
    if not any(one.is_a_count or (one.is_a_speed and not draft.numeric("count")) for one in keyed):
        return
    if (totals := _find_totals(draft, columns)) is None:
        return
    for header, parts in totals.items():
        total = columns.pop(header)
        _pass_down_mode(total, parts, columns)
        if stand_in := _as_stand_in(total, [columns[part] for part in parts if part in columns]):
            columns[header] = stand_in
    sums = {header: parts for header, parts in totals.items() if parts}
    draft.totals.update(sums, [old for old, new in draft.renamed.items() if new in sums])
    # A column with no key is repeated in each row, unless its name says that it counts something.
    own_rows = {h: one for h, one in columns.items() if any(one.key) or one.is_named_count}
    with_readings = {one.key for one in own_rows.values() if one.is_a_count or one.is_a_speed}
    own_rows = {header: one for header, one in own_rows.items() if one.key in with_readings}
    melt = _melt_of(draft, own_rows, sums)
    draft.reshape(melt)
    for label in melt.labels:
        if (role := label.strip("()")) in ROLES:
            draft.columns[role], draft.origins[f"columns.{role}"] = label, Origin.FILE


def _find_totals(draft: SchemaDraft, columns: Columns) -> dict[str, list[str]] | None:
    """Return each column that stands for a wider key than others, with those that add up to it.

    One that they should add up to, and do not, has none. If they are only a small part of it, such
    as the lorries in each direction, the table is better read as it is, and the result is None.
    """
    counts = {header: column for header, column in columns.items() if column.is_a_count}
    by_sensor: dict[str, list[str]] = defaultdict(list)
    for header, column in counts.items():
        by_sensor[column.id].append(header)
    totals: dict[str, list[str]] = {}
    for header in sorted(counts, key=lambda one: -sum(map(bool, counts[one].key))):
        own = counts[header]
        near = by_sensor[own.id] if own.id else counts
        within = {h: counts[h] for h in near if h not in totals and _is_within(counts[h], own)}
        alike = [h for h, one in within.items() if own.is_general or one.kind == own.kind]
        whole, choices = draft.amounts(header), _possible_parts(own, within)
        if parts := next((some for some in choices if agree(draft.amounts(*some), whole)), None):
            totals[header] = parts
        elif alike and not draft.has_numbers(header):
            totals[header] = alike
        elif any(map(draft.has_numbers, alike)) and (own.is_named_count or any(own.key)):
            share = np.nansum(draft.amounts(*alike)) / max(float(np.nansum(whole)), 1)
            if share < thresholds.PARTS_OF_MOST and not any(own.key) and own.is_general:
                return None
            totals[header] = []
    return totals


def _is_within(part: Column, whole: Column) -> bool:
    pairs = zip(part.key, whole.key, strict=True)
    return part.key != whole.key and all(own == wider or not wider for own, wider in pairs)


def _possible_parts(whole: Column, within: Columns) -> list[list[str]]:
    """Return the sets of columns that a total could be of, the likeliest first."""
    alike = [header for header, column in within.items() if column.kind == whole.kind]
    general = [header for header, column in within.items() if column.is_general]
    classes = [header for header in within if header not in general]
    motors = [header for header in classes if not mentions(within[header].stem, *NOT_MOTOR)]
    return [some for some in (alike, general, motors, classes, list(within)) if some]


def _pass_down_mode(total: Column, parts: list[str], columns: Columns) -> None:
    """Name the parts after their total, where only it says what they count."""
    if mode_named(total.stem) in NOT_MOTOR:
        for part in parts:
            if part in columns and columns[part].is_general:
                columns[part] = replace(columns[part], stem=total.stem)


def _as_stand_in(total: Column, parts: list[Column]) -> Column | None:
    """Return the column as which a total is read where its parts are blank, if it can be."""
    if len({(part.id, part.kind) for part in parts}) != 1 or parts[0].id != total.id:
        return None
    if any(part.label for part in parts):
        return None
    turn = total.turn or "total" * any(part.turn for part in parts)
    lane = total.lane or "total" * any(part.lane for part in parts)
    if not total.direction and any(part.direction for part in parts):
        turn = lane = ""
    return replace(total, turn=turn, lane=lane, stem=parts[0].stem, is_named_count=True)


def _melt_of(draft: SchemaDraft, columns: Columns, totals: dict[str, list[str]]) -> Melt:
    """Return the melt that gives these columns a row for each key, and a column for each stem."""
    stems = _stem_names(columns, draft.options.mode or mode_in_names(draft))
    # Where two columns would still share a cell, only their whole headers tell them apart.
    cells = Counter((column.key, stems[header]) for header, column in columns.items())
    keys = {
        header: replace(one, label=header).key if cells[one.key, stems[header]] > 1 else one.key
        for header, one in columns.items()
    }
    in_use = [at for at in range(len(_LABELS)) if any(key[at] for key in keys.values())]
    groups: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for header, key in keys.items():
        groups[tuple(key[at] for at in in_use)][stems[header]] = header
    gone = {*columns, *totals, *stems.values(), *_LABELS, *draft.constants}
    kept = tuple(header for header in draft.headers if header not in gone)
    stand_ins = {header: parts for header, parts in totals.items() if header in columns}
    return Melt(kept, tuple(_LABELS[at] for at in in_use), dict(groups), stand_ins)


def _stem_names(columns: Columns, mode: str) -> dict[str, str]:
    """Return each column's new name, with one spelling for each meaning.

    Where some sensors' headers name the count, or the table's `mode`, and others do not, all are
    the same column.
    """
    spellings: dict[str, str] = {}
    stems = {h: spellings.setdefault(meaning(one.stem), one.stem) for h, one in columns.items()}
    if VALUES not in stems.values():
        return stems
    merged = {
        header: VALUES
        if one.is_general or (mode and mode_named(one.stem) == mode)
        else stems[header]
        for header, one in columns.items()
    }

    def cells(names: dict[str, str]) -> int:
        return len({(one.key, names[header]) for header, one in columns.items()})

    return merged if cells(merged) == cells(stems) else stems
