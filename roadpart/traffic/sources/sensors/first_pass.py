"""The first pass over readings: tell the sensors apart, clean each row, and set it aside."""

import zlib
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from roadpart import limits
from roadpart._support.arrays import Indices
from roadpart._support.messages.reasons import Reason
from roadpart.errors import LimitError
from roadpart.tables.cells import combined, distinct, hashes, words
from roadpart.traffic.schema.clock import TIME_ROLES
from roadpart.traffic.schema.directions import is_total
from roadpart.traffic.schema.evidence import NAMING_ROLES, SENSOR_ROLES
from roadpart.traffic.schema.layout import Batch, Layout, batches, drop_other_dates
from roadpart.traffic.schema.positions import POSITION_ROLES, sensor_shapes
from roadpart.traffic.schema.sensor_columns import (
    FILE_NAME,
    KnownIds,
    file_id,
    is_not_motor,
    street_names,
)
from roadpart.traffic.sources.sensors.counts import Reader
from roadpart.traffic.sources.sensors.modes import counted_mode
from roadpart.traffic.sources.sensors.placing.locations import Site, located
from roadpart.traffic.sources.sensors.spool import Spool


def gather(
    readers: Sequence[Reader], spool: Spool, site: Site, is_enough: Callable[[], bool] = bool
) -> pd.DataFrame:
    """Fill the spool, and return a row for each of its sensors, as `place` takes them.

    Each direction, lane and kind of vehicle is a sensor of its own. The way back of a two-way
    count is one too, after all the others. `left_out` says why a sensor's rows are not used.
    """
    log, registry, files = site.log, Registry(site.known), 0
    for reader in readers:
        for batch in batches(reader.layout.tables, log):
            _set_aside(reader, batch, registry, spool, log.timezone, files)
            if is_enough():
                break
        files += len(reader.layout.tables)
    log.require_rows()
    sensors = registry.sensors()
    sensors = sensors[: len(spool.rows)].assign(rows=spool.rows, turned=False)
    sensors = sensors[sensors["rows"] > 0]
    layouts = [reader.layout for reader in readers]
    names = {id_: name for layout in layouts for id_, name in street_names(layout).items()}
    sensors["street"] = sensors["id"].map(lambda id_: names.get(id_, "")).astype(object)
    is_a_sum = sensors["direction"].isin({total for layout in layouts for total in layout.totals})
    sensors.loc[is_a_sum, "direction"] = "total"
    sensors["shape"] = pd.Series(sensor_shapes(sensors, site.options, log), sensors.index, object)
    sensors = located(site, sensors, id_header(readers))
    sensors["left_out"] = _left_out(sensors)
    back = sensors[sensors["two_way"]].assign(turned=True)
    return pd.concat([sensors, back.set_axis(back.index + len(spool.rows))])


def id_header(readers: Sequence[Reader]) -> str:
    """Return the name of the column that the ids come from."""
    return readers[0].layout.columns.get("id", FILE_NAME)


def _left_out(sensors: pd.DataFrame) -> pd.Series:
    """Return why each sensor's rows must not be added to the others', or ""."""
    reasons = pd.Series("", sensors.index, object)
    both_ways = sensors["direction"].map(is_total).astype(bool)
    ways = sensors["direction"].where(~both_ways & (sensors["direction"] != ""))
    has_parts = ways.groupby([sensors["label"], sensors["counts"]]).transform("nunique") > 1
    reasons[both_ways & has_parts] = [Reason.TOTAL] * int((both_ways & has_parts).sum())
    return reasons


