"""Download the readings of Telraam's cameras, with the user's own key.

The key goes into one header and nowhere else. No reply's text is quoted, since it might echo it.
"""

import hashlib
import json
import os
import re
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import requests
import shapely
from shapely.geometry import mapping, shape

from roadpart._support import folders, progress
from roadpart._support.atomic import replacing
from roadpart._support.language import listed, tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart.errors import InputError, ServiceError
from roadpart.streets.geometry import flattener
from roadpart.streets.model import Streets
from roadpart.streets.osm.services import base_url, seconds_in, user_agent
from roadpart.traffic.history.selection import Spans, read_spans

KEY_VARIABLE = "ROADPART_TELRAAM_KEY"
PAUSE_SECONDS = 1.1  # between requests
RETRY_SECONDS = (2.0, 5.0)  # after a failure
BUSY_SECONDS = (3.0, 10.0, 30.0, 60.0)  # after "too many requests", unless it asks for longer
LONGEST_WAIT_SECONDS = 300
LONGEST_REQUEST = timedelta(days=89)  # The limit is three months, which may be this short.
NEAR_M = 40
_FRESH_SECONDS = 6 * 3600  # for a reply that may still change
_SETTLED = timedelta(days=2)
_TIMEOUT_SECONDS = 10, 60
_FAILURES_IN_A_ROW = 5

_turn = threading.Lock()
_next_request = 0.0


@dataclass
class Replies:
    """What was downloaded: files of readings, and a file of the cameras' lines."""

    cameras: Path
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _RequestError(Exception):
    """One request failed, for a reason in our own words. `status` is 0 if nothing answered."""

    def __init__(self, reason: str, status: int = 0) -> None:
        self.reason, self.status = reason, status


def require_key_and_dates(key: str, dates: str | None) -> tuple[str, Spans]:
    """Return the key, which is that of the environment if none is given, and the dates."""
    key = (key or os.environ.get(KEY_VARIABLE, "")).strip()
    if not re.fullmatch(r"[!-~]+", key):
        raise InputError.tr(
            "Telraam needs your own key, with no spaces in it. Make one in your account on "
            "telraam.net, and give it on the Data page or in the variable ROADPART_TELRAAM_KEY."
        )
    if not dates:
        raise InputError.tr("Say which dates to download from Telraam (--dates).")
    return key, read_spans("dates", dates)


@contextmanager
def downloaded(streets: Streets, zone: str, dates: str | None, key: str = "") -> Iterator[Replies]:
    """Yield the replies for the cameras on the streets. Those of an earlier try are used again."""
    key, spans = require_key_and_dates(key, dates)
    windows = list(_windows(spans, zone))
    if not windows:
        raise InputError.tr("Those dates are still to come. Choose earlier ones (--dates).")
    with requests.Session() as session, tempfile.TemporaryDirectory(prefix="roadpart-") as folder:
        session.headers.update({"X-Api-Key": key, "User-Agent": user_agent()})
        replies = Replies(Path(folder, "Telraam.geojson"))
        near = _cameras_on(streets, _all_cameras(session))
        cameras = [
            one for one in near if one["properties"]["last_day"] >= str(windows[0][0].date())
        ]
        if not cameras:
            raise InputError.tr(
                "Telraam has {n:,} cameras on these streets, and none sent data on those dates. "
                "Choose other dates (--dates), or a larger area.",
                n=len(near),
            )
        replies.notes.append(
            Note.CAMERAS_FOUND(
                n=len(near),
                old=len(near) - len(cameras),
            )
        )
        replies.cameras.write_text(json.dumps({"type": "FeatureCollection", "features": cameras}))
        _download(session, [one["properties"] for one in cameras], windows, replies)
        yield replies


