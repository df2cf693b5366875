"""Time reading streets, and saving and reopening a metropolis, each beside a peer.

    python -m benchmarks.streets CITY.osm.pbf

The peer for reading is OSMnx, on the same file's drivable ways written out as XML beforehand. The
peer for the town file is NumPy's compressed archive of the same random arrays.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import osmium
import osmnx as ox
import pandas as pd

from roadpart.storage.town_file import read_town, write_town
from roadpart.streets.attributes.networks import why_left_out
from roadpart.streets.model import Streets
from roadpart.streets.read import read_streets
from roadpart.traffic.model import BINS, Traffic
from roadpart.traffic.report import Report

SLOTS = 672


def compare(work: str, ours: Callable[[], object], peer: Callable[[], object]) -> None:
    """Print one row of the table."""
    seconds = []
    for call in (ours, peer):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    print(f"| {work} | {seconds[0]:.1f} | {seconds[1]:.1f} | {seconds[1] / seconds[0]:.1f} |")


def write_drivable(source: Path, target: Path) -> None:
    """Write the drivable ways and their nodes as XML, which is all that OSMnx reads."""
    with osmium.BackReferenceWriter(target, source) as writer:
        for way in osmium.FileProcessor(source, osmium.osm.WAY):
            if not why_left_out(dict(way.tags), "drive"):
                writer.add(way)


def random_traffic(streets: Streets) -> Traffic:
    """Return noise in every direction, which is the worst case for compression."""
    both = np.flatnonzero(~streets.segments["oneway"])
    rows = sorted([(p, 0) for p in range(len(streets.segments))] + [(p, 1) for p in both])
    directions = pd.DataFrame(rows, columns=["position", "direction"]).assign(source_id="")
    rng = np.random.default_rng(0)
    curves, swing = rng.random((2, len(rows), SLOTS), np.float32)
    histograms = rng.dirichlet(np.ones(BINS), len(rows)).astype(np.float32)
    return Traffic(directions, curves, 15, "flow", histograms, swing, None, True, Report())


def main(source: Path, folder: Path) -> None:
    """Print the table."""
    xml, town, arrays = folder / "ways.osm", folder / "town.roadpart", folder / "arrays.npz"
    write_drivable(source, xml)
    streets = read_streets(source)
    traffic = random_traffic(streets)
    print("| Work | roadpart, s | Peer, s | Times faster |\n| --- | --- | --- | --- |")
    compare(
        f"Read {len(streets.segments):,} segments",
        lambda: read_streets(source),
        lambda: ox.convert.to_undirected(ox.graph_from_xml(xml, retain_all=True)),
    )
    compare(
        f"Save {len(traffic.curves):,} directions",
        lambda: write_town(town, "City", streets, traffic, "UTC"),
        lambda: np.savez_compressed(arrays, traffic.curves, traffic.curve_swing),
    )
    compare("Reopen them", lambda: read_town(town), lambda: dict(np.load(arrays)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
