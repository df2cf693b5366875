"""The first pass over tables of readings: clean each row, and set it aside under its sensor."""

import zlib
from collections.abc import Sequence

import numpy as np
import pandas as pd

from roadpart.language import tr
from roadpart.traffic.batch import Batch, batches
from roadpart.traffic.cells.text import hashes, words
from roadpart.traffic.choices import Choices
from roadpart.traffic.clock import TIME_ROLES
from roadpart.traffic.ledger import Ledger
from roadpart.traffic.positions import sensor_shapes
from roadpart.traffic.sensors.directions import read_directions
from roadpart.traffic.sensors.measures import Reader
from roadpart.traffic.sensors.registry import SENSOR_ROLES, Registry
from roadpart.traffic.sensors.spool import Spool


def gather(
    readers: Sequence[Reader],
    spool: Spool,
    choices: Choices,
    ledger: Ledger,
    most_rows: float = np.inf,
) -> pd.DataFrame:
    """Fill the spool, and return a row for each of its sensors, as `place` takes them.

    The way back of a two-way sensor is a row of its own, after all the others.
    """
    registry, files = Registry(), 0
    for reader in readers:
        for batch in batches(reader.layout.tables, ledger):
            _set_aside(reader, batch, registry, spool, ledger.timezone, files)
            if ledger.rows_read >= most_rows:
                break
        files += len(reader.layout.tables)
    ledger.require_rows()
    sensors = registry.sensors()
    sensors = sensors[: len(spool.rows)].assign(rows=spool.rows, turned=False)
    sensors = sensors[sensors["rows"] > 0]
    sensors = sensors.join(read_directions(sensors, ledger))
    sensors["shape"] = pd.Series(sensor_shapes(sensors, choices, ledger), sensors.index, object)
    back = sensors[sensors["two_way"]].assign(turned=True)
    return pd.concat([sensors, back.set_axis(back.index + len(spool.rows))])


def _set_aside(
    reader: Reader, batch: Batch, registry: Registry, spool: Spool, zone: str, files: int
) -> None:
    columns = reader.layout.columns
    seconds, ahead = reader.clock.read(batch, zone)
    sensor = registry.number(reader, batch)
    measures = reader.measure(batch, zone, seconds)
    values = {name: value for name, value in vars(measures).items() if name != "shares"}
    known = np.zeros(len(batch), np.bool_)
    if measures.shares is not None:
        known |= measures.shares.any(axis=1)
    for name in ("count", "back", "speed", "travel"):
        known |= ~np.isnan(values[name])
    batch.drop(~known, tr("no count and no speed"))
    placing = {columns[role] for role in (*TIME_ROLES, *SENSOR_ROLES) if role in columns}
    values |= {
        "sensor": sensor,
        "instant": np.round((seconds - ahead) * 1000),
        "ahead": ahead,
        "lane": _mark(batch, [columns["lane"]]) if "lane" in columns else 0,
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
