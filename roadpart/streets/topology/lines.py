"""From a layer of lines, in any format, to pieces that meet at junctions."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds.streets import (
    FEWEST_LINES_TO_JUDGE_JUNCTIONS,
    STRAY_SHARE,
    STRAY_SHARE_IF_PLAINLY_NAMED,
    TWINNED_SHARE,
)
from roadpart.errors import InputError
from roadpart.streets.attributes.describe import Attributes, describe, given_lengths, levels
from roadpart.streets.attributes.missing_columns import note_missing_columns
from roadpart.streets.attributes.networks import noting_left_out
from roadpart.streets.columns import as_ids, as_junctions, as_text, compact, find, id_columns
from roadpart.streets.formats.layer import Layer
from roadpart.streets.geometry import Shapes, lengths_m
from roadpart.streets.model import NO_LINE, OSM_CREDIT, OSM_WAY, REPEATED, Streets
from roadpart.streets.street_options import DEFAULTS, StreetOptions
from roadpart.streets.topology import junctions
from roadpart.streets.topology.mending import mended
from roadpart.streets.topology.pieces import (
    check_line_count,
    make_keys,
    make_pieces,
    merge_chains,
    pair_directions,
    without_repeated_lines,
)
from roadpart.streets.topology.row_order import in_standard_order
from roadpart.streets.topology.vertices import cut_at_shared_vertices


@dataclass(frozen=True, eq=False)
class _Edges:
    """Plain lines, each with its row in the file, its junctions, and their names if it has any."""

    lines: Shapes
    row: Indices
    u: Indices
    v: Indices
    level: Vector
    names: tuple[Any, Any] | None = None


def streets_from_lines(
    layer: Layer, options: StreetOptions = DEFAULTS, *, in_file_order: bool = False
) -> Streets:
    """Return a layer's lines as pieces. Lines with an id of their own are not merged.

    The order of the rows makes no difference, unless they are taken `in_file_order`.
    """
    check_line_count(layer.source, len(layer.frame))
    if not in_file_order:
        layer = in_standard_order(layer, options.chosen_street_columns.get("id"))
    lines, row = _single_lines(layer)
    file = Attributes.of(layer, options)
    described = describe(file)
    left_out = _note_rows_with_no_line(file, row)
    reasons = described.pop("left_out").to_numpy()
    if (reasons[row] != "").all():  # Then a network of paths is what the user came with.
        file.notes.append(StreetNote.ALL_LINES_KEPT())
        reasons = np.full(len(reasons), "")
    closed = Counter(reason for reason in reasons[np.unique(row)].tolist() if reason)
    lines, row = lines[reasons[row] == ""], row[reasons[row] == ""]

    edges = _by_named_junctions(file, lines, row) or _by_shared_points(file, lines, row)
    ids = _ids(file, edges)
    pieces = _as_streets(file, edges, described, ids, left_out)
    if edges.names is None:
        drawn_junctions = int((np.bincount(pieces.segments[["u", "v"]].stack()) > 2).sum())
        pieces = junctions.split_at_side_streets(pieces)
        if not file.is_noded:
            pieces = mended(pieces, drawn_junctions)
    streets = merge_chains(pieces, apart=_carry_ids(file, pieces, ids))
    return noting_left_out(streets, closed, options.kept_network)


def _single_lines(layer: Layer) -> tuple[Shapes, Indices]:
    """Return the plain lines, and the row that each comes from."""
    shapes = layer.frame.geometry.to_numpy().copy()
    several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[several] = shapely.line_merge(shapes[several], directed=True)
    members, row = shapely.get_parts(shapes, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    is_line &= shapely.length(parts) > 1e-10
    if not is_line.any():
        raise InputError.tr(
            "{file}: it holds no lines, so it is not a street network. Give a file of street "
            "centre lines, an OpenStreetMap extract or a place name.",
            file=layer.source,
        )
    return parts[is_line], row[member][is_line]


def _note_rows_with_no_line(file: Attributes, row: Indices) -> dict[str, int]:
    """Note how many rows gave no line, and return that as an entry of `Streets.left_out`."""
    lost = len(file.table) - len(np.unique(row))
    if not lost:
        return {}
    file.notes.append(StreetNote.ROWS_WITH_NO_LINE(n=lost))
    return {NO_LINE: lost}


def _by_shared_points(file: Attributes, lines: Shapes, row: Indices) -> _Edges:
    """Join the lines where they share a vertex, or end close together."""
    at_ends = levels(file)[row]
    pieces, line, nodes = cut_at_shared_vertices(lines, at_ends)
    level = np.where(at_ends[:, 0] == at_ends[:, 1], at_ends[:, 0], np.nan)[line]
    return _Edges(pieces, row[line], *junctions.snapped_ends(pieces, nodes, level), level)


def _by_named_junctions(file: Attributes, lines: Shapes, row: Indices) -> _Edges | None:
    """Join the lines by the two columns that name their junctions, if the map bears them out."""
    if not file.roles.keys() >= {"from", "to"}:
        return None
    first, second = file.roles["from"], file.roles["to"]
    start, end = (as_junctions(file.table[column]).to_numpy()[row] for column in (first, second))
    seams = np.flatnonzero(np.diff(row) == 0)  # a row's parts follow one another
    end[seams] = start[seams + 1] = [f"seam {seam}" for seam in seams]
    if flag := find(file.table, "dirflag"):  # GMNS draws some links from their far end
        is_reversed = (as_text(file.table[flag]) == "-1").to_numpy()[row]
        lines = np.where(is_reversed, shapely.reverse(lines), lines)
    u, v = pd.factorize(np.r_[start, end])[0].reshape(2, -1)
    backwards = junctions.drawn_backwards(lines, u, v)
    stray = junctions.stray_share(lines, np.where(backwards, v, u), np.where(backwards, u, v))
    allowed = STRAY_SHARE
    if compact(first) in {"from", "u"} or file.is_chosen("from"):
        is_sketch = len(lines) <= FEWEST_LINES_TO_JUDGE_JUNCTIONS
        allowed = 1.0 if is_sketch else STRAY_SHARE_IF_PLAINLY_NAMED
    if stray > allowed or (start == "").any() or (end == "").any():
        file.notes.append(StreetNote.JUNCTION_COLUMNS_UNUSED(start=first, end=second))
        return None
    if compact(first) in {"from", "fromnodeid"}:  # it says which way the line goes; "u" need not
        lines = np.where(backwards, shapely.reverse(lines), lines)
    else:
        start, end = np.where(backwards, (end, start), (start, end))
    u, v = pd.factorize(np.r_[start, end])[0].reshape(2, -1)
    return _Edges(lines, row, u, v, levels(file)[row, 0], (start, end))


def _ids(file: Attributes, edges: _Edges) -> dict[str, pd.Series]:
    """Return as text each column by which traffic may name a line."""
    junction_columns = [file.roles["from"], file.roles["to"]] if edges.names else []
    ids = id_columns(file.table.drop(columns=[*file.measures, *junction_columns]))
    return ids | ({file.roles["id"]: as_ids(file.text("id"))} if "id" in file.roles else {})


def _as_streets(
    file: Attributes,
    edges: _Edges,
    described: pd.DataFrame,
    ids: dict[str, pd.Series],
    left_out: dict[str, int],
) -> Streets:
    """Return one piece for each path, however often and in whichever sense it is drawn."""
    fields = {"sense": np.zeros(len(edges.row), int), **described.iloc[edges.row]}
    fields |= {"u": edges.u, "v": edges.v, "level": edges.level, "length_m": _lengths(file, edges)}
    pieces = make_pieces(edges.lines, fields, _keys(file, edges, ids), file.layer.source)
    single, gone = without_repeated_lines(pieces, only_renamed=edges.names is not None)
    if repeats := len(np.unique(edges.row[gone])):
        left_out = left_out | {REPEATED: repeats}
        file.notes.append(StreetNote.REPEATED_LINES(n=repeats))
    paired = pair_directions(single)
    are_twinned = len(paired.segments) < TWINNED_SHARE * len(single.segments)
    are_twinned &= "sense" not in described
    note_missing_columns(file, described, are_twinned=are_twinned)
    if are_twinned:
        # Most lines have a twin for the way back, so a line with none is one-way.
        alone = paired.keys.groupby("position")["direction"].nunique() == 1
        paired.segments.loc[alone.index[alone], "oneway"] = True
    is_osm = "osm" in file.roles or "highway" in file.table
    return replace(
        paired,
        credit=file.layer.credit or file.product.credit or (OSM_CREDIT if is_osm else ""),
        notes=tuple(file.notes),
        warnings=tuple(file.warnings),
        left_out=left_out,
        id_column=file.roles.get("id", ""),
        headers=tuple(file.table.columns),
        roles=file.roles,
    )


def _lengths(file: Attributes, edges: _Edges) -> Vector:
    """Share each row's stated length among its pieces. NaN where none is stated."""
    drawn = lengths_m(edges.lines)
    whole = np.bincount(edges.row, drawn, minlength=len(file.table)).astype(float)
    whole[whole == 0] = np.nan
    are_straight = bool((shapely.get_num_coordinates(edges.lines) == 2).all())
    given = given_lengths(file, whole, are_straight=are_straight)
    return np.asarray(given[edges.row] * (drawn / whole[edges.row]))


