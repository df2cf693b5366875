"""A loopback server that stands in for Nominatim and Overpass."""

import tempfile
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

SILENCE = object()
"""A reply that does not come until the server closes."""


@dataclass
class Request:
    endpoint: str
    text: str
    headers: dict
    time: float


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        path, _, query = self.path.partition("?")
        endpoint = path.rpartition("/")[2]
        text = query + self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.requests.append(Request(endpoint, text, dict(self.headers), time.monotonic()))
        replies = self.server.replies.get(endpoint, [(404, b"")])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply is SILENCE:
            self.server.closing.wait()
            return
        status, body, *headers = reply
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = answer  # noqa: N815

    def log_message(self, *args):
        pass


@contextmanager
def serving(**replies):
    """Answer each endpoint with its list of (status, body) in turn, the last one for ever.

    The services' variables point at the server, and the cache starts empty.
    """
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.replies, server.requests, server.closing = replies, [], threading.Event()
    server.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as cache:
        patch.setenv("ROADPART_NOMINATIM_URL", server.url)
        patch.setenv("ROADPART_OVERPASS_URL", server.url)
        patch.setenv("no_proxy", "127.0.0.1")
        server.cache = Path(cache)
        patch.setattr("roadpart.streets.osm.services.reply_folder", lambda: server.cache)
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
            server.server_close()


def replaying(shared, name):
    """Serve the recorded replies of one place, such as "fougeres"."""
    folder = shared / "osm-replies"
    files = {"search": f"{name}.nominatim.json", "interpreter": f"{name}.overpass.json"}
    found = {endpoint: folder / file for endpoint, file in files.items()}
    return serving(**{e: [(200, path.read_bytes())] for e, path in found.items() if path.exists()})
