import pytest
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from roadpart.dashboard.server.access import Gate
from tests.workshop.hall import dashboard, open_hall

STREAM = "ws://127.0.0.1:8501/_stcore/stream"


@pytest.fixture
def hall():
    return open_hall()


@pytest.fixture
def local():
    return TestClient(Gate(dashboard, None, dashboard), "http://127.0.0.1:8501")


def host_of(hall):
    host = hall.visitor()
    host.get(f"/?key={hall.keys.printed}")
    return host


def hears(client, **headers):
    try:
        with client.websocket_connect(STREAM, headers=headers) as stream:
            return stream.receive_text() == "the dashboard"
    except WebSocketDisconnect:
        return False


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/data",
        "/media/a.csv",
        "/_stcore/metrics",
        "/roadpart/streets/a.json",
        "/guest/../data",
    ],
)
def test_a_guest_on_loopback_gets_the_phone_page_at_any_path(hall, path):
    assert "Find my street" in hall.visitor().get(path).text


def test_a_guest_can_neither_upload_nor_open_the_stream(hall):
    guest = hall.visitor()
    assert guest.put("/_stcore/upload_file/a/b", content=b"x").status_code == 403
    assert guest.delete("/_stcore/upload_file/a/b").status_code == 403
    assert not hears(guest)


def test_the_key_becomes_a_cookie_that_scripts_cannot_read_and_leaves_the_url(hall):
    host = hall.visitor()
    answer = host.get(f"/alpha?k=5&key={hall.keys.printed}", follow_redirects=False)
    assert answer.headers["location"] == "/alpha?k=5"
    assert "httponly" in answer.headers["set-cookie"].lower()
    assert hall.keys.printed not in answer.headers["set-cookie"]
    assert host.get("/alpha").text == "the dashboard"
    assert hears(host, origin="http://127.0.0.1:8501")


@pytest.mark.parametrize("key", ["", "wrong", "é", "None"])
def test_a_wrong_key_gives_the_guests_page(hall, key):
    assert "Find my street" in hall.visitor().get("/", params={"key": key}).text


def test_the_key_that_opens_the_hosts_browser_works_once(hall):
    link = f"/?key={hall.keys.once}"
    assert hall.visitor().get(link).text == "the dashboard"
    assert hall.visitor().get(link).text != "the dashboard"


def test_the_cookie_of_an_earlier_run_gives_no_rights(hall):
    returning = open_hall().visitor()
    returning.cookies = host_of(hall).cookies
    assert returning.get("/").text != "the dashboard"


def test_dropping_the_key_never_leads_to_another_site(hall):
    answer = hall.visitor().get("http://127.0.0.1:8501//other.test/?key=a", follow_redirects=False)
    assert answer.headers["location"] == "/other.test/"


def test_the_host_can_look_at_the_phone_page(hall):
    assert "Find my street" in host_of(hall).get("/guest").text


@pytest.mark.parametrize("origin", ["http://other.test", "null", "http://127.0.0.1:9"])
def test_another_site_can_neither_post_nor_open_the_stream(hall, local, origin):
    for client in (local, host_of(hall)):
        assert hears(client)
        assert not hears(client, origin=origin)
        assert client.put("/_stcore/upload_file/a/b").status_code == 200
        assert client.put("/_stcore/upload_file/a/b", headers={"origin": origin}).status_code == 403


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("localhost:8501", 200),
        ("[::1]:8501", 200),
        ("127.0.0.1", 200),
        ("other.test:8501", 403),
        ("localhost.other.test", 403),
        ("[", 403),
    ],
)
def test_on_localhost_only_its_own_names_are_answered(local, name, status):
    assert local.get("/", headers={"host": name}).status_code == status
    assert hears(local, host=name, origin=f"http://{name}") == (status == 200)


def test_a_server_put_on_the_network_behind_our_back_answers_nobody(local):
    assert local.get("http://192.0.2.1:8501/", headers={"host": "localhost"}).status_code == 403
