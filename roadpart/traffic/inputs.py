"""Open what the user brought, and recognise what kind of traffic each file holds."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from roadpart._support.language import listed, tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Kind
from roadpart._support.progress import track
from roadpart.errors import InputError
from roadpart.tables.archives import Member, unpacked
from roadpart.tables.cells import words
from roadpart.tables.decoding import starts_like
from roadpart.tables.model import Table, TableFile
from roadpart.tables.read import UnknownFormatError, read_tables
from roadpart.traffic.inference.gps_columns import holds_fixes
from roadpart.traffic.inference.infer import infer_fixes, infer_sensors
from roadpart.traffic.inference.reshape.file_names import offer_chosen
from roadpart.traffic.inference.reshape.wide_keys import melt_keys
from roadpart.traffic.inference.reshape.wide_times import (
    date_from_names,
    melt_times,
    pivot_measures,
)
from roadpart.traffic.inference.schema_draft import NotTrafficError, SchemaDraft
from roadpart.traffic.inference.times import named_zones
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import NothingUsableError, ReadLog
from roadpart.traffic.schema.model import Reader
from roadpart.traffic.schema.roles import (
    JOINED_ROLES,
    find_header_named,
    find_headers_named,
    is_header,
)
from roadpart.traffic.sources import telraam, tomtom
from roadpart.traffic.sources.gps import gpx
from roadpart.traffic.sources.sensors.placing.locations import LOCATION_ROLES, Site
from roadpart.traffic.timezones import town_zone


@dataclass(eq=False)
class Inputs:
    """The files, sorted by kind. `scratch` lasts as long as they are open."""

    members: list[Member]
    scratch: Path
    options: ReadOptions
    log: ReadLog
    headers: tuple[str, ...] = ()  # the first table's, in any order
    drafts: list[SchemaDraft] = field(default_factory=list)  # kept if inference fails
    readers: list[Reader] = field(default_factory=list)
    traces: list[Reader] = field(default_factory=list)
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
    """Sort the files by kind, find their schemas, and settle the town's time zone."""
    log, failures = inputs.log, list[tuple[list[str], InputError]]()
    groups: dict[tuple[str, ...], list[Table]] = {}
    for member in track(inputs.members, tr("Opening the traffic files")):
        for table in _open(inputs, member, failures):
            groups.setdefault(table.headers, []).append(table)
    inputs.headers = tuple(sorted(next(iter(groups), ())))
    inputs.drafts += [SchemaDraft(own, inputs.options, log, site.known) for own in groups.values()]
    named = [job.zone for job in inputs.jobs]
    named += [zone for draft in inputs.drafts for zone in named_zones(draft)]
    log.timezone = town_zone(site.streets, inputs.options.timezone, named, log)
    for draft in inputs.drafts:
        _reshape(draft)
    _require_chosen_columns(
        inputs, [] if site.locations is None else site.locations.attrs["headers"]
    )
    for draft in inputs.drafts:
        try:
            _infer(inputs, draft)
        except (NotTrafficError, NothingUsableError) as error:
            if not all(table.optional for table in draft.files):
                raise
            failures.append(([table.name for table in draft.files], error))
    _settle_kind(inputs, failures)
    log.columns += [use for one in (*inputs.readers, *inputs.traces) for use in one.schema.uses]


def _reshape(draft: SchemaDraft) -> None:
    """Bring a table to one reading a row, unless the user says that it has that already."""
    if telraam.is_telraam(draft):
        return
    may_be_wide = draft.options.shape in {None, "sensors"} and not draft.files[0].headerless
    if may_be_wide:
        pivot_measures(draft)
        melt_times(draft)
    date_from_names(draft)
    if may_be_wide:
        melt_keys(draft)
    offer_chosen(draft)
    if melted := [header for header in draft.files[0].headers if header in draft.renamed]:
        draft.log.notes.append(Note.WIDE_TABLE(file=draft.name, names=listed(melted, 4)))


def _infer(inputs: Inputs, draft: SchemaDraft) -> None:
    """Infer a table's schema, by the first kind that it is of."""
    if telraam.is_telraam(draft):
        inputs.readers.append(telraam.infer_cameras(draft))
    elif holds_fixes(draft):
        inputs.traces.append(infer_fixes(draft))
    else:
        inputs.readers.append(infer_sensors(draft))


def _open(
    inputs: Inputs, member: Member, failures: list[tuple[list[str], InputError]]
) -> list[Table]:
    in_archive = member.name not in inputs.log.sources
    chosen = {words(header) for header in inputs.options.columns.values()} - {""}

    def is_wanted(cell: str) -> bool:
        return is_header(cell) or bool(chosen and words(cell) in chosen)

    file = TableFile(
        member,
        inputs.options,
        inputs.log,
        is_wanted,
        inputs.scratch,
        chosen=inputs.options.columns,
        header_row=inputs.options.header_row,
    )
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
    own = (name for one in inputs.drafts for name in (*one.headers, *one.files[0].headers))
    headers = list(dict.fromkeys(own))
    for role, wanted in inputs.options.chosen_columns.items():
        offered = [*headers, *elsewhere] if role in LOCATION_ROLES else headers
        is_there = (find_headers_named if role in JOINED_ROLES else find_header_named)(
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


def _settle_kind(inputs: Inputs, failures: list[tuple[list[str], InputError]]) -> None:
    """Refuse files that cannot be summed together, and say which were left out."""
    log, readers = inputs.log, inputs.readers
    left_out = [name for names, _ in failures for name in names]
    longest = max((reader.schema.clock.period_minutes for reader in readers), default=0)
    for reader in [one for one in readers if one.schema.clock.period_minutes < longest]:
        if not all(table.optional for table in reader.tables):
            draft = next(one for one in inputs.drafts if one.sample is reader.sample)
            raise draft.lacks(tr("Date"), "date")
        left_out += [table.name for table in reader.tables]
        readers.remove(reader)
    kinds = [reader.schema.kind for reader in readers[:1]]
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
