"""Map matching: Chicago's traces beside leuvenmapmatching, and accuracy under noise.

Both matchers get the same trips on one thread, thinned beforehand as roadpart would thin them.
Neither is timed while it indexes the streets.
"""

import logging
import time

import numpy as np
import pandas as pd
import shapely

from conftest import SHARED
from roadpart.streets.geometry import flattener
from roadpart.streets.model import Streets
from roadpart.streets.read import read_streets
from roadpart.streets.topology.pieces import join_pieces
from roadpart.traffic.matching.trips import SPACING_M, USED, TripMatcher, match_traces
from roadpart.traffic.matching.viterbi import spaced
from tests.traffic.drives import drive, paths_found, recovery
from tests.traffic.matching.accuracy import lines_right, points_right

TRIPS = 30
TOWNS = ("krems.osm.gz", "monaco.osm.gz", "denver.graphml", "bangor.osm.pbf")
RECEIVERS = ((10, 15), (20, 30), (10, 60))


def thinned(streets: Streets, fixes: pd.DataFrame) -> pd.DataFrame:
    """Return the fixes that roadpart's matcher looks at: those `SPACING_M` from the last."""
    xy = flattener(streets.segments.geometry.to_numpy())(fixes[["lon", "lat"]].to_numpy())
    kept = np.zeros(len(fixes), bool)
    spaced(xy, ~fixes["trip"].duplicated().to_numpy(), SPACING_M, kept)
    return fixes[kept]


def time_ours(streets: Streets, fixes: pd.DataFrame) -> tuple[float, float]:
    """Return the seconds taken, and the share of the fixes used."""
    matcher, opens = TripMatcher(streets), ~fixes["trip"].duplicated().to_numpy()
    clock = fixes["seconds"].diff().where(~opens, 1).cumsum().to_numpy()
    lon_lat = fixes[["lon", "lat"]].to_numpy()
    matcher.match(lon_lat[:50], clock[:50], opens[:50])  # loads the kernels
    began = time.perf_counter()
    _, outcome = matcher.match(lon_lat, clock, opens)
    return time.perf_counter() - began, (outcome == USED).mean()


def time_peer(streets: Streets, fixes: pd.DataFrame) -> tuple[float, float]:
    """Return the same for leuvenmapmatching."""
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
    rows = thinned(streets, fixes[fixes["trip"] < TRIPS].sort_values(["trip", "seconds"]))
    print("| Matcher | Fixes | Seconds | Fixes a second | Fixes used |\n" + "| --- " * 5 + "|")
    rates = []
    for name, run in (("roadpart", time_ours), ("leuvenmapmatching", time_peer)):
        seconds, used = run(streets, rows)
        rates.append(len(rows) / seconds)
        print(f"| {name} | {len(rows):,} | {seconds:.2f} | {rates[-1]:,.0f} | {used:.1%} |")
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
