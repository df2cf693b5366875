"""The dual graph: one node a segment, linked to the segments that it meets."""

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from roadpart._support.arrays import Indices, Labels, Mask, Matrix, Vector
from roadpart._support.thresholds.streets import NEAREST_TIES
from roadpart.streets.geometry import ends, flattener, middles

_Ties = tuple[Indices, Indices, Vector]


def dual_graph(segments: gpd.GeoDataFrame) -> tuple[sparse.csr_matrix, int]:
    """Return the connected, symmetric matrix of weights in metres, and the islands tied in.

    Two segments that share a junction are linked once, with weight (l1 + l2) / 2. An island is
    tied to its nearest segments elsewhere, with the straight-line gap added to that weight.
    """
    size = len(segments)
    meeting = _meeting(segments)
    count, part = connected_components(meeting, directed=False)
    pairs = sparse.triu(meeting, k=1).tocoo()
    first, second, gap = pairs.row, pairs.col, np.zeros(pairs.nnz)
    if count > 1:
        tied = _ties(segments, part)
        first, second, gap = (np.r_[a, b] for a, b in zip((first, second, gap), tied, strict=True))
    lengths = segments["length_m"].to_numpy(float)
    weights = (lengths[first] + lengths[second]) / 2 + gap
    upper = sparse.csr_matrix((weights, (first, second)), shape=(size, size))
    return (upper + upper.T).tocsr(), int(count) - 1


def components(segments: gpd.GeoDataFrame) -> Labels:
    """Return the connected part that each segment is in, numbered from 0."""
    return np.asarray(connected_components(_meeting(segments), directed=False)[1])


def in_largest_part(segments: gpd.GeoDataFrame) -> Mask:
    """Tell which segments are in the connected part that has most of the length."""
    part = components(segments)
    return np.asarray(part == np.bincount(part, segments["length_m"]).argmax())


def largest_share(segments: gpd.GeoDataFrame) -> float:
    """Return the share of the length that is in the largest connected part."""
    return float(np.average(in_largest_part(segments), weights=segments["length_m"]))


def _meeting(segments: gpd.GeoDataFrame) -> sparse.csr_matrix:
    """Return a matrix that is not 0 where two segments share a junction."""
    rows = np.tile(np.arange(len(segments)), 2)
    touches = sparse.csr_matrix((np.ones(len(rows)), (rows, np.r_[segments["u"], segments["v"]])))
    return touches @ touches.T


def _ties(segments: gpd.GeoDataFrame, part: Labels) -> _Ties:
    """Tie every part but the largest to its neighbours, in rounds, until one part is left."""
    lines = segments.geometry.to_numpy()
    points = flattener(lines)(np.vstack([*ends(lines), shapely.get_coordinates(middles(lines))]))
    owner = np.tile(np.arange(len(lines)), 3)
    found: dict[tuple[int, int], float] = {}
    while part.max() > 0:
        found |= _nearest_elsewhere(points, owner, part[owner])
        first, second = np.array(list(found)).T
        shape = (part.max() + 1,) * 2
        links = sparse.coo_matrix((np.ones(len(first)), (part[first], part[second])), shape=shape)
        part = connected_components(links, directed=False)[1][part]
    return first, second, np.array(list(found.values()))


def _nearest_elsewhere(
    points: Matrix, owner: Indices, part: Labels
) -> dict[tuple[int, int], float]:
    """Return the gap in metres from each island to its nearest segments, by pair of segments."""
    tree = KDTree(points)
    order = np.argsort(part, kind="stable")
    islands = np.split(order, np.flatnonzero(np.diff(part[order])) + 1)
    del islands[int(np.bincount(part).argmax())]
    wanted = 3 * NEAREST_TIES  # a segment has three points
    found = {}
    for island in islands:
        if len(island) ** 2 < len(points):
            gaps, near = tree.query(points[island], k=min(len(island) + wanted, len(points)))
        else:
            outside = np.flatnonzero(part != part[island[0]])
            gaps, near = KDTree(points[outside]).query(points[island], k=min(wanted, len(outside)))
            near = outside[near]
        rows, columns = np.nonzero(part[near] != part[island[0]])
        by_gap = np.argsort(gaps[rows, columns], kind="stable")
        rows, columns = rows[by_gap], columns[by_gap]
        others = owner[near[rows, columns]]
        for i in np.sort(np.unique(others, return_index=True)[1])[:NEAREST_TIES]:
            low, high = sorted((int(owner[island[rows[i]]]), int(others[i])))
            found[low, high] = float(gaps[rows[i], columns[i]])
    return found
