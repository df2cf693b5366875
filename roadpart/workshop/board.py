"""The board: what the phones show. It is made when the host's map changes, never when asked for."""

import hashlib
import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass

from roadpart._support.language import languages, use_language
from roadpart._support.progress import listening
from roadpart.analysis.clusters import Clusters, unclustered
from roadpart.analysis.evaluate.choose import opening_settings
from roadpart.analysis.given_names import names_on, with_name
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters, sweep
from roadpart.errors import RoadpartError
from roadpart.storage.saved_view import GivenName
from roadpart.town import Town
from roadpart.views.maps.scripts import Packed, pack_json
from roadpart.views.maps.street_lines import packed_lines
from roadpart.views.text.descriptions import Names
from roadpart.views.text.settings_text import from_text
from roadpart.workshop import store
from roadpart.workshop.everyday import compares_traffic, coverage, plain_frame
from roadpart.workshop.room import remembered_view, room

LOOK_SECONDS = 0.25
PATIENCE_SECONDS = 1.0
MAPS_KEPT = 100


@dataclass(frozen=True)
class Board:
    """The host's map.

    Attributes
    ----------
    frames
        By language: each step of the slider, or the host's map alone.
    maps
        By id, this town's latest maps. A phone may still write about one that the host has left.
    """

    clusters: Clusters
    lines: Packed
    frames: dict[str, Packed]
    maps: dict[str, Clusters]


class _OutdatedError(Exception):
    """The host moved on before the board was ready."""


class Follower:
    """Keeps `board` up with the host. It is None until the first one is ready."""

    def __init__(self, starting_town: Callable[[], Town]) -> None:
        self._starting_town = starting_town
        self.board: Board | None = None
        self._followed: object = object()

    def run(self, stop: threading.Event) -> None:
        """Follow the host until told to stop."""
        while not stop.is_set():
            try:
                self.catch_up()
            except Exception:
                # The phones keep the last map, and the host's next change is tried afresh.
                logging.getLogger(__name__).exception("The phones' map could not be made")
            stop.wait(LOOK_SECONDS)

    def catch_up(self) -> None:
        """Make a new board, if the host's map has changed."""
        shown = room.shown
        if _identity(shown) == self._followed:
            return
        self._followed = _identity(shown)
        clusters, names = shown or _starting_map(self._starting_town())
        due: float | None = time.monotonic() + PATIENCE_SECONDS

        def listen(*_: object) -> None:
            nonlocal due
            if _identity(room.shown) != self._followed:
                self._followed = object()
                raise _OutdatedError
            if due and time.monotonic() > due:  # the map now, and the slider when it is ready
                due = None
                with listening(None):
                    self._post(clusters, names, [clusters])

        with suppress(_OutdatedError):
            with listening(listen):
                steps = _steps(clusters)
            self._post(clusters, names, steps)

    def _post(self, clusters: Clusters, names: Names, steps: list[Clusters]) -> None:
        town, old = clusters.town, self.board
        same_town = old and old.clusters.town.fingerprint == town.fingerprint
        maps = OrderedDict(old.maps if old and same_town else {})
        for step in steps:
            maps[map_id(step)] = step
            maps.move_to_end(map_id(step))
        kept: tuple[GivenName, ...] = ()
        for number, name in names.items():
            kept = with_name(clusters, kept, number, name)
        given = [names if step is clusters else names_on(step, kept) for step in steps]
        frames = {code: copy_context().run(_frames, code, steps, given) for code in languages()}
        self.board = Board(
            clusters, packed_lines(town), frames, dict(list(maps.items())[-MAPS_KEPT:])
        )


def map_id(clusters: Clusters) -> str:
    """Return a name for one town under one choice of settings, which a restart leaves as it is."""
    identity = f"{clusters.town.fingerprint} {store.settings_json(clusters.settings)}"
    return hashlib.sha256(identity.encode()).hexdigest()[:16]


def _frames(language: str, steps: list[Clusters], given: list[Names]) -> Packed:
    use_language(language)
    frames = [
        plain_frame(step, names) | {"id": map_id(step), "nameable": bool(step.medoids)}
        for step, names in zip(steps, given, strict=True)
    ]
    town = steps[0].town
    return pack_json({"frames": frames, "town": town.name, "about": coverage(town)})


def _identity(shown: tuple[Clusters, Names] | None) -> object:
    if shown is None:
        return None
    clusters, names = shown
    return map_id(clusters), clusters.town.name, bool(clusters.medoids), dict(names)


def _starting_map(town: Town) -> tuple[Clusters, Names]:
    """Return the map that the room last had, so that a restart changes nothing on the phones."""
    kept = remembered_view(town)
    try:
        settings = from_text(kept.room) if kept.room else opening_settings(town, Settings())
        clusters = find_clusters(town, settings)
    except RoadpartError:
        clusters = unclustered(town, Settings())
    return clusters, names_on(clusters, kept.names) | store.adopted_names(clusters)


def _steps(clusters: Clusters) -> list[Clusters]:
    """Return the slider's steps, with the host's own map in place of the nearest."""
    if compares_traffic(clusters):
        with suppress(RoadpartError):
            steps = sweep(clusters.town, clusters.settings)
            steps[int(clusters.settings.alpha * (len(steps) - 1) + 0.5)] = clusters
            return steps
    return [clusters]
