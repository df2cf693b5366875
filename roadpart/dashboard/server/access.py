"""Who reaches Streamlit. On localhost, this machine does; beyond it, only the holder of the key.

A public server lets anyone read, and nobody write.

The check stands in front of every route, so a page or a route added later is closed to guests
without anyone having to remember it.
"""

import ipaddress
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import quote, urlencode, urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from roadpart import limits
from roadpart._support.language import tr
from roadpart.workshop.room import GUEST_PATH, room

HEALTH_PATHS = {"/_stcore/health", "/healthz"}
# All that a visitor's browser asks of Streamlit's own endpoints.
_PUBLIC_CORE = (
    "/_stcore/health",
    "/_stcore/host-config",
    "/_stcore/stream",
    "/_stcore/bidi-components/",
)


def _secret() -> str:
    return secrets.token_urlsafe(18)


@dataclass
class Keys:
    """The secrets of one run of the server.

    Attributes
    ----------
    printed
        The host's key.
    once
        Opens the host's browser at the start, and is then spent: an address bar may be projected.
    cookie
        What either is swapped for.
    """

    printed: str = field(default_factory=_secret)
    once: str = field(default_factory=_secret)
    cookie: str = field(default_factory=_secret)

    def accept(self, given: str) -> bool:
        """Tell whether a key is right."""
        if _same(given, self.once):
            self.once = _secret()
            return True
        return _same(given, self.printed)


def is_loopback(host: str) -> bool:
    """Tell whether a name or an address can only mean this machine.

    Examples
    --------
    >>> [is_loopback(host) for host in ("localhost", "::1", "0.0.0.0", "localhost.example")]
    [True, True, False, False]
    """
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


class Gate:
    """ASGI middleware. With `keys`, whoever lacks one is handed to `guests`."""

    def __init__(
        self, app: ASGIApp, keys: Keys | None, guests: ASGIApp, *, any_origin: bool = False
    ) -> None:
        self.app, self.keys, self.guests, self.any_origin = app, keys, guests, any_origin
        self._streams = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request to whoever should answer it."""
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        # A proxy may or may not have taken the sub-path off.
        base, path = room.base_path, scope["path"]
        path = path[len(base) :] if f"{path}/".startswith(f"{base}/") else path
        path = "/_stcore/health" if path in HEALTH_PATHS else path
        answer = self._choose(HTTPConnection({**scope, "path": path or "/"}))
        if answer is self.app:
            path = base + path
            # Streamlit would check the origin again, and ask outside hosts for our address.
            scope = {**scope, "headers": [one for one in scope["headers"] if one[0] != b"origin"]}
        is_stream = scope["type"] == "websocket"
        self._streams += is_stream
        try:
            return await answer({**scope, "path": path or "/"}, receive, send)
        finally:
            self._streams -= is_stream

    def _choose(self, request: HTTPConnection) -> ASGIApp:
        reads, path = request.scope.get("method") in {"GET", "HEAD"}, request.scope["path"]
        is_shared = room.is_public or self.keys is not None
        if not (reads or self.any_origin) and _from_another_site(request, proxied=is_shared):
            return _refusal(request, tr("This request comes from another site."))
        if not is_shared:
            if _asks_for_localhost(request):
                return self.app
            return _refusal(
                request,
                tr("This server answers at localhost only. Start it with --host to share it."),
            )
        if reads and path in HEALTH_PATHS:
            return self.app
        if reads and self.keys and "key" in request.query_params:
            return _swap_key(request, self.keys)
        if request.scope["type"] == "http" and f"{path}/".startswith(f"{GUEST_PATH}/"):
            return self.guests
        if self.keys is None:
            return self._for_a_visitor(request, reads=reads)
        if _same(request.cookies.get(_cookie_name(request), ""), self.keys.cookie):
            return self.app
        return self.guests if reads else _refusal(request, tr("Only the host can do that."))

    def _for_a_visitor(self, request: HTTPConnection, *, reads: bool) -> ASGIApp:
        path = request.scope["path"]
        if request.scope["type"] == "websocket":
            return self.app if self._streams < limits.PUBLIC_VISITORS else WebSocketClose(1013)
        if not reads:
            return _refusal(request, tr("This site can only be read."))
        if path.startswith("/_stcore/") and not path.startswith(_PUBLIC_CORE):
            return Response(status_code=404)
        return self.app


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _from_another_site(request: HTTPConnection, *, proxied: bool) -> bool:
    """Compare the page's origin with our name, or if we may be `proxied`, with the proxy's."""
    headers = request.headers
    names = {headers.get("host", "")}
    if proxied:
        names |= {headers.get("x-forwarded-host", ""), urlsplit(room.url).netloc} - {""}

    def is_ours(origin: str) -> bool:
        scheme, _, name = origin.partition("://")
        # nginx's $host leaves the port out.
        has_proxy = proxied and ("x-forwarded-for" in headers or "x-forwarded-proto" in headers)
        known = name in names or (has_proxy and name.rpartition(":")[0] in names - {""})
        return known and scheme in {"http", "https"}

    return not all(map(is_ours, headers.getlist("origin")))


def _asks_for_localhost(request: HTTPConnection) -> bool:
    """Check the name asked for: a site that points its own at 127.0.0.1 still sends it."""
    with suppress(ValueError):
        named = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
        # The socket is looked at too, in case another ASGI server has put us on the network.
        return is_loopback(named) and is_loopback(request.scope["server"][0])
    return False


def _cookie_name(request: HTTPConnection) -> str:
    # Browsers share cookies between ports, and two servers may run side by side.
    return f"roadpart-host-{request.scope['server'][1]}"


def _swap_key(request: HTTPConnection, keys: Keys) -> Response:
    """Send the browser on to the same page without the key, and with a cookie if it was right."""
    rest = urlencode([item for item in request.query_params.multi_items() if item[0] != "key"])
    path = f"{room.base_path}/" + quote(request.scope["path"].lstrip("/"))
    headers = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}
    answer = RedirectResponse(f"{path}?{rest}" if rest else path, 303, headers)
    if keys.accept(request.query_params["key"]):
        answer.set_cookie(
            _cookie_name(request),
            keys.cookie,
            path=room.base_path or "/",
            secure=request.scope["scheme"] == "https",
            httponly=True,
            samesite="lax",
        )
    return answer


def _refusal(request: HTTPConnection, reason: str) -> ASGIApp:
    if request.scope["type"] == "websocket":
        return WebSocketClose(1008)
    return PlainTextResponse(reason, 403)
