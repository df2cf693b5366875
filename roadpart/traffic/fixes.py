"""GPS traces, from tables or GPX. No trip id and no position is ever quoted in the report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from roadpart import limits
from roadpart.errors import LimitError
from roadpart.language import tr
from roadpart.streets.chains import join_pieces
from roadpart.streets.model import Streets
from roadpart.traffic.batch import Batch, batches
from roadpart.traffic.cells.dates import EARLIEST, LATEST
from roadpart.traffic.cells.text import combined, distinct, hashes
from roadpart.traffic.choices import KMH_PER_UNIT
from roadpart.traffic.clock import Clock, find_clock
from roadpart.traffic.gpx import read_gpx
from roadpart.traffic.layout import Layout
from roadpart.traffic.ledger import Ledger
from roadpart.traffic.model import Traffic
from roadpart.traffic.positions import cell_shapes, find_positions, in_degrees
from roadpart.traffic.speeds import stated_unit
from roadpart.traffic.tally import Slots, Tally, segment_feeds
from roadpart.traffic.timezones import utc_offsets
from roadpart.traffic.traces import match_traces
from roadpart.unpack import Member

GPX = rb"(?s)\s*(<[?!].*?>\s*)*?<(\w+:)?gpx\b"


@dataclass(frozen=True, eq=False)
class TraceTable:
    """A table of fixes, ready to be read."""

    layout: Layout
    clock: Clock


def recognise(layout: Layout) -> TraceTable | None:
    """Return a reader if the rows have no counts, and points that move under one id."""
    trial = Layout(layout.tables, layout.sample, layout.choices, Ledger(), dict(layout.columns))
    trial.refused, trial.decimal = layout.refused, layout.decimal
    if "trip" not in trial.columns and (_has_counts(trial) or "trip" in trial.refused):
        return None
    if not find_positions(trial) or "end_lon" in trial.columns:
        return None
    named = trial.assign("trip", trial.free("trip"))
    if not named:
        ids = [trial.columns["id"]] if "id" in trial.columns else trial.free("id")
        trial.assign(
            "trip", [h for h in ids if len(layout.sample[h].unique()) < len(layout.sample)]
        )
    if "trip" not in layout.columns and not _moves(trial, named=named):
        return None
    clock = find_clock(trial)
    if not clock.dated:
        if not named:
            return None
        raise trial.lacks(tr("the date and time of each GPS fix"), "--column time=NAME")
    trial.assign("speed", trial.numeric("speed"))
    if "speed" in trial.columns and not stated_unit(trial, trial.columns["speed"]):
        text = tr(
            "The speed column names no unit, so speeds are worked out from the positions. To use "
            "the column, choose its unit (--speed-unit)."
        )
        trial.ledger.guess("speed_unit", "", KMH_PER_UNIT, text)
    layout.ledger.guesses += trial.ledger.guesses
    layout.ledger.warnings += trial.ledger.warnings
    trial.ledger = layout.ledger
    return TraceTable(trial, clock)


def read_traces(
    streets: Streets,
    tables: Sequence[TraceTable],
    tracks: Sequence[Member],
    ledger: Ledger,
) -> tuple[Streets, Traffic]:
    """Match the fixes of these tables and GPX files, and count the passages."""
    names = [table.name for one in tables for table in one.layout.tables]
    parts = list(_limited(_all_fixes(tables, tracks, ledger.timezone, ledger), ledger))
    names += [track.name for track in tracks]
    ledger.require_rows()
    fixes = pd.concat(parts, ignore_index=True)
    streets = join_pieces(streets)
    matched = match_traces(streets, fixes)
    for reason, rows in matched.skipped.items():
        ledger.skip(
            reason, rows, lambda row: (names[fixes["file"][row]], int(fixes["line"][row]), "")
        )
    ledger.require_rows()
    tally = Tally(2 * len(streets.segments), Slots(), fleet=True)
    tally.add(matched.observations)
    tally.mark_running(fixes["seconds"].to_numpy(np.float64)[matched.used].astype(np.int64))
    ledger.notes.append(tr("The counts are those of the traced vehicles, not of all traffic."))
    return streets, tally.traffic(segment_feeds(streets.segments), ledger.report())


def _has_counts(layout: Layout) -> bool:
    counts = [name for name in layout.numeric("count") if name not in layout.free("trip")]
    return bool(layout.columns.keys() & {"count", "flow"} or counts or layout.numeric("flow"))


def _moves(layout: Layout, *, named: bool) -> bool:
    columns, sample = layout.columns, layout.sample
    where = [
        distinct(sample[columns[role]]) for role in ("lon", "lat", "geometry") if role in columns
    ]
    if "geometry" in columns and shapely.get_dimensions(cell_shapes(where[-1][1][:5])).max() > 0:
        return False
    places = len(combined([codes for codes, _ in where])[1])
    if "trip" not in columns:
        return places > 0.5 * len(sample)
    trips = len(sample[columns["trip"]].unique())
    return places > (1 if named else 3) * trips


def _limited(parts: Iterator[pd.DataFrame], ledger: Ledger) -> Iterator[pd.DataFrame]:
    for part in parts:
        if ledger.rows_read > limits.GPS_FIXES:
            raise LimitError(
                tr(
                    "{file}: it is past the limit of {limit:,} GPS fixes. Give a shorter period.",
                    file=ledger.source,
                    limit=limits.GPS_FIXES,
                )
            )
        yield part


def _all_fixes(
    tables: Sequence[TraceTable], tracks: Sequence[Member], zone: str, ledger: Ledger
) -> Iterator[pd.DataFrame]:
    files = 0
    for table in tables:
        for batch in batches(table.layout.tables, ledger, private=True):
            yield _table_fixes(table, batch, zone, files)
        files += len(table.layout.tables)
    for file, track in enumerate(tracks, start=files):
        fixes = read_gpx(track.path, track.name)
        ledger.rows_read += len(fixes)
        utc = (fixes["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        utc = utc.where((utc >= EARLIEST) & (utc < LATEST)).to_numpy()
        yield fixes.drop(columns="time").assign(
            trip=(fixes["trip"].to_numpy(np.int64) + (file << 32)).astype(np.uint64),
            seconds=utc + utc_offsets(utc, zone),
            instant=utc,
            file=file,
        )


def _table_fixes(table: TraceTable, batch: Batch, zone: str, files: int) -> pd.DataFrame:
    layout, columns = table.layout, table.layout.columns
    seconds, ahead = table.clock.read(batch, zone)
    if columns.keys() >= {"lon", "lat"}:
        points = np.column_stack([layout.numbers(batch, columns[role]) for role in ("lon", "lat")])
    else:
        codes, cells = distinct(batch[columns["geometry"]])
        points = shapely.bounds(cell_shapes(cells))[codes, :2]
    points = in_degrees(points, layout.choices, layout.ledger)
    file = batch.files + files
    # Each file may number its trips from 1.
    trip = pd.util.hash_array(file) + (hashes(batch[columns["trip"]]) if "trip" in columns else 0)
    speed = np.full(len(batch), np.nan)
    if "speed" in columns and (unit := stated_unit(layout, columns["speed"])):
        speed = layout.measured(batch, columns["speed"]) * KMH_PER_UNIT[unit]
    fixes = {"trip": trip, "seconds": seconds, "instant": seconds - ahead, "speed": speed}
    fixes |= {"lon": points[:, 0], "lat": points[:, 1], "file": file, "line": batch.lines}
    return pd.DataFrame(fixes)[batch.keep]
