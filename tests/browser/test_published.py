"""The dashboard behind a reverse proxy: HTTPS, a public name and a sub-path."""

import sys
from dataclasses import replace

import httpx

from roadpart._support.folders import bundle_folder
from tests.analysis.change.ladder import readings, town_of
from tests.browser.driving import PUBLIC_NAME, drawn_numbers, free_port, serving, settle, street_map
from tests.browser.proxy import manuals_location, nginx
from tests.browser.test_downloads import fetch
from tests.workshop.hall import host_key

TLS = {"ignore_https_errors": True}


def lanes(folder):
    return town_of(folder, readings(6), "Lane {}")


def test_a_public_site_under_a_sub_path(browser, open_page, tmp_path):
    town_of(tmp_path, readings()).save(tmp_path / "first.roadpart")
    replace(lanes(tmp_path), name="Lanes").save(tmp_path / "second.roadpart")
    towns, home = [tmp_path / f"{n}.roadpart" for n in ("first", "second")], tmp_path / "home"
    with (
        serving(
            *towns, "--public", "--base-path", "/roads", env={"ROADPART_HOME": str(home)}
        ) as server,
        nginx(tmp_path, free_port(), server.url) as site,
    ):
        page = open_page(f"{site}/roads?k=3&name1=Mine", **TLS)
        assert set(drawn_numbers(street_map(page))) == {1, 2, 3}
        settle(page)
        assert fetch(page, "CSV").suggested_filename.endswith(".csv")
        assert page.get_by_role("button", name="The town").count() == 0
        page.keyboard.press("Escape")
        assert page.get_by_role("link", name="Data").count() == 0
        for name, landmark in (("Alpha", ".rp-player"), ("Change", ".st-key-side")):
            page.get_by_role("link", name=name).click()
            page.locator(landmark).wait_for()
            street_map(page)
        page.reload()
        street_map(page)
        settle(page)
        page.get_by_role("button", name="Other towns").click()
        page.get_by_role("button", name="Lanes").click()
        page.get_by_role("heading", name="Lanes").wait_for()

        phone = open_page(f"{site}/roads/guest", **TLS)
        assert len(drawn_numbers(street_map(phone))) == 12
        assert "Mine" not in phone.locator("main").inner_text()
        assert httpx.get(f"{server.url}/roads/healthz").text == "ok"
    assert {path.name for path in home.glob("*")} <= {"cache"}


def test_a_workshops_links_and_phones_go_through_the_proxy(browser, open_page, tmp_path):
    lanes(tmp_path).save(tmp_path / "town.roadpart")
    port = free_port()
    url = f"https://{PUBLIC_NAME}:{port}/roads"
    with (
        serving(tmp_path / "town.roadpart", "--workshop", "--url", url) as server,
        nginx(tmp_path, port, server.url),
    ):
        link = f"{url}/workshop?key={host_key(server)}"
        assert link in server.output()
        assert open_page(link, **TLS).locator(".ws-join strong").inner_text() == url
        phone = open_page(url, **TLS)
        street_map(phone)
        phone.get_by_role("searchbox").fill("Lane 3")
        phone.keyboard.press("Enter")
        phone.get_by_label("What do you know about this street?").fill("It floods")
        phone.get_by_role("button", name="Send the note").click()
        phone.get_by_text("Saved. Thank you!").wait_for()
        assert httpx.get(f"{server.url}/roads/_stcore/health").text == "ok"


def test_streamlit_run_under_a_prefix_that_it_is_not_told_of(browser, open_page, tmp_path):
    lanes(tmp_path).save(tmp_path / "town.roadpart")
    command = [sys.executable, "-m", "streamlit", "run", bundle_folder() / "app.py"]
    command += ["--server.headless=true", "--server.address=127.0.0.1", "--server.port"]
    variables = {"ROADPART_PUBLIC": "1", "ROADPART_TOWN": str(tmp_path / "town.roadpart")}
    stripping = manuals_location().replace("/roads", "/~/+/").replace("8501;", "8501/;")
    # A second path lets all through but the map's own files.
    broken = stripping.replace("/~/+/", "/broken/") + "location /broken/roadpart/ { return 404; }"
    with (
        serving(command=command, env=variables) as server,
        nginx(tmp_path, free_port(), server.url, stripping + broken) as site,
    ):
        for path in ("", "alpha"):
            page = open_page(f"{site}/~/+/{path}", **TLS)
            assert len(drawn_numbers(street_map(page))) == 6
            assert page.locator(".rp-failed").count() == 0
            page = open_page(f"{site}/broken/{path}", **TLS)
            page.get_by_role("alert").get_by_text("The map could not load").wait_for()
            page.goto("about:blank")
            page.errors.clear()  # The frame with no script had some.
