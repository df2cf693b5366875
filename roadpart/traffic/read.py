"""From traffic files to traffic on streets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from roadpart.errors import InputError
from roadpart.streets.files import read_locations
from roadpart.streets.model import Streets
from roadpart.traffic.coverage import comparable
from roadpart.traffic.history.stored import StoredTable
from roadpart.traffic.inputs import Inputs, opened, recognise
from roadpart.traffic.model import Traffic
from roadpart.traffic.plausibility import checked, require_possible
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.recipe import recipe_text
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.rows import no_dates_in
from roadpart.traffic.sources.gps.fixes import read_traces
from roadpart.traffic.sources.sensors.first_pass import gather, id_header
from roadpart.traffic.sources.sensors.placing.locations import (
    Site,
    named_after_sensors,
    restored_locations,
)
from roadpart.traffic.sources.sensors.placing.placement import place
from roadpart.traffic.sources.sensors.second_pass import sum_up
from roadpart.traffic.sources.sensors.spool import spool_in
from roadpart.traffic.sources.tomtom import read_jobs

T = TypeVar("T")


def read_traffic(
    streets: Streets,
    files: Sequence[Path],
    options: ReadOptions,
    locations: Path | StoredTable | None = None,
    *,
    more: bool = False,
) -> tuple[Streets, Traffic]:
    """Return the files' traffic, and the streets that it is on.

    These are the streets given, unless they were drawn in pieces whose ids the traffic has no use
    for. Then the pieces are joined. If the files hold `more` readings for a town, the streets stay
    as they are, and the files need not be enough to compare by themselves.
    """
    return with_second_look(partial(_read, streets, files, options, locations, more))


def with_second_look(attempt: Callable[[ReadLog], T]) -> T:
    """Run a load. If rows beyond the sample did not fit its schema, run it again with them in."""
    log = ReadLog()
    result = attempt(log)
    if not log.misfits:
        return result
    del result  # A large one should not be held twice.
    return attempt(ReadLog(earlier_misfits=log.misfits))


def _read(
    streets: Streets,
    files: Sequence[Path],
    options: ReadOptions,
    locations: Path | StoredTable | None,
    more: bool,
    log: ReadLog,
) -> tuple[Streets, Traffic]:
    site = replace(site_of(streets, locations, options, log), streets_are_fixed=more)
    with opened(files, options, log) as inputs:
        recognise(inputs, site)
        if inputs.jobs and options.dates:
            raise no_dates_in(log.source)
        if inputs.jobs:
            streets, traffic = read_jobs(site, inputs.jobs)
        elif inputs.readers:
            streets, traffic = _read_sensors(site, inputs)
        else:
            streets, traffic = read_traces(site, inputs.traces, inputs.tracks)
    if traffic.directions.empty:
        raise InputError.tr(
            "{file}: its rows give no traffic on any street. Check that the streets cover "
            "the same area, and that trips are long enough to pass along one.",
            file=log.source,
        )
    report = replace(
        traffic.report, recipe=recipe_text(options, log.guesses), headers=inputs.headers
    )
    traffic = replace(traffic, report=report)
    require_possible(traffic, inputs.readers)
    return streets, checked(traffic if more else comparable(traffic, log.source))


def site_of(
    streets: Streets, locations: Path | StoredTable | None, options: ReadOptions, log: ReadLog
) -> Site:
    """Return the streets with the sensors' locations, if a file gives them."""
    if isinstance(locations, StoredTable):
        return Site(streets, restored_locations(locations), options, log)
    places = read_locations(locations, options, options.columns) if locations else None
    return Site(streets, places, options, log)


def _read_sensors(site: Site, inputs: Inputs) -> tuple[Streets, Traffic]:
    readers = inputs.readers
    with spool_in(inputs.scratch) as spool:
        sensors = gather(readers, spool, site)
        streets, found = place(site, sensors[sensors["left_out"] == ""], id_header(readers))
        streets = named_after_sensors(streets, sensors, found)
        return streets, sum_up(readers, spool, sensors, found, streets, site)
