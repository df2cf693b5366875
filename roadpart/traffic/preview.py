"""What the first rows of traffic files say, before they are loaded."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from roadpart._support.messages.codes import unique
from roadpart.errors import InputError
from roadpart.streets.files import location_headers
from roadpart.streets.model import DIRECTION_NAMES, Streets
from roadpart.tables.cells import distinct
from roadpart.tables.model import Guess, Question
from roadpart.traffic.coverage import comparable
from roadpart.traffic.history.stored import StoredTable
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.inputs import Inputs, opened, recognise
from roadpart.traffic.model import Traffic
from roadpart.traffic.plausibility import checked, require_possible
from roadpart.traffic.read import site_of, with_second_look
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import NothingUsableError, ReadLog, Unplaced
from roadpart.traffic.schema.directions import AGAINST
from roadpart.traffic.schema.model import Schema
from roadpart.traffic.sources.sensors.first_pass import gather, id_header
from roadpart.traffic.sources.sensors.placing.locations import Site
from roadpart.traffic.sources.sensors.placing.placement import place
from roadpart.traffic.sources.sensors.second_pass import sum_up
from roadpart.traffic.sources.sensors.spool import spool_in
from roadpart.traffic.sources.tomtom import job_sensors

ROWS_SHOWN = 20
ROWS_TRIED, ROWS_TRIED_FOR_A_WEEK = 400_000, 2_000_000


@dataclass(eq=False)
class Preview:
    """What the first rows say.

    Attributes
    ----------
    kind
        What was recognised, or "".
    rows, roles
        The first table's first rows as text, and the role of each column that has one.
    schema
        The first table's, unless inference failed.
    location_headers
        The columns of the locations.
    guesses
        Each guess with its alternatives. One that stops the load has no value and is not sure.
    problem
        Why a load would fail as things stand, or "".
    unplaced
        The sensors seen that need a street. Later rows may hold more.
    traffic, is_whole
        What the rows that were tried give, and whether those were all the rows.
    """

    kind: str = ""
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    roles: dict[str, str] = field(default_factory=dict)
    schema: Schema | None = None
    location_headers: Sequence[str] = ()
    guesses: Sequence[Guess] = ()
    questions: Sequence[Question] = ()
    warnings: Sequence[str] = ()
    problem: str = ""
    unplaced: Sequence[Unplaced] = ()
    traffic: Traffic | None = None
    is_whole: bool = True


def preview(
    files: Sequence[Path],
    options: ReadOptions,
    streets: Streets,
    locations: Path | StoredTable | None = None,
) -> Preview:
    """Recognise the files and try their first rows. Bad input is a `problem`, never an error."""
    return with_second_look(partial(_look, files, options, streets, locations))


def _look(
    files: Sequence[Path],
    options: ReadOptions,
    streets: Streets,
    locations: Path | StoredTable | None,
    log: ReadLog,
) -> Preview:
    look, drafts = Preview(), list[SchemaDraft]()
    try:
        look.location_headers = (
            location_headers(locations, options) if isinstance(locations, Path) else ()
        )
        site = site_of(streets, locations, options, log)
        with opened(files, options, log) as inputs:
            drafts = inputs.drafts
            recognise(inputs, site)
            if first := next(iter([*inputs.readers, *inputs.traces]), None):
                look.schema = first.schema
                drafts = [draft for draft in drafts if draft.sample is first.sample]
            if inputs.jobs:
                place(site, job_sensors(inputs.jobs), "segmentId")
            elif inputs.readers:
                _try_rows(inputs, site, look)
    except InputError as error:
        if look.is_whole or not isinstance(error, NothingUsableError):
            look.problem = error.args[0]
    if drafts:
        look.rows, look.roles = _first_rows(drafts[0]), _roles(drafts[0])
    warnings = [*log.warnings, *(look.traffic.report.warnings if look.traffic else ())]
    look.kind, look.guesses, look.questions = log.kind, log.guesses, log.questions
    look.warnings, look.unplaced = unique(warnings), log.unplaced
    return look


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


def _try_rows(inputs: Inputs, site: Site, look: Preview) -> None:
    readers, log = inputs.readers, site.log
    with spool_in(inputs.scratch) as spool:

        def is_enough() -> bool:
            most = ROWS_TRIED if spool.days >= 7 else ROWS_TRIED_FOR_A_WEEK
            look.is_whole &= log.rows_read < most
            return not look.is_whole

        sensors = gather(readers, spool, site, is_enough)
        used = sensors[sensors["left_out"] == ""]
        try:
            streets, found = place(site, used, id_header(readers))
        except NothingUsableError:
            # A sensor's week is worth seeing before it has a street.
            found = _each_on_its_own(used)
            look.traffic = sum_up(readers, spool, sensors, found, None, site)
            raise
        look.traffic = sum_up(readers, spool, sensors, found, streets, site)
    if look.is_whole:
        require_possible(look.traffic, readers)
    look.traffic = checked(comparable(look.traffic, log.source))


def _each_on_its_own(sensors: pd.DataFrame) -> pd.DataFrame:
    backward = ((sensors["sense"] == AGAINST) | (sensors["bearing"] >= 180)) ^ sensors["turned"]
    position = pd.factorize(sensors["label"])[0]
    return pd.DataFrame(
        {"sensor": sensors.index, "position": position, "direction": backward.to_numpy(int)}
    )


def _first_rows(draft: SchemaDraft) -> pd.DataFrame:
    cells = {header: distinct(draft.sample[header][:ROWS_SHOWN]) for header in draft.headers}
    return pd.DataFrame({name: [texts[c] for c in codes] for name, (codes, texts) in cells.items()})


def _roles(draft: SchemaDraft) -> dict[str, str]:
    roles = {header: role for role, header in reversed(draft.columns.items())}
    more = {"heavy": draft.added, "lane": draft.more_lanes, "unread": draft.left_unread}
    return roles | {header: role for role, headers in more.items() for header in headers}
