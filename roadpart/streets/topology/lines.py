"""From a layer of lines, in any format, to pieces that meet at junctions."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from roadpart._support.language import tr, trn
from roadpart.errors import InputError
from roadpart.streets import columns
from roadpart.streets.columns import METRES_IN, ROLES, as_junctions, as_numbers, as_text, find
from roadpart.streets.geometry import Shapes, lengths_m
from roadpart.streets.layer import Layer
from roadpart.streets.model import OSM_CREDIT, OSM_WAY, Streets
from roadpart.streets.osm import tags
from roadpart.streets.topology import junctions
from roadpart.streets.topology.pieces import (
    check_line_count,
    make_keys,
    make_pieces,
    merge_chains,
    pair_directions,
)


def streets_from_lines(layer: Layer) -> Streets:
    """Return a layer's lines as pieces. Lines with an id of their own are not merged."""
    check_line_count(layer.source, len(layer.frame))
    notes = list(layer.notes)
    table = pd.DataFrame(layer.frame.drop(columns="geometry"))
    roles = {role: name for role, names in ROLES.items() if (name := find(table, *names))}
    lines, row = _single_lines(layer, _for_cars(table, roles, notes), notes)
    named = _named_junctions(lines, table, row, notes)
    if named is None and "osm" in roles:
        lines, row = _cut_at_shared_points(lines, row)
    own = table.iloc[row].reset_index(drop=True)
    drawn = lengths_m(lines)
    share = drawn / np.bincount(row, drawn)[row]  # the parts of one row share its length
    if named is None:
        start = end = np.full(len(lines), "")
        u, v = junctions.snapped_ends(lines)
    else:
        pair, start, end, backwards = named
        if columns.compact(pair[0]) == "from":  # it says which way the line goes; "u" need not
            lines = np.where(backwards, shapely.reverse(lines), lines)
        else:
            start, end = np.where(backwards, (end, start), (start, end))
        u, v = pd.factorize(np.r_[start, end])[0].reshape(2, -1)
    described = _attributes_of(own, roles, notes)
    given = _given_lengths(lines, own, roles, drawn / share, layer.decimal, notes) * share
    not_ids = {
        roles.get(role) for role in ("maxspeed", "lanes", "metres", "length", "oneway", *METRES_IN)
    }
    not_ids |= set(named[0]) if named else set()
    ids = columns.id_columns(table.drop(columns=list(not_ids - {None})))
    keys = _keys({name: text.to_numpy()[row] for name, text in ids.items()}, roles, start, end)
    fields = described | {"u": u, "v": v, "length_m": given}
    pieces = pair_directions(make_pieces(lines, fields, keys, layer.source))
    if "oneway" not in roles and len(pieces.segments) < 0.75 * len(lines):
        # Most lines have a twin for the way back, so a line with none is one-way.
        alone = pieces.keys.groupby("position")["direction"].nunique() == 1
        pieces.segments.loc[alone.index[alone], "oneway"] = True
    if named is None:
        pieces = junctions.split_at_side_streets(pieces)
    descriptive = {roles.get(role) for role in ("name", "highway", "osm")}
    if roles.get("name") in ids and ids[roles["name"]].is_unique:  # then names serve as ids
        descriptive.remove(roles["name"])
    carriers = pieces.keys["column"].isin([name for name in ids if name not in descriptive])
    apart = np.isin(np.arange(len(pieces.segments)), pieces.keys["position"][carriers])
    credit = layer.credit or (OSM_CREDIT if "osm" in roles or "highway" in table else "")
    return replace(merge_chains(pieces, apart), credit=credit, notes=tuple(notes))


def _for_cars(table: pd.DataFrame, roles: dict[str, str], notes: list[str]) -> Any:
    if "highway" not in roles:
        return np.ones(len(table), bool)
    closed = as_text(table[roles["highway"]]).isin(tags.NOT_FOR_CARS).to_numpy()
    if closed.all():  # a network of paths is what the user came with
        return closed
    if closed.any():
        notes.append(
            trn(
                "{n:,} line was left out, as it is not a street for cars.",
                "{n:,} lines were left out, as they are not streets for cars.",
                n=int(closed.sum()),
            )
        )
    return ~closed


