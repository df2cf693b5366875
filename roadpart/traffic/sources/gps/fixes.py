"""GPS fixes from tables and GPX files. No trip id and no position is ever quoted in the report."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import shapely

from roadpart import limits
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart.errors import LimitError
from roadpart.streets.model import Streets
from roadpart.streets.topology.pieces import join_pieces
from roadpart.tables.archives import Member
from roadpart.tables.cells import distinct, hashes
from roadpart.tables.dates import EARLIEST, LATEST
from roadpart.traffic.matching.trips import match_traces
from roadpart.traffic.model import WEEK_MINUTES, Traffic
from roadpart.traffic.read_options import KMH_PER_UNIT
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.gps_columns import TraceTable
from roadpart.traffic.schema.layout import Batch, batches, no_dates_in
from roadpart.traffic.schema.positions import cell_shapes, in_degrees
from roadpart.traffic.schema.speeds import stated_unit
from roadpart.traffic.sources.gps.gpx import read_gpx
from roadpart.traffic.sources.sensors.placing.locations import Site
from roadpart.traffic.timezones import utc_offsets
from roadpart.traffic.typical_week import Observations, Slots, Tally, segment_feeds

LEAST_PASSAGES = 5
_FEW_TRIPS = 10


def read_traces(
    site: Site, tables: Sequence[TraceTable], tracks: Sequence[Member]
) -> tuple[Streets, Traffic]:
    """Match the fixes of these tables and GPX files, and count the passages.

    No dates are kept: on a given day, the streets that had one passage would show its trip.
    """
    log = site.log
    names = [table.name for one in tables for table in one.layout.tables]
    parts = list(_limited(all_fixes(tables, tracks, log.timezone, log), log))
    names += [track.name for track in tracks]
    log.require_rows()
    fixes = pd.concat(parts, ignore_index=True)
    dated = all(table.clock.dated for table in tables)

    def describe(row: int) -> tuple[str, int, str]:
        return names[fixes["file"][row]], int(fixes["line"][row]), ""

    if site.options.dates:
        if not dated:
            raise no_dates_in(log.source)
        is_wanted = site.options.covers(fixes["seconds"].to_numpy(np.float64))
        log.skip(Reason.OTHER_DATES, np.flatnonzero(~is_wanted), describe)
        log.require_rows()
        fixes = fixes[is_wanted].reset_index(drop=True)
    streets = join_pieces(site.streets)
    matched = match_traces(streets, fixes)
    for reason, rows in matched.skipped.items():
        log.skip(reason, rows, describe)
    log.require_rows()
    period = min((table.clock.period_minutes for table in tables), default=WEEK_MINUTES)
    tally = Tally(2 * len(streets.segments), Slots(period_minutes=period, dated=dated), fleet=True)
    tally.add(_well_travelled(matched.observations, fixes["trip"][matched.used].nunique(), log))
    tally.mark_running(fixes["seconds"].to_numpy(np.float64)[matched.used].astype(np.int64))
    log.notes.append(Note.TRACED_VEHICLES_ONLY())
    return streets, tally.traffic(segment_feeds(streets.segments), log.report())


def _well_travelled(passages: Observations, trips: int, log: ReadLog) -> Observations:
    """Leave out the directions that so few passed that they show a trip, and no rhythm."""
    counts = np.bincount(passages.channel)
    is_rare = (counts > 0) & (counts < LEAST_PASSAGES)
    if not is_rare.any():
        return passages
    if trips < _FEW_TRIPS or not (counts >= LEAST_PASSAGES).any():
        log.warnings.append(Caution.FEW_TRIPS())
        return passages
    log.notes.append(
        Note.RARELY_PASSED(
            n=int(is_rare.sum()),
            least=LEAST_PASSAGES,
        )
    )
    return passages.part(~is_rare[passages.channel])


def _limited(parts: Iterator[pd.DataFrame], log: ReadLog) -> Iterator[pd.DataFrame]:
    for part in parts:
        if log.rows_read > limits.GPS_FIXES:
            raise LimitError.tr(
                "{file}: it is past the limit of {limit:,} GPS fixes. Give a shorter period.",
                file=log.source,
                limit=limits.GPS_FIXES,
            )
        yield part


def all_fixes(
    tables: Sequence[TraceTable], tracks: Sequence[Member], zone: str, log: ReadLog
) -> Iterator[pd.DataFrame]:
    """Yield the fixes of these tables and GPX files, some at a time."""
    files = 0
    for table in tables:
        for batch in batches(table.layout.tables, log, private=True):
            yield _table_fixes(table, batch, zone, files)
        files += len(table.layout.tables)
    for file, track in enumerate(tracks, start=files):
        fixes = read_gpx(track.path, track.name)
        log.rows_read += len(fixes)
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
    points = in_degrees(points, layout.options, layout.log)
    file = batch.files + files
    # Each file may number its trips from 1.
    trip = pd.util.hash_array(file) + (hashes(batch[columns["trip"]]) if "trip" in columns else 0)
    speed = np.full(len(batch), np.nan)
    if "speed" in columns and (unit := stated_unit(layout, columns["speed"])):
        speed = layout.measured(batch, columns["speed"]) * KMH_PER_UNIT[unit]
    fixes = {"trip": trip, "seconds": seconds, "instant": seconds - ahead, "speed": speed}
    fixes |= {"lon": points[:, 0], "lat": points[:, 1], "file": file, "line": batch.lines}
    return pd.DataFrame(fixes)[batch.keep]
