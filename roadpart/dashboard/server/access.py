"""Who reaches Streamlit. On localhost, this machine does; beyond it, only the holder of the key.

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

from roadpart._support.language import tr
from roadpart.workshop.room import GUEST_PATH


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

    def __init__(self, app: ASGIApp, keys: Keys | None, guests: ASGIApp) -> None:
        self.app, self.keys, self.guests = app, keys, guests

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request to whoever should answer it."""
        answer = self.app if scope["type"] == "lifespan" else self._choose(HTTPConnection(scope))
        await answer(scope, receive, send)

    def _choose(self, request: HTTPConnection) -> ASGIApp:
        reads = request.scope.get("method") in {"GET", "HEAD"}
        if not reads and _from_another_site(request):
            return _refusal(request, tr("This request comes from another site."))
        if self.keys is None:
            if _asks_for_localhost(request):
                return self.app
            return _refusal(
                request,
                tr("This server answers at localhost only. Start it with --host to share it."),
            )
        if reads and "key" in request.query_params:
            return _swap_key(request, self.keys)
        if request.scope["type"] == "http" and f"{request.scope['path']}/".startswith(
            f"{GUEST_PATH}/"
        ):
            return self.guests
        if _same(request.cookies.get(_cookie_name(request), ""), self.keys.cookie):
            return self.app
        return self.guests if reads else _refusal(request, tr("Only the host can do that."))


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _from_another_site(request: HTTPConnection) -> bool:
    """Streamlit has such a check, but it asks outside hosts for this machine's address."""
    host = request.headers.get("host", "")
    return not {f"http://{host}", f"https://{host}"}.issuperset(request.headers.getlist("origin"))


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
    path = "/" + quote(request.scope["path"].lstrip("/"))
    headers = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}
    answer = RedirectResponse(f"{path}?{rest}" if rest else path, 303, headers)
    if keys.accept(request.query_params["key"]):
        answer.set_cookie(_cookie_name(request), keys.cookie, httponly=True, samesite="lax")
    return answer


def _refusal(request: HTTPConnection, reason: str) -> ASGIApp:
    if request.scope["type"] == "websocket":
        return WebSocketClose(1008)
    return PlainTextResponse(reason, 403)
