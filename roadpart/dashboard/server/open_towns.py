"""The towns that this server holds, once for all its browser tabs."""

import threading
from collections import deque
from contextlib import suppress
from importlib import import_module
from weakref import WeakValueDictionary

from roadpart.analysis.evaluate.choose import opening_settings
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.errors import RoadpartError
from roadpart.storage.demo import demo_town
from roadpart.town import Town

KEPT = 3  # so that a reloaded tab finds its town again

_lock, _starting = threading.Lock(), threading.Lock()
_start: Town | None = None
_alive: WeakValueDictionary[str, Town] = WeakValueDictionary()
_recent: deque[Town] = deque(maxlen=KEPT)


def start_with(town: Town | None) -> None:
    """Choose the town that a new tab opens on, and begin on its first map. None is the demo.

    That work goes on while Streamlit and the browser load. A page that wants the same waits for it.
    """
    global _start  # noqa: PLW0603  (a process runs one server)
    _start = town
    threading.Thread(target=_warm_up, daemon=True).start()


def starting_town() -> Town:
    """Return the town that a new tab opens on."""
    with _starting:
        return _start or demo_town()


def hold(town: Town) -> Town:
    """Make a town known by its link key, and return the server's one copy of it."""
    key = town.link_key
    with _lock:
        town = _alive.setdefault(key, town.whole)
        if town in _recent:
            _recent.remove(town)
        _recent.append(town)
    return town


def held(key: str) -> Town | None:
    """Return the town that a link names, if some tab has or lately had it."""
    with _lock:
        return next((town for town in _alive.values() if town.answers_to(key)), None)


def _warm_up() -> None:
    with suppress(RoadpartError):  # the page will meet the same error, and show it
        town = starting_town()
        find_clusters(town, opening_settings(town, Settings()))
    import_module("folium")
    import_module("folium.plugins")
