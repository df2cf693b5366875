"""The first pass over readings: tell the sensors apart, clean each row, and set it aside."""

import zlib
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from roadpart._support.messages.reasons import Reason
from roadpart.tables.cells import combined, distinct, hashes, words
from roadpart.tables.glossary import meaning
from roadpart.traffic.schema.directions import is_total, is_unstated
from roadpart.traffic.schema.model import Reader, RowValues
from roadpart.traffic.schema.positions import sensor_shapes
from roadpart.traffic.schema.roles import FILE_NAME, SENSOR_ROLES, STREET_NAMES, TIME_ROLES
from roadpart.traffic.schema.rows import Batch, batches, drop_other_dates
from roadpart.traffic.sources.ledger import Ledger, total_of, vehicles_in
from roadpart.traffic.sources.sensors.placing.junction_arms import with_arms
from roadpart.traffic.sources.sensors.placing.locations import Site, located
from roadpart.traffic.sources.sensors.registry import Registry
from roadpart.traffic.sources.sensors.spool import Spool


def gather(
    readers: Sequence[Reader], spool: Spool, site: Site, is_enough: Callable[[], bool] = bool
) -> pd.DataFrame:
    """Fill the spool, and return a row for each of its sensors, as `place` takes them.

    Each direction, lane and kind of vehicle is a sensor of its own. The way back of a two-way
    count is one too, after all the others. `left_out` says why a sensor's rows are not used.
    """
    log, registry, files = site.log, Registry(), 0
    for reader in readers:
        for batch in batches(reader.tables, log):
            _set_aside(reader, batch, registry, spool, site, files)
            if is_enough():
                break
        files += len(reader.tables)
    log.require_rows()
    sensors = registry.sensors()
    sensors = sensors[: len(spool.rows)].assign(rows=spool.rows, turned=False)
    sensors = sensors[sensors["rows"] > 0]
    names = {id_: name for reader in readers for id_, name in _street_names(reader).items()}
    sensors["street"] = sensors["id"].map(lambda id_: names.get(id_, "")).astype(object)
    totals = {total for reader in readers for total in reader.schema.total_directions}
    sensors.loc[sensors["direction"].isin(totals), "direction"] = "total"
    sensors["shape"] = pd.Series(sensor_shapes(sensors, site.options, log), sensors.index, object)
    sensors = located(site, sensors, id_header(readers))
    sensors["left_out"] = _left_out(sensors, spool)
    sensors = with_arms(sensors)
    back = sensors[sensors["two_way"]].assign(turned=True)
    return pd.concat([sensors, back.set_axis(back.index + len(spool.rows))])


def id_header(readers: Sequence[Reader]) -> str:
    """Return the name of the column that the ids come from."""
    return readers[0].schema.columns.get("id", FILE_NAME)


def _street_names(reader: Reader) -> dict[str, str]:
    """Return the name of the street that the sample gives for each id, if it gives any."""
    schema = reader.schema
    named = [header for header in schema.unused if meaning(header) in STREET_NAMES]
    if not named or "id" not in schema.columns:
        return {}
    ids, id_texts = distinct(reader.sample[schema.columns["id"]])
    names, texts = distinct(reader.sample[named[0]])
    return {id_texts[ids[row]]: texts[names[row]] for row in combined([ids])[1]}


def _left_out(sensors: pd.DataFrame, spool: Spool) -> pd.Series:
    """Return why each sensor's rows must not stand beside those of its own directions, or ""."""
    both_ways = sensors["direction"].map(is_total).astype(bool)
    no_way = sensors["direction"].map(is_unstated).astype(bool)
    ways = sensors["direction"].where(~both_ways & ~no_way)
    stated = ways.groupby([sensors["label"], sensors["counts"]]).transform("nunique")
    has_count = sensors.index.isin(spool.sensors_with["count"])
    reasons = [Reason.TOTAL, Reason.NO_DIRECTION, ""]
    which = np.select([both_ways & (stated > 0), no_way & has_count & (stated > 1)], [0, 1], 2)
    return pd.Series([reasons[one] for one in which], sensors.index, object)


def _set_aside(
    reader: Reader, batch: Batch, registry: Registry, spool: Spool, site: Site, files: int
) -> None:
    """Read some rows by their schema, and put those that can be used in the spool."""
    schema = reader.schema
    seconds, ahead = schema.clock.read(batch)
    drop_other_dates(batch, seconds, site.options, dated=schema.clock.dated)
    sensor = registry.number(schema, batch)
    measures = reader.measure(schema, batch, seconds)
    apart = {"shares", "others", "left_out"}
    values = {name: value for name, value in vars(measures).items() if name not in apart}
    values |= measures.others
    known = np.zeros(len(batch), np.bool_)
    if measures.shares is not None:
        known |= measures.shares.any(axis=1)
    for name in ("count", "back", "speed", "travel", *measures.others):
        known |= ~np.isnan(values[name])
    batch.drop(~known & batch.coded, Reason.NO_DATA_CODE)
    batch.drop(~known, Reason.NO_VALUE)
    _enter(spool.ledger, batch, vehicles_in(values, len(batch)), measures)
    of_the_key = {schema.columns.get(role) for role in (*TIME_ROLES, *SENSOR_ROLES)}
    if schema.per_vehicle:  # Two exports of the same vehicle may give it different numbers.
        of_the_key |= set(schema.unused)
    values |= {
        "sensor": sensor,
        "instant": np.round((seconds - ahead) * 1000),
        "ahead": ahead,
        "mark": _mark(batch, [h for h in batch.cells.column_names if h not in of_the_key]),
        "file": batch.files + files,
        "line": batch.lines,
    }
    spool.add(values, batch.keep, measures.shares)


def _enter(ledger: Ledger, batch: Batch, vehicles: np.ndarray, measures: RowValues) -> None:
    """Enter the vehicles read, and those skipped. Hourly rates wait for their interval."""
    skipped = ledger.rates_skipped if measures.per_hour else ledger.skipped
    for reason, rows in batch.dropped:
        skipped[reason] += total_of(vehicles[rows])
    for reason, lost in measures.left_out.items():
        skipped[reason] += total_of(lost)
    if not measures.per_hour:
        ledger.read += total_of(vehicles) + sum(map(total_of, measures.left_out.values()))


def _mark(batch: Batch, headers: list[str]) -> np.ndarray:
    """Return a hash of each row's cells in these columns, whatever the columns' order."""
    mark = np.zeros(len(batch), np.uint64)
    for header in headers:
        mark += hashes(batch[header]) * np.uint64(2 * zlib.crc32(words(header).encode()) + 1)
    return (mark >> np.uint64(32)).astype(np.uint32)
