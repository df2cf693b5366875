"""Open what the user brought, and recognise what kind of traffic each file holds."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from roadpart.errors import InputError
from roadpart.language import tr, trn
from roadpart.progress import track
from roadpart.streets.model import Streets
from roadpart.traffic import fixes, tomtom
from roadpart.traffic.cells.text import combined, distinct
from roadpart.traffic.choices import Choices
from roadpart.traffic.clock import named_zones
from roadpart.traffic.layout import (
    Layout,
    NotTrafficError,
    chosen_columns,
    find_header_named,
    listed,
    start_layout,
)
from roadpart.traffic.ledger import Ledger
from roadpart.traffic.sensors import plain, telraam
from roadpart.traffic.sensors.measures import Reader
from roadpart.traffic.sensors.registry import SENSOR_ROLES, find_sensor_columns
from roadpart.traffic.tables.formats import UnknownFormatError, read_tables, starts_like
from roadpart.traffic.tables.table import Source, Table
from roadpart.traffic.timezones import town_zone
from roadpart.unpack import Member, unpacked

# The kinds of table. The first to recognise one reads it; the last takes any.
KINDS: tuple[Callable[[Layout], Reader | fixes.TraceTable | None], ...] = (
    telraam.recognise,
    fixes.recognise,
    plain.recognise,
)


@dataclass(eq=False)
class Delivery:
    """The files, sorted by kind. `scratch` lasts as long as they are open."""

    members: list[Member]
    scratch: Path
    choices: Choices
    ledger: Ledger
    layouts: list[Layout] = field(default_factory=list)
    readers: list[Reader] = field(default_factory=list)
    traces: list[fixes.TraceTable] = field(default_factory=list)
    tracks: list[Member] = field(default_factory=list)
    jobs: list[tomtom.Job] = field(default_factory=list)


@contextmanager
def opened(files: Sequence[Path], choices: Choices, ledger: Ledger) -> Iterator[Delivery]:
    """Yield the unpacked files, which `recognise` then sorts."""
    ledger.sources = tuple(file.name for file in files)
    with (
        unpacked(files) as members,
        tempfile.TemporaryDirectory(prefix="roadpart-", ignore_cleanup_errors=True) as scratch,
    ):
        yield Delivery(members, Path(scratch), choices, ledger)


def recognise(delivery: Delivery, streets: Streets | None, known: dict[str, set[str]]) -> None:
    """Sort the files by kind, find their columns, and settle the town's time zone.

    `known` holds the ids that the streets and the locations offer.
    """
    ledger, failures = delivery.ledger, list[tuple[list[str], InputError]]()
    groups: dict[tuple[str, ...], list[Table]] = {}
    for member in track(delivery.members, tr("Opening the traffic files")):
        for table in _open(delivery, member, failures):
            groups.setdefault(table.headers, []).append(table)
    delivery.layouts += [start_layout(one, delivery.choices, ledger) for one in groups.values()]
    _require_chosen_columns(delivery)
    for layout in delivery.layouts:
        try:
            _add(delivery, layout, known)
        except NotTrafficError as error:
            if not all(table.optional for table in layout.tables):
                raise
            failures.append(([table.name for table in layout.tables], error))
    _settle_kind(delivery, failures)
    delivery.layouts[:] = [one.layout for one in delivery.readers] + [
        one.layout for one in delivery.traces
    ]
    named = [job.zone for job in delivery.jobs] + [
        z for one in delivery.layouts for z in named_zones(one)
    ]
    ledger.timezone = town_zone(streets, delivery.choices.timezone, named, ledger)


def _open(
    delivery: Delivery, member: Member, failures: list[tuple[list[str], InputError]]
) -> list[Table]:
    in_archive = member.name not in delivery.ledger.sources
    if starts_like(member, fixes.GPX):
        delivery.tracks.append(member)
    elif tomtom.recognises(member):
        delivery.jobs.append(tomtom.read_job(member))
    else:
        try:
            tables = read_tables(
                Source(member, delivery.choices, delivery.ledger, delivery.scratch)
            )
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


def _require_chosen_columns(delivery: Delivery) -> None:
    headers = list(dict.fromkeys(name for layout in delivery.layouts for name in layout.headers))
    for role, wanted in chosen_columns(delivery.choices).items():
        if headers and wanted and role != "key" and not find_header_named(wanted, headers):
            raise InputError(
                tr(
                    "{file}: it has no column “{name}”. Choose one of these "
                    "(--column {role}=NAME): {columns}.",
                    file=delivery.ledger.source,
                    name=wanted,
                    role=role,
                    columns=listed(headers),
                )
            )


def _add(delivery: Delivery, layout: Layout, known: dict[str, set[str]]) -> None:
    reader = next(found for kind in KINDS if (found := kind(layout)))
    if isinstance(reader, fixes.TraceTable):
        delivery.traces.append(reader)
        return
    find_sensor_columns(layout, known)
    if not reader.clock.period_minutes and _is_a_series(layout):
        raise layout.lacks(tr("Time"), "--column time=NAME")
    plain.warn_of_unread_numbers(reader)
    delivery.readers.append(reader)


def _is_a_series(layout: Layout) -> bool:
    """Return whether sensors come back row after row, as they do not in a snapshot."""
    if "time" in layout.refused or not len(layout.sample):
        return False
    headers = [layout.columns[role] for role in (*SENSOR_ROLES, "lane") if role in layout.columns]
    codes = [layout.sample.files, *(distinct(layout.sample[header])[0] for header in headers)]
    return len(combined(codes)[1]) < 0.7 * len(layout.sample)


def _settle_kind(delivery: Delivery, failures: list[tuple[list[str], InputError]]) -> None:
    """Refuse files that cannot be summed together, and say which were left out."""
    ledger, readers = delivery.ledger, delivery.readers
    left_out = [name for names, _ in failures for name in names]
    longest = max((reader.clock.period_minutes for reader in readers), default=0)
    for reader in [one for one in readers if one.clock.period_minutes < longest]:
        if not all(table.optional for table in reader.layout.tables):
            raise reader.layout.lacks(tr("Date"), "--column date=NAME")
        left_out += [table.name for table in reader.layout.tables]
        readers.remove(reader)
    kinds = [reader.kind for reader in readers[:1]]
    kinds += [tr("GPS traces")] if delivery.traces or delivery.tracks else []
    kinds += [tr("TomTom Traffic Stats")] if delivery.jobs else []
    if len(kinds) > 1:
        raise InputError(
            tr(
                "{file}: these mix two kinds of traffic ({one}; {other}), whose counts cannot be "
                "compared. Load one kind at a time.",
                file=ledger.source,
                one=kinds[0],
                other=kinds[1],
            )
        )
    if not kinds:
        errors = sorted(
            (error for _, error in failures), key=lambda e: not isinstance(e, NotTrafficError)
        )
        if not errors:
            ledger.require_rows()
        raise errors[0]
    ledger.kind = kinds[0]
    if left_out:
        ledger.warnings.append(
            trn(
                "{n:,} file or sheet was not recognised as traffic, and was left out: {names}.",
                "{n:,} files or sheets were not recognised as traffic, and were left out: {names}.",
                n=len(left_out),
                names=listed(left_out, 5),
            )
        )
