"""The towns that this server holds, once for all its browser tabs."""

import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from weakref import WeakValueDictionary

from roadpart._support.language import tr
from roadpart._support.progress import listening
from roadpart.analysis.evaluate.choose import opening_settings
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.errors import RoadpartError
from roadpart.storage import demo, saved_towns
from roadpart.storage.demo import demo_town
from roadpart.streets.model import Streets
from roadpart.town import Town
from roadpart.views.text.checks.open_questions import report_of
from roadpart.workshop.room import room

KEPT = 3  # so that a reloaded tab finds its town again

_lock, _starting = threading.Lock(), threading.Lock()
_start: Town | None = None
_others: list[Town] = []
_examples: list[Town] = []
_alive: WeakValueDictionary[str, Town] = WeakValueDictionary()
_recent: deque[Town] = deque(maxlen=KEPT)


class _WarmUp:
    """How far the work on the first map is. It is called as a listener."""

    def __init__(self) -> None:
        self.done = threading.Event()
        self.done.set()
        self.latest: tuple[str, float | None] = tr("Finding the clusters"), None

    def __call__(self, stage: str, share: float | None) -> None:
        self.latest = stage, share


warm_up = _WarmUp()


def start_with(towns: Sequence[Town]) -> None:
    """Choose the towns on offer, or none for the demo, and begin on the map that a new tab opens.

    That work goes on while Streamlit and the browser load. A page that wants the same waits for it.
    """
    global _start, _others
    towns = [_with_saved_answers(town) for town in towns]
    _start, _others = next(iter(towns), None), list(towns[1:])
    warm_up.done.clear()
    threading.Thread(target=_warm_up, daemon=True).start()


def starting_streets() -> tuple[str, Streets]:
    """Return the name and the streets of the town that a new tab opens on, at once."""
    return (_start.name, _start.streets) if _start else (demo.NAME, demo.demo_streets())


def named_towns() -> list[Town]:
    """Return the towns that the server was started with. The demo comes with its second example."""
    return [_start, *_others] if _start else [starting_town(), *_examples]


def example_town() -> Town:
    """Return the demo with a street closed, and offer it from now on."""
    with _starting:
        _examples[:] = [demo_town(closure=True)]
    return _examples[0]


def has_own_towns() -> bool:
    """Tell whether the server was started with any town but the demo."""
    return _start is not None


def starting_town() -> Town:
    """Return the town that a new tab opens on."""
    with _starting:
        return _start or demo_town()


def hold(town: Town) -> Town:
    """Make a town known by its link key, and return the server's one copy of it.

    The key leaves out the open questions. A town that differs in those replaces the earlier copy.
    """
    global _start, _others
    town, key = town.whole, town.link_key
    with _lock:
        known = _alive.setdefault(key, town)
        if known in _recent:
            _recent.remove(known)
        if _doubts(known) == _doubts(town):
            town = known
        _alive[key] = town
        _recent.append(town)
        if _start:
            _start, *_others = (town if one.link_key == key else one for one in (_start, *_others))
    return town


def latest(town: Town) -> Town:
    """Return the server's copy of a town, in which another tab may have answered a question."""
    with _lock:
        return _alive.get(town.link_key, town)


def _doubts(town: Town) -> set[tuple[str, str]]:
    """Return the choice and the value of each answer that a town takes without being told."""
    report = report_of(town)
    assumed = {(guess.choice, guess.value) for guess in report.guesses if guess.assumed}
    return assumed | {question.taken.key for question in report.questions}


def _with_saved_answers(town: Town) -> Town:
    """Return a town from a file, less the questions that were since answered on this computer."""
    if room.is_public or not _doubts(town):
        return town
    from roadpart.loading import open_recipe, with_answers_confirmed

    with suppress(RoadpartError):  # A damaged copy only leaves the questions open.
        for entry in saved_towns.entries():
            if entry.key == town.link_key:
                return with_answers_confirmed(town, open_recipe(entry.path))
    return town


def held(key: str) -> Town | None:
    """Return the town that a link names, if some tab has or lately had it."""
    with _lock:
        return next((town for town in _alive.values() if town.answers_to(key)), None)


def _warm_up() -> None:
    """Find the first map's clusters, and import what draws it."""
    try:
        # The page will meet the same error, and show it.
        with suppress(RoadpartError), listening(warm_up):
            town = starting_town()
            find_clusters(town, opening_settings(town, Settings()))
    finally:
        warm_up.done.set()
    import_module("folium")
    import_module("folium.plugins")
