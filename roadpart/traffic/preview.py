"""A quick look at traffic files before they are loaded, and a template to fill in."""

import csv
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from roadpart.errors import InputError
from roadpart.streets.locations import read_locations
from roadpart.streets.model import DIRECTION_NAMES, Streets
from roadpart.traffic.cells.text import distinct
from roadpart.traffic.choices import Choices
from roadpart.traffic.delivery import Delivery, opened, recognise
from roadpart.traffic.layout import Layout
from roadpart.traffic.ledger import Ledger, NothingUsableError
from roadpart.traffic.report import Guess, Unplaced
from roadpart.traffic.sensors.gathering import gather
from roadpart.traffic.sensors.keys import known_ids
from roadpart.traffic.sensors.placing import Site, place
from roadpart.traffic.sensors.rhythm import find_rhythm
from roadpart.traffic.sensors.spool import spool_in
from roadpart.traffic.tomtom import job_sensors

ROWS_SHOWN, ROWS_TRIED = 20, 100_000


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
    choices: Choices,
    streets: Streets | None = None,
    locations: str | os.PathLike[str] | None = None,
) -> Preview:
    """Recognise the files and try their first rows. Bad input is a `problem`, never an error."""
    ledger, problem, layouts = Ledger(), "", list[Layout]()
    try:
        places = read_locations(locations) if locations else None
        site = Site(streets, places, choices, ledger) if streets else None
        with opened([Path(file) for file in files], choices, ledger) as delivery:
            layouts = delivery.layouts  # filled even if recognising then fails
            recognise(delivery, streets, known_ids(*site.keys) if site else {})
            _try_rows(delivery, site)
    except InputError as error:
        if not isinstance(error, NothingUsableError) or ledger.rows_read < ROWS_TRIED:
            problem = error.args[0]
    return Preview(
        kind=ledger.kind,
        rows=_first_rows(layouts[0]) if layouts else pd.DataFrame(),
        columns=dict(layouts[0].columns) if layouts else {},
        guesses=tuple(ledger.guesses),
        warnings=tuple(dict.fromkeys(ledger.warnings)),
        problem=problem,
        unplaced=tuple(ledger.unplaced),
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


def _try_rows(delivery: Delivery, site: Site | None) -> None:
    readers = delivery.readers
    if delivery.jobs and site:
        place(site, job_sensors(delivery.jobs), "segmentId")
    elif readers:
        with spool_in(delivery.scratch) as spool:
            sensors = gather(readers, spool, delivery.choices, delivery.ledger, ROWS_TRIED)
            find_rhythm(spool, np.ones(len(spool.rows), np.bool_), delivery.ledger)
        if site:
            place(site, sensors, readers[0].layout.columns.get("id", ""))


def _first_rows(layout: Layout) -> pd.DataFrame:
    cells = {header: distinct(layout.sample[header][:ROWS_SHOWN]) for header in layout.headers}
    return pd.DataFrame({name: [texts[c] for c in codes] for name, (codes, texts) in cells.items()})
