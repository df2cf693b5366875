"""From traffic files to traffic on streets: all of them, or a preview of their first rows."""

import csv
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from roadpart.errors import InputError
from roadpart.streets.files import read_locations
from roadpart.streets.model import DIRECTION_NAMES, Streets
from roadpart.tables.cells import distinct
from roadpart.tables.model import Guess
from roadpart.traffic.inputs import Inputs, opened, recognise
from roadpart.traffic.model import Traffic
from roadpart.traffic.plausibility import checked
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import NothingUsableError, ReadLog, Unplaced
from roadpart.traffic.schema.layout import Layout
from roadpart.traffic.sources.gps.fixes import read_traces
from roadpart.traffic.sources.sensors.first_pass import gather
from roadpart.traffic.sources.sensors.ids import known_ids
from roadpart.traffic.sources.sensors.placement import Site, place
from roadpart.traffic.sources.sensors.second_pass import find_intervals, sum_up
from roadpart.traffic.sources.sensors.spool import spool_in
from roadpart.traffic.sources.tomtom import job_sensors, read_jobs

ROWS_SHOWN, ROWS_TRIED = 20, 100_000


def read_traffic(
    streets: Streets, files: Sequence[Path], options: ReadOptions, locations: Path | None = None
) -> tuple[Streets, Traffic]:
    """Return the files' traffic, and the streets that it is on.

    These are the streets given, unless they were drawn in pieces whose ids the traffic has no use
    for. Then the pieces are joined.
    """
    log = ReadLog()
    site = Site(streets, read_locations(locations, options) if locations else None, options, log)
    with opened(files, options, log) as inputs:
        recognise(inputs, streets, known_ids(*site.keys))
        if inputs.jobs:
            streets, traffic = read_jobs(site, inputs.jobs)
        elif inputs.readers:
            streets, traffic = _read_sensors(site, inputs)
        else:
            streets, traffic = read_traces(streets, inputs.traces, inputs.tracks, log)
    if traffic.directions.empty:
        raise InputError.tr(
            "{file}: its rows give no traffic on any street. Check that the streets cover "
            "the same area, and that trips are long enough to pass along one.",
            file=log.source,
        )
    return streets, checked(traffic)


def _read_sensors(site: Site, inputs: Inputs) -> tuple[Streets, Traffic]:
    readers = inputs.readers
    with spool_in(inputs.scratch) as spool:
        sensors = gather(readers, spool, site.options, site.log)
        streets, found = place(site, sensors, readers[0].layout.columns.get("id", ""))
        return streets, sum_up(readers, spool, sensors, found, streets, site.log)


@dataclass(frozen=True, eq=False)
class Preview:
    """What the first rows say.

    Attributes
    ----------
    kind
        What was recognised, or "".
    rows, columns
        The first table's first rows as text, and its column for each role.
    guesses
        Each guess with its alternatives. An open question has no value and is not sure.
    problem
        Why a load would fail as things stand, or "".
    unplaced
        The sensors seen that need a street. Later rows may hold more.
    """

    kind: str
    rows: pd.DataFrame
    columns: dict[str, str]
    guesses: tuple[Guess, ...]
    warnings: tuple[str, ...]
    problem: str
    unplaced: tuple[Unplaced, ...]


def preview(
    files: Sequence[str | os.PathLike[str]],
    options: ReadOptions,
    streets: Streets | None = None,
    locations: str | os.PathLike[str] | None = None,
) -> Preview:
    """Recognise the files and try their first rows. Bad input is a `problem`, never an error."""
    log, problem, layouts = ReadLog(), "", list[Layout]()
    try:
        places = read_locations(locations, options) if locations else None
        site = Site(streets, places, options, log) if streets else None
        with opened([Path(file) for file in files], options, log) as inputs:
            layouts = inputs.layouts  # filled even if recognising then fails
            recognise(inputs, streets, known_ids(*site.keys) if site else {})
            _try_rows(inputs, site)
    except InputError as error:
        if not isinstance(error, NothingUsableError) or log.rows_read < ROWS_TRIED:
            problem = error.args[0]
    return Preview(
        kind=log.kind,
        rows=_first_rows(layouts[0]) if layouts else pd.DataFrame(),
        columns=dict(layouts[0].columns) if layouts else {},
        guesses=tuple(log.guesses),
        warnings=tuple(dict.fromkeys(log.warnings)),
        problem=problem,
        unplaced=tuple(log.unplaced),
    )


def template(streets: Streets | None = None) -> str:
    """Return a small table as CSV, with made-up figures, and the streets' own ids if given."""
    ids = ["A1", "A2"] if streets is None else streets.segments["segment"][:2].tolist()
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["id", "time", "direction", "count", "speed_kmh"])
    writer.writerows(
        [id_, f"2025-03-03 08:{minute:02}", direction, 40 + minute // 5, 35 - minute // 15]
        for id_ in ids
        for direction in DIRECTION_NAMES
        for minute in (0, 15, 30, 45)
    )
    return text.getvalue()


def _try_rows(inputs: Inputs, site: Site | None) -> None:
    readers = inputs.readers
    if inputs.jobs and site:
        place(site, job_sensors(inputs.jobs), "segmentId")
    elif readers:
        with spool_in(inputs.scratch) as spool:
            sensors = gather(readers, spool, inputs.options, inputs.log, ROWS_TRIED)
            find_intervals(spool, np.ones(len(spool.rows), np.bool_), inputs.log)
        if site:
            place(site, sensors, readers[0].layout.columns.get("id", ""))


def _first_rows(layout: Layout) -> pd.DataFrame:
    cells = {header: distinct(layout.sample[header][:ROWS_SHOWN]) for header in layout.headers}
    return pd.DataFrame({name: [texts[c] for c in codes] for name, (codes, texts) in cells.items()})
