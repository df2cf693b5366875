"""Recognise tables with a column for each time, day, direction, lane or sensor, and melt them."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from roadpart._support.language import listed
from roadpart._support.messages.notes import Note
from roadpart.tables.cells import filled, loose, plain
from roadpart.tables.dates import DAY_SECONDS, parse_time, read_times
from roadpart.tables.glossary import calendars, compass_degrees, meaning, mentions
from roadpart.tables.reshaping import Melt, melted, spread_out
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.clock import find_clock, time_columns
from roadpart.traffic.schema.evidence import BUSIER_BY_DAY, Evidence, agree
from roadpart.traffic.schema.hour_headers import hour_columns, quarter_columns
from roadpart.traffic.schema.layout import Layout, start_layout
from roadpart.traffic.schema.roles import MOTOR_CLASSES, NOT_MOTOR, is_header, rank_of
from roadpart.traffic.schema.sensor_columns import KnownIds, file_id
from roadpart.traffic.schema.volumes import VALUES, is_part, is_understood

Groups = dict[str, dict[str, str]]
_COUNTS = {"count", "flow", "count_back"}
_OPPOSITES = ({"in", "out"}, {"forward", "back"}, {"1", "2"}, {"a b", "b a"})


def made_long(layout: Layout, known: KnownIds) -> Layout:
    """Return the layout of the same readings with one a row. A long table is returned as it is."""
    if layout.options.shape in {"readings", "vehicles"} or layout.tables[0].headerless:
        return layout
    wide = layout = _measures_apart(layout)
    if _has_times_of_day(layout):
        layout = _melt(layout, "minute", quarter_columns(_numbers(layout)))
        layout = _melt(layout, *_days(layout))
    else:
        layout = _melt(layout, "time", hour_columns(_numbers(layout, chosen_too=True)))
    if not layout.columns.keys() & {*_COUNTS, "speed"} or layout.options.shape:
        layout = _melt(layout, "id", _named_sensors(layout, known.anywhere, whole=True))
    if not layout.columns.keys() & _COUNTS or layout.renamed:
        layout = _melt(layout, "direction", _directions(layout), drop_totals=True)
        layout = _melt(layout, "lane", _lanes(layout))
        if "speed" not in layout.columns:
            named = _named_sensors(layout, known.anywhere, whole=False)
            layout = _melt(layout, "id", named or _other_sensors(layout, known))
    if layout is not wide:
        layout.log.notes.append(
            Note.WIDE_TABLE(
                file=layout.name,
                names=listed([name for name in wide.headers if name in layout.renamed], 4),
            )
        )
    return layout


def _measures_apart(layout: Layout) -> Layout:
    """Give each measure a column, where one column names the measure and one has its value."""
    values = [h for h in _numbers(layout, chosen_too=True)[:50] if not is_understood(h)]
    for header in layout.unused()[:50] if len(values) == 1 else ():
        names = filled(layout.sample[header])
        measures = [
            n for n in names if any(rank_of(role, n) is not None for role in ("count", "speed"))
        ]
        if (
            1 < len(names) <= 10
            and any(mentions(name, "speed", "occupancy") for name in names)
            and measures
        ):
            tables = [spread_out(table, header, values[0], names) for table in layout.tables]
            return start_layout(tables, layout.options, layout.log)
    return layout


def _melt(layout: Layout, role: str, groups: Groups, *, drop_totals: bool = False) -> Layout:
    """Return the layout with these groups of columns as rows, labelled in a column of `role`."""
    if not groups:
        return layout
    gone = {old for group in groups.values() for old in group.values()}
    new = {name for group in groups.values() for name in group}
    label = f"({role})"
    kept = [header for header in layout.headers if header not in gone | new | {label}]
    if drop_totals:
        kept = [header for header in kept if header not in _counts(layout)]
    melt = Melt(tuple(kept), label, groups)
    long = start_layout([melted(one, melt) for one in layout.tables], layout.options, layout.log)
    moved = melt.renamed
    long.renamed = {old: moved.get(to, to) for old, to in layout.renamed.items()} | moved
    given = {one: moved.get(header, header) for one, header in layout.columns.items()}
    if role == "time" and given.get("time") in kept:  # what the user called the time is the date
        given["date"] = given["time"]
    long.columns |= {one: header for one, header in given.items() if header in long.headers}
    long.columns[role] = label
    return long


def _numbers(layout: Layout, *, chosen_too: bool = False) -> list[str]:
    headers = layout.headers if chosen_too else layout.unused()
    return [header for header in headers if layout.values(header) is not None]


def _counts(layout: Layout) -> list[str]:
    return [header for header in layout.numeric("count") if not is_part(header)]


def _has_times_of_day(layout: Layout) -> bool:
    """Tell whether the rows themselves run through the day."""
    headers = [
        h for h in time_columns(layout) if not re.search(r"\d", h) or layout.values(h) is None
    ]
    for header in [*headers, *filter(None, [layout.columns.get("time")])]:
        wall = np.fmax(*(read_times(layout.sample[header], order)[0] for order in ("dmy", "mdy")))
        if len(np.unique(wall[np.isfinite(wall)] % DAY_SECONDS)) > 2:
            return True
    return False


def _days(layout: Layout) -> tuple[str, Groups]:
    headers = _numbers(layout)
    dates = [h for h in headers if any(parse_time(h, o)[0] > DAY_SECONDS for o in ("dmy", "mdy"))]
    if dates := [header for header in dates if not header.isdecimal()]:
        return "date", {header: {VALUES: header} for header in dates}
    days = max(([h for h in headers if plain(h) in one] for one in calendars("weekdays")), key=len)
    return "weekday", {header: {VALUES: header} for header in days if len(days) >= 5}


def _split(headers: Sequence[str], label_of: Callable[[str], str]) -> Groups:
    """Group headers by the one or two words that `label_of` knows, and name each by its others."""
    groups: Groups = defaultdict(dict)
    for header in headers:
        spans = [
            word.span() for word in re.finditer(r"\d+|[A-Z]?[a-zà-ÿ]+|[A-Z]+(?![a-z])", header)
        ]
        pairs = [(first[0], second[1]) for first, second in pairwise(spans)]
        for start, end in [*reversed(pairs), *reversed(spans)]:
            if label := label_of(header[start:end]):
                rest = re.sub(r"\(\W*\)", "", f"{header[:start]} {header[end:]}").strip(" _-:,")
                groups[label][
                    " ".join(rest.split()) if meaning(rest) not in {"", "h", "hour"} else VALUES
                ] = header
                break
    return groups


def _side(text: str) -> str:
    meant = meaning(text)
    if numbered := re.fullmatch(r"(?:direction|channel|r) ([12])", meant):
        return numbered[1]
    if any(meant in pair for pair in _OPPOSITES) and not meant.isdecimal():
        return meant
    is_compass = None not in map(compass_degrees, (text, re.split(r"[\W_]", text)[0]))
    return text if is_compass else ""


def _are_opposite(first: str, second: str) -> bool:
    one, other = (
        compass_degrees(side, o_is_east="w" in (first + second).lower()) for side in (first, second)
    )
    if one is None or other is None:
        return {first, second} in _OPPOSITES
    return abs(one - other) == 180


def _directions(layout: Layout) -> Groups:
    """Return columns such as "Northbound" and "Southbound", or "KFZ_R1" and "KFZ_R2"."""
    if not layout.is_open("direction"):
        return {}
    groups = _split(_numbers(layout), _side)
    pairs = [pair for pair in combinations(groups, 2) if _are_opposite(*pair)]
    stems = {stem for one, other in pairs for stem in groups[one].keys() & groups[other].keys()}
    counted = [
        s for s in stems if rank_of("count", s) is not None or is_part(s) or not is_understood(s)
    ]
    sides = {side for pair in pairs for side in pair}
    groups = {side: group for side, group in groups.items() if side in sides or len(side) > 1}
    sided = {header for group in groups.values() for header in group.values()}
    totals = [header for header in _counts(layout) if header not in sided]

    def add_up(stem: str) -> bool:
        parts = [layout.amounts(group[stem]) for group in groups.values() if stem in group]
        return agree(np.nansum(parts, axis=0), layout.amounts(totals[0]))

    return groups if counted and (not totals or any(map(add_up, counted))) else {}


def _lanes(layout: Layout) -> Groups:
    """Return columns such as "Lane 1 Flow" and "Lane 2 Flow", unless their total is there too."""
    if not layout.is_open("lane") or _counts(layout):
        return {}
    groups = _split(
        _numbers(layout), lambda text: text * bool(re.fullmatch(r"lane \d+", meaning(text)))
    )
    return groups if len(groups) > 1 else {}


def _readings(layout: Layout) -> list[str]:
    """Return the columns of numbers that could each be a sensor."""
    times = time_columns(layout)
    others = (
        "status",
        "total",
        "weather",
        "year",
        "month",
        "day",
        "weekday",
        "minute",
        "lon",
        "lat",
    )
    timed = {header for header in times if not re.search(r"\d", header)}
    return [h for h in _numbers(layout) if h not in timed and not mentions(h, *others)]


def _named_sensors(layout: Layout, ids: Collection[str], *, whole: bool) -> Groups:
    """Return the columns by sensor, if headers are known ids or, unless `whole`, hold one."""
    if not layout.is_open("id") or not (time_columns(layout) or "time" in layout.columns):
        return {}
    if any(
        loose(text) in ids
        for h in layout.free("id")
        if layout.values(h) is None
        for text in filled(layout.sample[h])
    ):
        return {}  # The rows name their sensors.
    groups: Groups = defaultdict(dict)
    for header in _readings(layout):
        name, quantity = header, VALUES
        if not whole and loose(header) not in ids:
            name, quantity = _sensor_and_quantity(header, ids)
        if quantity in groups[name]:
            name = header
        if loose(name) in ids or not is_header(header) or re.search(r"\d", header):
            groups[name][quantity] = header
    found = [name for name, group in groups.items() if group and loose(name) in ids]
    measures = layout.numeric("count") + layout.numeric("speed")
    enough = len(found) > 1 or (found and not measures)
    if whole and len(found) < len(groups) and _split(_numbers(layout), _side).keys() - {*found}:
        enough = enough and not _directions(layout)
    return {name: group for name, group in groups.items() if group} if enough else {}


def _sensor_and_quantity(header: str, ids: Collection[str]) -> tuple[str, str]:
    """Read "A17 speed", "count_A17" or "A17 (High Street)"."""
    pieces = [piece for piece in re.split(r"[\s_:()]+", header) if piece]
    said = [p for p in pieces if meaning(p) in {"count", "volume", "flow", "vehicles", "speed"}]
    rest = [piece for piece in pieces if piece not in said]
    names = [joint.join(rest) for joint in " _"] + [
        p for p in rest if not p.isdecimal() or len(p) > 3
    ]
    name = next((name for name in names if loose(name) in ids), " ".join(rest) or header)
    return name, meaning(said[0]) if said else VALUES


def _other_sensors(layout: Layout, known: KnownIds) -> Groups:
    """Return columns that look like sensors, though no street or location has their names."""
    if not layout.is_open("id"):
        return {}
    headers = [
        h
        for h in _readings(layout)
        if not is_understood(h) or (rank_of("id", h) and re.search(r"\d| \w$", h))
    ]
    groups = {header: {VALUES: header} for header in headers}
    if layout.options.shape == "sensors":
        return groups
    kinds = any(mentions(header, *MOTOR_CLASSES, *NOT_MOTOR) for header in layout.headers)
    if len(headers) < 2 or kinds or layout.numeric("count") or layout.numeric("speed"):
        return {}
    if loose(file_id(layout.tables[0], known)) in known.anywhere:
        return {}
    trial = replace(layout, columns=dict(layout.columns), log=ReadLog())
    evidence = Evidence(trial, find_clock(trial))
    if not evidence.clock.period_minutes or evidence.repeats() > 0.1:
        return {}
    rising = sum(evidence.day_over_night(header) >= BUSIER_BY_DAY for header in headers[:20])
    return groups if rising > 1 or len(headers) > 4 else {}
