"""Streets in the making: lines as a source drew them, paired and merged into segments.

Pieces travel as a `Streets` that has no `segment` column yet. Each step keeps `keys` true.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadpart import limits
from roadpart._support.arrays import Indices, Mask
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds.streets import (
    LINES_A_JUNCTION,
    LINES_A_SEGMENT,
    MOST_PARALLEL_LINES,
    POINTS_TO_COMPARE_PATHS,
    SAME_PATH_M,
    SAME_PLACE_DEGREES,
    SHORTEST_M,
    SIDE_BY_SIDE_RATIO,
    WORTH_JOINING_SHARE,
)
from roadpart.errors import InputError, LimitError
from roadpart.streets.geometry import Shapes, ends, flatten, lengths_m, middles
from roadpart.streets.model import COLUMNS, FORWARD, Streets
from roadpart.tables.shapes import WGS84

_BLANKS = {"name": "", "highway": "", "maxspeed_kmh": np.nan, "lanes": np.nan}


def make_keys(column: str, key: Any, position: Any, **others: Any) -> pd.DataFrame:
    """Return rows of `Streets.keys`; `direction`, `start` and `end` may be left out."""
    fields = {"column": column, "key": np.asarray(key), "position": position}
    fields |= {"direction": FORWARD, "start": "", "end": ""} | others
    kinds = {"position": "int64", "direction": "int64"}
    return pd.DataFrame(
        {
            name: pd.array(np.broadcast_to(values, len(position)), kinds.get(name, "str"))
            for name, values in fields.items()
        }
    )


def make_pieces(
    lines: Shapes, columns: Mapping[str, Any], keys: pd.DataFrame, source: str
) -> Streets:
    """Return lines as pieces, one-way lines turned to face their traffic.

    `columns` holds `u`, `v` and `sense` (1 one-way as drawn, -1 against, 0 two-way), and any of
    the other columns of a segment.
    """
    table = pd.DataFrame(_BLANKS | {name: np.asarray(values) for name, values in columns.items()})
    table = table.astype({"name": "str", "highway": "str", "maxspeed_kmh": float, "lanes": float})
    given = table.get("length_m", pd.Series(np.nan, table.index))
    table["length_m"] = np.maximum(np.where(given > 0, given, lengths_m(lines)), SHORTEST_M)
    sense = table.pop("sense").to_numpy()
    against = sense < 0
    table["oneway"] = sense != 0
    table.loc[against, ["u", "v"]] = table.loc[against, ["v", "u"]].to_numpy()
    lines = lines.copy()
    lines[against] = shapely.reverse(lines[against])
    keys = move_keys(keys, np.arange(len(lines)), against)
    return Streets(gpd.GeoDataFrame(table, geometry=lines, crs=WGS84), keys, source)


def move_keys(keys: pd.DataFrame, target: Indices, turned: Mask) -> pd.DataFrame:
    """Follow each piece to the position `target` (-1 if it is gone), where it may be `turned`."""
    old = keys["position"].to_numpy()
    moved = keys.assign(position=target[old], direction=keys["direction"] ^ turned[old])
    return moved[moved["position"] >= 0].reset_index(drop=True)


def select(streets: Streets, wanted: Mask) -> Streets:
    """Return the wanted segments, with their keys."""
    target = np.where(wanted, np.cumsum(wanted) - 1, -1)
    keys = move_keys(streets.keys, target, np.zeros_like(wanted))
    return replace(streets, segments=streets.segments[wanted].reset_index(drop=True), keys=keys)


def without_repeated_lines(pieces: Streets, *, only_renamed: bool) -> tuple[Streets, Indices]:
    """Make one piece of those drawn along the same points in the same sense. It keeps every id.

    With `only_renamed`, pieces that share a name too stay apart: a model may have parallel links.
    Returns the streets, and the former positions of the pieces that went.
    """
    table = pieces.segments
    middle = np.round(
        shapely.get_coordinates(middles(table.geometry.to_numpy())) / SAME_PLACE_DEGREES
    )
    path = [table["u"], table["v"], *middle.T, table["level"].fillna(0)]
    if only_renamed:
        path.append(table.groupby([*path, table["name"]]).cumcount())
    group = table.groupby(path).ngroup().to_numpy()
    if group.max() + 1 == len(table):
        return pieces, np.empty(0, np.int64)
    # A street's own name serves better than a route's number.
    is_poor = (table["name"] == "") * 2 + table["name"].str.contains(r"\d$")
    order = np.lexsort((is_poor, group))
    kept = order[np.diff(group[order], prepend=-1) != 0][group]
    table = table.assign(oneway=table["oneway"].groupby(group).transform("all"))
    keys = move_keys(pieces.keys, kept, np.zeros(len(table), bool))
    is_kept = kept == np.arange(len(table))
    return select(replace(pieces, segments=table, keys=keys), is_kept), np.flatnonzero(~is_kept)


def pair_directions(pieces: Streets) -> Streets:
    """Make one two-way piece of two that run along one path in opposite senses."""
    table = pieces.segments
    first, second = _opposites(table)
    if not len(first):
        return pieces
    target, turned = np.arange(len(table)), np.zeros(len(table), bool)
    target[second], turned[second] = first, True
    table = table.copy()
    table.loc[first, "oneway"] = False
    lengths = table["length_m"].to_numpy()
    table.loc[first, "length_m"] = (lengths[first] + lengths[second]) / 2
    keys = move_keys(_with_ids_of_twins(pieces, turned), target, turned)
    return select(replace(pieces, segments=table, keys=keys), ~turned)


def _with_ids_of_twins(pieces: Streets, is_twin: Mask) -> pd.DataFrame:
    """Return the keys, and the id that each twin would have given its segment had it come first.

    Scripts and recipes may hold such an id, from a town that was built in another order of rows.
    """
    lines = pieces.segments.geometry.to_numpy()
    twins = make_keys("segment", _ids(lines[is_twin]), np.flatnonzero(is_twin))
    twins = twins[~twins["key"].isin(_ids(lines[~is_twin]))]
    return pd.concat([pieces.keys, twins], ignore_index=True)


def finish(pieces: Streets) -> Streets:
    """Give the segments their ids and number their junctions. Doing it twice changes nothing."""
    table = pieces.segments
    check_count(pieces.source, len(table))
    junctions = pd.factorize(np.column_stack([table["u"], table["v"]]).ravel())[0].astype(np.int64)
    _check_junctions(pieces.source, junctions)
    ids = _ids(table.geometry.to_numpy())
    table = table.assign(segment=ids, u=junctions[::2], v=junctions[1::2])[list(COLUMNS)]
    own = pieces.keys["key"].isin(pieces.segments.get("segment", ()))
    named = pieces.keys[~(own & (pieces.keys["column"] == "segment"))].drop_duplicates()
    keys = pd.concat([named, make_keys("segment", ids, np.arange(len(ids)))], ignore_index=True)
    return replace(pieces, segments=table, keys=keys)


def check_count(source: str, count: int) -> None:
    """Refuse a town with no segment, or with too many."""
    if count == 0:
        raise InputError.tr(
            "{source}: it holds no street that cars can use. Give a wider area or another file.",
            source=source,
        )
    if count > limits.SEGMENTS:
        raise LimitError.tr(
            "{source}: its {n:,} segments are past the limit of {limit:,}. "
            "Crop it to a smaller area.",
            source=source,
            n=count,
            limit=limits.SEGMENTS,
        )


def check_line_count(source: str, count: int) -> None:
    """Refuse, before the slow steps, more lines than could merge into a town within the limit."""
    if count > LINES_A_SEGMENT * limits.SEGMENTS:
        raise LimitError.tr(
            "{source}: with over {n:,} lines, it is past the limit of {limit:,} segments. "
            "Crop it to a smaller area.",
            source=source,
            n=LINES_A_SEGMENT * limits.SEGMENTS,
            limit=limits.SEGMENTS,
        )


def _check_junctions(source: str, junctions: Indices) -> None:
    """Refuse a junction at which too many segments meet."""
    if (busiest := np.bincount(junctions).max()) > LINES_A_JUNCTION:
        raise LimitError.tr(
            "{source}: {n:,} lines meet at one point, past the limit of {limit:,}. "
            "Give street centre lines, not routes or flows between places.",
            source=source,
            n=busiest,
            limit=LINES_A_JUNCTION,
        )


def _opposites(table: gpd.GeoDataFrame) -> tuple[Indices, Indices]:
    """Return the pairs of pieces that run along one path in opposite senses, closest first."""
    rows = pd.DataFrame({"u": table["u"], "v": table["v"], "row": np.arange(len(table))})
    rows = rows.groupby(["u", "v"]).head(MOST_PARALLEL_LINES)
    pairs = rows.merge(rows, left_on=["u", "v"], right_on=["v", "u"])[["row_x", "row_y"]].to_numpy()
    a, b = pairs[pairs[:, 0] < pairs[:, 1]].T
    chosen: list[tuple[int, int]] = []
    if len(a):
        flat = flatten(table.geometry.to_numpy())
        shares = np.linspace(0, 1, POINTS_TO_COMPARE_PATHS)
        apart = np.column_stack([_apart(flat[a], flat[b], share) for share in shares])
        # Lines drawn side by side stay as far apart in the middle as at their ends.
        same = apart.max(axis=1) <= SAME_PATH_M + SIDE_BY_SIDE_RATIO * apart[:, [0, -1]].max(axis=1)
        taken: set[int] = set()
        by_fit = np.argsort(apart[same].max(axis=1).round(1), kind="stable")
        for pair in zip(a[same][by_fit].tolist(), b[same][by_fit].tolist(), strict=True):
            if taken.isdisjoint(pair):
                taken.update(pair)
                chosen.append(pair)
    first, second = np.array(chosen, dtype=np.int64).reshape(-1, 2).T
    return first, second


def _apart(these: Shapes, those: Shapes, share: float) -> Any:
    """Return the distance between opposite lines, at a share of the way along the first."""
    here = shapely.line_interpolate_point(these, share, normalized=True)
    return shapely.distance(here, shapely.line_interpolate_point(those, 1 - share, normalized=True))


def _ids(lines: Shapes) -> pd.Series:
    """Hash each line's ends and middle, to a metre: neither order, sense nor cropping matters."""
    points = np.stack([*ends(lines), shapely.get_coordinates(middles(lines))], axis=1)
    # The odd offset keeps coordinates with few decimals away from the edges of the cells.
    cells = np.floor(points * 1e5 + 0.5037).astype("<i8")
    cells[:, :2] = np.sort(cells[:, :2], axis=1)
    ids = pd.Series(["s" + hashlib.sha256(row.tobytes()).hexdigest()[:10] for row in cells])
    repeat = ids.groupby(ids).cumcount() + 1
    return ids.where(repeat == 1, ids + "-" + repeat.astype("str"))


