"""Real OSMnx calls, against recorded replies on a loopback server."""

import json
import os
import re
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from types import SimpleNamespace
from urllib.parse import unquote_plus

import numpy as np
import osmnx as ox
import pytest
import requests
import shapely

from roadpart._support import progress
from roadpart._support.language import use_language
from roadpart.errors import InputError, LimitError, ServiceError
from roadpart.streets.area import around
from roadpart.streets.dual import components
from roadpart.streets.osm import download, nominatim, services
from roadpart.streets.osm.download import PATIENCE
from roadpart.streets.osm.nominatim import look_up
from roadpart.streets.osm.services import Patience
from roadpart.streets.read import read_streets
from tests.streets.osm.replay import SILENCE, replaying, serving

VILLAGE = around(48, 2, 300)
NODES = [{"type": "node", "id": n, "lat": 48, "lon": 2 + n / 1000} for n in (1, 2)]
WAY = {"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "residential"}}


def reply(elements=(*NODES, WAY), **others):
    return 200, json.dumps({"elements": elements} | others).encode()


@pytest.fixture(autouse=True)
def hurry(monkeypatch):
    """Shorten the waits. `asleep` holds the pauses that are taken before asking Nominatim."""
    asleep = []

    def sleep(seconds):
        start = time.monotonic()
        time.sleep(seconds / 20)
        asleep.append((seconds, start, time.monotonic()))

    monkeypatch.setattr("roadpart.streets.osm.nominatim.time", SimpleNamespace(sleep=sleep))
    monkeypatch.setattr(download, "PATIENCE", Patience(silence=30, deadline=90, pauses=(0, 0)))
    return asleep


@pytest.mark.parametrize(
    ("name", "count"), [("fougeres", 1361), ("piedmont", 495), ("preborov", 8)]
)
def test_a_place_has_as_many_connected_segments_as_osmnx_finds(shared, name, count):
    with replaying(shared, name):
        streets = read_streets(name)
    assert np.bincount(components(streets.segments)).max() == count
    assert "OpenStreetMap" in streets.credit


def test_a_download_names_us_is_cached_and_leaves_no_trace(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = dict(vars(ox.settings)), socket.getaddrinfo
    with replaying(shared, "preborov") as server:
        first, again = read_streets("Přeborov"), read_streets("Přeborov")
    assert [request.endpoint for request in server.requests] == ["search", "interpreter"]
    assert all(r.headers["User-Agent"].startswith("roadpart/") for r in server.requests)
    assert '["highway"~"^(motorway|' in unquote_plus(server.requests[1].text)
    assert first.segments.equals(again.segments)
    assert (dict(vars(ox.settings)), socket.getaddrinfo) == before
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("spoil", [lambda p: p.write_text('{"ele'), lambda p: os.utime(p, (0, 0))])
def test_a_damaged_or_old_cache_entry_is_fetched_again(spoil):
    with serving(interpreter=[reply()]) as server:
        read_streets(VILLAGE)
        spoil(*server.cache.iterdir())
        assert len(read_streets(VILLAGE).segments) == 1
    assert len(server.requests) == 2


def test_tabs_take_turns_to_pause_a_second_before_each_look_up(shared, hurry):
    with replaying(shared, "preborov"), ThreadPoolExecutor() as tabs:
        list(tabs.map(look_up, "abc"))
    seconds, starts, stops = np.array(hurry).T
    assert seconds.tolist() == [1, 1, 1]
    assert (starts[1:] > stops[:-1]).all()


def test_a_look_up_says_what_it_matched_and_how_large_it_is(shared):
    with replaying(shared, "fougeres") as server:
        place = look_up("Fougères, France")
    assert "Ille-et-Vilaine" in place.name
    assert place.area.km2 == pytest.approx(10.47, rel=0.02)  # the commune's official area
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("name", "kind"), [("point-first", "station"), ("linestring-only", "residential")]
)
def test_a_point_or_a_street_is_shown_and_a_radius_is_offered(shared, name, kind):
    with replaying(shared, name):
        with pytest.raises(InputError, match=rf'Laffit.*\({kind}\).*"Laffitte,2km"'):
            read_streets("Laffitte")
        assert download.find_area("Laffitte,2km").km2 == pytest.approx(4 * np.pi, rel=0.01)


def test_an_unknown_place_says_what_to_try(shared):
    with replaying(shared, "no-result"), pytest.raises(InputError, match="Check the spelling"):
        read_streets("Nowhere")


@pytest.mark.parametrize("elements", [[], [*NODES, WAY | {"tags": {"highway": "trail"}}]])
def test_an_area_with_no_street_says_so(elements):
    with serving(interpreter=[reply(elements)]), pytest.raises(InputError, match="no street"):
        read_streets(VILLAGE)


@pytest.mark.parametrize(
    ("answer", "cause", "tries"),
    [
        ((429, b"slow down"), "is busy", 3),
        ((504, b"<html/>"), "is busy", 3),
        ((200, b"<p>The server is probably too busy to handle your request.</p>"), "is busy", 3),
        ((403, b"{}"), r"refused the request \(HTTP 403\)", 1),
        ((200, b"<html>Sign in</html>"), "could not be read", 1),
        ((200, b"{nonsense}"), "could not be read", 1),
        (reply(remark="runtime error: Query timed out"), "gave up before", 1),
    ],
)
def test_a_bad_reply_ends_in_one_message_and_is_not_cached(answer, cause, tries):
    with serving(interpreter=[answer]) as server:
        with pytest.raises(ServiceError, match=f"^Overpass .*{cause}"):
            read_streets(VILLAGE)
        assert (len(server.requests), list(server.cache.iterdir())) == (tries, [])


def test_a_server_that_is_busy_once_is_asked_again():
    with serving(interpreter=[(504, b""), reply()]):
        assert len(read_streets(VILLAGE).segments) == 1


def test_a_busy_nominatim_is_not_asked_again():
    with serving(search=[(429, b"")]) as server, pytest.raises(ServiceError, match="is busy"):
        look_up("Fougères")
    assert len(server.requests) == 1


def test_a_silent_server_is_given_up_at_the_deadline(monkeypatch):
    monkeypatch.setattr(nominatim, "PATIENCE", Patience(silence=600, deadline=0.5))
    with serving(search=[SILENCE]), pytest.raises(ServiceError, match="did not answer in time"):
        look_up("Fougères")


def test_a_download_can_be_cancelled_while_the_server_is_silent():
    with serving(interpreter=[SILENCE]) as server:

        def listener(stage, share):
            if server.requests:
                raise InterruptedError

        with progress.listening(listener), pytest.raises(InterruptedError):
            read_streets(VILLAGE)


def test_no_connection_says_so():
    with serving() as server:
        server.shutdown()
        server.server_close()
        with pytest.raises(ServiceError, match="could not be reached"):
            look_up("Fougères")


def test_a_large_area_is_announced_and_a_huge_one_is_refused_before_any_request():
    assert download.size_warning(VILLAGE) is None
    assert "314 km²" in download.size_warning(around(48, 2, 10_000))
    with serving() as server, pytest.raises(LimitError, match="limit of 5,000 km²"):
        read_streets("48,2,50km")
    assert server.requests == []


@pytest.mark.parametrize("fault", [KeyError, ValueError])
def test_a_fault_of_ours_is_not_blamed_on_the_reply(monkeypatch, fault):
    def broken(*_):
        raise fault

    monkeypatch.setattr("roadpart.streets.osm.download.why_left_out", broken)
    with serving(interpreter=[reply()]), pytest.raises(fault) as raised:
        read_streets(VILLAGE)
    assert raised.type is fault


@pytest.fixture
def pauses(monkeypatch):
    """The waits between tries, with the patience that users get, and none of them taken."""
    taken = []

    class Event(threading.Event):
        def wait(self, timeout=None):
            taken.append(timeout)

    monkeypatch.setattr(download, "PATIENCE", PATIENCE)
    monkeypatch.setattr(services, "ServiceCall", partial(services.ServiceCall, abandoned=Event()))
    return taken


@pytest.mark.parametrize(
    ("refusal", "seconds"),
    [((429, b""), 30), ((429, b"", ("Retry-After", "45")), 45), ((504, b""), 5)],
)
def test_a_refusal_is_waited_out_for_as_long_as_the_server_asks(pauses, refusal, seconds):
    with serving(interpreter=[refusal, reply()]):
        read_streets(VILLAGE)
    assert pauses == [seconds]


def test_a_server_that_asks_for_an_hour_is_not_asked_again(pauses):
    with (
        serving(interpreter=[(429, b"", ("Retry-After", "3600"))]) as server,
        pytest.raises(ServiceError, match="is busy"),
    ):
        read_streets(VILLAGE)
    assert (len(server.requests), pauses) == (1, [])


def test_the_socket_allows_for_the_queue_as_well_as_the_work(monkeypatch):
    allowed, post = [], requests.post
    monkeypatch.setattr(
        requests, "post", lambda *args, **kw: allowed.append(kw["timeout"]) or post(*args, **kw)
    )
    with serving(interpreter=[reply()]) as server:
        read_streets(VILLAGE)
    work = re.search(r"timeout:(\d+)", unquote_plus(server.requests[0].text))[1]
    assert allowed[0] >= int(work) + 15


def match(name, lat, lon, *, is_outline):
    point = shapely.Point(lon, lat)
    shape = shapely.geometry.mapping(point.buffer(0.01) if is_outline else point)
    kind = {"class": "boundary" if is_outline else "place", "type": "village"}
    return {"display_name": name, "lat": str(lat), "lon": str(lon), "geojson": shape} | kind


def matches(*found):
    return [(200, json.dumps(found).encode())]


def test_a_download_that_was_stopped_holds_up_neither_a_look_up_nor_the_next_download():
    here = match("Here", 48, 2, is_outline=True)
    with serving(interpreter=[SILENCE, reply()], search=matches(here)) as server:

        def listener(stage, share):
            if server.requests:
                raise InterruptedError

        with progress.listening(listener), pytest.raises(InterruptedError):
            read_streets(VILLAGE)
        assert len(read_streets("Here").segments) == 1


def test_the_best_match_wins_and_the_others_are_offered_in_the_users_language():
    village, far = (
        match("Aix, Nord", 48, 2, is_outline=False),
        match("Aix, Sud", 45, 2, is_outline=True),
    )
    with serving(search=matches(village, far)) as server:
        with pytest.raises(InputError, match=r'matched Aix, Nord.*in full: "Aix, Sud"'):
            read_streets("Aix")
        place = copy_context().run(lambda: use_language("fr") or look_up("Aix"))
    assert (place.name, [other.name for other in place.others]) == ("Aix, Nord", ["Aix, Sud"])
    assert "accept-language=fr" in server.requests[-1].text


def test_a_towns_point_gives_way_to_its_own_outline():
    point, own = (
        match("Aix", 48, 2, is_outline=False),
        match("Aix, commune", 48.001, 2, is_outline=True),
    )
    with serving(search=matches(point, own)):
        place = look_up("Aix")
    assert (place.name, place.others) == ("Aix, commune", ())
