"""Merge pieces that follow one another with no junction between them."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadpart.arrays import Indices, Mask
from roadpart.language import Text, tr
from roadpart.streets.geometry import WGS84, Shapes
from roadpart.streets.model import FORWARD, Streets
from roadpart.streets.pieces import finish, move_keys

WORTH_JOINING = 0.2
"""Lines with ids stay as their author drew them, unless joining saves this share of them."""


def join_pieces(streets: Streets) -> Streets:
    """Join the lines that were left apart for their ids, if the traffic does not use them.

    Streets that were not drawn in pieces come back as they are. Positions change, so this comes
    before any traffic is matched.
    """
    joined = merge_chains(streets)
    before, after = len(streets.segments), len(joined.segments)
    if after > (1 - WORTH_JOINING) * before:
        return streets
    own = (joined.keys["column"] == "segment") & joined.keys["key"].isin(
        streets.segments["segment"]
    )
    note = _joining_note(before, after)
    return finish(replace(joined, keys=joined.keys[~own], notes=(*joined.notes, note)))


def were_joined(streets: Streets) -> bool:
    """Tell whether `join_pieces` has put lines with ids of their own into one segment."""
    template = _joining_note(0, 0).template
    return any(getattr(note, "template", "") == template for note in streets.notes)


def _joining_note(before: int, after: int) -> Text:
    return tr(
        "{before:,} lines were joined into {after:,} segments between junctions.",
        before=before,
        after=after,
    )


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
    codes, distinct = pd.factorize(values.where(values != ""), sort=True)
    known = codes >= 0
    cover = lengths[known].groupby([chain[known], codes[known]]).sum().round(3)
    best = cover.sort_values(kind="stable").index.to_frame(name=["chain", "code"])
    best = best.drop_duplicates("chain", keep="last")
    chosen = values.iloc[first].reset_index(drop=True)
    chosen.iloc[best["chain"].to_numpy()] = distinct[best["code"].to_numpy()]
    return chosen


def _joined_lines(lines: Shapes, turned: Mask, chain: Indices) -> Shapes:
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
