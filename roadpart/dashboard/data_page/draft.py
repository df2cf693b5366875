"""The town that a tab is putting together. The open town is untouched until a load succeeds."""

import re
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from roadpart._support.language import say, tr
from roadpart._support.progress import report
from roadpart.dashboard.state import current_town, open_town, tab, town_to_send
from roadpart.errors import InputError, RoadpartError
from roadpart.loading import add_traffic, with_answer, with_choice
from roadpart.storage import saved_towns
from roadpart.streets.area import Area
from roadpart.streets.model import Streets
from roadpart.streets.osm.nominatim import Place
from roadpart.streets.street_options import DEFAULTS, StreetOptions
from roadpart.tables.model import Answer
from roadpart.town import Town
from roadpart.traffic.history.stored import StoredTable
from roadpart.traffic.preview import Preview
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.recipe import on_top
from roadpart.views.text.escaping import in_markdown

NAME_BYTES = 200


@dataclass
class Draft:
    """What has been given so far.

    Attributes
    ----------
    bare
        Streets that were just read, as a town with no traffic. None: the open town's are used.
    street_options, area
        How the streets are read, and the area that they were downloaded for or cropped to.
    sensors_area
        The area round the traffic's positions, while it waits for leave to be downloaded.
    others
        Other places with the name that was last looked up.
    place
        A match that waits for a radius, or for leave to download it whole.
    outline
        The corners drawn on the map, as (lat, lon). None while nobody is drawing.
    recipe, is_remembered
        The choices of a recipe that was given, and whether the town's own is in use.
    offered
        The alternatives to each guess, which outlive it once the user has chosen.
    loaded
        The town made from the draft as it now stands.
    is_from_files
        Whether all of that town's traffic came from `files`, so that they can be read again.
    awaited
        Answers that wait for a town's traffic files to be given again, under its link key.
    strays
        The sensors that found no street in the last load. A preview sees only the first rows.
    sensor
        The sensor that a click on the map places.
    """

    bare: Town | None = None
    street_file: Path | None = None
    streets_are_stale: bool = False
    street_options: StreetOptions = DEFAULTS
    area: Area | None = None
    sensors_area: Area | None = None
    place: Place | None = None
    others: Sequence[Place] = ()
    matched: str = ""
    outline: list[list[float]] | None = None
    files: list[Path] = field(default_factory=list)
    locations: Path | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    recipe: ReadOptions | None = None
    is_remembered: bool = False
    look: Preview | None = None
    offered: dict[str, list[str]] = field(default_factory=dict)
    sensor: str | None = None
    strays: list[str] = field(default_factory=list)
    visited: dict[str, float] | None = None
    loaded: Town | None = None
    is_from_files: bool = False
    awaited: dict[str, list[Answer]] = field(default_factory=dict)
    round: int = 0  # a new round has new, empty upload boxes
    folder: tempfile.TemporaryDirectory[str] = field(
        default_factory=lambda: tempfile.TemporaryDirectory(
            prefix="roadpart-", ignore_cleanup_errors=True
        )
    )

    @property
    def base(self) -> Town:
        """The town whose streets the traffic goes on."""
        return self.bare or current_town()

    @property
    def pending(self) -> bool:
        """Whether something was given that is not yet part of a town."""
        return bool(self.bare or self.files) and self.loaded is None

    @property
    def choices(self) -> ReadOptions:
        """All that a recipe keeps: how to read the traffic, and the streets."""
        streets = self.street_options
        return on_top(
            ReadOptions(network=streets.network, street_columns=streets.street_columns),
            self.options,
        )

    @property
    def sensor_locations(self) -> Path | StoredTable | None:
        """The file that says where the sensors are, or else what the town keeps of its own."""
        history = self.base.traffic.dated if self.base.traffic else None
        return self.locations or (history.locations if history else None)

    def has_files_of(self, town: Town) -> bool:
        """Tell whether a town was made from the files and choices as they now stand."""
        return (
            self.is_from_files and self.loaded is not None and town.answers_to(self.loaded.link_key)
        )

    def read_files(self, name: str, options: ReadOptions) -> Town:
        """Return a town of the draft's streets and traffic files."""
        streets, locations = self.base.streets, self.sensor_locations
        return add_traffic(streets, self.files, options, locations=locations, name=name)

    def await_files(self, town: Town, answers: list[Answer]) -> None:
        """Keep answers until a town's traffic files are given again."""
        self.awaited = {town.link_key: answers}

    def awaited_answers(self, town: Town) -> list[Answer]:
        """Return the answers that wait for this town's files."""
        return self.awaited.get(town.link_key, [])

    def with_awaited_answers(self, options: ReadOptions) -> ReadOptions:
        """Return the options with the answers that wait for the files of the draft's town."""
        return reduce(with_answer, self.awaited_answers(self.base), options)

    def use_streets(self, streets: Streets) -> None:
        """Take streets that were just read in place of the open town's."""
        # Lines stay as they were read until the traffic shows which ids it needs.
        self.bare = replace(add_traffic(streets), streets=streets)
        self.place = self.outline = self.sensors_area = None
        self.matched = ""
        self.choose(places={})

    def finish(
        self, town: Town, *, is_from_files: bool = False, is_same_town: bool = False
    ) -> None:
        """Save and open the town that was made from this draft.

        The open town, read again for an answer, keeps this tab's settings, names and periods.
        """
        if is_same_town or self.awaited_answers(self.base):
            periods = tab().question
            town = replace(town, saved_view=town_to_send().saved_view)
            adopt(town)
            tab().question = periods
        else:
            adopt(town)
        self.loaded, self.is_from_files, self.awaited = town, is_from_files, {}
        self.strays = [stray.id for stray in town.traffic.report.unplaced] if town.traffic else []

    def visit(self, street: int) -> None:
        """Move the map to a street."""
        self.visited, self.loaded = {"street": street, "at": time.time()}, None

    def choose(self, **changes: Any) -> None:
        """Settle something about the traffic files, which are then looked at again."""
        try:
            self.options = replace(self.options, **changes)
            self.look = self.loaded = None
        except RoadpartError as error:
            tab().problem = error

    def settle(self, choice: str, text: str) -> None:
        """Make one choice, named as in an `Answer`. An empty text leaves it to be guessed."""
        try:
            self.options = with_choice(self.options, choice, text)
            self.look = self.loaded = None
        except RoadpartError as error:
            tab().problem = error

    def answer(self, answer: Answer) -> None:
        """Take an answer to one of the files' questions."""
        self.settle(answer.choice, answer.value)

    def choose_column(self, role: str, header: str) -> None:
        """Give a role to a column, or to none with ""."""
        self.settle(f"columns.{role}", header)

    def keep(self, uploads: Sequence[UploadedFile]) -> list[Path]:
        """Copy uploads to a folder of their own, under their own names, which errors quote."""
        paths: list[Path] = []
        try:
            folder = Path(tempfile.mkdtemp(dir=self.folder.name))
            for upload in uploads:
                name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", upload.name).strip(". ") or "upload"
                path = folder / name.encode()[-NAME_BYTES:].decode(errors="ignore")
                if path.exists():
                    path = Path(tempfile.mkdtemp(dir=folder), path.name)
                upload.seek(0)
                with path.open("wb") as copy:
                    shutil.copyfileobj(upload, copy)
                paths.append(path)
        except OSError as error:
            tab().problem = InputError.tr(
                "The upload could not be kept ({cause}). Free some disk space and try again.",
                cause=error.strerror,
            )
            return []
        return paths


def current_draft() -> Draft:
    """Return this tab's draft."""
    if "draft" not in st.session_state:
        st.session_state["draft"] = Draft()
    draft: Draft = st.session_state["draft"]
    return draft


def start_again() -> None:
    """Forget the draft and its uploads."""
    st.session_state["draft"] = Draft(round=current_draft().round + 1)


def adopt(town: Town) -> None:
    """Save a town and open it. It opens even if it cannot be saved."""
    report(tr("Saving the town"))
    try:
        saved_towns.save(town)
    except RoadpartError as error:
        st.session_state["unsaved"] = error
    open_town(town)


@contextmanager
def attempt() -> Iterator[None]:
    """Show the block's error where it stands and go on with the page, or else show its result."""
    try:
        yield
    except RoadpartError as error:
        st.error(in_markdown(say(error)))
    else:
        st.rerun()
