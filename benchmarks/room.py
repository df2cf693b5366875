"""A full room on loopback: thirty visitors at once, while the host's screen shows what they write.

Two visitors are real browsers, which also move the slider. That asks nothing of the server, so the
others only make the page's requests: thirty browsers would measure this machine's drawing instead.
"""

import argparse
import os
import random
import re
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import numpy as np
import psutil
from playwright.sync_api import Browser, Page

from roadpart.workshop import store
from tests.browser import driving
from tests.workshop.hall import host_key, send

BROWSERS, NOTES = 2, 5
TARGET_SECONDS, TARGET_SHARE, TARGET_BYTES = 2.0, 0.95, 2e9

timings, errors, confirmed = defaultdict(list), [], []


@contextmanager
def action(name: str) -> Iterator[None]:
    """Time what a visitor does, and count its failure."""
    began = time.perf_counter()
    try:
        yield
    except Exception as error:  # noqa: BLE001
        errors.append(f"{name}: {error}")
    timings[name].append(time.perf_counter() - began)


def scripted_visitor(url: str, number: int, doors: threading.Barrier) -> None:
    """Open the page, then find streets and write notes, with a second's thought between steps."""
    chance = random.Random(number)
    with httpx.Client(base_url=url, timeout=30) as phone:

        def get(path: str, **query: str) -> httpx.Response:
            return phone.get(path, params=query or None).raise_for_status()

        doors.wait()
        with action("Open the page"):
            for asset in re.findall(r'"(/guest/phone\.[^"]+)"', get("/").text):
                get(asset)
            now = get("/guest/now").json()
            town = f"/guest/{now['town']}"
            lines, _ = get(f"{town}/lines").json(), get(f"{town}/frames").json()
        for note in range(NOTES):
            street, text = chance.randrange(len(lines["name"])), f"Visitor {number}, note {note}"
            with action("Find a street"):
                get(f"{town}/find", q=lines["names"][lines["name"][street]][:-1])
            with action("See its week"):
                get(f"{town}/streets/{street}")
            time.sleep(chance.uniform(0.5, 1.5))
            with action("Follow the host"):
                now = get("/guest/now").json()
            with action("Write a note"):
                send(phone, text, about=street, now=now).raise_for_status()
                confirmed.append(text)
            time.sleep(chance.uniform(0.5, 1.5))


def browser_visitors(url: str, phones: list[Page]) -> None:
    """Open the page, move the slider and write notes, in real browsers."""
    for phone in phones:
        with action("Open the page"):
            phone.goto(url)
            driving.street_map(phone)
    for note in range(NOTES):
        for number, phone in enumerate(phones):
            box, text = phone.locator(".rp-map"), f"Browser {number}, note {note}"
            with action("Move the slider"):
                phone.get_by_role("slider").press("End" if note % 2 else "Home")
                box.evaluate(
                    """async (box, alpha) => {
                      for (let tries = 0; box.streetMap.frame.alpha !== alpha; tries++) {
                        if (tries > 600) throw new Error("the map did not move");
                        await new Promise(requestAnimationFrame);
                      }
                    }""",
                    note % 2,
                )
            box.press("Enter")
            phone.fill("#note-text", text)
            with action("Write a note"):
                phone.click("#note button")
                phone.locator("#note output", has_text="Saved").wait_for()
                confirmed.append(text)


def watch_memory(process: psutil.Process, samples: list[int], stop: threading.Event) -> None:
    """Note the server's resident memory until told to stop."""
    while not stop.wait(0.05):
        samples.append(process.memory_info().rss)


def hold_the_room(server: driving.Server, browser: Browser, visitors: int) -> tuple[int, int]:
    """Run the evening, and return the server's memory before the visitors and at its peak."""
    host = driving.new_page(browser)
    host.goto(f"{server.url}/workshop?step=slider&key={host_key(server)}")
    driving.street_map(host)
    host.keyboard.press("PageDown")
    host.locator(".st-key-ws-notes").wait_for()
    phones = [driving.new_page(browser, 390, 800) for _ in range(BROWSERS)]
    phones[0].goto(server.url)
    phones[0].get_by_role("slider").wait_for()

    process, scripted = psutil.Process(server.process.pid), visitors - BROWSERS
    samples, stop = [process.memory_info().rss], threading.Event()
    doors = threading.Barrier(scripted + 1)
    threading.Thread(target=watch_memory, args=(process, samples, stop), daemon=True).start()
    with ThreadPoolExecutor(scripted) as pool:
        visits = [pool.submit(scripted_visitor, server.url, n, doors) for n in range(scripted)]
        doors.wait()
        browser_visitors(server.url, phones)
    with action("The host sees the last note"):
        host.get_by_text(store.remarks()[-1].text).wait_for()
    stop.set()
    errors.extend(str(visit.exception()) for visit in visits if visit.exception())
    errors.extend(fault for page in (host, *phones) for fault in page.errors + page.outside)
    return samples[0], max(samples)


def main() -> None:
    """Print the table, and fail if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("town", nargs="*", type=os.path.abspath, help="the demo if left out")
    parser.add_argument("--visitors", type=int, default=30)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(ROADPART_HOME=home, ROADPART_TILES="none")
        with (
            driving.serving(*asked.town, "--host", "0.0.0.0", "--workshop") as server,
            driving.chromium() as browser,
        ):
            before, peak = hold_the_room(server, browser, asked.visitors)
        kept = sorted(remark.text for remark in store.remarks())

    every = np.concatenate(list(timings.values()))
    print("| Action | Count | Median (s) | 95th percentile (s) | Slowest (s) |")
    print("| --- | --- | --- | --- | --- |")
    for name, seconds in {**timings, "All": every}.items():
        figures = " | ".join(f"{value:.2f}" for value in np.percentile(seconds, [50, 95, 100]))
        print(f"| {name} | {len(seconds)} | {figures} |")
    share, whole = np.mean(every <= TARGET_SECONDS), kept == sorted(confirmed)
    print(f"\n{asked.visitors} visitors: {share:.1%} of actions within {TARGET_SECONDS:g} s.")
    print(f"{len(errors)} errors; {len(confirmed)} notes confirmed, {len(kept)} kept.", *errors[:5])
    print(f"The server held {before / 1e6:.0f} MB before they came, {peak / 1e6:.0f} MB at most.")
    raise SystemExit(bool(errors or not whole or share < TARGET_SHARE or peak > TARGET_BYTES))


if __name__ == "__main__":
    main()
