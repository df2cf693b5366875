import csv
import re
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import httpx
import segno
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from roadpart.workshop import store
from tests.browser.driving import (
    PATIENCE_MS,
    drawn_numbers,
    eventually,
    serving,
    settle,
    street_map,
)
from tests.workshop.hall import host_key, send

TOWN = Path(__file__).parents[1] / "examples" / "town-v1.roadpart"
MARKUP = "<img src=x onerror=window.hacked=1> **b** :red[c] {{d}}"
TITLES = [
    "Our streets",
    "One street's week",
    "Two streets that are alike",
    "The groups",
    "Traffic or nearness?",
    "What we make of it",
]


def shows(locator, text):
    expect(locator).to_contain_text(text, timeout=PATIENCE_MS)


def faults(page, within="html"):
    found = Axe().run(page, context=within).response["violations"]
    return [(fault["id"], [node["html"][:120] for node in fault["nodes"]]) for fault in found]


def overflows(page):
    """Say whether anything of the screen is out of view."""
    return page.evaluate(
        """() => [...document.querySelectorAll("[data-testid=stMain], .st-key-ws-side, .rp-legend")]
          .some((box) => box.scrollHeight > box.clientHeight + 2
            || box.scrollWidth > box.clientWidth + 2)"""
    )


def row(page, text):
    return page.locator("[class*=st-key-ws-row]").filter(has_text=text)


def press(scope, name):
    scope.get_by_role("button", name=name).first.click()


def test_an_evening_without_phones(demo_server, open_page):
    page = open_page(f"{demo_server.url}/workshop")
    for title in TITLES:
        shows(page.locator(".ws-head h1"), title)
        settle(page)
        box = street_map(page)
        assert not overflows(page), title
        assert not re.search("(?i)alpha|cluster|segment", page.locator(".st-key-ws").inner_text())
        if title in TITLES[1::2]:
            assert faults(page, ".st-key-ws") == []
        if title == "One street's week":
            page.get_by_role("textbox", name="Find my street").fill("raul bitram")
            page.keyboard.press("Enter")
            shows(page.locator(".ws-street"), "Raúl Bitrán")
        if title == "Traffic or nearness?":
            before = drawn_numbers(box)
            page.get_by_role("slider").press("ArrowLeft")
            page.get_by_role("slider").press("Home")
            eventually(page, lambda box=box, before=before: drawn_numbers(box) != before)
            page.get_by_role("button", name="Keep these groups").press("Enter")
        else:
            page.keyboard.press("PageDown")
    assert "alpha=0&" in page.url

    press(page, "Add a name")
    page.get_by_role("textbox", name="What would you call").fill("Typed by the host")
    page.keyboard.press("Enter")
    shows(page.locator(".st-key-ws-names"), "Typed by the host")
    page.keyboard.press("Escape")
    press(page, "Add a note")
    page.get_by_role("textbox", name="Find my street").fill("amunategui")
    page.keyboard.press("Enter")
    page.get_by_role("textbox", name="What do you know").fill("No pavement")
    page.keyboard.press("Enter")
    shows(row(page, "No pavement"), "Amunátegui")

    page.set_viewport_size({"width": 1024, "height": 768})
    page.reload()
    shows(row(page, "No pavement"), "Amunátegui")
    street_map(page)
    expect(page.get_by_role("button", name="Back")).to_be_enabled(timeout=PATIENCE_MS)
    settle(page)
    assert not overflows(page)
    page.keyboard.press("ArrowLeft")
    shows(page.locator(".ws-head h1"), "Traffic or nearness?")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.get_by_test_id("stMain").evaluate("(box) => box.scrollWidth") == 390


def write_until_killed(server):
    """Return the notes that were confirmed to eight visitors before the server died under them."""
    confirmed, enough = [], threading.Event()

    def visitor():
        with suppress(httpx.TransportError), httpx.Client(base_url=server.url, timeout=60) as phone:
            for _ in range(8):
                if send(phone, text := secrets.token_hex(6)).is_success:
                    confirmed.append(text)
                if len(confirmed) >= 16:
                    enough.set()

    with ThreadPoolExecutor(8) as pool:
        visits = [pool.submit(visitor) for _ in range(8)]
        assert enough.wait(120)
        server.process.kill()
    assert [visit.exception() for visit in visits] == [None] * 8
    return confirmed


def test_an_evening_with_phones_and_a_killed_server(open_page, tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path))
    with serving(TOWN, "--host", "0.0.0.0", "--workshop") as server:
        key = host_key(server)
        host = open_page(f"{server.url}/workshop?k=3&step=join&key={key}")
        shows(host.locator(".ws-head h1"), "Join in")
        settle(host)
        assert key not in host.url + host.content() + host.evaluate("document.cookie")
        for address in host.locator(".ws-join strong").all_inner_texts():  # none with no network
            code = segno.make_qr(address, error="m").png_data_uri(scale=8, border=3)
            assert host.locator(".ws-join img").get_attribute("src") == code
            assert f"open {address}\n" in server.output()
        host.goto(f"{server.url}/workshop?k=3&step=ours")
        on_the_wall = drawn_numbers(street_map(host))

        phone = open_page(host.url, width=390, height=800, is_mobile=True, has_touch=True)
        box = street_map(phone)
        eventually(phone, lambda: drawn_numbers(box) == on_the_wall)
        assert phone.get_by_test_id("stApp").count() == 0
        phone.get_by_role("slider").press("End")
        press(phone, "Go back to the room's map")

        street = box.evaluate("(box) => box.streetMap.geometry.names.find(Boolean)")
        phone.get_by_role("searchbox").fill(street.upper())
        phone.keyboard.press("Enter")
        shows(phone.locator("#street"), "The tallest bar")
        assert faults(phone) == []
        assert phone.evaluate("document.documentElement.scrollWidth") == 390

        # The first answer is lost on its way back, so the page sends the note again.
        phone.route("**/remarks*", lambda route: (route.fetch(), route.abort()), times=1)
        phone.get_by_label("What do you know").fill(MARKUP)
        press(phone, "Send the note")
        shows(phone.locator("#note output"), "Saved")
        for name in (MARKUP, "Something rude"):
            phone.get_by_label("What would you call").fill(name)
            press(phone, "Send the name")
            shows(phone.locator("#name output"), "Saved")
        assert [remark.text for remark in store.remarks()] == [MARKUP, MARKUP, "Something rude"]

        shows(host.locator(".st-key-ws-notes"), f"{street} {MARKUP}")
        press(row(host, "Something rude"), "Hide")
        eventually(host, lambda: not row(host, "Something rude").count())
        press(row(host, MARKUP), "Adopt")
        shows(phone.locator("#legend"), MARKUP)
        settle(host)
        assert faults(host, ".st-key-ws") == []
        assert [page.evaluate("window.hacked") for page in (host, phone)] == [None, None]

        with host.expect_download() as download:
            press(host, "Names and notes (CSV)")
        rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        assert [(line["adopted"], line["hidden"]) for line in rows] == [
            ("False", "False"),
            ("True", "False"),
            ("False", "True"),
        ]
        press(host, re.compile(r"Download\b"))
        with host.expect_download() as download:
            press(host, "Report")
        report = download.value.path().read_text("utf-8")
        assert ("Notes on streets" in report, "Something rude" in report) == (True, False)
        assert "<img src=x" not in report

        host.goto("about:blank")
        confirmed = write_until_killed(server)
        shows(phone.locator("#status"), "does not answer")

    assert set(confirmed) <= {remark.text for remark in store.remarks()}
