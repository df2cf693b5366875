"""Time and memory against size, from a street file through simulated traffic to clusters.

Usage: python -m benchmarks.scale [STREET FILE]...

Each town runs in a fresh process with an empty cache. With no arguments it climbs the ladder of
../shared/data/streets, and draws docs/images/scale.png.
"""

import math
import os
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import psutil

from roadpart.analysis.features.matrices import SWITCH, distance_matrices
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.loading import add_traffic, load_town
from roadpart.storage.demo import demo_town
from roadpart.streets.read import read_streets

FOLDER = Path("../shared/data/streets")
LADDER = [
    "krems.osm.gz",
    "bangor.osm.pbf",
    "harrisburg.osm.pbf",
    "columbus.osm.pbf",
    "porto.osm.pbf",
]
PLOT = Path("docs/images/scale.png")
BUILDING = ("Streets", "Simulation", "Distances", "Clusters")

Costs = dict[str, tuple[float, float]]  # stage -> seconds, gigabytes


@contextmanager
def measuring(results: Costs, stage: str) -> Iterator[None]:
    """Record the seconds and the process's peak gigabytes while the block runs."""
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    began = time.perf_counter()
    yield
    done.set()
    results[stage] = time.perf_counter() - began, max(sizes) / 1e9


def build(source: Path, saved: Path) -> tuple[int, Costs]:
    """Return a town's size, and the cost of each stage."""
    find_clusters(demo_town(), Settings(k=2))  # loads the libraries and the kernels
    results = {}
    with measuring(results, "Streets"):
        streets = read_streets(source)
    with measuring(results, "Simulation"):
        town = add_traffic(streets, simulate=True)
    with measuring(results, "Distances"):
        distance_matrices(town, Settings())
    asked = {"Clusters": {}, "Alpha 0.5 to 0": {"alpha": 0}, "k 8 to 9": {"k": 9}}
    for stage, settings in asked.items():
        with measuring(results, stage):
            find_clusters(town, Settings(**settings))
    town.save(saved)
    return len(streets.segments), results


def reopen(saved: Path) -> Costs:
    """Return the cost of the first clusters of a saved town whose distances are on disk."""
    results = {}
    with measuring(results, "Reopen"):
        find_clusters(load_town(saved), Settings())
    return results


def run(source: Path) -> tuple[int, Costs]:
    """Build and reopen a town, each in a process of its own."""
    with (
        tempfile.TemporaryDirectory() as home,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        os.environ["ROADPART_HOME"] = home
        saved = Path(home, "town.roadpart")
        size, results = pool.submit(build, source, saved).result()
        seconds, gigabytes = zip(*(results[stage] for stage in BUILDING), strict=True)
        whole = {"File to clusters": (sum(seconds), max(gigabytes))}
        return size, whole | results | pool.submit(reopen, saved).result()


def print_table(runs: dict[int, Costs]) -> None:
    """Print the stages, and how each grows for ten times the segments beyond the switch."""
    sizes = sorted(runs)
    large = [size for size in sizes if size > SWITCH]
    print("| Stage | " + " | ".join(f"{size:,} segments" for size in sizes) + " | Ten times more |")
    print("| --- " * (len(sizes) + 2) + "|")
    for stage in runs[sizes[0]]:
        cells = ["{:.2f} s, {:.2f} GB".format(*runs[size][stage]) for size in sizes]
        growth = ""
        if len(large) > 1:
            # From the town nearest to a tenth of the largest.
            small = min(large[:-1], key=lambda size: abs(math.log(10 * size / large[-1])))
            pairs = zip(runs[large[-1]][stage], runs[small][stage], strict=True)
            power = 1 / math.log10(large[-1] / small)
            growth = "time x {:.1f}, memory x {:.1f}".format(*((a / b) ** power for a, b in pairs))
        print("| " + " | ".join([stage, *cells, growth]) + " |")


def draw(runs: dict[int, Costs]) -> None:
    """Save the plot of time and memory against size."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter, StrMethodFormatter

    sizes = sorted(runs)
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    clock, memory = figure.subplots(1, 2)
    for stage, style in {"File to clusters": "o-", "Reopen": "s-", "Alpha 0.5 to 0": "^-"}.items():
        clock.loglog(sizes, [runs[size][stage][0] for size in sizes], style, label=stage)
    peaks = [runs[size]["File to clusters"][1] for size in sizes]
    memory.loglog(sizes, peaks, "o-", label="File to clusters, at its peak")
    memory.loglog(sizes, [4e-9 * size**2 for size in sizes], "k:", label="One full matrix")
    memory.set_ylim(bottom=0.1)
    for axes, unit in ((clock, "Seconds"), (memory, "Gigabytes")):
        axes.axvline(SWITCH, color="0.7", linestyle="--", label="Landmarks from here")
        axes.set(xlabel="Segments", ylabel=unit)
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    PLOT.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(PLOT, dpi=110)


def main() -> None:
    """Measure the files named, or the whole ladder."""
    runs = dict(map(run, map(Path, sys.argv[1:] or (FOLDER / name for name in LADDER))))
    print_table(runs)
    if not sys.argv[1:]:
        draw(runs)


if __name__ == "__main__":
    main()