def _download(
    session: requests.Session,
    cameras: list[Any],
    windows: list[tuple[datetime, datetime]],
    replies: Replies,
) -> None:
    failed, unanswered = [], 0
    for number, camera in enumerate(cameras):
        id_ = camera["segment_id"]
        stage = tr("Downloading camera {n} of {total}", n=number + 1, total=len(cameras))
        for index, (start, end) in enumerate(windows):
            if camera["last_day"] < str(start.date()):
                break
            share = (number + index / len(windows)) / len(cameras)
            try:
                file = _readings(session, id_, start, end, (stage, share))
            except _RequestError as error:
                failed.append(
                    Caution.FAILED_DOWNLOAD(id=id_, day=str(start.date()), why=error.reason)
                )
                unanswered = 0 if error.status else unanswered + 1
                break
            unanswered = 0
            replies.files += [file] if file else []
        if unanswered >= _FAILURES_IN_A_ROW:
            raise _unreachable()
    if failed:
        replies.warnings.append(
            Caution.CAMERAS_NOT_DOWNLOADED(
                n=len(failed),
                cameras=listed(failed, 200),
            )
        )
    if not replies.files and failed:
        raise ServiceError(replies.warnings[0])
    if not replies.files:
        raise InputError.tr("The cameras have no readings on those dates. Choose others (--dates).")


def _windows(spans: Spans, zone: str) -> Iterator[tuple[datetime, datetime]]:
    """Cut the dates into requests, in UTC and with the end left out. None starts in the future."""

    def midnight(day: date) -> datetime:
        return datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(zone)).astimezone(UTC)

    now = datetime.now(UTC)
    for first, last in spans:
        start = midnight(max(first, date(2018, 1, 1)))  # Telraam has nothing earlier.
        stop = midnight(max(min(last, now.date() + timedelta(1)), date(2000, 1, 1)) + timedelta(1))
        while start < min(stop, now):
            yield start, min(start + LONGEST_REQUEST, stop)
            start += LONGEST_REQUEST


def _all_cameras(session: requests.Session) -> list[Any]:
    path, stage = _folder() / "cameras.json", (tr("Finding Telraam's cameras"), None)
    if (kept := _kept(path, "features", may_change=True)) is not None:
        return kept
    try:
        features = _ask(session, "reports/traffic_snapshot_live", None, "features", stage)
    except _RequestError as error:
        if error.status in {401, 403}:
            raise ServiceError.tr(
                "Telraam refused the key. Check it in your account on telraam.net."
            ) from None
        if not error.status:
            raise _unreachable() from None
        raise ServiceError.tr(
            "Telraam did not list its cameras ({why}). Try again later.", why=error.reason
        ) from None
    cameras = []
    for feature in features:
        with suppress(
            LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError
        ):
            about = feature["properties"]
            heard = re.match(r"\d{4}-\d\d-\d\d", str(about.get("last_data_package")))
            own = {
                "segment_id": str(int(about["segment_id"])),
                "last_day": heard[0] if heard else "9999",
            }
            line = mapping(shapely.line_merge(shape(feature["geometry"]), directed=True))
            cameras.append({"type": "Feature", "properties": own, "geometry": line})
    _keep(path, {"features": cameras})
    return cameras


def _cameras_on(streets: Streets, cameras: list[Any]) -> list[Any]:
    lines = streets.segments.geometry.to_numpy()
    shapes = [shape(camera["geometry"]) for camera in cameras]
    inside = shapely.intersects(shapes, shapely.box(*shapely.total_bounds(lines)).buffer(0.01))
    metres = flattener(lines)
    tree = shapely.STRtree(shapely.transform(lines, metres))
    return [
        cameras[index]
        for index in inside.nonzero()[0]
        if len(tree.query(shapely.transform(shapes[index], metres), "dwithin", NEAR_M))
    ]


