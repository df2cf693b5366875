"""GPS fixes from tables and GPX files. No trip id and no position is ever quoted in the report."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import shapely

from roadpart import limits
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import LimitError
from roadpart.streets.model import Streets
from roadpart.streets.topology.pieces import join_pieces
from roadpart.tables.archives import Member
from roadpart.tables.cells import distinct, hashes
from roadpart.tables.dates import EARLIEST, LATEST
from roadpart.traffic.matching.trips import match_traces
from roadpart.traffic.model import WEEK_MINUTES, Traffic
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.model import Reader, Schema
from roadpart.traffic.schema.positions import cell_shapes, in_degrees
from roadpart.traffic.schema.rows import Batch, batches, no_dates_in
from roadpart.traffic.sources.gps.gpx import read_gpx
from roadpart.traffic.sources.sensors.placing.locations import Site
from roadpart.traffic.timezones import utc_offsets
from roadpart.traffic.typical_week import Observations, Slots, Tally, segment_feeds


def read_traces(
    site: Site, tables: Sequence[Reader], tracks: Sequence[Member]
) -> tuple[Streets, Traffic]:
    """Match the fixes of these tables and GPX files, and count the passages.

    No dates are kept: on a given day, the streets that had one passage would show its trip.
    """
    log = site.log
    names = [table.name for one in tables for table in one.tables]
    parts = list(_limited(all_fixes(tables, tracks, site), log))
    names += [track.name for track in tracks]
    log.require_rows()
    fixes = pd.concat(parts, ignore_index=True)
    dated = all(table.schema.clock.dated for table in tables)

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
    period = min((table.schema.clock.period_minutes for table in tables), default=WEEK_MINUTES)
    tally = Tally(2 * len(streets.segments), Slots(period_minutes=period, dated=dated), fleet=True)
    tally.add(_well_travelled(matched.observations, fixes["trip"][matched.used].nunique(), log))
    tally.mark_running(fixes["seconds"].to_numpy(np.float64)[matched.used].astype(np.int64))
    log.notes.append(Note.TRACED_VEHICLES_ONLY())
    return streets, tally.traffic(segment_feeds(streets.segments), log.report())


def _well_travelled(passages: Observations, trips: int, log: ReadLog) -> Observations:
    """Leave out the directions that so few passed that they show a trip, and no daily pattern."""
    counts = np.bincount(passages.channel)
    is_rare = (counts > 0) & (counts < thresholds.LEAST_PASSAGES)
    if not is_rare.any():
        return passages
    if trips < thresholds.FEW_TRIPS or not (counts >= thresholds.LEAST_PASSAGES).any():
        log.warnings.append(Caution.FEW_TRIPS())
        return passages
    log.notes.append(
        Note.RARELY_PASSED(
            n=int(is_rare.sum()),
            least=thresholds.LEAST_PASSAGES,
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
    tables: Sequence[Reader], tracks: Sequence[Member], site: Site
) -> Iterator[pd.DataFrame]:
    """Yield the fixes of these tables and GPX files, some at a time."""
    log, files = site.log, 0
    for table in tables:
        for batch in batches(table.tables, log, private=True):
            yield _table_fixes(table.schema, batch, site, files)
        files += len(table.tables)
    for file, track in enumerate(tracks, start=files):
        fixes = read_gpx(track.path, track.name)
        log.rows_read += len(fixes)
        utc = (fixes["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        utc = utc.where((utc >= EARLIEST) & (utc < LATEST)).to_numpy()
        yield fixes.drop(columns="time").assign(
            trip=(fixes["trip"].to_numpy(np.int64) + (file << 32)).astype(np.uint64),
            seconds=utc + utc_offsets(utc, log.timezone),
            instant=utc,
            file=file,
        )


def _table_fixes(schema: Schema, batch: Batch, site: Site, files: int) -> pd.DataFrame:
    """Return the usable fixes among some rows. `files` is the number of earlier tables."""
    numbers, columns = schema.numbers, schema.columns
    seconds, ahead = schema.clock.read(batch)
    if columns.keys() >= {"lon", "lat"}:
        points = np.column_stack([numbers.read(batch, columns[role]) for role in ("lon", "lat")])
    else:
        codes, cells = distinct(batch[columns["geometry"]])
        points = shapely.bounds(cell_shapes(cells))[codes, :2]
    points = in_degrees(points, site.options, site.log)
    file = batch.files + files
    # Each file may number its trips from 1.
    trip = pd.util.hash_array(file) + (hashes(batch[columns["trip"]]) if "trip" in columns else 0)
    speed = np.full(len(batch), np.nan)
    if schema.measures.speed_unit:
        speed = numbers.measured(batch, columns["speed"]) * schema.measures.units[columns["speed"]]
    fixes = {"trip": trip, "seconds": seconds, "instant": seconds - ahead, "speed": speed}
    fixes |= {"lon": points[:, 0], "lat": points[:, 1], "file": file, "line": batch.lines}
    return pd.DataFrame(fixes)[batch.keep]
