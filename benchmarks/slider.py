"""Frames a second of the Alpha page's slider, in Chromium, beside plain Leaflet paths.

    python -m benchmarks.slider [TOWN.roadpart]

The slider is moved to a new step on every frame, which is harder than any hand; the legend then
skips some steps. The peer restyles one Leaflet path a street on the same map, and
updates neither legend nor plots.
"""

import sys
from pathlib import Path

from tests.browser.driving import chromium, new_page, serving, settle, street_map

RACE = """async (plain) => {
  const { slider, frames, streetMap } = document.querySelector(".rp-player").player;
  let move = (step) => {
    slider.value = step / 20;
    slider.dispatchEvent(new Event("input"));
  };
  if (plain) {
    const paths = [...streetMap.numbers].map((_, s) => L.polyline(streetMap.layer.line(s)).addTo(streetMap.map));
    streetMap.layer.paint([]);
    move = (step) => {
      const colours = new Map(frames[step].clusters.map((c) => [c.number, c.colour]));
      roadpart.bytes(frames[step].numbers).forEach((n, s) => paths[s].setStyle({ color: colours.get(n) }));
    };
  }
  const start = performance.now();
  let count = 0;
  while (performance.now() - start < 4000) {
    move(Math.abs((count++ % 40) - 20));
    await new Promise(requestAnimationFrame);
  }
  return (1000 * count) / (performance.now() - start);
}"""


def main() -> None:
    """Print both rates."""
    with serving(*(Path(name).resolve() for name in sys.argv[1:])) as server, chromium() as browser:
        page = new_page(browser)
        page.goto(server.url + "/alpha")
        street_map(page)
        settle(page)
        page.wait_for_timeout(3000)
        ours, peer = page.evaluate(RACE, False), page.evaluate(RACE, True)
    print(
        "| Streets, legend and plots | Plain Leaflet, streets only | Ratio |\n| --- | --- | --- |"
    )
    print(f"| {ours:.0f} frames a second | {peer:.0f} frames a second | {ours / peer:.1f}× |")


if __name__ == "__main__":
    main()
