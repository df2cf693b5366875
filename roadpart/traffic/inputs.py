"""Open what the user brought, and recognise what kind of traffic each file holds."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from roadpart._support.language import listed, tr, trn
from roadpart._support.progress import track
from roadpart.errors import InputError
from roadpart.streets.model import Streets
from roadpart.tables.archives import Member, unpacked
from roadpart.tables.cells import combined, distinct, words
from roadpart.tables.decoding import starts_like
from roadpart.tables.model import Table, TableFile
from roadpart.tables.read import UnknownFormatError, read_tables
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema import gps_columns
from roadpart.traffic.schema.clock import named_zones
from roadpart.traffic.schema.layout import (
    Layout,
    NotTrafficError,
    chosen_columns,
    find_header_named,
    start_layout,
)
from roadpart.traffic.schema.roles import is_header
from roadpart.traffic.sources import telraam, tomtom
from roadpart.traffic.sources.gps import gpx
from roadpart.traffic.sources.sensors import counts
from roadpart.traffic.sources.sensors.counts import Reader
from roadpart.traffic.sources.sensors.first_pass import SENSOR_ROLES, find_sensor_columns
from roadpart.traffic.timezones import town_zone

# The kinds of table. The first to recognise one reads it; the last takes any.
KINDS: tuple[Callable[[Layout], Reader | gps_columns.TraceTable | None], ...] = (
    telraam.recognise,
    gps_columns.recognise,
    counts.recognise,
)


@dataclass(eq=False)
class Inputs:
    """The files, sorted by kind. `scratch` lasts as long as they are open."""

    members: list[Member]
    scratch: Path
    options: ReadOptions
    log: ReadLog
    layouts: list[Layout] = field(default_factory=list)
    readers: list[Reader] = field(default_factory=list)
    traces: list[gps_columns.TraceTable] = field(default_factory=list)
    tracks: list[Member] = field(default_factory=list)
    jobs: list[tomtom.Job] = field(default_factory=list)


@contextmanager
def opened(files: Sequence[Path], options: ReadOptions, log: ReadLog) -> Iterator[Inputs]:
    """Yield the unpacked files, which `recognise` then sorts."""
    log.sources = tuple(file.name for file in files)
    with (
        unpacked(files) as members,
        tempfile.TemporaryDirectory(prefix="roadpart-", ignore_cleanup_errors=True) as scratch,
    ):
        yield Inputs(members, Path(scratch), options, log)


def recognise(inputs: Inputs, streets: Streets | None, known: dict[str, set[str]]) -> None:
    """Sort the files by kind, find their columns, and settle the town's time zone.

    `known` holds the ids that the streets and the locations offer.
    """
    log, failures = inputs.log, list[tuple[list[str], InputError]]()
    groups: dict[tuple[str, ...], list[Table]] = {}
    for member in track(inputs.members, tr("Opening the traffic files")):
        for table in _open(inputs, member, failures):
            groups.setdefault(table.headers, []).append(table)
    inputs.layouts += [start_layout(one, inputs.options, log) for one in groups.values()]
    _require_chosen_columns(inputs)
    for layout in inputs.layouts:
        try:
            _add_table(inputs, layout, known)
        except NotTrafficError as error:
            if not all(table.optional for table in layout.tables):
                raise
            failures.append(([table.name for table in layout.tables], error))
    _settle_kind(inputs, failures)
    recognised: list[Reader | gps_columns.TraceTable] = [*inputs.readers, *inputs.traces]
    inputs.layouts[:] = [one.layout for one in recognised]
    named = [job.zone for job in inputs.jobs]
    named += [zone for layout in inputs.layouts for zone in named_zones(layout)]
    log.timezone = town_zone(streets, inputs.options.timezone, named, log)


def _open(
    inputs: Inputs, member: Member, failures: list[tuple[list[str], InputError]]
) -> list[Table]:
    in_archive = member.name not in inputs.log.sources
    chosen = {words(header) for header in inputs.options.columns.values()} - {""}

    def is_wanted(cell: str) -> bool:
        return is_header(cell) or bool(chosen and words(cell) in chosen)

    file = TableFile(member, inputs.options, inputs.log, is_wanted, inputs.scratch)
    if starts_like(member, gpx.GPX):
        inputs.tracks.append(member)
    elif tomtom.recognises(member):
        inputs.jobs.append(tomtom.read_job(file))
    else:
        try:
            tables = read_tables(file)
        except UnknownFormatError as error:
            if not in_archive:
                raise
            failures.append(([member.name], error))
            return []
        if not tables:
            text = tr("{file}: it has no rows of traffic. Export it again.", file=member.name)
            failures.append(([member.name], InputError(text)))
        return [replace(table, optional=in_archive or len(tables) > 1) for table in tables]
    return []


def _require_chosen_columns(inputs: Inputs) -> None:
    headers = list(dict.fromkeys(name for layout in inputs.layouts for name in layout.headers))
    for role, wanted in chosen_columns(inputs.options).items():
        if headers and wanted and role != "key" and not find_header_named(wanted, headers):
            raise InputError.tr(
                "{file}: it has no column “{name}”. Choose one of these "
                "(--column {role}=NAME): {columns}.",
                file=inputs.log.source,
                name=wanted,
                role=role,
                columns=listed(headers),
            )


def _add_table(inputs: Inputs, layout: Layout, known: dict[str, set[str]]) -> None:
    reader = next(found for kind in KINDS if (found := kind(layout)))
    if isinstance(reader, gps_columns.TraceTable):
        inputs.traces.append(reader)
        return
    find_sensor_columns(layout, known)
    if not reader.clock.period_minutes and _is_a_series(layout):
        raise layout.lacks(tr("Time"), "time")
    counts.warn_of_unread_numbers(reader)
    inputs.readers.append(reader)


def _is_a_series(layout: Layout) -> bool:
    """Return whether sensors come back row after row, as they do not in a snapshot."""
    if "time" in layout.refused or not len(layout.sample):
        return False
    headers = [layout.columns[role] for role in (*SENSOR_ROLES, "lane") if role in layout.columns]
    codes = [layout.sample.files, *(distinct(layout.sample[header])[0] for header in headers)]
    return len(combined(codes)[1]) < 0.7 * len(layout.sample)


def _settle_kind(inputs: Inputs, failures: list[tuple[list[str], InputError]]) -> None:
    """Refuse files that cannot be summed together, and say which were left out."""
    log, readers = inputs.log, inputs.readers
    left_out = [name for names, _ in failures for name in names]
    longest = max((reader.clock.period_minutes for reader in readers), default=0)
    for reader in [one for one in readers if one.clock.period_minutes < longest]:
        if not all(table.optional for table in reader.layout.tables):
            raise reader.layout.lacks(tr("Date"), "date")
        left_out += [table.name for table in reader.layout.tables]
        readers.remove(reader)
    kinds = [reader.kind for reader in readers[:1]]
    kinds += [tr("GPS traces")] if inputs.traces or inputs.tracks else []
    kinds += [tr("TomTom Traffic Stats")] if inputs.jobs else []
    if len(kinds) > 1:
        raise InputError.tr(
            "{file}: these mix two kinds of traffic ({one}; {other}), whose counts cannot be "
            "compared. Load one kind at a time.",
            file=log.source,
            one=kinds[0],
            other=kinds[1],
        )
    if not kinds:
        errors = sorted(
            (error for _, error in failures), key=lambda e: not isinstance(e, NotTrafficError)
        )
        if not errors:
            log.require_rows()
        raise errors[0]
    log.kind = kinds[0]
    if left_out:
        log.warnings.append(
            trn(
                "{n:,} file or sheet was not recognised as traffic, and was left out: {names}.",
                "{n:,} files or sheets were not recognised as traffic, and were left out: {names}.",
                n=len(left_out),
                names=listed(left_out, 5),
            )
        )
