"""OpenStreetMap extracts, as XML or PBF."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadpart._support import progress
from roadpart._support.language import tr
from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.streets.attributes.networks import classes_to_read, noting_left_out, why_left_out
from roadpart.streets.columns import each
from roadpart.streets.geometry import Box
from roadpart.streets.model import OSM_CREDIT, OSM_WAY, Streets
from roadpart.streets.osm import tags
from roadpart.streets.topology.pieces import (
    check_count,
    check_line_count,
    make_keys,
    make_pieces,
    merge_chains,
)
from roadpart.streets.topology.vertices import cut_ways
from roadpart.tables.archives import Member, damage_named

_ABSENT = 2**31 - 1  # osmium's coordinate for a node that the file lacks


def read(member: Member, near: Box | None, network: str) -> Streets:
    """Read a network's ways, or only those `near` a box, cut where a node is absent."""
    with damage_named(member, UnicodeDecodeError):  # osmium decodes a tag only when it is read
        ways, points, left_out = _ways(member, near, network)
    # Most files list their ways by id. The others must give the same town.
    points = points[np.argsort(ways["id"].to_numpy()[points[:, 0]], kind="stable")]
    way, node, x, y = points.T
    present = (np.abs(x) <= 180e7) & (np.abs(y) <= 90e7)
    # A run is an unbroken stretch of a way. A node repeated on the spot adds nothing to it.
    opens = np.diff(way, prepend=-1) != 0
    run = np.cumsum(opens | ~present)
    kept = np.flatnonzero(present & (opens | (np.diff(node, prepend=0) != 0)))
    point, piece = cut_ways(node[kept], run[kept])
    if near and not len(point):
        raise InputError.tr(
            "{file}: none of its streets is in the area. Choose another area, and for a "
            "point give the latitude first.",
            file=member.name,
        )
    check_count(member.name, min(len(point), 1))
    point = kept[point]
    lines = shapely.linestrings(x[point] / 1e7, y[point] / 1e7, indices=piece)
    first = point[np.diff(piece, prepend=-1) != 0]
    last = point[np.diff(piece, append=-1) != 0]
    own = ways.iloc[way[first]]
    columns = {
        "u": node[first],
        "v": node[last],
        "sense": own["sense"],
        "name": own["name"],
        "highway": own["highway"],
        "maxspeed_kmh": each(own["maxspeed"], tags.speed_kmh),
        "lanes": each(own["lanes"], tags.number),
    }
    keys = make_keys(OSM_WAY, own["id"], np.arange(len(lines)), start=node[first], end=node[last])
    clipped = len(np.unique(way[~present]))
    note = StreetNote.CUT_AT_EDGE(n=clipped)
    pieces = merge_chains(make_pieces(lines, columns, keys, member.name))
    pieces = replace(pieces, credit=OSM_CREDIT, notes=(note,) if clipped else ())
    return noting_left_out(pieces, left_out, network)


def _ways(
    member: Member, near: Box | None, network: str
) -> tuple[pd.DataFrame, np.ndarray, Counter[str]]:
    """Return a row a way, a row a point (its way's row, its node, x and y), and those left out."""
    import osmium

    kind = "pbf" if b"OSMHeader" in member.head(32) else "osm"
    # On Windows osmium cannot open a path outside the ANSI code page, so such a file is read here.
    content = None if str(member.path).isascii() else member.path.read_bytes()
    file: Any = (
        osmium.io.FileBuffer(content, kind) if content else osmium.io.File(member.path, kind)
    )
    wanted = osmium.filter.KeyFilter("highway")
    # Nodes are read in a pass of their own: Overpass may write them after their ways.
    locations = osmium.index.create_map("flex_mem")
    placer = osmium.NodeLocationsForWays(locations)
    placer.ignore_errors()
    stage = tr("Reading {file}", file=member.name)
    progress.report(stage)
    with damage_named(member, Exception), osmium.io.Reader(file, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, placer)
    rows: dict[int, tuple[object, ...]] = {}
    points, left_out, classes = array("q"), Counter[str](), set(classes_to_read(network))
    ways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(wanted).with_filter(placer)
    for count, way in enumerate(_parsed(member, ways)):
        check_line_count(member.name, len(rows))
        if count % 5000 == 0:
            progress.report(stage)
        if way.id in rows or (near and not _is_near(way, near)):
            continue
        kind = way.tags["highway"]
        found = dict(way.tags) if kind in classes else {"highway": kind}  # Tags are slow to copy.
        if reason := why_left_out(found, network):
            left_out[reason] += 1
        else:
            for node in way.nodes:
                points.extend((len(rows), node.ref, node.x, node.y))
            name = found.get("name") or found.get("ref", "")
            described = found["highway"], found.get("maxspeed", ""), found.get("lanes", "")
            rows[way.id] = (way.id, tags.way_sense(found, network), name, *described)
    names = ["id", "sense", "name", "highway", "maxspeed", "lanes"]
    return (
        pd.DataFrame(rows.values(), columns=names),
        _with_drafts(file, np.array(points)),
        left_out,
    )


def _parsed(member: Member, objects: Iterable[Any]) -> Iterator[Any]:
    with damage_named(member, Exception):
        yield from objects


def _with_drafts(file: Any, flat: np.ndarray) -> np.ndarray:
    """Place the nodes drawn in an editor and not yet uploaded: osmium skips ids below 0."""
    import osmium

    points = flat.reshape(-1, 4)
    if len(drafts := np.flatnonzero(points[:, 1] < 0)):
        nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        places = {node.id: (node.location.x, node.location.y) for node in nodes if node.id < 0}
        points[drafts, 2:] = [places.get(node, (_ABSENT, _ABSENT)) for node in points[drafts, 1]]
    return points


def _is_near(way: Any, box: Box) -> bool:
    west, south, east, north = box
    return any(west <= n.x / 1e7 <= east and south <= n.y / 1e7 <= north for n in way.nodes)
