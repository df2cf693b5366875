"""Trips with a known path, driven with networkx and shapely, and seen through a noisy receiver."""

import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import shapely


def in_metres(streets):
    """Return the lines in UTM, and a function from UTM back to degrees."""
    crs = streets.segments.estimate_utm_crs()
    back = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    lines = streets.segments.to_crs(crs).geometry.to_numpy()
    return lines, lambda xy: np.column_stack(back.transform(xy[:, 0], xy[:, 1]))


def drive(streets, count, noise_m=10, every_s=15, seed=0):
    """Return fixes, and each trip's channels. Drivers stray from the shortest route, and stop."""
    rng = np.random.default_rng(seed)
    lines, to_degrees = in_metres(streets)
    graph = nx.DiGraph()
    for position, row in enumerate(streets.segments.itertuples()):
        cost = row.length_m * rng.uniform(0.6, 1.6)
        graph.add_edge(row.u, row.v, channel=2 * position, cost=cost)
        if not row.oneway:
            graph.add_edge(row.v, row.u, channel=2 * position + 1, cost=cost)
    junctions = sorted(max(nx.strongly_connected_components(graph), key=len))
    fixes, paths = [], []
    while len(paths) < count:
        route = nx.shortest_path(graph, *rng.choice(junctions, 2), weight="cost")
        if len(route) < 8:
            continue
        channels = np.array([graph.edges[edge]["channel"] for edge in nx.utils.pairwise(route)])
        parts = [lines[c // 2].reverse() if c % 2 else lines[c // 2] for c in channels]
        metres = shapely.length(parts)
        waits = rng.exponential(15, len(parts)) * (rng.random(len(parts)) < 0.2)
        seconds = np.cumsum(np.c_[metres / rng.uniform(7, 14, len(parts)), waits])
        times = np.append(np.arange(0, seconds[-1], every_s), seconds[-1])
        along = np.interp(times, [0, *seconds], [0, *np.repeat(np.cumsum(metres), 2)])
        whole = shapely.LineString(shapely.get_coordinates(parts))
        xy = shapely.get_coordinates(shapely.line_interpolate_point(whole, along))
        lon, lat = to_degrees(xy + rng.normal(0, noise_m, xy.shape)).T
        trip = len(paths)
        clock = trip * 100_000 + times
        fixes.append(pd.DataFrame({"trip": trip, "seconds": clock, "lon": lon, "lat": lat}))
        paths.append(channels)
    return pd.concat(fixes, ignore_index=True), paths


def recovery(streets, paths, found):
    """Return the share of the driven length that was found, and of the found that was driven."""
    length = np.repeat(streets.segments["length_m"].to_numpy(), 2)
    right = sum(length[np.intersect1d(a, b)].sum() for a, b in zip(paths, found, strict=True))
    return right / length[np.concatenate(paths)].sum(), right / length[np.concatenate(found)].sum()


def paths_found(matched, count):
    rows = matched.observations
    return [rows.channel[rows.seconds // 100_000 == trip] for trip in range(count)]
