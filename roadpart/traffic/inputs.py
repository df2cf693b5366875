"""Open what the user brought, and recognise what kind of traffic each file holds."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from roadpart._support.language import listed, tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.terms import Kind
from roadpart._support.progress import track
from roadpart.errors import InputError
from roadpart.tables.archives import Member, unpacked
from roadpart.tables.cells import words
from roadpart.tables.decoding import starts_like
from roadpart.tables.model import Table, TableFile
from roadpart.tables.read import UnknownFormatError, read_tables
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import NothingUsableError, ReadLog
from roadpart.traffic.schema import gps_columns
from roadpart.traffic.schema.clock import named_zones
from roadpart.traffic.schema.evidence import Evidence
from roadpart.traffic.schema.layout import (
    SUMMED_ROLES,
    Layout,
    NotTrafficError,
    chosen_columns,
    find_header_named,
    find_headers_named,
    start_layout,
)
from roadpart.traffic.schema.roles import is_header
from roadpart.traffic.schema.sensor_columns import KnownIds, find_sensor_columns
from roadpart.traffic.schema.wide import made_long
from roadpart.traffic.sources import telraam, tomtom
from roadpart.traffic.sources.gps import gpx
from roadpart.traffic.sources.sensors import counts
from roadpart.traffic.sources.sensors.counts import Reader
from roadpart.traffic.sources.sensors.placing.locations import LOCATION_ROLES, Site
from roadpart.traffic.timezones import town_zone

# The special kinds of table. The first to recognise one reads it, and `counts` reads any other.
KINDS: tuple[Callable[[Layout], Reader | gps_columns.TraceTable | None], ...] = (
    telraam.recognise,
    gps_columns.recognise,
)


@dataclass(eq=False)
class Inputs:
    """The files, sorted by kind. `scratch` lasts as long as they are open."""

    members: list[Member]
    scratch: Path
    options: ReadOptions
    log: ReadLog
    headers: tuple[str, ...] = ()  # the first table's, in any order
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


def first_headers(files: Sequence[Path], options: ReadOptions) -> tuple[str, ...]:
    """Return the headers of the first table in these files, sorted."""
    with opened(files, options, ReadLog()) as inputs:
        tables = (table for member in inputs.members for table in _open(inputs, member, []))
        return next((tuple(sorted(table.headers)) for table in tables), ())


def recognise(inputs: Inputs, site: Site) -> None:
    """Sort the files by kind, find their columns, and settle the town's time zone."""
    log, failures = inputs.log, list[tuple[list[str], InputError]]()
    groups: dict[tuple[str, ...], list[Table]] = {}
    for member in track(inputs.members, tr("Opening the traffic files")):
        for table in _open(inputs, member, failures):
            groups.setdefault(table.headers, []).append(table)
    inputs.headers = tuple(sorted(next(iter(groups), ())))
    for tables in groups.values():
        layout = start_layout(tables, inputs.options, log)
        inputs.layouts.append(
            layout if telraam.is_telraam(layout) else made_long(layout, site.known)
        )
    _require_chosen_columns(
        inputs, [] if site.locations is None else site.locations.attrs["headers"]
    )
    for layout in inputs.layouts:
        try:
            _add_table(inputs, layout, site.known)
        except (NotTrafficError, NothingUsableError) as error:
            if not all(table.optional for table in layout.tables):
                raise
            failures.append(([table.name for table in layout.tables], error))
    _settle_kind(inputs, failures)
    recognised: list[Reader | gps_columns.TraceTable] = [*inputs.readers, *inputs.traces]
    inputs.layouts[:] = [one.layout for one in recognised]
    named = [job.zone for job in inputs.jobs]
    named += [zone for layout in inputs.layouts for zone in named_zones(layout)]
    log.timezone = town_zone(site.streets, inputs.options.timezone, named, log)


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


def _require_chosen_columns(inputs: Inputs, elsewhere: Sequence[str]) -> None:
    """Refuse a chosen column that no table has, nor the locations, whose are `elsewhere`."""
    layouts = inputs.layouts
    headers = list(dict.fromkeys(name for one in layouts for name in (*one.headers, *one.renamed)))
    for role, wanted in chosen_columns(inputs.options).items():
        offered = [*headers, *elsewhere] if role in LOCATION_ROLES else headers
        is_there = (find_headers_named if role in SUMMED_ROLES else find_header_named)(
            wanted, offered
        )
        if headers and wanted and role != "key" and not is_there:
            raise InputError.tr(
                "{file}: it has no column “{name}”. Choose one of these "
                "(--column {role}=NAME): {columns}.",
                file=inputs.log.source,
                name=wanted,
                role=role,
                columns=listed(offered),
            )


def _add_table(inputs: Inputs, layout: Layout, known: KnownIds) -> None:
    reader = next((found for kind in KINDS if (found := kind(layout))), None)
    if isinstance(reader, gps_columns.TraceTable):
        inputs.traces.append(reader)
    elif reader:
        find_sensor_columns(Evidence(layout, reader.clock), known)
        inputs.readers.append(reader)
    else:
        inputs.readers.append(counts.recognise(layout, known))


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
    kinds += [Kind.GPS_TRACES] if inputs.traces or inputs.tracks else []
    kinds += [Kind.TOMTOM] if inputs.jobs else []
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
            Caution.FILES_LEFT_OUT(
                n=len(left_out),
                names=listed(left_out, 5),
            )
        )
