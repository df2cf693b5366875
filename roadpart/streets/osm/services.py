"""Run OSMnx's calls to Nominatim and Overpass within their usage rules, and within a deadline.

Left alone, OSMnx retries a busy server for ever, takes a reply that Overpass broke off for a whole
one, and keeps its settings and its DNS patch for the life of the process.
"""

import json
import os
import socket
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from roadpart._support import folders, progress
from roadpart._support.language import tr
from roadpart.errors import ServiceError
from roadpart.streets.osm.tags import WAY_TAGS

NOMINATIM_URL = "https://nominatim.openstreetmap.org"
OVERPASS_URL = "https://overpass-api.de/api"
CACHE_DAYS = 30

T = TypeVar("T")

# OSMnx's settings are global. It also pauses a second before each request to Nominatim, so taking
# turns holds every browser tab together to that service's one request a second.
_turn = threading.Lock()


@dataclass(frozen=True)
class Patience:
    """Seconds to allow for a silent server, for the whole call, and before each new try."""

    silence: int
    deadline: float
    pauses: tuple[float, ...] = ()


class _BadReplyError(Exception):
    def __init__(self, status: int, remark: str = "") -> None:
        self.status, self.remark = status, remark
        self.busy = status in {429, 502, 503, 504} or "too busy" in remark


def ask(service: str, stage: str, patience: Patience, call: Callable[[], T]) -> T:
    """Return what `call` returns, or raise a `ServiceError` that names `service`.

    The call runs on a thread of its own, so that this one can report progress and be cancelled.
    """
    outcome: Future[T] = Future()
    abandoned = threading.Event()

    def work() -> None:
        try:
            with _turn, _settings(patience, abandoned):
                outcome.set_result(_persist(call, patience, abandoned))
        except BaseException as error:  # noqa: BLE001  (raised again on the calling thread)
            outcome.set_exception(error)

    end = time.monotonic() + patience.deadline
    progress.report(stage)
    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        while worker.is_alive() and time.monotonic() < end:
            worker.join(0.25)
            progress.report(stage)
    finally:
        abandoned.set()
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


def _persist(call: Callable[[], T], patience: Patience, abandoned: threading.Event) -> T:
    pauses = list(patience.pauses)
    _prune_cache(_is_old)
    while not abandoned.is_set():
        try:
            return call()
        except json.JSONDecodeError:
            if not _prune_cache(_is_damaged):
                raise
        except _BadReplyError as reply:
            if not (reply.busy and pauses):
                raise
            abandoned.wait(pauses.pop(0))
    raise TimeoutError


@contextmanager
def _settings(patience: Patience, abandoned: threading.Event) -> Iterator[None]:
    import osmnx as ox

    def check(response: Any, **_: Any) -> None:
        if abandoned.is_set():
            raise TimeoutError
        if not response.is_redirect:
            _check_reply(response)

    agent = f"roadpart/{version('roadpart')} (street clustering; OSMnx/{ox.__version__})"
    ours = {
        "nominatim_url": _base_url("ROADPART_NOMINATIM_URL", NOMINATIM_URL, "/search"),
        "overpass_url": _base_url("ROADPART_OVERPASS_URL", OVERPASS_URL, "/interpreter"),
        "nominatim_key": None,
        "cache_folder": _cache_folder(),
        "use_cache": True,
        "cache_only_mode": False,
        "http_user_agent": agent,
        "http_referer": agent,
        "doh_url_template": None,
        # Mirrors have no status page that OSMnx can read, and it then waits a minute.
        "overpass_rate_limit": False,
        "requests_timeout": patience.silence,
        "requests_kwargs": ox.settings.requests_kwargs | {"hooks": {"response": check}},
        "useful_tags_way": list(WAY_TAGS),
        "all_oneway": False,
    }
    theirs, look_up = {name: getattr(ox.settings, name) for name in ours}, socket.getaddrinfo
    vars(ox.settings).update(ours)
    try:
        yield
    finally:
        vars(ox.settings).update(theirs)
        socket.getaddrinfo = look_up


def _base_url(variable: str, default: str, endpoint: str) -> str:
    return (os.environ.get(variable) or default).rstrip("/").removesuffix(endpoint)


def _check_reply(response: Any) -> None:
    body = response.content.strip()
    if not response.ok or body[:1] + body[-1:] not in {b"{}", b"[]"}:
        raise _BadReplyError(response.status_code, "too busy" if b"too busy" in body else "")
    # Overpass reports a query that ran out of time or memory after the data, under status 200.
    if b'"remark"' in body and body.startswith(b"{"):
        remark = str(response.json().get("remark", ""))
        if "error" in remark:
            raise _BadReplyError(response.status_code, remark)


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
            folder=str(_cache_folder()),
            cause=error.strerror,
        )
    return tr(
        "{service} sent a reply that could not be read. If this network has a sign-in page, sign "
        "in. Otherwise try again later, or give a street file instead.",
        service=service,
    )


def _cache_folder() -> Path:
    return folders.cache_folder() / "openstreetmap"


def _prune_cache(is_unwanted: Callable[[Path], bool]) -> int:
    pruned = 0
    for path in _cache_folder().glob("*.json"):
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