def _single_lines(layer: Layer, wanted: Any, notes: list[str]) -> tuple[Shapes, Any]:
    """Return the plain lines, and the row that each comes from."""
    shapes = layer.frame.geometry.to_numpy().copy()
    several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[several] = shapely.line_merge(shapes[several], directed=True)
    members, row = shapely.get_parts(shapes, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    row = row[member]
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    is_line &= shapely.length(parts) > 1e-10
    if not (is_line & wanted[row]).any():
        raise InputError.tr(
            "{file}: it holds no lines, so it is not a street network. Give a file of street "
            "centre lines, an OpenStreetMap extract or a place name.",
            file=layer.source,
        )
    if lost := len(shapes) - len(np.unique(row[is_line])):
        notes.append(
            trn(
                "{n:,} row was left out, as it has no line.",
                "{n:,} rows were left out, as they have no line.",
                n=lost,
            )
        )
    kept = is_line & wanted[row]
    return parts[kept], row[kept]


def _cut_at_shared_points(lines: Shapes, row: Any) -> tuple[Shapes, Any]:
    """Cut OpenStreetMap's ways where they share a point, which there means a junction."""
    points, line = shapely.get_coordinates(shapely.remove_repeated_points(lines), return_index=True)
    node = pd.factorize(points[:, 0] + 1j * points[:, 1])[0]
    point, piece = junctions.cut_ways(node, line)
    first = np.unique(piece, return_index=True)[1]
    return shapely.linestrings(points[point], indices=piece), row[line[point[first]]]


def _named_junctions(
    lines: Shapes, table: pd.DataFrame, row: Any, notes: list[str]
) -> tuple[tuple[str, str], Any, Any, Any] | None:
    """Return the two columns that name junctions, their values, and the lines drawn backwards."""
    for rank, patterns in enumerate(columns.JUNCTION_PAIRS):
        first, second = (find(table, pattern) for pattern in patterns)
        if first is None or second is None:
            continue
        start, end = (as_junctions(table[column]).to_numpy()[row] for column in (first, second))
        seams = np.flatnonzero(np.diff(row) == 0)  # a row's parts follow one another
        end[seams] = start[seams + 1] = [f"seam {seam}" for seam in seams]
        u, v = pd.factorize(np.r_[start, end])[0].reshape(2, -1)
        backwards = junctions.drawn_backwards(lines, u, v)
        stray = junctions.stray_share(lines, np.where(backwards, v, u), np.where(backwards, u, v))
        # The plainest names are trusted further. Even so, "from" may be a cross street's name.
        allowed = 0.005
        if rank <= 1:
            allowed = 0.25 if len(lines) > 30 else 1.0
        if stray <= allowed and (start != "").all() and (end != "").all():
            return (first, second), start, end, backwards
        notes.append(
            tr(
                "The columns {start} and {end} have blanks or disagree with the map, so junctions "
                "were found from where the lines end.",
                start=first,
                end=second,
            )
        )
        break
    return None


def _attributes_of(
    table: pd.DataFrame, roles: dict[str, str], notes: list[str]
) -> dict[str, ArrayLike]:
    found: dict[str, ArrayLike] = {
        role: as_text(table[roles[role]]) for role in ("name", "highway") if role in roles
    }
    found["sense"] = np.zeros(len(table), int)
    if "oneway" in roles:
        found["sense"] = columns.senses(table[roles["oneway"]])
    elif direction := find(table, "direction|dir"):
        values = set(as_text(table[direction]))
        if "0" in values and values <= {"0", "1", "-1", ""}:
            found["sense"] = columns.senses(table[direction])
            notes.append(
                tr(
                    "The column {column} was read as 0 for two-way, 1 for one-way along the line "
                    "and -1 for one-way against it.",
                    column=direction,
                )
            )
    if "maxspeed" in roles:
        unit = " mph" if columns.compact(roles["maxspeed"]).endswith("mph") else ""
        found["maxspeed_kmh"] = tags.each(as_text(table[roles["maxspeed"]]) + unit, tags.speed_kmh)
    if "lanes" in roles:
        found["lanes"] = tags.each(as_text(table[roles["lanes"]]), tags.number)
    return found


def _given_lengths(
    lines: Shapes,
    table: pd.DataFrame,
    roles: dict[str, str],
    drawn: Any,
    decimal: str | None,
    notes: list[str],
) -> Any:
    """Return the file's own lengths where it gives their unit, or its lines are schematic."""
    if "metres" in roles:
        text = as_text(table[roles["metres"]]).str.rstrip(" m")
        given = as_numbers(table[roles["metres"]], decimal)
        # Failing that, the drawn line tells whether "1,011" has a thousands mark.
        marked = text.str.fullmatch(r"\d{1,3}[.,]\d{3}")
        return np.where(marked & (100 * given < drawn), 1000 * given, given)
    for unit in (unit for unit in METRES_IN if unit in roles):
        given = METRES_IN[unit] * as_numbers(table[roles[unit]], decimal)
        if pd.Series(given / drawn).median() > 0.8:
            notes.append(tr("Lengths are those of the column {column}.", column=roles[unit]))
            return np.where(given > 0.5 * drawn, given, np.nan)  # A short line may round to 0.
    if "length" in roles and (shapely.get_num_coordinates(lines) == 2).all():
        given = as_numbers(table[roles["length"]], decimal)
        if 0.9 < pd.Series(given / drawn).median() < 2:
            notes.append(tr("The column {column} was read as metres.", column=roles["length"]))
            return given
    return np.full(len(lines), np.nan)


def _keys(ids: dict[str, ArrayLike], roles: dict[str, str], start: Any, end: Any) -> pd.DataFrame:
    position = np.arange(len(start))
    found = [make_keys(name, text, position, start=start, end=end) for name, text in ids.items()]
    if roles.get("osm") in ids:
        ways = make_keys(OSM_WAY, ids[roles["osm"]], position, start=start, end=end)
        found.append(ways.assign(key=ways["key"].str.findall(r"\d+")).explode("key").dropna())
    keys = pd.concat([make_keys("", [], []), *found], ignore_index=True).astype({"key": "str"})
    return keys[keys["key"] != ""]