def _keys(file: Attributes, edges: _Edges, ids: dict[str, pd.Series]) -> pd.DataFrame:
    """Return the rows of `Streets.keys` for the edges."""
    start, end = edges.names or ("", "")

    def keys_of(column: str, text: pd.Series) -> pd.DataFrame:
        position = np.arange(len(edges.row))
        return make_keys(column, text.to_numpy()[edges.row], position, start=start, end=end)

    found = [keys_of(column, text) for column, text in ids.items()]
    if file.roles.get("osm") in ids:
        ways = keys_of(OSM_WAY, ids[file.roles["osm"]])
        found.append(ways.assign(key=ways["key"].str.findall(r"\d+")).explode("key").dropna())
    keys = pd.concat([make_keys("", [], []), *found], ignore_index=True).astype({"key": "str"})
    return keys[keys["key"] != ""]


def _carry_ids(file: Attributes, pieces: Streets, ids: dict[str, pd.Series]) -> Mask:
    """Tell which pieces have an id that traffic may use, and so must not be merged yet."""
    descriptive = {file.roles.get(role) for role in ("name", "class", "osm")}
    if file.roles.get("name") in ids and ids[file.roles["name"]].is_unique:  # then they are ids
        descriptive.remove(file.roles["name"])
    carriers = pieces.keys["column"].isin([name for name in ids if name not in descriptive])
    return np.isin(np.arange(len(pieces.segments)), pieces.keys["position"][carriers])
