import socket
import sys

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from roadpart._support.folders import bundle_folder
from roadpart.dashboard.server.start import serve
from roadpart.errors import InputError
from tests.browser.driving import serving
from tests.workshop.hall import host_key

# Runs Streamlit's own command. A call outwards is told of, and stopped before it is made.
WATCHED_STREAMLIT = """
import os, runpy, sys

def watch(event, arguments):
    if event in {"socket.connect", "socket.sendto", "socket.getaddrinfo"}:
        where = arguments[0] if event == "socket.getaddrinfo" else arguments[1][0]
        if where not in {"localhost", "127.0.0.1", "::1", "0.0.0.0", None}:
            print("CALLED OUTWARDS", where, flush=True)
            os._exit(3)

sys.addaudithook(watch)
runpy.run_module("streamlit", run_name="__main__")
"""


def test_under_streamlit_run_an_open_server_wants_the_key_and_contacts_nobody():
    command = [sys.executable, "-c", WATCHED_STREAMLIT, "run", bundle_folder() / "app.py"]
    command += ["--server.headless", "true", "--server.address", "0.0.0.0", "--server.port"]
    with (
        serving(command=command) as server,
        httpx.Client(base_url=server.url, follow_redirects=True, timeout=60) as client,
    ):
        key, stream = host_key(server), f"{server.url.replace('http', 'ws')}/_stcore/stream"
        assert "guests&#x27; page" in client.get("/data").text
        with pytest.raises(InvalidStatus, match="403"), connect(stream, proxy=None):
            pass

        assert "guests&#x27; page" not in client.get(f"/data?key={key}").text
        cookie = {"Cookie": "; ".join(f"{name}={value}" for name, value in client.cookies.items())}
        with connect(stream, origin=server.url, additional_headers=cookie, proxy=None) as opened:
            assert opened.response.status_code == 101
        with (
            pytest.raises(InvalidStatus, match="403"),
            connect(stream, origin="http://other.test", additional_headers=cookie, proxy=None),
        ):
            pass
        assert "CALLED OUTWARDS" not in server.output()


def test_a_port_in_use_is_a_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port}: .* Choose another --port"):
            serve("127.0.0.1", port, browser=False, workshop=False)