def join_pieces(streets: Streets) -> Streets:
    """Join the lines that were left apart for their ids, if the traffic does not use them.

    Streets that were not drawn in pieces come back as they are. Positions change, so this comes
    before any traffic is matched.
    """
    joined = merge_chains(streets)
    before, after = len(streets.segments), len(joined.segments)
    if after > (1 - WORTH_JOINING_SHARE) * before:
        return streets
    own = (joined.keys["column"] == "segment") & joined.keys["key"].isin(
        streets.segments["segment"]
    )
    note = StreetNote.LINES_JOINED(before=before, after=after)
    return finish(replace(joined, keys=joined.keys[~own], notes=(*joined.notes, note), joined=True))


def merge_chains(pieces: Streets, apart: Mask | None = None) -> Streets:
    """Make one piece of each chain, leaving alone the pieces marked `apart`.

    A chain stops at a junction, a dead end, and wherever the allowed directions change. It takes
    the name, class, speed limit and lanes that cover most of its length.
    """
    table = pieces.segments
    partners = _partners(table, apart)
    if (partners < 0).all():
        return pieces
    order, turned, chain = _walk(partners)
    ordered = table.iloc[order].reset_index(drop=True)
    first = np.flatnonzero(np.diff(chain, prepend=-1))
    last = np.r_[first[1:], len(chain)][: len(first)] - 1
    columns = {
        "u": np.where(turned, ordered["v"], ordered["u"])[first],
        "v": np.where(turned, ordered["u"], ordered["v"])[last],
        "length_m": np.bincount(chain, ordered["length_m"]),
        "oneway": ordered["oneway"].to_numpy()[first],
    }
    for name in ("name", "highway", "maxspeed_kmh", "lanes"):
        columns[name] = _longest(ordered[name], ordered["length_m"], chain, first)
    lines = _joined_lines(ordered.geometry.to_numpy(), turned, chain)
    rank = np.argsort(order)
    keys = _joined_keys(move_keys(pieces.keys, rank, turned[rank]), chain)
    return replace(pieces, segments=gpd.GeoDataFrame(columns, geometry=lines, crs=WGS84), keys=keys)


