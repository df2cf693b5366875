"""A small town, and the guests' side of a server with no socket."""

import re
import secrets
import time
from types import SimpleNamespace

from starlette.responses import PlainTextResponse
from starlette.testclient import TestClient

from roadpart.dashboard.server.access import Gate, Keys
from roadpart.dashboard.server.open_towns import starting_town
from roadpart.workshop.board import Follower
from roadpart.workshop.guests import guest_app
from tests.analysis.worked import avenue, speeds, week

NAMES = ["Rue de l'Église", "Mill Lane", "<b>{{x}}</b>", "", "High Street", "Station Road"]


def village(measured=5):
    """Six segments. The first three peak at 8:00, the next at 17:00, and the last has no data."""
    traffic = {(at, 0): (week(8 if at < 3 else 17), speeds(30, 40)) for at in range(measured)}
    return avenue(6, traffic, name=NAMES)


async def dashboard(scope, receive, send):
    if scope["type"] == "websocket":
        await receive()
        await send({"type": "websocket.accept"})
        await send({"type": "websocket.send", "text": "the dashboard"})
    else:
        await PlainTextResponse("the dashboard")(scope, receive, send)


def open_hall():
    keys, follower = Keys(), Follower(starting_town)
    gate = Gate(dashboard, keys, guest_app(follower))

    def visitor(address="127.0.0.1"):
        return TestClient(gate, "http://127.0.0.1:8501", client=(address, 50000))

    return SimpleNamespace(keys=keys, follower=follower, visitor=visitor)


def send(client, text, kind="note", about=0, now=None, **changes):
    now = now or client.get("/guest/now").json()
    remark = {"kind": kind, "map": now["map"], "about": about, "text": text}
    remark |= {"token": secrets.token_hex(16)} | changes
    return client.post(f"/guest/{now['town']}/remarks", json=remark)


def host_key(server):
    """Wait for the key that a real server prints."""
    deadline = time.monotonic() + 120
    while not (found := re.search(r"\?key=(\S+)\n", server.output())):
        assert time.monotonic() < deadline, server.output()
        time.sleep(0.05)
    return found[1]
