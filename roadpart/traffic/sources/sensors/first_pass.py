"""The first pass over readings: tell the sensors apart, clean each row, and set it aside."""

import zlib
from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa

from roadpart import limits
from roadpart._support.arrays import Indices
from roadpart._support.language import tr
from roadpart.errors import InputError, LimitError
from roadpart.tables.cells import combined, distinct, filled, hashes, is_text, words
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.clock import TIME_ROLES
from roadpart.traffic.schema.directions import read_directions
from roadpart.traffic.schema.layout import Batch, Layout, batches
from roadpart.traffic.schema.positions import POSITION_ROLES, find_positions, sensor_shapes
from roadpart.traffic.sources.sensors.counts import Reader
from roadpart.traffic.sources.sensors.ids import loose
from roadpart.traffic.sources.sensors.spool import Spool

NAMING_ROLES = ("id", "osm_way_id", "start_node", "end_node", *POSITION_ROLES)
SENSOR_ROLES = (*NAMING_ROLES, "direction", "heading")


def gather(
    readers: Sequence[Reader],
    spool: Spool,
    options: ReadOptions,
    log: ReadLog,
    most_rows: float = np.inf,
) -> pd.DataFrame:
    """Fill the spool, and return a row for each of its sensors, as `place` takes them.

    The way back of a two-way sensor is a row of its own, after all the others.
    """
    registry, files = Registry(), 0
    for reader in readers:
        for batch in batches(reader.layout.tables, log):
            _set_aside(reader, batch, registry, spool, log.timezone, files)
            if log.rows_read >= most_rows:
                break
        files += len(reader.layout.tables)
    log.require_rows()
    sensors = registry.sensors()
    sensors = sensors[: len(spool.rows)].assign(rows=spool.rows, turned=False)
    sensors = sensors[sensors["rows"] > 0]
    sensors = sensors.join(read_directions(sensors, log))
    sensors["shape"] = pd.Series(sensor_shapes(sensors, options, log), sensors.index, object)
    back = sensors[sensors["two_way"]].assign(turned=True)
    return pd.concat([sensors, back.set_axis(back.index + len(spool.rows))])


