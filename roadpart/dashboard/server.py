"""Start the dashboard's server."""

import socket
import sys
import threading
import time
import tomllib
import webbrowser
from collections.abc import Iterator
from typing import Any

import streamlit as st
from streamlit.runtime.pages_manager import PagesManager

from roadpart.dashboard import towns
from roadpart.dashboard.routes import ROUTES
from roadpart.errors import InputError
from roadpart.folders import bundle_folder
from roadpart.language import tr
from roadpart.town import Town

FIRST_PORT = 8501


def server_parts() -> dict[str, Any]:
    """Return what `st.App` needs besides the script."""
    # Or else a first visit to /alpha would run pages/alpha.py by itself, without app.py.
    PagesManager.uses_pages_directory = False
    return {"routes": ROUTES}


def serve(town: Town | None, host: str, port: int | None, *, browser: bool, workshop: bool) -> None:
    """Show a town, or the demo, until the user stops the server."""
    towns.start_with(town)
    port = _free_port(host, port)
    url = f"http://localhost:{port}"
    config = dict(_flatten(tomllib.loads((bundle_folder() / ".streamlit/config.toml").read_text())))
    config |= {"server.address": host, "server.port": port, "server.headless": True}
    # Streamlit's own welcome asks outside hosts for this machine's address.
    config |= {"logger.hideWelcomeMessage": True, "logger.level": "warning"}
    threading.Thread(target=_announce, args=(host, port, url, browser), daemon=True).start()
    st.App(bundle_folder() / "app.py", **server_parts()).run(config=config)


def _announce(host: str, port: int, url: str, browser: bool) -> None:
    while True:
        try:
            socket.create_connection(
                ("localhost" if host in {"0.0.0.0", "::"} else host, port)
            ).close()
            break
        except OSError:
            time.sleep(0.05)
    sys.stderr.write(tr("roadpart is at {url} (Ctrl+C stops it)", url=url) + "\n")
    if browser:
        webbrowser.open(url)


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else range(FIRST_PORT, FIRST_PORT + 50):
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            cause = str(error.strerror).partition(" (")[0]
        else:
            return port
    raise InputError(
        tr(
            "The server cannot listen on {host}, port {port}: {cause}. "
            "Choose another --port or --host.",
            host=host,
            port=str(port),
            cause=cause,
        )
    )


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
