"""Join the traffic's ids to those of a street file or of a table of locations."""

from collections.abc import Iterator

import pandas as pd

from roadpart._support.language import listed
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart.errors import InputError
from roadpart.streets.model import OSM_WAY
from roadpart.tables.cells import loose, squeezed, words
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.known_ids import Support, are_small, join_support
from roadpart.traffic.schema.roles import find_header_named

FOUND = ["sensor", "position", "direction"]


def keys_of(locations: pd.DataFrame) -> pd.DataFrame:
    """Return a table's cells as keys: `column`, `key`, and the row as `position`."""
    cells = pd.DataFrame(locations.drop(columns="geometry")).reset_index(drop=True).unstack()
    keys = cells.rename("key").rename_axis(["column", "position"]).reset_index()
    return keys[keys["key"] != ""].astype({"key": object})


def known_ids(*tables: pd.DataFrame) -> dict[str, set[str]]:
    """Return the loose ids in each column of these tables of keys."""
    known: dict[str, set[str]] = {}
    for keys in tables:
        for column, own in keys.groupby("column")["key"]:
            known.setdefault(column, set()).update(map(loose, own.unique()))
    return known


def join_ids(
    sensors: pd.DataFrame,
    header: str,
    keys: pd.DataFrame,
    options: ReadOptions,
    log: ReadLog,
    names: pd.Series | None = None,
) -> pd.DataFrame:
    """Return the rows of `keys` for each sensor's id, with its index as `sensor`.

    Keys come from one column: the one chosen, or else the one that holds most of the ids, with a
    column named like the traffic's `header` preferred. `names` are those of the keys' streets.
    """
    ids = sensors["id"][sensors["id"] != ""].astype(object)
    wanted = set(ids.map(loose))
    known = known_ids(keys)
    found = {column: len(wanted & own) for column, own in known.items()}
    most = max(found.values(), default=0)
    sizes = keys["column"].value_counts()

    def merit(column: str) -> tuple[bool, int, bool, float]:
        same = squeezed(column) == squeezed(header) and found[column] >= most / 2
        return (
            same,
            found[column],
            "id" in words(column).split(),
            len(known[column]) / sizes[column],
        )

    ranked = sorted((column for column in found if found[column]), key=merit, reverse=True)
    if chosen := options.columns.get("key"):
        ranked = [column] if (column := find_header_named(chosen, found)) else []
        return _joined(ids, keys, ranked)
    has_positions = names is not None and sensors["shape"].notna().any()  # which are checked later
    for column in ranked:
        rows, support = (
            _joined(ids, keys, [column]),
            join_support(header, set(ids), column, known[column]),
        )
        if has_positions:
            support = Support.GOOD
        elif names is not None and are_small(set(ids), known[column]):
            support = _by_names(sensors["street"], rows, names, support)
        if support:
            text = Note.KEY_COLUMN(name=column)
            log.guess("columns.key", column, ranked, text)
            if support == Support.WEAK:
                log.warnings.append(
                    Caution.SMALL_IDS(
                        name=column,
                    )
                )
            return rows
    return _joined(ids, keys, [])


def coinciding_column(ids: pd.Series, keys: pd.DataFrame) -> str:
    """Return the column of keys that has most of these ids, if they are only small numbers."""
    wanted = set(ids.map(loose))
    shared = {c: len(wanted & own) for c, own in known_ids(keys).items() if are_small(wanted, own)}
    return max((column for column in shared if shared[column]), key=shared.__getitem__, default="")


def _by_names(
    stated: pd.Series, rows: pd.DataFrame, names: pd.Series, otherwise: Support
) -> Support:
    """Judge a join by whether the streets have the names that the traffic gives them."""
    ours, theirs = stated[rows["sensor"]].map(words), names[rows["position"]].map(words)
    pairs = [(one, other) for one, other in zip(ours, theirs, strict=True) if one and other]
    agreeing = sum(one in other or other in one for one, other in pairs)
    if pairs and 2 * agreeing >= len(pairs):
        return Support.GOOD
    belong_elsewhere = {one for one, _ in pairs} & set(names.drop_duplicates().map(words))
    return Support.NONE if belong_elsewhere and not agreeing else otherwise