def _readings(
    session: requests.Session, id_: str, start: datetime, end: datetime, stage: tuple[str, float]
) -> Path | None:
    """Return the file of a camera's rows in a window, or None if it has none."""
    path = _folder() / f"{id_}-{start:%Y%m%d%H%M}-{end:%Y%m%d%H%M}.json"
    with suppress(OSError):  # One that was fetched before its window had ended is not whole.
        fetched = datetime.fromtimestamp(path.stat().st_mtime, UTC)
        if (rows := _kept(path, "report", may_change=fetched < end + _SETTLED)) is not None:
            return path if rows else None
    times = {"time_start": f"{start:%Y-%m-%d %H:%M:%S}Z", "time_end": f"{end:%Y-%m-%d %H:%M:%S}Z"}
    body = {"level": "segments", "format": "per-hour", "id": id_} | times
    rows = _ask(session, "reports/traffic", body, "report", stage)
    _keep(path, {"report": rows})
    return path if rows else None


def _ask(
    session: requests.Session,
    endpoint: str,
    body: Any,
    wanted: str,
    stage: tuple[str, float | None],
) -> list[Any]:
    """Return the list called `wanted` in a reply, after waiting as long as is polite."""
    retries, patience = list(RETRY_SECONDS), list(BUSY_SECONDS)
    while True:
        try:
            reply = _request(session, endpoint, body, stage)
            if reply.status_code != requests.codes.too_many_requests:
                return _list_in(reply, wanted)
        except _RequestError as error:
            if not retries or 300 <= error.status < 500:
                raise
            _wait(retries.pop(0), stage)
            continue
        asked = seconds_in(reply.headers.get("Retry-After", ""))
        if not patience or asked > LONGEST_WAIT_SECONDS:
            raise ServiceError.tr(
                "Telraam says that this key has asked too often. What was downloaded is kept: do "
                "the same again later or tomorrow, and it goes on from there."
            )
        busy = tr("{service} is busy. Waiting to ask again", service="Telraam")
        _wait(max(asked, patience.pop(0)), (busy, stage[1]))


def _request(
    session: requests.Session, endpoint: str, body: Any, stage: tuple[str, float | None]
) -> Any:
    global _next_request  # noqa: PLW0603  (the pace is the whole program's)
    with _turn:
        _wait(_next_request - time.monotonic(), stage)
        try:
            # A redirect would carry the key to another host.
            return session.request(
                "POST" if body else "GET",
                f"{_address()}/{endpoint}",
                json=body,
                timeout=_TIMEOUT_SECONDS,
                allow_redirects=False,
            )
        except requests.RequestException:
            raise _RequestError(Reason.NO_ANSWER) from None
        finally:
            _next_request = time.monotonic() + PAUSE_SECONDS


def _list_in(reply: Any, wanted: str) -> list[Any]:
    if reply.status_code != requests.codes.ok:
        raise _RequestError(f"HTTP {reply.status_code}", reply.status_code)
    with suppress(ValueError, LookupError, TypeError):
        if isinstance(rows := reply.json()[wanted], list) and all(
            isinstance(r, dict) for r in rows
        ):
            return rows
    raise _RequestError(Reason.UNREADABLE_REPLY, reply.status_code)


def _wait(seconds: float, stage: tuple[str, float | None]) -> None:
    end = time.monotonic() + seconds
    progress.report(*stage)
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, 0.25))
        progress.report(*stage)


def _unreachable() -> ServiceError:
    return ServiceError.tr(
        "Telraam could not be reached. Check the internet connection and do the same again: what "
        "was downloaded is kept."
    )


def _address() -> str:
    return base_url("ROADPART_TELRAAM_URL", "https://telraam-api.net/v1", "")


def _folder() -> Path:
    return folders.cache_folder() / "telraam" / hashlib.sha256(_address().encode()).hexdigest()[:8]


def _kept(path: Path, name: str, *, may_change: bool) -> list[Any] | None:
    with suppress(OSError, ValueError, LookupError, TypeError):
        if not may_change or time.time() - path.stat().st_mtime < _FRESH_SECONDS:
            return list(json.loads(path.read_bytes())[name])
    return None


def _keep(path: Path, content: Any) -> None:
    with suppress(OSError):  # If the folder cannot be made, writing says so.
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_text(json.dumps(content), encoding="utf-8")
