import base64
import sqlite3
from contextlib import closing

import pytest

from roadpart import limits
from roadpart._support.language import languages
from roadpart.analysis import solve
from roadpart.analysis.fit import fitting
from roadpart.analysis.settings import Settings
from roadpart.dashboard.server import open_towns
from roadpart.workshop import guests, rate_limit, store
from roadpart.workshop.room import room
from tests.workshop.hall import NAMES, open_hall, send, village


def texts():
    return [remark.text for remark in store.remarks()]


def show(hall, town, names=None, **settings):
    clusters = solve.find_clusters(town, Settings(**settings))
    room.shown = clusters, names or {}
    hall.follower.catch_up()
    return clusters


def read(guest, path, **query):
    return guest.get(f"/guest/{guest.get('/guest/now').json()['town']}/{path}", params=query).json()


def test_a_name_and_a_note_are_kept_with_the_map_that_the_visitor_saw(hall):
    guest = hall.visitor()
    leftmost = read(guest, "frames")["frames"][0]["id"]
    assert send(guest, " School\n run ", "name", 2, map=leftmost).json() == {"saved": True}
    assert send(guest, "Too fast", "note", 1).json() == {"saved": True}
    name, note = store.remarks()
    assert (name.text, name.cluster, name.settings.alpha) == ("School run", 2, 0)
    assert (note.text, note.street, note.settings.alpha) == ("Too fast", "Mill Lane", 0.5)


def test_nothing_of_the_visitor_is_stored(hall):
    guest = hall.visitor("127.1.2.3")
    guest.headers["user-agent"] = "SomePhone/7"
    send(guest, "A note")
    with closing(sqlite3.connect(store.store_path())) as database:
        everything = "\n".join(database.iterdump())
    assert "A note" in everything
    for personal in ("127.1.2.3", "SomePhone", *guest.cookies[guests.PASS_COOKIE].split(".")):
        assert personal not in everything


def test_a_retry_is_confirmed_and_kept_once_whatever_has_changed_since(hall):
    guest = hall.visitor()
    now = guest.get("/guest/now").json()
    tries = [
        send(guest, "Once", now=now, token="a" * 32) for _ in range(limits.REMARKS_A_MINUTE + 2)
    ]
    room.taking = False
    tries.append(send(open_hall().visitor(), "Once", now=now, token="a" * 32))
    assert {answer.status_code for answer in tries} == {200}
    assert texts() == ["Once"]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"text": "x" * 281}, "limit is 280"),
        ({"text": "x" * 61, "kind": "name", "about": 1}, "limit is 60"),
        ({"text": "x" * 100_000}, "too long"),
        ({"text": " \u200b\x00 "}, "Write something"),
        ({"about": 6}, "not on the map"),
        ({"about": -1}, "not on the map"),
        ({"kind": "name", "about": 3}, "not on the map"),
        ({"about": "../town.roadpart"}, "not a name or a note"),
        ({"about": True}, "not a name or a note"),
        ({"text": ["a"]}, "not a name or a note"),
        ({"token": "mine"}, "not a name or a note"),
        ({"map": "another"}, "map has changed"),
    ],
)
def test_a_bad_remark_is_refused_with_its_reason(hall, changes, reason):
    answer = send(hall.visitor(), **{"text": "Fine"} | changes)
    assert answer.is_client_error
    assert reason in answer.json()["reason"]
    assert texts() == []


@pytest.mark.parametrize("body", [b"", b"\xff\xfe\x00", b"[" * 5000, b"null"])
def test_a_body_that_is_no_remark_is_refused(hall, body):
    assert hall.visitor().post("/guest/any/remarks", content=body).status_code == 400


def test_letters_stay_and_control_characters_go(hall):
    send(hall.visitor(), "\u202eÉcole\x1b <b>👩\u200d🦽</b> " + "x" * 260)
    assert texts() == ["École <b>👩\u200d🦽</b> " + "x" * 260]


def test_one_visitor_runs_out_of_turns_for_a_minute_and_the_others_do_not(hall, monkeypatch):
    busy, other = hall.visitor(), hall.visitor()
    statuses = [send(busy, f"Note {n}").status_code for n in range(limits.REMARKS_A_MINUTE + 1)]
    assert statuses == [200] * limits.REMARKS_A_MINUTE + [429]
    assert send(other, "Mine").status_code == 200
    later = rate_limit.monotonic() + 61
    monkeypatch.setattr(rate_limit, "monotonic", lambda: later)
    assert send(busy, "Again").status_code == 200