def _partners(table: gpd.GeoDataFrame, apart: Mask | None) -> Indices:
    """For each end (2i starts piece i, 2i + 1 ends it), the end that continues it, or -1."""
    junction = pd.factorize(np.column_stack([table["u"], table["v"]]).ravel())[0]
    passing = np.flatnonzero(np.bincount(junction)[junction] == 2)
    a, b = passing[np.argsort(junction[passing], kind="stable")].reshape(-1, 2).T
    oneway = table["oneway"].to_numpy()
    flows = (oneway[a // 2] == oneway[b // 2]) & (~oneway[a // 2] | (a % 2 != b % 2))
    if apart is not None:
        flows &= ~apart[a // 2] & ~apart[b // 2]
    partner = np.full(len(junction), -1)
    partner[a[flows]], partner[b[flows]] = b[flows], a[flows]
    return partner


def _walk(partners: Indices) -> tuple[Indices, Mask, Indices]:
    """List the pieces chain by chain: which piece, whether it is turned, and its chain."""
    partner = partners.tolist()
    seen = bytearray(len(partner) // 2)
    entries: list[int] = []
    chain: list[int] = []
    count = 0
    for piece in range(len(seen)):
        if seen[piece]:
            continue
        entry = 2 * piece
        while partner[entry] >= 0:
            entry = partner[entry] ^ 1
            if entry == 2 * piece:  # a ring with no junction
                break
        while entry >= 0 and not seen[entry // 2]:
            seen[entry // 2] = True
            entries.append(entry)
            chain.append(count)
            entry = partner[entry ^ 1]
        count += 1
    entered = np.array(entries, dtype=np.int64)
    return entered // 2, entered % 2 == 1, np.array(chain, dtype=np.int64)


def _longest(values: pd.Series, lengths: pd.Series, chain: Indices, first: Indices) -> pd.Series:
    """Return for each chain the known value that covers most of its length."""
    codes, distinct = pd.factorize(values.where(values != ""), sort=True)
    known = codes >= 0
    cover = lengths[known].groupby([chain[known], codes[known]]).sum().round(3)
    best = cover.sort_values(kind="stable").index.to_frame(name=["chain", "code"])
    best = best.drop_duplicates("chain", keep="last")
    chosen = values.iloc[first].reset_index(drop=True)
    chosen.iloc[best["chain"].to_numpy()] = distinct[best["code"].to_numpy()]
    return chosen


def _joined_lines(lines: Shapes, turned: Mask, chain: Indices) -> Shapes:
    """Return one line for each chain of lines, with no point repeated where they meet."""
    lines = lines.copy()
    lines[turned] = shapely.reverse(lines[turned])
    points, piece = shapely.get_coordinates(lines, return_index=True)
    seam = (np.diff(piece) == 1) & (np.diff(chain[piece]) == 0)
    repeated = np.r_[False, seam & (points[1:] == points[:-1]).all(axis=1)]
    return np.asarray(shapely.linestrings(points[~repeated], indices=chain[piece][~repeated]))


def _joined_keys(keys: pd.DataFrame, chain: Indices) -> pd.DataFrame:
    """Give a way that runs on through several pieces one row, from its first node to its last."""
    rank = keys["position"].to_numpy()
    along = np.argsort(np.where(keys["direction"] == FORWARD, rank, -rank), kind="stable")
    keys = keys.assign(position=chain[rank]).iloc[along]
    groups = keys.groupby(["column", "position", "key", "direction"], as_index=False)
    return groups.agg(start=("start", "first"), end=("end", "last"))[keys.columns]
