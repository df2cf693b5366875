"""The waits that people notice, beside the first release in the same run.

    python -m benchmarks.waits [average] [k40] [known] [zones] [report] [porto] [first]

Each wait has a new process. The kernels are compiled and the demo's distances are on disk, except
for the first start. A wait on the screen begins once the server shows the demo, and ends in Chromium.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import Page

from benchmarks import real_data, release
from benchmarks.explore import PAINTED, STOPWATCH, first_map
from tests.browser.driving import chromium, new_page, serving, settle

Variables = dict[str, str]

# Today the plots are in the map's frame. In the first release they were the last thing in a run.
NEW_PLOTS = """async (button) => {
  const frame = document.querySelector("iframe[title*='folium']").contentDocument;
  const plots = () => [...frame.querySelectorAll("path")].map((one) => one.getAttribute("d")).join();
  const isRunning = () => document.querySelector("[data-test-script-state=running]");
  const before = plots(), began = performance.now();
  button.click();
  while (plots() === before && !isRunning()) await new Promise(requestAnimationFrame);
  while (plots() === before && isRunning()) await new Promise(requestAnimationFrame);
  return (performance.now() - began) / 1000;
}"""
PORTO = """
import resource, sys, time, roadpart
town = roadpart.load_town(sys.argv[1])
began = time.perf_counter()
found = roadpart.cluster(town)
print(time.perf_counter() - began, resource.getrusage(0).ru_maxrss * 1024 / 1e9, found.objective)
"""


def run(variables: Variables, *arguments: str | Path) -> str:
    """Run Python in the home folder, and return what it prints."""
    home = Path(variables["ROADPART_HOME"])
    home.mkdir(exist_ok=True)
    command = [sys.executable, "-P", *arguments]
    return subprocess.run(
        command, env=variables, cwd=home, check=True, capture_output=True, text=True
    ).stdout


@contextmanager
def on_the_demo(variables: Variables) -> Iterator[tuple[Page, str]]:
    """Yield a page that shows the demo, and the server's address."""
    with chromium() as browser, serving(env=variables) as server:
        page = new_page(browser)
        first_map(page, f"{server.url}/?alpha=0.5&k=8&plots=medoid")
        settle(page)
        yield page, server.url


def average(variables: Variables) -> float:
    """Time a click on "Average", to the new plots."""
    with on_the_demo(variables) as (page, _):
        return page.get_by_text("Average", exact=True).evaluate(NEW_PLOTS)


def link(query: str, variables: Variables) -> float:
    """Time a link, with the loading of the page, to the coloured streets."""
    with on_the_demo(variables) as (page, url):
        page.goto("about:blank")
        began = time.perf_counter()
        return first_map(page, f"{url}/?{query}") - began


def zones(variables: Variables) -> float:
    """Time the switch for zones in one piece, at alpha 0.1, to the recoloured streets."""
    with on_the_demo(variables) as (page, url):
        first_map(page, f"{url}/?alpha=0.1&k=8")
        settle(page)
        page.get_by_role("button", name="Advanced").click()
        settle(page)
        page.evaluate(STOPWATCH)
        page.get_by_text("in one piece").click()
        return page.evaluate("window.lap")


def report(variables: Variables) -> float:
    """Time the whole command."""
    began = time.perf_counter()
    run(variables, "-m", "roadpart", "cluster", "--out", "report.html")
    return time.perf_counter() - began


def porto(variables: Variables) -> float:
    """Time the first clusters of a town that the first release built, with no disk cache."""
    town = Path(variables["ROADPART_HOME"]).with_name("porto.roadpart")
    if not town.exists():
        streets = real_data.FOLDER / "streets" / "porto.osm.pbf"
        run(variables, "-m", "roadpart", "build", streets, "--simulate", "--out", town)
    printed = run(variables | {"ROADPART_CACHE_MB": "0"}, "-c", PORTO, town)
    seconds, gigabytes, objective = map(float, printed.split())
    print(f"  Porto: {gigabytes:.2f} GB at the peak, objective {objective:.6f}", file=sys.stderr)
    return seconds


def first(variables: Variables) -> float:
    """Time the first start ever, with no kernel compiled, to any map of streets."""
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        page, began = new_page(browser), time.perf_counter()
        fresh = {"NUMBA_CACHE_DIR": folder, "ROADPART_HOME": folder}
        with serving(env=variables | fresh) as server:
            page.goto(server.url, wait_until="commit")
            page.locator(".st-key-first-start img, iframe[title*='folium']").first.wait_for()
            seconds = time.perf_counter() - began
            page.wait_for_function(PAINTED, arg=".rp-badge", polling=25)
            print(
                f"  First start: clusters at {time.perf_counter() - began:.1f} s", file=sys.stderr
            )
            return seconds


WAITS: dict[str, tuple[str, Callable[[Variables], float], int]] = {
    "average": ('The first "Average" plot', average, 3),
    "k40": ("A link with k = 40 at alpha 0.2", partial(link, "alpha=0.2&k=40"), 3),
    "known": ("A link to a map that is known", partial(link, "alpha=0.5&k=8"), 3),
    "zones": ("Zones in one piece at alpha 0.1", zones, 3),
    "report": ("`roadpart cluster --out report.html`", report, 3),
    "porto": ("Porto, to its first clusters", porto, 1),
    "first": ("The first start ever, to a map of streets", first, 1),
}


def main() -> None:
    """Print the median of each wait, then and now."""
    print(f"| Wait | {release.COMMIT} | Today | Ratio |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        both = [release.environment(Path(folder), released=side) for side in (True, False)]
        for variables in both:
            run(variables, "-m", "roadpart", "cluster", "--connected", "--out", "warm.html")
        for name in sys.argv[1:] or WAITS:
            label, wait, repeats = WAITS[name]
            times = [[wait(variables) for variables in both] for _ in range(repeats)]
            then, now = map(statistics.median, zip(*times, strict=True))
            print(f"| {label} | {then:.2f} s | {now:.2f} s | {then / now:.1f}× |", flush=True)


if __name__ == "__main__":
    main()
