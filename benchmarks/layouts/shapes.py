"""Label a town's readings in the publisher's words, add totals, and spread them over columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.layouts.known_town import KnownTown, opposite, speed_edges
from benchmarks.layouts.layout import SPEED_CLASSES, Layout
from benchmarks.layouts.words import Words

# Stands for a count that was not measured. NaN is a cell for a lane or direction that the
# sensor does not have.
NO_DATA = -1.0
LABELS = ["id", "direction", "lane", "kind", "speed_class", "turn"]
# The labels that each shape puts in its headers. The others have a column each.
IN_HEADERS = {
    "sensor_columns": ["id", "direction", "lane"],
    "hour_columns": ["minute_of_day"],
    "direction_columns": ["direction", "lane"],
    "lane_columns": ["direction", "lane"],
    "class_columns": ["kind"],
    "speed_columns": ["speed_class"],
    "turn_columns": ["direction", "turn"],
}
LENGTH_CLASSES = {
    2: {"car": "0-6.6m", "lorry": ">6.6m"},
    3: {"car": "0-5.2m", "van": "5.2-6.6m", "lorry": ">6.6m"},
}
CLASS_CODES = (
    {"motorcycle": 1, "car": 2, "van": 3, "bus": 4, "lorry": 5},
    {"motorcycle": 10, "car": 11, "van": 12, "lorry": 21, "bus": 22},
)


@dataclass(frozen=True)
class Grid:
    """Counts in their published shape.

    `rows` has the `time` and the labels of each row, and its `sensor` if it has only one. `counts`
    has the same index, and a column for each of `headers`, which hold the other labels.
    """

    rows: pd.DataFrame
    counts: pd.DataFrame
    headers: list[dict[str, str]]


def labelled(town: KnownTown, layout: Layout, words: Words) -> pd.DataFrame:
    """Return `sensor`, `time`, `count` and the labels that the layout shows, summed over others."""
    readings = town.readings
    arms_and_headings = list(zip(readings["sensor"], readings["direction"], strict=True))
    table = readings[["sensor", "time", "count"]].copy()
    if layout.is_junction:
        table["sensor"] = 0
    table["id"] = table["sensor"].map(dict(enumerate(street.id for street in town.streets)))
    if layout.directions != "none":
        names = {pair: _direction(*pair, layout, words) for pair in set(arms_and_headings)}
        table["direction"] = [names[pair] for pair in arms_and_headings]
        if layout.coverage == "some_undirected":
            table.loc[table["sensor"] == table["sensor"].max(), "direction"] = ""
    if layout.lanes != "none":
        lanes = readings["lane"]
        if layout.lanes == "across_road":
            is_outbound = readings["direction"] == readings["sensor"]
            inbound_lanes = (
                lanes.where(~is_outbound, 0).groupby(readings["sensor"]).transform("max")
            )
            lanes = lanes + is_outbound * inbound_lanes
        table["lane"] = lanes.astype(str)
    if layout.classes != "none":
        table["kind"] = readings["kind"].map(_kinds(list(readings["kind"].unique()), layout, words))
    if layout.shape in SPEED_CLASSES:
        table["speed_class"] = readings["speed_class"].map(_speed_classes(layout))
    if layout.is_junction:
        table["turn"] = readings["turn"].map(words.terms)
    return _summed(table)


def with_detector_ids(table: pd.DataFrame) -> pd.DataFrame:
    """Give each lane of each direction an id of its own, which says nothing of either."""
    parts = [label for label in ("id", "direction", "lane") if label in table]
    number = table.groupby(parts, sort=False).ngroup()
    number -= number.groupby(table["id"]).transform("min")
    return table.assign(id=table["id"] + (number + 1).map("{:02}".format))


def arrange(table: pd.DataFrame, layout: Layout, words: Words) -> Grid:
    """Return labelled readings in the layout's shape, with their totals."""
    if layout.shape == "vehicle_rows":
        rows = _vehicles(table, layout)
        return Grid(rows, pd.DataFrame(index=rows.index), [])
    table = _with_totals(table, layout, words)
    if layout.unit == "per_hour":
        table = table.assign(count=table["count"] * 60 / layout.minutes)
    table = table.fillna({"count": NO_DATA})
    if layout.zero_rows == "left_out":
        table = _without_empty_classes(table)
    if layout.shape == "hour_columns":
        minute = 60 * table["time"].dt.hour + table["time"].dt.minute
        table = table.assign(minute_of_day=minute.astype(str), time=table["time"].dt.normalize())
    grid = _spread(table, [label for label in IN_HEADERS.get(layout.shape, []) if label in table])
    if layout.totals in {"sensor", "day"}:
        total = grid.counts.where(grid.counts >= 0).sum(axis=1, min_count=1).fillna(NO_DATA)
        counts = pd.concat([grid.counts, total], axis=1, ignore_index=True)
        grid = Grid(grid.rows, counts, [*grid.headers, {"total": words["total"]}])
    if layout.gaps == "no_row":
        is_measured = (grid.counts >= 0).any(axis=1)
        grid = Grid(grid.rows[is_measured], grid.counts[is_measured], grid.headers)
    return grid


