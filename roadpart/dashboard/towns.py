"""The towns that this server holds, once for all its browser tabs."""

import threading
from collections import OrderedDict
from dataclasses import dataclass
from weakref import WeakValueDictionary

from roadpart.analysis.clusters import Clusters
from roadpart.demo import demo_town
from roadpart.town import Town
from roadpart.views.wording import Names

KEPT = 3  # so that a reloaded tab finds its town again


@dataclass
class _Held:
    start: Town | None = None
    shown: tuple[Clusters, Names] | None = None


_held = _Held()
_lock, _starting = threading.Lock(), threading.Lock()
_alive: WeakValueDictionary[str, Town] = WeakValueDictionary()
_recent: OrderedDict[str, Town] = OrderedDict()


def start_with(town: Town | None) -> None:
    """Choose the town that a new tab opens on. None is the demo."""
    _held.start = town


def starting_town() -> Town:
    """Return the town that a new tab opens on."""
    with _starting:
        return _held.start or demo_town()


def hold(town: Town) -> Town:
    """Make a town known by its fingerprint, and return the one copy of it."""
    key = town.fingerprint
    with _lock:
        _alive[key] = _recent[key] = town
        _recent.move_to_end(key)
        while len(_recent) > KEPT:
            _recent.popitem(last=False)
    return town


def held(fingerprint: str) -> Town | None:
    """Return the town with this fingerprint, if some tab has or lately had it."""
    return _alive.get(fingerprint)


def show(clusters: Clusters, renamed: Names) -> None:
    """Note what the host has on screen."""
    _held.shown = clusters, dict(renamed)


def shown() -> tuple[Clusters, Names] | None:
    """Return the clusters that the host last had on screen, and the names given to them."""
    return _held.shown
