import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart.traffic.sources import telraam_api
from tests.traffic.published import STREETS, at, measured, said, seen
from tests.traffic.sources.cameras import KEY, camera, telraam

WEEK = "2024-03-04..2024-03-10"


@pytest.fixture
def server(monkeypatch, tmp_path):
    (tmp_path / "streets.csv").write_text(STREETS.format(*"ABC"))
    monkeypatch.setattr(telraam_api, "PAUSE_SECONDS", 0.02)
    monkeypatch.setattr(telraam_api, "RETRY_SECONDS", (0,))
    monkeypatch.setattr(telraam_api, "BUSY_SECONDS", (0, 0))
    with telraam() as started:
        monkeypatch.setenv("ROADPART_HOME", str(tmp_path / "home"))
        monkeypatch.setenv("ROADPART_TELRAAM_URL", started.url)
        monkeypatch.setenv("ROADPART_TELRAAM_KEY", KEY)
        started.load = lambda dates=WEEK, streets=tmp_path / "streets.csv": roadpart.load_town(
            streets, telraam=True, dates=dates
        )
        yield started


def ids_asked(server):
    return [body["id"] for _, body, _ in server.asked if body]


def test_the_cameras_on_the_streets_are_downloaded_in_local_days_and_with_pauses(server):
    town = server.load("2024-01-01..2024-04-30")
    assert sorted(ids_asked(server)) == sorted(2 * ["9001", "9002", "9003"])
    first, second = (body for _, body, _ in server.asked[1:3])
    assert (first["time_start"], second["time_end"]) == (
        "2023-12-31 23:00:00Z",
        "2024-04-30 22:00:00Z",
    )
    assert first["time_end"] == second["time_start"] <= "2024-03-31"
    assert np.diff([when for *_, when in server.asked]).min() >= 0.02
    assert at(seen(town, dates=WEEK), "Alder Road", 8) == [17, 7]
    assert at(seen(town, mode="bike"), "Cedar Way", 8) == [3, 2]


def test_a_camera_that_fails_is_listed_and_a_second_try_asks_only_for_it(server):
    server.trouble = lambda body: (500, {}) if body["id"] == "9002" else None
    town = server.load()
    assert measured(town) == {"Alder Road", "Cedar Way"}
    assert "9002 from 2024-03-03 (HTTP 500)" in said(town)
    server.trouble, server.asked = lambda _: None, []
    assert (len(measured(server.load())), ids_asked(server), len(server.asked)) == (3, ["9002"], 1)


def test_too_many_requests_is_waited_out(server):
    refusals = [(429, {"Retry-After": "1"})]
    server.trouble = lambda _: refusals.pop() if refusals else None
    assert len(measured(server.load())) == 3
    assert server.asked[2][2] - server.asked[1][2] >= 1


def test_a_spent_quota_stops_and_the_next_try_goes_on_from_there(server):
    server.trouble = lambda body: (429, {}) if body["id"] != "9001" else None
    with pytest.raises(roadpart.ServiceError, match="goes on from there"):
        server.load()
    server.trouble, server.asked = lambda _: None, []
    server.load()
    assert ids_asked(server) == ["9002", "9003"]


def test_a_redirect_is_not_followed(server):
    server.trouble = lambda _: (307, {"Location": f"{server.url}/elsewhere"})
    with pytest.raises(roadpart.ServiceError, match="HTTP 307"):
        server.load()
    assert not [path for path, *_ in server.asked if "elsewhere" in path]


def test_the_key_is_kept_nowhere_and_every_export_credits_telraam(server, tmp_path):
    server.trouble = lambda body: (403, {}) if body["id"] == "9003" else None
    town = server.load()
    town.save(tmp_path / "town.roadpart")
    for suffix in ("csv", "geojson", "gpkg", "xlsx", "svg", "html"):
        roadpart.cluster(town, k=2).save(path := tmp_path / f"out.{suffix}", confidence=False)
        content = path.read_bytes()
        if suffix == "xlsx":
            with zipfile.ZipFile(path) as book:
                content = b"".join(map(book.read, book.namelist()))
        assert b"Telraam (telraam.net), CC BY-NC" in content
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path for path in files if KEY.encode() in path.read_bytes() + bytes(path)] == []


@pytest.mark.parametrize(
    ("key", "dates", "cause"),
    [
        ("", WEEK, "needs your own key"),
        ("two\nlines", WEEK, "needs your own key"),
        ("wrong-key", WEEK, "refused the key"),
        (KEY, None, "which dates"),
        (KEY, "2025-01-01", "none sent data"),
        (KEY, "2999-01-01", "still to come"),
    ],
)
def test_what_is_missing_is_named(server, monkeypatch, key, dates, cause):
    monkeypatch.setenv("ROADPART_TELRAAM_KEY", key)
    with pytest.raises(roadpart.RoadpartError, match=cause) as error:
        server.load(dates)
    assert not key or key not in str(error.value)


def test_the_recorded_replies_give_the_same_town_as_a_file(server, shared):
    folder = shared / "chateaubourg"
    live = gzip.decompress(
        (shared / "telraam-replies" / "traffic_snapshot_live.json.gz").read_bytes()
    )
    server.cameras = [*json.loads(live)["features"], camera(1, 52.5)]
    rows = json.loads((folder / "api_response_example.json").read_bytes())["report"]
    server.rows = lambda body: [row for row in rows if str(row["segment_id"]) == body["id"]]
    days = pd.to_datetime([row["date"] for row in rows]).tz_convert("Europe/Paris").date
    ours = server.load(f"{days.min()}..{days.max()}", folder / "segments.geojson").traffic
    expected = roadpart.load_town(folder / "segments.geojson", folder / "api_response_example.json")
    assert 10 <= len(ids_asked(server)) <= 30
    np.testing.assert_allclose(ours.curves, expected.traffic.curves)