def _direction(arm: int, heading: int, layout: Layout, words: Words) -> str:
    """Return the publisher's word for the traffic with this heading on this arm."""
    if layout.directions == "from_arm":
        return words.lists["from_arm"][arm]
    if layout.directions == "in_out":
        return words.lists["in_out"][0 if heading == opposite(arm) else 1]
    if layout.directions in {"numbers", "letters"}:
        pair = "12" if layout.directions == "numbers" else "AB"
        first = layout.random(f"first direction {arm}").choice([arm, opposite(arm)])
        return pair[0 if heading == first else 1]
    return words.lists[layout.directions][heading]


def _kinds(kinds: list[str], layout: Layout, words: Words) -> dict[str, str]:
    """Return the label of each kind of vehicle."""
    if layout.classes == "lengths":
        return LENGTH_CLASSES[len(kinds)]
    if layout.classes == "codes":
        codes = layout.random("class codes").choice(CLASS_CODES)
        return {kind: str(codes[kind]) for kind in kinds}
    return {kind: words[kind] for kind in kinds}


def _speed_classes(layout: Layout) -> dict[int, str]:
    """Return the label of each class of speed, by its lower edge."""
    first, middle, last = layout.random("speed labels").choice(
        [
            ("<{1} km/h", "{0}-{1} km/h", ">{0} km/h"),
            ("{0}-{1} km/h", "{0}-{1} km/h", "{0}+ km/h"),
            ("v<{1}", "v{0}-{1}", "v>{0}"),
            ("[{0},{1})", "[{0},{1})", "[{0},{1})")
            if layout.shape == "speed_rows"
            else ("V_{0}_{1}", "V_{0}_{1}", "V_{0}_{1}"),
        ]
    )
    edges = speed_edges(layout)
    patterns = [first, *[middle] * (len(edges) - 2), last]
    classes = zip(patterns, edges, [*edges[1:], 120], strict=True)
    return {low: pattern.format(low, high) for pattern, low, high in classes}


def _summed(table: pd.DataFrame) -> pd.DataFrame:
    """Add up the rows that have the same labels and time."""
    key = [name for name in table if name != "count"]
    return table.groupby(key, sort=False)["count"].sum(min_count=1).reset_index()


def _with_totals(table: pd.DataFrame, layout: Layout, words: Words) -> pd.DataFrame:
    """Add a reading for the sum over the label that the layout totals."""
    if layout.totals == "heavy_part":
        everything = _summed(table.assign(kind=words["all_vehicles"]))
        parts = [everything, table[table["kind"] == words["lorry"]]]
    elif layout.totals in LABELS:
        vehicles = table[table["turn"] != words["crossing"]] if layout.is_junction else table
        word = words["both" if layout.totals == "direction" else "total"]
        parts = [table, _summed(vehicles.assign(**{layout.totals: word}))]
        if layout.random("total first").random() < 0.3:
            parts.reverse()
    else:
        return table
    return pd.concat(parts).sort_values("sensor", kind="stable", ignore_index=True)


def _without_empty_classes(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows of classes that had no vehicle.

    An interval with no vehicle at all keeps one row, or nobody could tell it from an outage.
    """
    interval = [name for name in table if name not in {"kind", "speed_class", "count"}]
    is_empty = table.groupby(interval)["count"].transform("sum") == 0
    return table[(table["count"] != 0) | (is_empty & ~table.duplicated(interval))]


def _spread(table: pd.DataFrame, in_headers: list[str]) -> Grid:
    """Give each combination of these labels a column, in the order in which they first appear."""
    if not in_headers:
        table = table.reset_index(drop=True)
        return Grid(table.drop(columns="count"), table[["count"]].set_axis([0], axis=1), [{}])
    left_out = {*in_headers, "count", *(["sensor"] if "id" in in_headers else [])}
    in_rows = [name for name in table if name not in left_out]
    row = table.groupby(in_rows, sort=False).ngroup().to_numpy()
    column = table.groupby(in_headers, sort=False).ngroup().to_numpy()
    counts = np.full((row.max() + 1, column.max() + 1), np.nan)
    counts[row, column] = table["count"]
    rows = table[in_rows].drop_duplicates(ignore_index=True)
    return Grid(rows, pd.DataFrame(counts), table[in_headers].drop_duplicates().to_dict("records"))


def _vehicles(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Return a row for each vehicle. No two pass a sensor in one second, so no row repeats."""
    random = np.random.default_rng(layout.seed)
    rows = table.loc[table.index.repeat(table["count"].astype(int))].drop(columns="count")
    seconds = np.zeros(len(rows), dtype=int)
    for positions in rows.groupby(["sensor", "time"]).indices.values():
        seconds[positions] = random.choice(3600, len(positions), replace=False)
    rows["time"] = rows["time"].to_numpy() + seconds.astype("timedelta64[s]")
    return rows.sort_values(["sensor", "time"], ignore_index=True)
