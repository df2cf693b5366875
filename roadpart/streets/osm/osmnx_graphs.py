"""OSMnx graphs, in memory or as GraphML: directed or not, simplified or not, projected or not."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadpart.errors import InputError
from roadpart.streets.columns import as_numbers, as_text
from roadpart.streets.geometry import Shapes, ends
from roadpart.streets.layer import make_layer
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


def read_graphml(member: Member) -> Streets:
    """Read a GraphML file as OSMnx saves it."""
    import networkx as nx

    with damage_named(member, Exception), member.path.open("rb") as file:
        graph = nx.read_graphml(file, force_multigraph=True)
    return streets_from_graph(graph, member.name)


def streets_from_graph(graph: Any, source: str) -> Streets:
    """Return a graph's edges as pieces. The graph is left as it is."""
    edges = list(graph.edges(data=True))
    check_count(source, min(len(edges), 1))
    table = pd.DataFrame(
        [[data.get(tag) for tag in _TAGS] for *_, data in edges], None, _TAGS, object
    )
    text = {tag: as_text(table[tag]) for tag in _TAGS}
    start, end = (np.array([str(edge[i]) for edge in edges], dtype=object) for i in (0, 1))
    lines = _lines(graph, edges, source)
    if graph.is_directed():
        sense = np.ones(len(edges), int)
    else:  # `from` remembers which way a one-way street ran before it lost its direction
        sense = tags.each(text["oneway"], tags.sense) * np.where(text["from"] == end, -1, 1)
    lines = make_layer(table[[]], lines, graph.graph.get("crs"), source).frame.geometry.to_numpy()
    u, v = pd.factorize(np.r_[start, end])[0].reshape(2, -1)
    columns = {
        "u": u,
        "v": v,
        "sense": sense,
        "name": tags.each(text["name"].where(text["name"] != "", text["ref"]), _first),
        "highway": tags.each(text["highway"], _first),
        "maxspeed_kmh": tags.each(text["maxspeed"], lambda value: tags.speed_kmh(_first(value))),
        "lanes": tags.each(text["lanes"], tags.number),
    }
    against = (text["reversed"] == "True").to_numpy() ^ (text["from"] == end).to_numpy()
    keys = _way_keys(text["osmid"], start, end, against, mixed=text["reversed"].str.len() > 5)
    pieces = make_pieces(lines, columns, keys, source)
    if graph.is_directed():
        pieces = pair_directions(pieces)
    if str(graph.graph.get("simplified")) != "True":
        pieces = merge_chains(pieces)
    return replace(pieces, credit=OSM_CREDIT if len(keys) else "")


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
