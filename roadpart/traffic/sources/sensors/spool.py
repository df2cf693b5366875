"""Hold any number of readings on disk with DuckDB, and hand them back sorted, sensor by sensor."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from roadpart._support.arrays import Indices, Mask, Matrix
from roadpart._support.progress import track
from roadpart._support.threads import thread_count
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.traffic.model import BINS
from roadpart.traffic.sources.ledger import Ledger

Readings = dict[str, NDArray[Any]]
"""Arrays of one length: `COLUMNS`, perhaps a matrix of `shares`, and those of other modes."""

COLUMNS: dict[str, type[np.generic]] = {
    "sensor": np.int32,
    "instant": np.int64,  # milliseconds on a clock that never changes
    "ahead": np.int32,  # seconds from that clock to the town's
    "mark": np.uint32,  # a hash of the other cells, which tells exact duplicates
    "count": np.float32,
    "back": np.float32,
    "minutes": np.float32,
    "per_hour": np.bool_,
    "speed": np.float32,
    "travel": np.float32,
    "weight": np.float32,
    "single": np.bool_,
    "file": np.int32,
    "line": np.int64,
}
_ROWS_AT_ONCE = 1_500_000
_FILE_BYTES = 64 * 2**20
_MEMORY = "500MB"


class Spool:
    """Readings in Parquet files, each sorted by sensor so that a range of sensors is quick to find.

    A column that never changes is not stored: most tables leave most columns empty.
    """

    def __init__(self, folder: Path, connection: Any) -> None:
        self.rows = np.zeros(0, np.int64)  # for each sensor
        self.sensors_with: dict[str, set[int]] = {}  # a value of "count", or of another mode
        self._zeros = self._ones = 0  # among the counts
        self.ledger = Ledger()  # of the rows that were offered, kept or not
        self._folder, self._connection = folder, connection
        self._files: list[str] = []
        self._waiting: list[pa.Table] = []
        self._varying = {"sensor", "instant", "mark", "line"}
        self._first: dict[str, np.generic] = {}
        self._earliest, self._latest = np.inf, -np.inf

    @property
    def days(self) -> float:
        """The time from the earliest row to the latest."""
        return float(self._latest - self._earliest) / 86_400_000

    @property
    def omits_zeros(self) -> bool:
        """Whether the counts are often 1 and never 0, so that empty rows must be left out."""
        return not self._zeros and self._ones >= thresholds.ONES_WITHOUT_ZERO

    def add(self, readings: Mapping[str, ArrayLike], keep: Mask, shares: Matrix | None) -> None:
        """Store the rows to `keep`. One of `COLUMNS` may be one value for all rows."""
        rows = np.flatnonzero(keep)
        if not len(rows):
            return
        columns = {}
        for name, kind in COLUMNS.items():
            values = np.broadcast_to(np.asarray(readings[name], kind), keep.shape)
            first = self._first.setdefault(name, values[rows[0]])
            if name not in self._varying and not _all_are(values[rows], first):
                self._varying.add(name)
            if name in self._varying:
                columns[name] = values[rows]
        for name in ("count", *(name for name in readings if name not in COLUMNS)):
            values = np.broadcast_to(np.asarray(readings[name], np.float32), keep.shape)[rows]
            # A zero alone does not show that a sensor can tell a mode.
            sensors = columns["sensor"][values >= 0 if name == "count" else values > 0]
            self.sensors_with.setdefault(name, set()).update(pd.unique(sensors).tolist())
            if name == "count" and not self._zeros:
                self._zeros += int(np.count_nonzero(values == 0))
                self._ones += int(np.count_nonzero(values == 1))
            if name not in COLUMNS:
                self._varying.add(name)
                self._first[name], columns[name] = np.float32("nan"), values
        if shares is not None:
            self._varying.add("shares")
            columns["shares"] = pa.ListArray.from_arrays(
                BINS * np.arange(len(rows) + 1, dtype=np.int32), shares[rows].ravel()
            )
        self._earliest = min(self._earliest, columns["instant"].min())
        self._latest = max(self._latest, columns["instant"].max())
        counts = np.bincount(columns["sensor"], minlength=len(self.rows))
        counts[: len(self.rows)] += self.rows
        self.rows = counts
        self._waiting.append(pa.table(columns))
        if sum(table.nbytes for table in self._waiting) > _FILE_BYTES:
            self._write()

    def chunks(
        self,
        stage: str,
        names: tuple[str, ...] = (),
        leaders: Indices | None = None,
        only: Mask | bool = True,
    ) -> Iterator[Readings]:
        """Yield these columns, or all, for whole sensors, in order of sensor, time and mark.

        Sensors that have the same leader come in the same chunk. `only` chooses some sensors.
        """
        self._write()
        names = names or (*COLUMNS, *sorted(self._varying - COLUMNS.keys()))
        stored = [name for name in names if name in self._varying]
        order = [name for name in ("sensor", "instant", "mark", "file", "line") if name in stored]
        budget = _ROWS_AT_ONCE // (8 if "shares" in stored else 2 if len(stored) > 12 else 1)
        for sensors in track(_chunks(self.rows * only, leaders, budget), stage):
            first, last = sensors[0], sensors[-1]
            among = f"sensor BETWEEN {first} AND {last}"
            if np.count_nonzero(self.rows[first : last + 1]) > len(sensors):
                among += f" AND sensor IN ({', '.join(map(str, sensors))})"
            query = (
                f"SELECT {', '.join(stored)} FROM read_parquet(?, union_by_name = true) "
                f"WHERE {among} ORDER BY {', '.join(order)}"
            )
            table = self._connection.sql(query, params=[self._files]).to_arrow_table()
            yield {
                name: self._column(table, name)
                for name in names
                if name in COLUMNS or name in stored
            }

    def _write(self) -> None:
        from pyarrow import parquet

        if not self._waiting:
            return
        table = pa.concat_tables(self._waiting, promote_options="default").sort_by("sensor")
        self._waiting = []
        self._files.append(str(self._folder / f"{len(self._files)}.parquet"))
        parquet.write_table(
            table,
            self._files[-1],
            row_group_size=20_000,
            use_dictionary=False,
            write_statistics=["sensor"],
        )

    def _column(self, table: pa.Table, name: str) -> Any:
        if name not in table.column_names:
            return np.broadcast_to(self._first[name], len(table))
        if name != "shares":
            return table[name].fill_null(self._first[name]).to_numpy()
        shares = np.zeros((len(table), BINS), np.float32)
        column = table[name].combine_chunks()
        known = column.is_valid().to_numpy(zero_copy_only=False)
        shares[known] = column.flatten().to_numpy().reshape(-1, BINS)
        return shares


@contextmanager
def spool_in(folder: Path) -> Iterator[Spool]:
    """Yield an empty spool that keeps its files in `folder`."""
    import duckdb

    settings: dict[str, Any] = {
        "memory_limit": _MEMORY,
        "threads": min(thread_count(), 4),
        "temp_directory": str(folder / "sorting"),
        "autoinstall_known_extensions": False,
    }
    try:
        with duckdb.connect(config=settings) as connection:
            connection.execute("SET enable_progress_bar = false")
            yield Spool(folder, connection)
    except (OSError, duckdb.IOException) as error:
        raise InputError.tr(
            "The rows could not be set aside in {folder} ({cause}). Free some space on that "
            "disk, or name another folder in the TMPDIR variable.",
            folder=str(folder.parent),
            cause=str(error),
        ) from error


def some_rows(rows: Readings, these: Mask) -> Readings:
    """Return some of the readings."""
    return rows if these.all() else {name: values[these] for name, values in rows.items()}


def joined_rows(*parts: Readings) -> Readings:
    """Return readings as one, in order of sensor and time. A part with no `shares` gets zeros."""
    if any("shares" in part for part in parts):
        parts = tuple({"shares": np.zeros((len(p["sensor"]), BINS), np.float32)} | p for p in parts)
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    order = np.lexsort((rows["instant"], rows["sensor"]))
    return {name: values[order] for name, values in rows.items()}


def _all_are(values: np.ndarray, value: Any) -> bool:
    return bool(np.isnan(values).all() if np.isnan(value) else (values == value).all())


def _chunks(rows: Indices, leaders: Indices | None, budget: int) -> list[list[int]]:
    """Return the sensors of each chunk, in order."""
    leaders = np.arange(len(rows)) if leaders is None else leaders
    chunk = ((np.cumsum(np.bincount(leaders, rows, len(rows))) - 1) // budget)[leaders]
    return [
        np.flatnonzero((chunk == one) & (rows > 0)).tolist() for one in np.unique(chunk[rows > 0])
    ]