def test_throwing_passes_away_runs_out_too_and_locks_nobody_else_out(hall, monkeypatch):
    monkeypatch.setattr(rate_limit, "PASSES_AN_ADDRESS", 2)
    monkeypatch.setattr(limits, "REMARKS_A_MINUTE", 1)
    hall = open_hall()
    hall.follower.catch_up()
    seated = hall.visitor()
    seated.get("/guest/now")
    assert [send(hall.visitor(), "More").status_code for _ in range(4)] == [200, 200, 429, 429]
    assert send(seated, "Same router").status_code == 200
    assert send(hall.visitor("127.0.0.2"), "Another phone").status_code == 200


def test_outside_a_workshop_guests_look_and_do_not_write(hall):
    room.taking = False
    assert read(hall.visitor(), "lines")["names"] == NAMES
    assert send(hall.visitor(), "Hello").status_code == 403
    assert texts() == []


def test_a_store_that_fails_confirms_nothing_and_shows_guests_no_path(hall, capsys):
    store.store_path().parent.mkdir(parents=True, exist_ok=True)
    store.store_path().write_text("something else" * 20)
    answer = send(hall.visitor(), "Hello")
    assert (answer.status_code, "sqlite" in answer.text) == (503, False)
    assert "not a workshop store" in capsys.readouterr().err


def test_phones_follow_the_hosts_settings_and_names(hall):
    guest = hall.visitor()
    before = guest.get("/guest/now").json()
    clusters = show(hall, open_towns.starting_town(), {1: "Ours"}, k=3, alpha=0.33)
    shown = guest.get("/guest/now").json()["map"]
    (frame,) = (frame for frame in read(guest, "frames")["frames"] if frame["id"] == shown)
    assert list(base64.b64decode(frame["numbers"])) == clusters.numbers.tolist()
    assert (frame["alpha"], frame["clusters"][0]["name"]) == (0.33, "Ours")
    send(guest, "Begun before the change", now=before)
    assert store.remarks()[0].settings.k == 2


def test_only_the_shown_town_can_be_read_or_written(hall):
    guest = hall.visitor()
    earlier = guest.get("/guest/now").json()
    show(hall, village(measured=4), k=2)
    for path in ("lines", "frames", "find?q=mill", "streets/0"):
        assert guest.get(f"/guest/{earlier['town']}/{path}").status_code == 409
    assert send(guest, "Late", now=earlier).status_code == 409
    assert send(guest, "Late", map=earlier["map"]).status_code == 409


def test_guests_start_no_solve_and_change_no_other_screen(hall, monkeypatch):
    guest, other = hall.visitor(), hall.visitor()
    before = other.get("/guest/now").json(), read(other, "frames")
    solved = []
    monkeypatch.setattr(fitting, "_compute", lambda *asked: solved.append(asked))
    guest.get("/?k=3&alpha=0.1&town=other")
    read(guest, "frames", k=3)
    read(guest, "streets/1")
    send(guest, "Rename it", "name", 1)
    hall.follower.catch_up()
    assert solved == []
    assert (other.get("/guest/now").json(), read(other, "frames")) == before


def test_a_guest_finds_a_street_its_week_and_its_likes(hall):
    guest = hall.visitor()
    assert read(guest, "find", q="EGLIZE")["found"] == [["Rue de l'Église", 0]]
    assert ["Mill Lane", 1] in read(guest, "find", q="zzzz")["counted"]
    card = read(guest, "streets/0")
    assert "busiest 8:00–9:00" in card["week"]
    assert {position for _, position in card["alike"][:2]} == {1, 2}
    assert "No traffic was counted" in read(guest, "streets/5")["week"]
    for position in ("6", "-1", "x", "9" * 5000):
        assert "not on the map" in read(guest, f"streets/{position}")["reason"]


@pytest.mark.parametrize(("measured", "nameable"), [(0, True), (1, False)])
def test_a_town_with_little_or_no_traffic_has_one_map_and_takes_notes(hall, measured, nameable):
    open_towns._start = village(measured)
    hall = open_hall()
    hall.follower.catch_up()
    assert [frame["nameable"] for frame in read(hall.visitor(), "frames")["frames"]] == [nameable]
    assert read(hall.visitor(), "streets/0")["alike"] == []
    assert send(hall.visitor(), "Potholes", about=5).status_code == 200


def test_the_page_speaks_the_browsers_language_unless_switched(hall):
    def spoken(wishes, path="/"):
        page = hall.visitor().get(path, headers={"accept-language": wishes}).text
        return page.partition('<html lang="')[2][:2]

    for code in languages():
        assert spoken(f"xx, en;q=0.5, {code}-CA;q=0.8") == code
        assert spoken("en", f"/?lang={code}") == code
    assert spoken(";q=, *", "/?lang=../x") == "en"