def _set_aside(
    reader: Reader, batch: Batch, registry: "Registry", spool: Spool, zone: str, files: int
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


def find_sensor_columns(layout: Layout, known: dict[str, set[str]]) -> None:
    """Give out the roles that say which sensor a row is from.

    `known` holds the loose ids in each column of the streets and of the locations.
    """
    layout.assign("osm_way_id", layout.free("osm_way_id"))
    if layout.free("start_node") and layout.free("end_node"):
        for role in ("start_node", "end_node"):
            layout.assign(role, layout.free(role))
    if _find_usable_positions(layout, known):
        layout.assign("heading", layout.numeric("heading"))
    located = bool(layout.columns.keys() & NAMING_ROLES)
    if not layout.assign("id", _id_columns(layout, known, located=located)) and not located:
        if len(layout.tables) == 1 and _mixes_sensors(layout):
            raise layout.lacks(tr("Sensor or street id"), "id")
        layout.log.notes.append(tr("No column holds an id, so each file's name is its id."))


class Registry:
    """The sensors seen so far. One that is counted in two directions is two sensors."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[str | bool, ...], int] = {}

    def number(self, reader: Reader, batch: Batch) -> Indices:
        """Return each row's sensor, and skip the rows that name none."""
        columns = reader.layout.columns
        cells = {role: distinct(batch[columns[role]]) for role in SENSOR_ROLES if role in columns}
        if not cells.keys() & NAMING_ROLES:
            cells["id"] = batch.files, [_stem(name) for name in batch.names]
        codes, first = combined([codes for codes, _ in cells.values()])
        texts = {role: np.array(all_, object)[own[first]] for role, (own, all_) in cells.items()}
        blank = np.full(len(first), "", object)
        named = np.any([texts[role] != "" for role in NAMING_ROLES if role in texts], axis=0)
        batch.drop(~named[codes], tr("no id"))
        keys = zip(*(texts.get(role, blank) for role in SENSOR_ROLES), strict=True)
        known = self._numbers
        numbers = [known.setdefault((*key, reader.two_way), len(known)) for key in keys]
        if len(known) > limits.SENSORS:
            raise LimitError.tr(
                "{file}: it is past the limit of {limit:,} sensors. If its ids number the "
                "rows, choose another id column (--column id=NAME).",
                file=reader.layout.name,
                limit=limits.SENSORS,
            )
        return np.array(numbers, np.int32)[codes]

    def sensors(self) -> pd.DataFrame:
        """Return a row a sensor: its cells as text, `two_way`, and a `label` to call it by."""
        table = pd.DataFrame(list(self._numbers), columns=[*SENSOR_ROLES, "two_way"], dtype=object)
        label = table["id"]
        for roles in (("osm_way_id",), ("start_node", "end_node"), POSITION_ROLES):
            if (nameless := label == "").any():
                cells = table.loc[nameless, list(roles)].to_numpy()
                label = label.copy()
                label[nameless] = [" ".join(filter(None, row))[:80] for row in cells]
        return table.assign(label=label).astype({"two_way": bool})


def _find_usable_positions(layout: Layout, known: dict[str, set[str]]) -> bool:
    """Find the positions, but do without projected ones if the ids can place the sensors."""
    if not find_positions(layout):
        return False
    roles = [role for role in POSITION_ROLES if role in layout.columns]
    ids = [layout.columns["id"]] if "id" in layout.columns else layout.free("id")
    if not layout.options.crs and any(_fits(layout, header, known) for header in ids):
        cells = {role: distinct(layout.sample[layout.columns[role]][:1])[1] for role in roles}
        first = pd.DataFrame({role: cells.get(role) or [""] for role in POSITION_ROLES})
        try:
            sensor_shapes(first, layout.options, ReadLog())
        except InputError:
            layout.taken.update(layout.columns.pop(role) for role in roles)
            text = tr(
                "{file}: its coordinates are not longitudes and latitudes, so the sensors are "
                "placed by their ids. To use the coordinates, name their system (--crs).",
                file=layout.name,
            )
            layout.log.warnings.append(text)
            return False
    return True


def _fits(layout: Layout, header: str, known: dict[str, set[str]]) -> bool:
    values = {loose(text) for text in filled(layout.sample[header])}
    return any(len(values & ids) > 0.3 * len(values) for ids in known.values())


def _id_columns(layout: Layout, known: dict[str, set[str]], *, located: bool) -> list[str]:
    """Rank the columns by whether the streets know their values, and then by their names."""
    named = layout.free("id")
    same_name = {words(column) for column in known}
    others = [header for header in layout.unused() if header not in named]
    merits = {}
    series = "time" in layout.columns and len(filled(layout.sample[layout.columns["time"]])) > 1
    for rank, header in enumerate(named + others):
        values, fits = filled(layout.sample[header]), _fits(layout, header, known)
        # Small numbers are in any list of ids, so a column with no telling name needs words.
        telling = header in named or words(header) in same_name
        if (not values and len(layout.sample)) or not (
            telling or (fits and not all(len(v) < 4 for v in values))
        ):
            continue
        numbers_rows = series and len(layout.sample[header].unique()) == len(layout.sample) > 3
        if fits or not (located and numbers_rows):
            merits[header] = (
                not fits,
                numbers_rows,
                not telling,
                words(header) not in same_name,
                rank,
            )
    return sorted(merits, key=merits.__getitem__)


def _mixes_sensors(layout: Layout) -> bool:
    """Return whether a column that has no role could be telling sensors apart."""
    columns = (layout.sample[header] for header in layout.unused())
    return any(is_text(column) or pa.types.is_integer(column.type) for column in columns)


def _stem(name: str) -> str:
    return (
        name[name.rindex(" [") + 2 : -1] if " [" in name else PurePosixPath(name).name.split(".")[0]
    )
