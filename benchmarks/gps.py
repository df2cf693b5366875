"""Map matching: Chicago's traces beside leuvenmapmatching, and accuracy under noise."""

import logging
import time

import numpy as np
import pandas as pd
import shapely

from conftest import SHARED
from roadpart.streets.chains import join_pieces
from roadpart.streets.geometry import flattener
from roadpart.streets.model import Streets
from roadpart.streets.read import read_streets
from roadpart.traffic.traces import match_traces
from tests.traffic.drives import drive, paths_found, recovery
from tests.traffic.matching.placing import lines_right, points_right

PEER_TRIPS = 10
TOWNS = ("krems.osm.gz", "monaco.osm.gz", "denver.graphml", "bangor.osm.pbf")
RECEIVERS = ((10, 15), (20, 30), (10, 60))


def time_ours(streets: Streets, fixes: pd.DataFrame) -> tuple[float, float]:
    """Return the seconds taken, with the index, and the share of the fixes used."""
    match_traces(streets, fixes[:200])
    began = time.perf_counter()
    used = match_traces(streets, fixes).used
    return time.perf_counter() - began, used.mean()


def time_peer(streets: Streets, fixes: pd.DataFrame) -> tuple[float, float]:
    """Return the same for leuvenmapmatching, without the time to build its map."""
    from leuvenmapmatching.map.inmem import InMemMap
    from leuvenmapmatching.matcher.distance import DistanceMatcher

    logging.getLogger("be.kuleuven.cs.dtai.mapmatching").setLevel(logging.ERROR)
    lines = streets.segments.geometry.to_numpy()
    to_metres = flattener(lines)
    lon_lat, line = shapely.get_coordinates(lines, return_index=True)
    xy, node = np.unique(to_metres(lon_lat).round(2), axis=0, return_inverse=True)
    graph = {i: (tuple(place), []) for i, place in enumerate(xy.tolist())}
    for a, b in np.column_stack([node[:-1], node[1:]])[line[1:] == line[:-1]].tolist():
        if a != b:
            graph[a][1].append(b)
            graph[b][1].append(a)
    roads = InMemMap("chicago", use_latlon=False, use_rtree=True, index_edges=True, graph=graph)

    began, used = time.perf_counter(), 0
    for _, trip in fixes.groupby("trip"):
        matcher = DistanceMatcher(roads, max_dist=50, obs_noise=10, max_lattice_width=10)
        states, last = matcher.match(to_metres(trip[["lon", "lat"]].to_numpy()).tolist())
        used += last + 1 if states else 0
    return time.perf_counter() - began, used / len(fixes)


def main() -> None:
    """Print a table of speed, and two of accuracy."""
    streets = join_pieces(read_streets(SHARED / "chicago" / "streets.parquet"))
    fixes = pd.read_csv(SHARED / "chicago" / "gps.csv.gz").rename(columns={"t": "seconds"})
    sample = fixes[fixes["trip"] < PEER_TRIPS]
    print("| Matcher | Fixes | Seconds | Fixes a second | Fixes used |\n" + "| --- " * 5 + "|")
    rates = []
    for name, run, rows in (
        ("roadpart", time_ours, fixes),
        ("leuvenmapmatching", time_peer, sample),
    ):
        seconds, used = run(streets, rows)
        rates.append(len(rows) / seconds)
        print(f"| {name} | {len(rows):,} | {seconds:.1f} | {rates[-1]:,.0f} | {used:.1%} |")
    print(f"\nroadpart is {rates[0] / rates[1]:,.0f} times as fast.\n")

    heads = " | ".join(f"{noise} m, {every} s" for noise, every in RECEIVERS)
    print(
        f"| Driven length found (found length that was driven) | {heads} |\n" + "| --- " * 4 + "|"
    )
    towns = {name: read_streets(SHARED / "streets" / name) for name in TOWNS}
    for name, streets in towns.items():
        cells = []
        for noise, every in RECEIVERS:
            fixes, paths = drive(streets, 200, noise, every)
            found = paths_found(match_traces(streets, fixes), len(paths))
            cells.append("{:.1%} ({:.1%})".format(*recovery(streets, paths, found)))
        print(f"| {name} | {' | '.join(cells)} |")

    print(
        "\n| Sensors placed right | Points, 10 m in all | Points, 10 m each axis "
        "| The same, segments over 50 m | Lines, 10 m each axis |\n" + "| --- " * 5 + "|"
    )
    for name, streets in towns.items():
        shares = [points_right(streets, *noise) for noise in ((10 / 2**0.5, 0), (10, 0), (10, 50))]
        cells = [f"{share:.1%}" for share in (*shares, lines_right(streets, 10))]
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
