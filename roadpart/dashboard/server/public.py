"""What bounds the work of a public dashboard: the settings on offer, a queue, and a rate."""

import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields

from roadpart import limits
from roadpart._support import progress
from roadpart._support.cache import admitting
from roadpart._support.language import option, tr
from roadpart.analysis.features.curves import measured_count
from roadpart.analysis.features.matrices import SWITCH
from roadpart.analysis.settings import OF_THE_READINGS, Settings
from roadpart.errors import LimitError
from roadpart.town import Town
from roadpart.workshop.rate_limit import Allowance
from roadpart.workshop.room import room

SOLVERS = 2  # A second lets a quick answer pass a slow one. More would only share the same cores.
PATIENCE_SECONDS = 20
QUIET_SECONDS = 5

_ALWAYS_QUICK = {"method", "alpha", "k", "estimate"}
# Each of these makes the distances again, which takes too long in a large town.
_QUICK_IF_SMALL = {"days", "hours", "beta", "weights", "shrink", *OF_THE_READINGS}


def is_offered(town: Town, name: str) -> bool:
    """Tell whether visitors may change a setting."""
    if not room.is_public or name in _ALWAYS_QUICK:
        return True
    if name == "features":
        return len(town.streets.segments) <= SWITCH
    return name in _QUICK_IF_SMALL and measured_count(town.whole) <= SWITCH


def offered_methods(methods: Mapping[str, str]) -> dict[str, str]:
    """Return the methods that visitors may choose."""
    return {
        key: text for key, text in methods.items() if not (room.is_public and key == "spectral")
    }


def largest_k() -> int:
    """Return the most clusters that may be asked for."""
    return limits.PUBLIC_CLUSTERS if room.is_public else limits.CLUSTERS


def refused_settings(town: Town, settings: Settings) -> dict[str, object]:
    """Return the defaults of the settings that a visitor may not have as they are."""
    refused = {
        field.name: field.default
        for field in fields(Settings)
        if getattr(settings, field.name) != field.default and not is_offered(town, field.name)
    }
    if not offered_methods({settings.method: ""}):
        refused["method"] = Settings.method
    return refused | ({"k": largest_k()} if settings.k > largest_k() else {})


def not_offered(*names: str) -> LimitError:
    """Return the error for settings that take too long."""
    return LimitError.tr(
        "This public site does not offer that choice of {name}, which takes long. Install "
        "roadpart to have every setting.",
        name=option(names[0]) if len(names) == 1 else tr("settings"),
    )


class SolveQueue:
    """Visitors who need something computed, in order of arrival. The first `SOLVERS` may work."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._line: deque[object] = deque()
        self._visitors = Allowance(limits.SOLVES_A_MINUTE, 60)
        self._addresses = Allowance(limits.SOLVES_AN_ADDRESS, 60)
        self._seen: dict[str, float] = {}

    def arrive(self, visitor: str) -> None:
        """Note that a visitor is using the site."""
        with self._changed:
            recent = time.monotonic() - QUIET_SECONDS
            self._seen = {who: when for who, when in self._seen.items() if when > recent}
            self._seen[visitor] = time.monotonic()

    def is_alone(self, visitor: str) -> bool:
        """Tell whether nobody else has used the site for a while."""
        return self._seen.keys() <= {visitor}

    def join(self, turn: object, visitor: str, address: str) -> None:
        """Wait for a turn, or raise `LimitError`. Either way, `leave` must follow."""
        with self._changed:
            if not (self._visitors.take(visitor) and self._addresses.take(address)):
                raise LimitError.tr(
                    "This site works out up to {n} new maps a minute for each visitor. Wait a "
                    "moment, then try again.",
                    n=limits.SOLVES_A_MINUTE,
                )
            has_room = len(self._line) < SOLVERS + limits.SOLVES_WAITING
            if has_room:
                self._line.append(turn)
        due = time.monotonic() + PATIENCE_SECONDS
        while has_room and time.monotonic() < due:
            with self._changed:
                if self._changed.wait_for(lambda: self._line.index(turn) < SOLVERS, 0.25):
                    return
            progress.report(tr("Waiting for other visitors"))
        raise LimitError.tr("The site is busy. Wait a moment, then try again.")

    def leave(self, turn: object) -> None:
        """Give up a turn, or a place in the line."""
        with self._changed:
            if turn in self._line:
                self._line.remove(turn)
                self._changed.notify_all()


queue = SolveQueue()


class _Ticket:
    """One run's place in the queue. It is only taken if the run needs something computed."""

    def __init__(self, visitor: str, address: str) -> None:
        self.visitor, self._address = visitor, address
        self._is_taken = False
        self._refusal: LimitError | None = None

    def take(self) -> None:
        if not self._is_taken:
            self._is_taken = True
            try:
                queue.join(self, self.visitor, self._address)
            except LimitError as error:
                queue.leave(self)
                self._refusal = error
        if self._refusal:
            raise self._refusal


_turn: ContextVar[_Ticket | None] = ContextVar("turn", default=None)


@contextmanager
def in_turn(visitor: str, address: str) -> Iterator[None]:
    """Make whatever the block computes wait its turn, on a public site."""
    if not room.is_public:
        yield
        return
    turn = _Ticket(visitor, address)
    token = _turn.set(turn)
    queue.arrive(visitor)
    try:
        with admitting(turn.take):
            yield
    finally:
        queue.leave(turn)
        _turn.reset(token)


def take_turn() -> None:
    """Wait for a turn now, before work that is not cached."""
    if turn := _turn.get():
        turn.take()


def require_quiet() -> None:
    """Refuse work that nobody is waiting for, if it could hold up another visitor."""
    if (turn := _turn.get()) and not queue.is_alone(turn.visitor):
        raise LimitError.tr("The site is busy. Wait a moment, then try again.")
