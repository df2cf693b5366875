"""Start the dashboard's server."""

import io
import socket
import threading
import tomllib
import webbrowser
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from streamlit.runtime.pages_manager import PagesManager

from roadpart._support.folders import bundle_folder
from roadpart._support.language import tr
from roadpart._support.terminal import remark
from roadpart.dashboard.server import open_towns
from roadpart.dashboard.server.access import Gate, Keys, is_loopback
from roadpart.dashboard.server.routes import ROUTES
from roadpart.errors import InputError
from roadpart.workshop.board import Follower
from roadpart.workshop.guests import guest_app
from roadpart.workshop.room import guest_urls, room, url_of

FIRST_PORT = 8501


def server_parts(host: str | None = None, *, browser: bool = False) -> dict[str, Any]:
    """Return what `st.App` needs besides the script. `host` is Streamlit's own if not given."""
    # Or else a first visit to /alpha would run pages/alpha.py by itself, without app.py.
    PagesManager.uses_pages_directory = False
    address = host or st.get_option("server.address") or "0.0.0.0"
    keys, follower = None if is_loopback(address) else Keys(), Follower(open_towns.starting_town)

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        stop = threading.Event()
        room.port = st.get_option("server.port")
        if keys:
            room.host = address
            threading.Thread(target=follower.run, args=(stop,), daemon=True).start()
        _announce(address, keys, browser=browser)
        yield
        stop.set()

    gate = Middleware(Gate, keys=keys, guests=guest_app(follower))
    return {"routes": ROUTES, "middleware": [gate], "lifespan": lifespan}


def serve(host: str, port: int | None, *, browser: bool, workshop: bool) -> None:
    """Serve the dashboard until the user stops the server."""
    room.taking = workshop
    host = host or "0.0.0.0"  # which is what a socket makes of ""
    settings = (bundle_folder() / ".streamlit/config.toml").read_text(encoding="utf-8")
    config = dict(_flatten(tomllib.loads(settings)))
    config |= {"server.address": host, "server.port": _free_port(host, port)}
    config |= {"server.headless": True, "logger.level": "warning"}
    st.App(bundle_folder() / "app.py", **server_parts(host, browser=browser)).run(config=config)


def _announce(host: str, keys: Keys | None, *, browser: bool) -> None:
    here = {"0.0.0.0": "localhost", "127.0.0.1": "localhost", "::": "::1"}.get(host, host)
    url = url_of(here, room.port) + ("/workshop" if room.taking else "")
    if keys:
        _invite()
        remark(
            tr("The host's link. Keep it to yourself, and off the projector:"),
            f"  {url}{'' if room.taking else '/'}?key={keys.printed}",
            tr("Ctrl+C stops the server."),
        )
    else:
        remark(tr("roadpart is at {url} (Ctrl+C stops it)", url=url))
        if room.taking:
            remark(tr("Phones cannot reach it. To let them in, add --host 0.0.0.0."))
    if browser:
        opened = f"{url}?key={keys.once}" if keys else url
        threading.Thread(target=webbrowser.open, args=(opened,), daemon=True).start()


def _invite() -> None:
    import segno

    urls = guest_urls()
    if not urls:
        remark(tr("This computer is on no network yet. Join the Wi-Fi that the phones will use."))
        return
    code = io.StringIO()
    segno.make_qr(urls[0]).terminal(code, compact=True, border=2)
    with suppress(UnicodeEncodeError):  # some consoles have no blocks to draw with
        remark(code.getvalue())
    remark(tr("Guests on this network open {url}", url=urls[0]))
    remark(*(tr("If that fails, they can try {url}", url=other) for other in urls[1:]))


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else range(FIRST_PORT, FIRST_PORT + 50):
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            cause = str(error.strerror).partition(" (")[0]
        else:
            return port
    raise InputError.tr(
        "The server cannot listen on {host}, port {port}: {cause}. "
        "Choose another --port or --host.",
        host=host,
        port=str(port),
        cause=cause,
    )


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
