"""Start the dashboard's server."""

import io
import os
import re
import socket
import threading
import tomllib
import webbrowser
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from streamlit.runtime.pages_manager import PagesManager

from roadpart import limits
from roadpart._support.cache import set_cache_size
from roadpart._support.folders import bundle_folder
from roadpart._support.language import option, say, tr
from roadpart._support.terminal import remark
from roadpart.dashboard.server import open_towns
from roadpart.dashboard.server.access import Gate, Keys, is_loopback
from roadpart.dashboard.server.routes import routes
from roadpart.errors import InputError, RoadpartError
from roadpart.storage.town_file import read_town
from roadpart.tables.archives import existing
from roadpart.town import Town
from roadpart.workshop.board import Follower
from roadpart.workshop.guests import guest_app
from roadpart.workshop.room import guest_urls, room, url_of

FIRST_PORT = 8501


def server_parts_from_environment() -> dict[str, Any]:
    """Return `server_parts` for `streamlit run`, from Streamlit's options and our two variables."""
    st.secrets.load_if_toml_exists()  # A hosting service's secrets become variables.
    room.is_public = os.environ.get("ROADPART_PUBLIC", "").lower() in {"1", "true", "yes"}
    try:
        room.base_path = checked_base_path(st.get_option("server.baseUrlPath"))
        names = filter(None, os.environ.get("ROADPART_TOWN", "").split(os.pathsep))
        open_towns.start_with([Town(*read_town(existing(Path(name)).path)) for name in names])
    except RoadpartError as error:
        remark(say(error))
        raise SystemExit(2) from None
    return server_parts(st.get_option("server.address") or "0.0.0.0")


def server_parts(address: str, *, browser: bool = False) -> dict[str, Any]:
    """Return what `st.App` needs besides the script."""
    # Or else a first visit to /alpha would run pages/alpha.py by itself, without app.py.
    PagesManager.uses_pages_directory = False
    is_private = is_loopback(address) and not room.url
    keys = None if is_private or room.is_public else Keys()
    follower = Follower(open_towns.starting_town)
    if room.is_public and "ROADPART_MEMORY_MB" not in os.environ:
        set_cache_size(limits.PUBLIC_MEMORY_MEGABYTES)

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        stop = threading.Event()
        room.port = st.get_option("server.port")
        room.host = address if keys else ""
        if room.is_public:
            st.set_option("client.showErrorDetails", "none")
        if keys or room.is_public:
            threading.Thread(target=follower.run, args=(stop,), daemon=True).start()
        _announce(address, keys, browser=browser)
        yield
        stop.set()

    # A hosting service turns this option off where its proxy hides the public name.
    any_origin = room.is_public and not st.get_option("server.enableCORS")
    gate = Middleware(Gate, keys=keys, guests=guest_app(follower), any_origin=any_origin)
    return {"routes": routes(room.base_path), "middleware": [gate], "lifespan": lifespan}


def checked_base_path(text: str) -> str:
    """Return a sub-path with a slash before it and none after, or "".

    Examples
    --------
    >>> checked_base_path("~/+/"), checked_base_path("/")
    ('/~/+', '')
    """
    parts = text.strip("/").split("/") if text.strip("/") else []
    if not all(re.fullmatch(r"[\w~+-][\w~+.-]*", part, re.ASCII) for part in parts):
        raise InputError.tr(
            '{name} cannot be "{value}". Give {form}.',
            name=option("base_path"),
            value=text,
            form=tr("a path of letters and digits, such as /roads"),
        )
    return "".join(f"/{part}" for part in parts)


def set_address(base_path: str, url: str) -> None:
    """Take the sub-path and the public address. The second may hold the first."""
    parts = re.fullmatch(r"(https?://[\w.:\[\]-]+)(/.*)?", url)
    if url and not parts:
        raise InputError.tr(
            '{name} cannot be "{value}". Give {form}.',
            name=option("url"),
            value=url,
            form=tr("the address that visitors use, such as https://example.org/roads"),
        )
    room.base_path = checked_base_path(base_path or (parts and parts[2]) or "")
    room.url = parts[1] + room.base_path if parts else ""


def serve(host: str, port: int | None, *, browser: bool, workshop: bool) -> None:
    """Serve the dashboard until the user stops the server."""
    room.taking = workshop
    host = host or "0.0.0.0"  # which is what a socket makes of ""
    settings = (bundle_folder() / ".streamlit/config.toml").read_text(encoding="utf-8")
    config = dict(_flatten(tomllib.loads(settings)))
    config |= {"server.address": host, "server.port": _free_port(host, port)}
    config |= {"server.headless": True, "logger.level": "warning"}
    config |= {"server.baseUrlPath": room.base_path.lstrip("/")}
    st.App(bundle_folder() / "app.py", **server_parts(host, browser=browser)).run(config=config)


def _announce(host: str, keys: Keys | None, *, browser: bool) -> None:
    here = {"0.0.0.0": "localhost", "127.0.0.1": "localhost", "::": "::1"}.get(host, host)
    url = (room.url or url_of(here, room.port) + room.base_path) + (
        "/workshop" if room.taking else ""
    )
    if keys:
        _invite()
        remark(
            tr("The host's link. Keep it to yourself, and off the projector:"),
            f"  {url}{'' if room.taking else '/'}?key={keys.printed}",
            tr("Ctrl+C stops the server."),
        )
    else:
        remark(tr("roadpart is at {url} (Ctrl+C stops it)", url=url))
        if room.is_public:
            remark(tr("It is public: whoever reaches it can read its towns, and change nothing."))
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
