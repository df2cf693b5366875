"""Start the real server, and drive its pages in Chromium with every outside request aborted."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import sync_playwright

PATIENCE_MS = 120_000  # a fresh machine compiles the kernels during the first visit
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
PUBLIC_NAME = "town.test"  # which stands for loopback too
# Other names never resolve, so not even the browser's own requests can leave the machine.
LOOPBACK_ONLY = (
    f"--host-resolver-rules=MAP {PUBLIC_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, "
    "EXCLUDE 127.0.0.1"
)
OUTSIDE = re.compile(r"^https?://(?!(127\.0\.0\.1|localhost|town\.test)[:/])")
NO_CHROMIUM = (
    "Chromium is missing. Install it (apt install chromium), run "
    "`python -m playwright install chromium`, or set ROADPART_CHROMIUM to its path."
)


class NoChromiumError(Exception):
    pass


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path

    def output(self):
        return self.log.read_text(encoding="utf-8")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(*arguments, env=None, command=None, cwd=None):
    """Run `roadpart app ARGUMENTS`, or another command that takes the port last."""
    port = free_port()
    command = command or [
        sys.executable,
        "-m",
        "roadpart",
        "app",
        *arguments,
        "--no-browser",
        "--port",
    ]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "server.log")
        with log.open("wb") as sink:
            process = subprocess.Popen(
                [*map(str, command), str(port)],
                stdout=sink,
                stderr=sink,
                env=os.environ | (env or {}),
                cwd=cwd or folder,
            )
        server = Server(f"http://127.0.0.1:{port}", process, log)
        try:
            wait_for_port(server, port)
            yield server
        finally:
            process.kill()
            process.wait()


def wait_for_port(server, port):
    """Wait for any answer. To connect is not enough: the check for a free port listens too."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while server.process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=10) as line:
            line.sendall(b"HEAD /_stcore/health HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n")
            if line.recv(1):
                return
        time.sleep(0.02)
    raise RuntimeError(f"the server did not start:\n{server.output()}")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        names = [
            os.environ.get("ROADPART_CHROMIUM"),
            "chromium-headless-shell",  # It draws no window, which saves a sixth of the work.
            "chromium",
            "chromium-browser",
            "google-chrome",
        ]
        names.append(playwright.chromium.executable_path)
        path = next(filter(None, map(shutil.which, filter(None, names))), None)
        if path is None:
            raise NoChromiumError(NO_CHROMIUM)
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, LOOPBACK_ONLY])
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, width=1366, height=768, **options):
    """Open a page. `page.outside` lists the requests it aborted, `page.errors` script errors."""
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.outside, page.errors = [], []

    def abort(route):
        page.outside.append(route.request.url)
        route.abort()

    context.route(OUTSIDE, abort)
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    return page


def settle(page):
    """Wait until Streamlit has stayed idle for a moment."""
    page.wait_for_function(
        """() => {
          const app = document.querySelector('[data-testid="stApp"]');
          const idle = app?.dataset.testScriptState === "notRunning"
            && app.querySelector(".st-key-language");
          if (!idle || !window.idleSince) window.idleSince = performance.now();
          return performance.now() - window.idleSince > 350 && !(window.idleSince = null);
        }""",
        polling=25,
    )


def street_map(page):
    """Return the locator of the first painted map, in the page or in its folium frame."""
    page.locator(".rp-map, iframe[title*='folium'], [data-testid=stException]").first.wait_for()
    assert page.get_by_test_id("stException").all_inner_texts() == []
    scope = (
        page
        if page.locator(".rp-map").count()
        else page.frame_locator("iframe[title*='folium']").first
    )
    box = scope.locator(".rp-map").first
    box.evaluate(
        "async (box) => { while (!box.streetMap?.frame) await new Promise(requestAnimationFrame); }"
    )
    return box


def legend_of(page):
    return street_map(page).locator("..").locator("button.rp-entry")


def drawn_numbers(box):
    return box.evaluate("(box) => [...box.streetMap.numbers]")


def pixels(box):
    return box.evaluate("(box) => box.querySelector('.rp-streets').toDataURL()")


def view(box):
    return box.evaluate(
        "({streetMap: {map}}) => [map.getZoom(), map.getCenter().lat, map.getCenter().lng]"
    )


def point_on(box, street):
    """Return where the middle of a segment is, for `box.click(position=...)` or `box.hover`."""
    return box.evaluate(
        """({streetMap: {map, layer}}, street) => {
          const {x, y} = map.latLngToContainerPoint(layer.middle(street));
          return {x, y};
        }""",
        int(street),
    )


def choose(page, label, option):
    box, wanted = page.get_by_role("combobox", name=label), page.get_by_role("option", name=option)

    def opened():  # a list closes again if the page is still scrolling to it
        if not wanted.count():
            box.click()
        page.wait_for_timeout(300)
        return wanted.count()

    eventually(page, opened)
    wanted.click()
    settle(page)


def nudge(page, label, *keys):
    slider = page.get_by_role("slider", name=label)
    for key in keys:
        slider.press(key)
    settle(page)


def eventually(page, holds):
    deadline = time.monotonic() + PATIENCE_MS / 3000
    while not holds():
        assert time.monotonic() < deadline, "it never came true"
        page.wait_for_timeout(50)
