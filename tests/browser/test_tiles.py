import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from roadpart.views.maps.folium_maps import map_options
from tests.browser.driving import drawn_numbers, eventually, serving, street_map


def test_tiles_get_a_referer_and_the_map_outlives_their_refusal(browser, open_page):
    referers = []

    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            referers.append(self.headers["Referer"])
            self.send_error(403)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Refusing) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        with serving(env={"ROADPART_TILES": url}) as server:
            page = open_page(server.url)
            box = street_map(page)
            eventually(page, lambda: referers)
            assert set(referers) == {server.url + "/"}
            assert len(set(drawn_numbers(box)) - {0}) == 8
            box.get_by_role("button", name="Background map").click()
            assert box.locator(".rp-tiles").count() == 0
        tiles.shutdown()


def test_openstreetmaps_tiles_wait_to_be_asked_for_and_credit_it(monkeypatch):
    assert map_options()["tiles"] is None
    monkeypatch.delenv("ROADPART_TILES")
    tiles = map_options()["tiles"]
    assert (tiles["url"], tiles["on"]) == ("https://tile.openstreetmap.org/{z}/{x}/{y}.png", False)
    assert "openstreetmap.org/copyright" in tiles["credit"]
