"""All that a guest can reach. No route takes a path or a URL, or knows of any other town."""

import gzip
import json
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from anyio import CapacityLimiter, to_thread
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from roadpart import limits
from roadpart._support.language import current_language, languages, say, tr, use_language
from roadpart._support.progress import listening
from roadpart._support.terminal import remark as tell_host
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.summary.street_search import find_streets
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.views.maps.scripts import Packed, pack_json
from roadpart.workshop import phone, store
from roadpart.workshop.board import Board, Follower, map_id
from roadpart.workshop.everyday import few_streets, streets_like, week_card
from roadpart.workshop.rate_limit import RateLimit
from roadpart.workshop.room import GUEST_PATH, room
from roadpart.workshop.store import Remark, name_for, note_on

BODY_BYTES = 8192
LOOKUP_SECONDS = 1.0
PASS_COOKIE = "roadpart-guest"
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
}


class _Post(NamedTuple):
    """A name for the cluster, or a note on the segment, that `about` numbers."""

    kind: str
    map: str
    about: int
    text: str
    token: str


def guest_app(follower: Follower) -> Starlette:
    """Return the application that answers guests."""
    api = _GuestApi(follower)
    routes = [
        Route(f"{GUEST_PATH}/phone.js", partial(_asset, phone.script, "text/javascript")),
        Route(f"{GUEST_PATH}/phone.css", partial(_asset, phone.style, "text/css")),
        Route(f"{GUEST_PATH}/now", api.now),
        Route(f"{GUEST_PATH}/{{town}}/frames", api.frames),
        Route(f"{GUEST_PATH}/{{town}}/lines", api.lines),
        Route(f"{GUEST_PATH}/{{town}}/find", api.find),
        Route(f"{GUEST_PATH}/{{town}}/streets/{{position}}", api.street),
        Route(f"{GUEST_PATH}/{{town}}/remarks", api.write, methods=["POST"]),
        Route("/{anything:path}", _page),
    ]
    return Starlette(routes=routes, exception_handlers={HTTPException: _refusal})


class _GuestApi:
    def __init__(self, follower: Follower) -> None:
        self._follower, self._turns = follower, RateLimit()
        # Queues of their own: searches hold up no note, and neither holds up the host.
        self._readers, self._writers = CapacityLimiter(2), CapacityLimiter(2)

    async def now(self, request: Request) -> Response:
        """Say which map is on the host's screen. Phones ask this every other second."""
        language, board = _speak(request), self._follower.board
        state = board and {
            "town": board.clusters.town.fingerprint,
            "frames": board.frames[language].tag,
            "map": map_id(board.clusters),
            "taking": room.taking,
        }
        answer = JSONResponse(state, headers=HEADERS)
        if fresh := self._turns.new_pass(*_visitor(request)):
            path = room.base_path + GUEST_PATH
            answer.set_cookie(PASS_COOKIE, fresh, path=path, httponly=True, samesite="strict")
        return answer

    async def frames(self, request: Request) -> Response:
        board = self._board(request)
        return _send(request, board.frames[current_language()])

    async def lines(self, request: Request) -> Response:
        return _send(request, self._board(request).lines)

    async def find(self, request: Request) -> Response:
        town, query = self._board(request).clusters.town, request.query_params.get("q", "")
        found = await to_thread.run_sync(_find, town, query, limiter=self._readers)
        return JSONResponse(found, headers=HEADERS)

    async def street(self, request: Request) -> Response:
        clusters, given = self._board(request).clusters, request.path_params["position"]
        if not re.fullmatch("[0-9]{1,9}", given) or int(given) >= len(clusters.numbers):
            raise HTTPException(404, tr("That street is not on the map. Choose another."))
        key = _street, map_id(clusters), int(given), current_language()
        make = partial(_street, clusters, int(given))
        card = await to_thread.run_sync(
            partial(clusters.town.cache.get, key, make), limiter=self._readers
        )
        return _send(request, card)

    async def write(self, request: Request) -> Response:
        """Keep a name or a note. The answer leaves only once it is on the disk."""
        _speak(request)
        sent = await _read_post(request)
        try:
            # A phone that missed our answer sends again, and by then anything may have changed.
            if not await to_thread.run_sync(store.has, sent.token, limiter=self._writers):
                remark = self._admit(request, sent)
                await to_thread.run_sync(store.add, remark, limiter=self._writers)
        except store.StoreError as error:
            tell_host(say(error))
            raise HTTPException(503, tr("It could not be saved. Please tell the host.")) from error
        except InputError as error:
            raise HTTPException(400, say(error)) from error
        return JSONResponse({"saved": True}, headers=HEADERS)

    def _admit(self, request: Request, sent: _Post) -> Remark:
        if not room.taking:
            raise HTTPException(403, tr("The host is not taking names and notes just now."))
        clusters = self._board(request).maps.get(sent.map)
        if clusters is None:
            raise HTTPException(409, tr("The map has changed. Look at it, then send again."))
        make = name_for if sent.kind == "name" else note_on
        remark = replace(make(clusters, sent.about, sent.text), token=sent.token)
        if not self._turns.take(*_visitor(request)):
            reason = tr(
                "The limit is {rate} a minute. Wait a little, then send it again.",
                rate=limits.REMARKS_A_MINUTE,
            )
            raise HTTPException(429, reason)
        return remark

    def _board(self, request: Request) -> Board:
        _speak(request)
        board = self._follower.board
        if board is None or request.path_params["town"] != board.clusters.town.fingerprint:
            raise HTTPException(409, tr("The map has changed. Look at it, then send again."))
        return board