def _set_aside(
    reader: Reader, batch: Batch, registry: "Registry", spool: Spool, zone: str, files: int
) -> None:
    columns = reader.layout.columns
    seconds, ahead = reader.clock.read(batch, zone)
    drop_other_dates(batch, seconds, reader.layout.options, dated=reader.clock.dated)
    sensor = registry.number(reader, batch)
    measures = reader.measure(batch, zone, seconds)
    values = {
        name: value for name, value in vars(measures).items() if name not in {"shares", "others"}
    }
    values |= measures.others
    known = np.zeros(len(batch), np.bool_)
    if measures.shares is not None:
        known |= measures.shares.any(axis=1)
    for name in ("count", "back", "speed", "travel", *measures.others):
        known |= ~np.isnan(values[name])
    batch.drop(~known, Reason.NO_VALUE)
    placing = {columns[role] for role in (*TIME_ROLES, *SENSOR_ROLES) if role in columns}
    if reader.per_vehicle:  # Two exports of the same vehicle may give it different numbers.
        placing |= set(reader.layout.unused())
    values |= {
        "sensor": sensor,
        "instant": np.round((seconds - ahead) * 1000),
        "ahead": ahead,
        "mark": _mark(batch, [header for header in reader.layout.headers if header not in placing]),
        "file": batch.files + files,
        "line": batch.lines,
    }
    spool.add(values, batch.keep, measures.shares)


def _mark(batch: Batch, headers: list[str]) -> np.ndarray:
    """Return a hash of each row's cells in these columns, whatever the columns' order."""
    mark = np.zeros(len(batch), np.uint64)
    for header in headers:
        mark += hashes(batch[header]) * np.uint64(2 * zlib.crc32(words(header).encode()) + 1)
    return (mark >> np.uint64(32)).astype(np.uint32)


class Registry:
    """The sensors seen so far. Each direction, lane and kind of vehicle is a sensor."""

    def __init__(self, known: KnownIds) -> None:
        self._known = known
        self._file_ids: dict[Layout, list[str]] = {}
        self._numbers: dict[tuple[str | bool, ...], int] = {}

    def number(self, reader: Reader, batch: Batch) -> Indices:
        """Return each row's sensor, and skip the rows that name none."""
        columns = reader.layout.columns
        cells = {role: distinct(batch[columns[role]]) for role in SENSOR_ROLES if role in columns}
        if not cells.keys() & NAMING_ROLES:
            if reader.layout not in self._file_ids:
                tables = reader.layout.tables
                self._file_ids[reader.layout] = [file_id(table, self._known) for table in tables]
            cells["id"] = batch.files, self._file_ids[reader.layout]
        if reader.per_vehicle:  # Lanes and classes are simply counted together.
            cells.pop("lane", None)
            if "mode" in cells:
                codes, kinds = cells["mode"]
                cells["mode"] = codes, [kind if is_not_motor(kind) else "" for kind in kinds]
        codes, first = combined([codes for codes, _ in cells.values()])
        texts = {role: np.array(all_, object)[own[first]] for role, (own, all_) in cells.items()}
        blank = np.full(len(first), "", object)
        named = np.any([texts[role] != "" for role in NAMING_ROLES if role in texts], axis=0)
        batch.drop(~named[codes], Reason.NO_ID)
        keys = zip(*(texts.get(role, blank) for role in SENSOR_ROLES), strict=True)
        known = self._numbers
        numbers = [
            known.setdefault((*key, reader.two_way, reader.mode), len(known)) for key in keys
        ]
        if len(known) > limits.SENSORS:
            raise LimitError.tr(
                "{file}: it is past the limit of {limit:,} sensors. If its ids number the "
                "rows, choose another id column (--column id=NAME).",
                file=reader.layout.name,
                limit=limits.SENSORS,
            )
        return np.array(numbers, np.int32)[codes]

    def sensors(self) -> pd.DataFrame:
        """Return a row a sensor: its cells as text, `two_way`, the mode it `counts`, a `label`."""
        columns = [*SENSOR_ROLES, "two_way", "counts"]
        table = pd.DataFrame(list(self._numbers), columns=columns, dtype=object)
        table["counts"] = list(map(cache(counted_mode), table["mode"], table["counts"]))
        label = table["id"]
        for roles in (("osm_way_id",), ("start_node", "end_node"), POSITION_ROLES):
            if (nameless := label == "").any():
                cells = table.loc[nameless, list(roles)].to_numpy()
                label = label.copy()
                label[nameless] = [" ".join(filter(None, row))[:80] for row in cells]
        return table.assign(label=label).astype({"two_way": bool})
