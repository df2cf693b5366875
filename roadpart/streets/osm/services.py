"""Call Nominatim or Overpass within their usage rules and within a deadline, and keep replies."""

import json
import os
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from roadpart._support import folders, progress
from roadpart._support.language import tr
from roadpart.errors import ServiceError

CACHE_DAYS = 30
_TOO_MANY_REQUESTS = 429

T = TypeVar("T")


@dataclass(frozen=True)
class Patience:
    """Seconds to allow for the server's work, for the whole call, and before each new try.

    `after_refusal` is the least pause once the server has said that it was asked too often.
    """

    silence: int
    deadline: float
    pauses: tuple[float, ...] = ()
    after_refusal: float = 0


@dataclass
class ServiceCall:
    """What a call on its own thread shares with the thread that waits for it."""

    patience: Patience
    end: float
    abandoned: threading.Event = field(default_factory=threading.Event)
    is_pausing: bool = False

    def go_on(self) -> None:
        """Raise if nobody waits for the answer any more."""
        if self.abandoned.is_set():
            raise TimeoutError


class _BadReplyError(Exception):
    def __init__(self, response: Any, remark: str = "") -> None:
        self.status, self.remark = response.status_code, remark
        self.busy = self.status in {_TOO_MANY_REQUESTS, 502, 503, 504} or "too busy" in remark
        self.retry_after = seconds_in(response.headers.get("Retry-After", ""))


def ask(service: str, stage: str, patience: Patience, request: Callable[[ServiceCall], T]) -> T:
    """Return what `request` returns, or raise a `ServiceError` that names `service`.

    It runs on a thread of its own, so that this one can report progress and be cancelled.
    """
    outcome: Future[T] = Future()
    call = ServiceCall(patience, time.monotonic() + patience.deadline)

    def work() -> None:
        try:
            outcome.set_result(_persist(request, call))
        except BaseException as error:  # noqa: BLE001  (raised again on the calling thread)
            outcome.set_exception(error)

    pausing = tr("{service} is busy. Waiting to ask again", service=service)
    progress.report(stage)
    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        while worker.is_alive() and time.monotonic() < call.end:
            worker.join(0.25)
            progress.report(pausing if call.is_pausing else stage)
    finally:
        call.abandoned.set()
    try:
        return outcome.result(timeout=0)
    except Exception as error:
        if not isinstance(error, _BadReplyError | OSError) and not osmnx_module_of(error):
            raise
        raise ServiceError(_explain(service, error)) from error


def osmnx_module_of(error: Exception) -> str | None:
    """Name the module of OSMnx that an error came out of, or None if it is our own fault."""
    frames = traceback.walk_tb(error.__traceback__)
    modules = [str(frame.f_globals.get("__name__")) for frame, _ in frames]
    deepest = next(m for m in reversed(modules) if m.startswith(("osmnx.", "roadpart.")))
    return deepest if deepest.startswith("osmnx.") else None


def _persist(request: Callable[[ServiceCall], T], call: ServiceCall) -> T:
    pauses = list(call.patience.pauses)
    _prune_cache(_is_old)
    while True:
        call.go_on()
        try:
            return request(call)
        except json.JSONDecodeError:
            if not _prune_cache(_is_damaged):
                raise
        except _BadReplyError as reply:
            if not (reply.busy and pauses):
                raise
            least = call.patience.after_refusal if reply.status == _TOO_MANY_REQUESTS else 0
            pause = max(pauses.pop(0), least, reply.retry_after)
            if time.monotonic() + pause >= call.end:
                raise
            call.is_pausing = True
            call.abandoned.wait(pause)
            call.is_pausing = False


def seconds_in(retry_after: str) -> float:
    """Read the header, which is a number of seconds or a date."""
    try:
        if retry_after.strip().isdecimal():
            return float(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    except ValueError:
        return 0


def user_agent() -> str:
    """Return the name by which the services know us, as their rules ask."""
    return f"roadpart/{version('roadpart')} (street clustering; OSMnx/{version('osmnx')})"


def base_url(variable: str, default: str, endpoint: str) -> str:
    """Return a service's address: that in an environment variable, or else the public one."""
    return (os.environ.get(variable) or default).rstrip("/").removesuffix(endpoint)


def check_reply(response: Any) -> None:
    """Raise unless a reply is whole and is JSON."""
    body = response.content.strip()
    if not response.ok or body[:1] + body[-1:] not in {b"{}", b"[]"}:
        raise _BadReplyError(response, "too busy" if b"too busy" in body else "")
    # Overpass reports a query that ran out of time or memory after the data, under status 200.
    if b'"remark"' in body and body.startswith(b"{"):
        remark = str(response.json().get("remark", ""))
        if "error" in remark:
            raise _BadReplyError(response, remark)


def _explain(service: str, error: Exception) -> str:
    import requests

    if isinstance(error, _BadReplyError) and error.busy:
        return tr(
            "{service} is busy. Try again in a few minutes, or give a street file or an "
            "OpenStreetMap extract instead.",
            service=service,
        )
    if isinstance(error, _BadReplyError) and error.remark:
        return tr(
            "{service} gave up before it had sent every street. Choose a smaller area, or give "
            "an OpenStreetMap extract instead.",
            service=service,
        )
    if isinstance(error, _BadReplyError) and error.status >= 400:
        return tr(
            "{service} refused the request (HTTP {status}). Try again later, or give a street "
            "file or an OpenStreetMap extract instead.",
            service=service,
            status=error.status,
        )
    if isinstance(error, TimeoutError | requests.Timeout):
        return tr(
            "{service} did not answer in time. Try again later, or give a street file or an "
            "OpenStreetMap extract instead.",
            service=service,
        )
    if isinstance(error, requests.RequestException) and not isinstance(error, json.JSONDecodeError):
        return tr(
            "{service} could not be reached. Check the internet connection, or give a street "
            "file or an OpenStreetMap extract instead.",
            service=service,
        )
    if isinstance(error, OSError) and error.errno:
        return tr(
            "The reply from {service} could not be kept in {folder} ({cause}). Check the folder "
            "and the free space, or set ROADPART_HOME.",
            service=service,
            folder=str(reply_folder()),
            cause=error.strerror,
        )
    return tr(
        "{service} sent a reply that could not be read. If this network has a sign-in page, sign "
        "in. Otherwise try again later, or give a street file instead.",
        service=service,
    )


def reply_folder() -> Path:
    """Return the folder in which replies are kept."""
    return folders.cache_folder() / "openstreetmap"


def _prune_cache(is_unwanted: Callable[[Path], bool]) -> int:
    pruned = 0
    for path in reply_folder().glob("*.json"):
        with suppress(OSError):
            if is_unwanted(path):
                path.unlink()
                pruned += 1
    return pruned


def _is_old(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > CACHE_DAYS * 24 * 3600


def _is_damaged(path: Path) -> bool:
    try:
        json.loads(path.read_bytes())
    except ValueError:
        return True
    return False
