"""How soon Explore answers, in Chromium, beside a plain `st_folium` redraw of the same streets.

    python -m benchmarks.explore [TOWN.roadpart ...]

With no town, or "demo", it takes the demo. Each time runs from letting go of a slider to the first frame that
shows the new colours. No setting comes twice, and the disk cache starts empty.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page

import roadpart
from roadpart import limits
from tests.browser.driving import chromium, new_page, serving, settle, street_map

ALPHA, K = "Traffic or network (alpha)", "Clusters (k)"
ALPHAS, KS = (0.3, 0.8, 0.0, 1.0, 0.55), (9, 6, 11, 4, 10)
MOVES = [
    move
    for alpha, k in zip(ALPHAS, KS, strict=True)
    for move in ((ALPHA, alpha), (K, (k - 2) / (limits.CLUSTERS - 2)))
]

# Both pages are timed by this one clock: a release in the page, then a change in the map's frame.
STOPWATCH = """() => {
  const look = () => {
    const inner = document.querySelector("iframe[title*='folium']")?.contentWindow;
    return inner?.document.querySelector(".rp-map")?.streetMap?.frame.numbers ?? inner?.feature_group?.at(-1);
  };
  const before = look();
  window.lap = new Promise((resolve) => addEventListener("pointerup", async ({ timeStamp }) => {
    while (!look() || look() === before) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    resolve((performance.now() - timeStamp) / 1000);
  }, { once: true, capture: true }));
}"""

PAINTED = """(selector) =>
  Boolean(document.querySelector("iframe[title*='folium']")?.contentDocument?.querySelector(selector))"""

PANNING = """async ({ streetMap: { map } }) => {
  const frame = () => new Promise(requestAnimationFrame);
  const timed = async (move) => {
    const start = performance.now();
    move();
    await frame();
    await frame();
    return (performance.now() - start) / 1000;
  };
  const times = [];
  for (const step of [0.5, 0.5, 1, 1, -3]) {
    times.push(await timed(() => map.setZoom(map.getZoom() + step, { animate: false })));
    times.push(await timed(() => map.panBy([40, 20], { animate: false })));
  }
  return Math.max(...times);
}"""


def idle_page(browser: Browser) -> Page:
    """Open a tab, and let the browser finish doing so: it shares the cores with the server."""
    page = new_page(browser)
    page.wait_for_timeout(3000)
    return page


def first_map(page: Page, url: str, selector: str = ".rp-badge") -> float:
    """Open the page, and return the moment at which its streets are coloured."""
    page.goto(url, wait_until="commit")
    page.wait_for_function(PAINTED, arg=selector, polling=25)
    return time.perf_counter()


def lap(page: Page, label: str, share: float) -> float:
    """Drag a slider to a share of its length, and time the answer."""
    slider = page.get_by_test_id("stSlider").filter(has_text=label)
    track, thumb = slider.bounding_box(), slider.get_by_test_id("stSliderThumbValue").bounding_box()
    y = thumb["y"] + thumb["height"] + 6
    page.evaluate(STOPWATCH)
    page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
    page.mouse.down()
    page.mouse.move(track["x"] + 6 + share * (track["width"] - 12), y, steps=3)
    page.wait_for_timeout(100)
    page.mouse.up()
    seconds = page.evaluate("window.lap")
    page.wait_for_timeout(1500)  # a person looks at the map before moving again
    return float(seconds)


def ours(browser: Browser, town: list[str], home: str) -> tuple[float, list[float], float]:
    """Return the time to the first map, that of each move, and the slowest pan or zoom."""
    page = idle_page(browser)
    start = time.perf_counter()
    with serving(*town, env={"ROADPART_HOME": home}) as server:
        first = first_map(page, server.url) - start
        box = street_map(page)
        settle(page)
        page.wait_for_timeout(3000)
        moves = [lap(page, label, share) for label, share in MOVES]
        panning = box.evaluate(PANNING)
    page.context.close()
    return first, moves, panning


def reopening(browser: Browser, town: list[str], home: str) -> float:
    """Return the time to the first map once the town's distances are in the disk cache."""
    page = idle_page(browser)
    start = time.perf_counter()
    with serving(*town, env={"ROADPART_HOME": home}) as server:
        seconds = first_map(page, server.url) - start
    page.context.close()
    return seconds


def plain(browser: Browser, town: list[str], home: str) -> tuple[float, list[float]]:
    """Return the time to the first map, and of each redraw, by the plain page, which solves nothing."""
    script = Path(__file__).with_name("plain_folium.py")
    command = [sys.executable, "-m", "streamlit", "run", script, "--server.headless=true"]
    command += ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false", "--server.port"]
    page = idle_page(browser)
    start = time.perf_counter()
    with serving(command=command, env={"ROADPART_HOME": home, "TOWN": "".join(town)}) as server:
        first = first_map(page, server.url, "canvas") - start
        page.wait_for_timeout(3000)
        moves = [lap(page, K, share) for share in (0.2, 0.7, 0.3)]
    page.context.close()
    return first, moves


def main() -> None:
    """Print one row for each town."""
    print(
        "| Town | First map | Reopened | Plain page | New alpha or k | Slowest | Plain redraw | Ratio | Pan or zoom |"
    )
    print("| --- " * 9 + "|")
    with chromium() as browser:
        for name in sys.argv[1:] or ["demo"]:
            with tempfile.TemporaryDirectory() as home:
                town = [
                    str(Path(home, "demo.roadpart") if name == "demo" else Path(name).resolve())
                ]
                if name == "demo":
                    roadpart.demo_town().save(town[0])
                first, moves, panning = ours(browser, town, home)
                again = reopening(browser, town, home)
                plain_first, redraws = plain(browser, town, home)
            peer, median = statistics.median(redraws), statistics.median(moves)
            print(
                f"| {Path(name).stem} | {first:.1f} s | {again:.1f} s | {plain_first:.1f} s | {median:.2f} s "
                f"| {max(moves):.2f} s | {peer:.2f} s | {peer / median:.1f}× | {panning:.2f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main()