def _joined(ids: pd.Series, keys: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    keys = keys[keys["column"].isin(columns[:1])].astype({"key": object})
    sensors = pd.DataFrame({"sensor": ids.index, "key": ids.to_numpy()}).astype({"key": object})
    exact = sensors.merge(keys, on="key")
    rest = sensors[~sensors["sensor"].isin(exact["sensor"])]
    # A loose match is made only to a key that is alone in its loose form, and is not spoken for.
    spare = keys.assign(loose=keys["key"].map(loose).astype(object))
    spare = spare[spare.groupby("loose")["key"].transform("nunique") == 1]
    spare = spare[~spare["key"].isin(exact["key"])]
    rest = rest.assign(loose=rest["key"].map(loose).astype(object)).drop(columns="key")
    return pd.concat([exact, rest.merge(spare, on="loose").drop(columns="loose")])


def require_key_column(options: ReadOptions, *tables: pd.DataFrame) -> None:
    """Refuse a chosen key column that neither the streets nor the locations have."""
    columns = [column for keys in tables for column in keys["column"].unique()]
    if (chosen := options.columns.get("key")) and not find_header_named(chosen, columns):
        raise InputError.tr(
            "The streets have no id column “{name}”. Choose one of these "
            "(--column key=NAME): {columns}.",
            name=chosen,
            columns=listed(columns),
        )


def join_ways(sensors: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
    """Return the segments of each sensor's OpenStreetMap way, or those between its two nodes."""
    way, start, end = (sensors[role].map(loose) for role in (OSM_WAY, "start_node", "end_node"))
    between = (start != "") & (end != "")
    if not (between | (way != "")).any():
        return pd.DataFrame(columns=FOUND, dtype=int)
    pieces: dict[str, list[tuple[str, str, int, int]]] = {}
    for column, key, *piece in (
        keys[["column", "key", "start", "end", *FOUND[1:]]].to_numpy().tolist()
    ):
        if column == OSM_WAY:
            pieces.setdefault(key, []).append(tuple(piece))
        pieces.setdefault(" ".join(sorted(piece[:2])), []).append(tuple(piece))
    rows = []
    for sensor, key, first, last in zip(sensors.index, way, start, end, strict=True):
        if first and last:
            own = pieces.get(key or " ".join(sorted((first, last))), [])
            rows += [(sensor, *found) for found in _between(own, first, last)]
        elif key:
            rows += [(sensor, *piece[2:]) for piece in pieces.get(key, [])]
    return pd.DataFrame(rows, columns=FOUND, dtype=int)


def _between(
    pieces: list[tuple[str, str, int, int]], first: str, last: str
) -> Iterator[tuple[int, int]]:
    """Walk a way from one of its nodes to another, along it or against it."""
    turned = [(end, start, position, 1 - sense) for start, end, position, sense in pieces]
    paths = []
    for drawn in (pieces, turned):
        leaving = {piece[0]: piece for piece in drawn}
        path: list[tuple[str, str, int, int]] = []
        node = first
        while node in leaving and (node != last or not path):
            path.append(leaving.pop(node))
            node = path[-1][1]
        if path and node == last:
            paths.append(path)
    if not paths:
        # A node in mid-segment is not kept, so the other must leave only one piece possible.
        nodes = {node for piece in pieces for node in piece[:2]}
        touching = [piece for piece in pieces + turned if piece[0] == first or piece[1] == last]
        paths = [touching] if len(touching) == 1 and not {first, last} <= nodes else [[]]
    yield from (piece[2:] for piece in min(paths, key=len))
