import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import roadpart
from roadpart.views.maps.folium_maps import map_options
from tests.browser.driving import drawn_numbers, eventually, serving, street_map


def test_tiles_get_a_referer_and_the_map_outlives_their_refusal(
    browser, open_page, monkeypatch, tmp_path
):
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
            page.reload()
            assert street_map(page).locator(".rp-tiles").count() == 0

        # A notebook keeps a map in a frame, and may then be saved as a page.
        monkeypatch.setenv("ROADPART_TILES", url)
        referers.clear()
        notebook = roadpart.cluster(roadpart.demo_town()).explore()._repr_html_()
        (tmp_path / "notebook.html").write_text(notebook, encoding="utf-8")
        saved = open_page((tmp_path / "notebook.html").as_uri())
        saved.frame_locator("iframe").locator(".rp-badge").first.wait_for()
        assert (saved.frame_locator("iframe").locator(".rp-tiles").count(), referers) == (0, [])
        tiles.shutdown()


def test_openstreetmaps_tiles_wait_to_be_asked_for_and_credit_it(monkeypatch):
    assert map_options()["tiles"] is None
    monkeypatch.delenv("ROADPART_TILES")
    tiles = map_options()["tiles"]
    assert (tiles["url"], tiles["on"]) == ("https://tile.openstreetmap.org/{z}/{x}/{y}.png", False)
    assert "openstreetmap.org/copyright" in tiles["credit"]


def test_another_providers_tiles_have_the_users_credit_or_their_servers_name(monkeypatch):
    monkeypatch.setenv("ROADPART_TILES", "https://{s}.tiles.test/{z}/{x}/{y}.png?key=secret")
    assert map_options()["tiles"]["credit"] == "Background: tiles.test"
    monkeypatch.setenv("ROADPART_TILES_CREDIT", "© <Our> survey")
    assert map_options()["tiles"]["credit"] == "© &lt;Our&gt; survey"
