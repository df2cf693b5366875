"""OSMnx graphs, in memory or as GraphML: directed or not, simplified or not, projected or not."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadpart.errors import InputError
from roadpart.streets.attributes.networks import ACCESS_TAGS, noting_left_out, why_left_out
from roadpart.streets.columns import as_numbers, as_text, each
from roadpart.streets.formats.layer import make_layer
from roadpart.streets.geometry import Shapes, ends
from roadpart.streets.model import OSM_CREDIT, OSM_WAY, Streets
from roadpart.streets.osm import tags
from roadpart.streets.topology.pieces import (
    check_count,
    make_keys,
    make_pieces,
    merge_chains,
    pair_directions,
)
from roadpart.tables.archives import Member, damage_named

_TAGS = ["osmid", "name", "ref", "highway", "oneway", "reversed", "maxspeed", "lanes", "from"]
_TURNED_BY_OSMNX = ("-1", "reverse", "T")


def read_graphml(member: Member, network: str) -> Streets:
    """Read a GraphML file as OSMnx saves it."""
    import networkx as nx

    with damage_named(member, Exception), member.path.open("rb") as file:
        graph = nx.read_graphml(file, force_multigraph=True)
    return streets_from_graph(graph, member.name, network)


def streets_from_graph(graph: Any, source: str, network: str, *, as_drawn: bool = False) -> Streets:
    """Return a graph's edges as pieces. The graph is left as it is.

    With `as_drawn`, it was made under OSMnx's `all_oneway`: each way is there once, with its tags.
    """
    edges, left_out = _edges_of_network(graph, network, keep_paths=not as_drawn)
    check_count(source, min(len(edges), 1))
    table = pd.DataFrame(
        [[data.get(tag) for tag in _TAGS] for *_, data in edges], None, _TAGS, object
    )
    text = {tag: as_text(table[tag]) for tag in _TAGS}
    start, end = (np.array([str(edge[i]) for edge in edges], dtype=object) for i in (0, 1))
    lines = _lines(graph, edges, source)
    against = (text["reversed"] == "True").to_numpy() ^ (text["from"] == end).to_numpy()
    if as_drawn:
        against = text["oneway"].isin(_TURNED_BY_OSMNX).to_numpy()
        sense = np.array([tags.way_sense(data, network) for *_, data in edges]) * (1 - 2 * against)
    elif network == "walk":
        sense = np.zeros(len(edges), int)
    elif graph.is_directed():
        sense = np.ones(len(edges), int)
    else:  # `from` remembers which way a one-way street ran before it lost its direction
        sense = each(text["oneway"], tags.sense) * np.where(text["from"] == end, -1, 1)
    lines = make_layer(table[[]], lines, graph.graph.get("crs"), source).frame.geometry.to_numpy()
    u, v = pd.factorize(np.r_[start, end])[0].reshape(2, -1)
    columns = {
        "u": u,
        "v": v,
        "sense": sense,
        "name": each(text["name"].where(text["name"] != "", text["ref"]), _first),
        "highway": each(text["highway"], _first),
        "maxspeed_kmh": each(text["maxspeed"], tags.speed_kmh),
        "lanes": each(text["lanes"], tags.number),
    }
    keys = _way_keys(text["osmid"], start, end, against, mixed=text["reversed"].str.len() > 5)
    pieces = make_pieces(lines, columns, keys, source)
    if graph.is_directed() and not as_drawn:
        pieces = pair_directions(pieces)
    if str(graph.graph.get("simplified")) != "True":
        pieces = merge_chains(pieces)
    pieces = replace(pieces, credit=OSM_CREDIT if len(keys) else "")
    return noting_left_out(pieces, left_out, network)


def _edges_of_network(
    graph: Any, network: str, *, keep_paths: bool
) -> tuple[list[Any], Counter[str]]:
    """Return the edges to keep, and the ways left out. `keep_paths` spares a graph of paths."""
    edges = list(graph.edges(data=True))
    reasons = [_why_left_out(data, network) for *_, data in edges]
    if keep_paths and all(reasons):
        return edges, Counter()
    ways = {(why, str(edge[2].get("osmid"))) for edge, why in zip(edges, reasons, strict=True)}
    kept = [edge for edge, why in zip(edges, reasons, strict=True) if not why]
    return kept, Counter(why for why, _ in sorted(ways) if why)


def _why_left_out(data: Mapping[str, Any], network: str) -> str:
    """Judge an edge, which may be made of several ways. It stays if any of their classes may."""
    if "highway" not in data:
        return ""
    others = {key: value for key in ACCESS_TAGS if isinstance(value := data.get(key), str)}
    kinds = re.findall(r"\w+", str(data["highway"])) or [""]
    return min(why_left_out(others | {"highway": kind}, network) for kind in kinds)


def _lines(graph: Any, edges: list[Any], source: str) -> Shapes:
    """Return each edge's line, from its first node to its second."""
    places = pd.DataFrame(
        {axis: as_numbers(pd.Series([at for _, at in graph.nodes(data=axis)])) for axis in "xy"}
    ).to_numpy()
    row = {node: i for i, node in enumerate(graph.nodes)}
    tips = places[np.array([(row[u], row[v]) for u, v, _ in edges])]
    if np.isnan(tips).any():
        raise InputError.tr(
            "{source}: some of its nodes have no x and y, so it is not a street network. "
            "Give a graph made by OSMnx.",
            source=source,
        )
    drawn = np.array([data.get("geometry") for *_, data in edges], dtype=object)
    written = np.array([isinstance(shape, str) for shape in drawn])
    drawn[written] = shapely.from_wkt(drawn[written], on_invalid="ignore")
    drawn[~shapely.is_geometry(drawn)] = None
    is_line = shapely.get_type_id(drawn) == shapely.GeometryType.LINESTRING
    lines = np.where(
        is_line & np.isfinite(shapely.length(drawn)) & ~shapely.is_empty(drawn),
        drawn,
        shapely.linestrings(tips),
    )
    first, last = ends(lines)
    backwards = np.hypot(*(last - tips[:, 0]).T) < np.hypot(*(first - tips[:, 0]).T)
    lines[backwards] = shapely.reverse(lines[backwards])
    return lines


def _way_keys(ways: pd.Series, start: Any, end: Any, against: Any, mixed: Any) -> pd.DataFrame:
    keys = make_keys(
        OSM_WAY,
        ways,
        np.arange(len(ways)),
        direction=against,
        start=np.where(against, end, start),
        end=np.where(against, start, end),
    )
    # An edge made of ways drawn both ways does not say which is which: one sense stands for all.
    keys = keys[~(mixed.to_numpy() & (start > end))]
    keys = keys.assign(key=keys["key"].str.findall(r"-?\d+")).explode("key").dropna()
    return keys.astype({"key": "str"})


def _first(text: str) -> str:
    """Reduce a list of values, from `as_text` or from GraphML, to one that is always the same."""
    if text.startswith("[") and (quoted := re.findall(r"'([^']*)'|\"([^\"]*)\"", text)):
        return str(min(single or double for single, double in quoted))
    return min(text.split(";"))
