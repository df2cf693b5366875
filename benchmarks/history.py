"""What Berlin's history costs: the file's size, opening it, and other dates on the screen.

python -m benchmarks.history
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import real_data, release
from benchmarks.explore import STOPWATCH
from tests.browser.driving import chromium, new_page, serving, settle, street_map

BUILD_AND_OPEN = """
import sys, timeit, roadpart
folder, out = sys.argv[1:]
files = f"{folder}/main-roads.geojson", f"{folder}/traffic-2018.parquet"
columns = {"id": "mq_name", "count": "q_kfz_mq_hr", "speed": "v_kfz_mq_hr"}
roadpart.load_town(*files, locations=f"{folder}/sensors.csv", columns=columns).save(out)
print(min(timeit.repeat(lambda: roadpart.load_town(out), number=1, repeat=30)))
"""
DRAGS = [(0.15, 0.5), (0.2, 0.95), (0.6, 0.8), (0.12, 0.9), (0.3, 0.4), (0.55, 0.97)]


def other_dates(town: Path) -> list[float]:
    """Time drags on the timeline, from letting go to the repainted map."""
    with chromium() as browser, serving(town) as server:
        page, times = new_page(browser), []
        page.goto(f"{server.url}/?alpha=0.2&k=8")
        street_map(page)
        settle(page)
        page.locator(".st-key-when button").first.click()
        for start, end in DRAGS:
            settle(page)
            box = page.locator(".st-key-when-menu .js-plotly-plot").bounding_box()
            page.evaluate(STOPWATCH)
            page.mouse.move(box["x"] + start * box["width"], box["y"] + 60)
            page.mouse.down()
            page.mouse.move(box["x"] + end * box["width"], box["y"] + 60, steps=4)
            page.mouse.up()
            times.append(page.evaluate("window.lap"))
        return times


def main() -> None:
    """Print the figures."""
    berlin = real_data.FOLDER / "berlin"
    print(f"The Parquet: {(berlin / 'traffic-2018.parquet').stat().st_size / 1e6:.1f} MB")
    with tempfile.TemporaryDirectory() as folder:
        town = Path(folder, "berlin.roadpart")
        for name, released in ("The first release", True), ("Today", False):
            variables = release.environment(Path(folder), released=released)
            command = [sys.executable, "-P", "-c", BUILD_AND_OPEN, berlin, town]
            seconds = float(subprocess.check_output(command, env=variables))
            print(f"{name}: {town.stat().st_size / 1e6:.1f} MB, opened in {1000 * seconds:.1f} ms")
        times = other_dates(town)
    print(f"Other dates: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")


if __name__ == "__main__":
    main()