def _find(town: Town, query: str) -> dict[str, list[tuple[str, int]]]:
    matches = [(match.name, match.position) for match in find_streets(town, query[:100], 5)]
    return {"found": matches, "counted": [] if matches else few_streets(town)}


def _street(clusters: Clusters, position: int) -> Packed:
    due = time.monotonic() + LOOKUP_SECONDS

    def give_up(*_: object) -> None:
        if time.monotonic() > due:
            raise TimeoutError

    alike = []
    # The distances are the host's. Had they left the memory, a guest must not have them made again.
    with suppress(TimeoutError), listening(give_up):
        alike = streets_like(clusters, position)
    return pack_json({"week": week_card(clusters, position), "alike": alike})


async def _read_post(request: Request) -> _Post:
    body = b""
    with suppress(ValueError, LookupError, TypeError, RecursionError, ClientDisconnect):
        async for chunk in request.stream():
            body += chunk
            if len(body) > BODY_BYTES:
                raise HTTPException(413, tr("That is far too long. Shorten it."))
        fields = json.loads(body)
        sent = _Post(*(fields[name] for name in _Post._fields))
        well_typed = [type(value) for value in sent] == [str, str, int, str, str]
        if (
            well_typed
            and sent.kind in {"name", "note"}
            and re.fullmatch("[0-9a-f]{32}", sent.token)
        ):
            return sent
    raise HTTPException(400, tr("That is not a name or a note. Reload the page and try again."))


def _speak(request: Request) -> str:
    """Use the language of the switch, or else the browser's favourite among ours."""
    wishes = []
    for wish in request.headers.get("accept-language", "").lower().split(","):
        code, _, weight = wish.strip().partition(";")
        with suppress(ValueError):
            wishes.append((float(weight.strip().removeprefix("q=") or 1), code.partition("-")[0]))
    codes = [code for weight, code in sorted(wishes, key=lambda wish: -wish[0]) if weight > 0]
    ours = languages()
    use_language(next((c for c in [request.query_params.get("lang"), *codes] if c in ours), "en"))
    return current_language()


def _visitor(request: Request) -> tuple[str, str]:
    return request.cookies.get(PASS_COOKIE, ""), request.client.host if request.client else ""


async def _page(request: Request) -> Response:
    return _send(request, phone.page(_speak(request)), "text/html")


async def _asset(make: Callable[[], Packed], kind: str, request: Request) -> Response:
    answer = _send(request, make(), kind)
    answer.headers["Cache-Control"] = "max-age=86400"  # its address carries its tag
    return answer


def _send(request: Request, packed: Packed, kind: str = "application/json") -> Response:
    headers = HEADERS | {"Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(packed.body, 200, headers | {"Content-Encoding": "gzip"}, kind)
    return Response(gzip.decompress(packed.body), 200, headers, kind)


async def _refusal(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return JSONResponse({"reason": error.detail}, error.status_code, HEADERS)
