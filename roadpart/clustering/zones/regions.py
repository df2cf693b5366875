"""Partitions of a graph into connected zones, for annealing to start from."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from roadpart._support.arrays import Indices, Labels


def pieces(links: sparse.csr_array, labels: Labels) -> Labels:
    """Label the connected parts of every cluster, from 0."""
    edges = links.tocoo()
    inside = labels[edges.row] == labels[edges.col]
    kept = sparse.coo_array(
        (edges.data[inside], (edges.row[inside], edges.col[inside])), links.shape
    )
    parts: Labels = csgraph.connected_components(kept, directed=False)[1]
    return parts


def grow(links: sparse.csr_array, seeds: Indices) -> Labels:
    """Give each node the index, in `seeds`, of the nearest. Each seed's share is connected."""
    sources = csgraph.dijkstra(links, indices=seeds, min_only=True, return_predecessors=True)[2]
    index = np.empty(links.shape[0], np.int64)
    index[seeds] = np.arange(len(seeds))
    return np.asarray(index[sources])


def contract(links: sparse.csr_array, cells: Labels) -> sparse.csr_array:
    """Return the graph of the cells: two are linked, with length 1, if any of their nodes are."""
    edges = links.tocoo()
    starts, ends = cells[edges.row], cells[edges.col]
    across = starts != ends
    size = int(cells.max()) + 1
    places = starts[across].astype(np.int32), ends[across].astype(np.int32)
    touching = sparse.csr_array((np.ones(across.sum()), places), (size, size))
    return (touching + touching.T).sign()


def mend(links: sparse.csr_array, labels: Labels, k: int) -> Labels | None:
    """Keep each cluster's largest piece and share out the others; None if there are not k.

    The largest of the other pieces stand in for clusters that are missing.
    """
    parts = pieces(links, labels)
    by_size = np.argsort(-np.bincount(parts), kind="stable")
    if len(by_size) < k:
        return None
    cluster_of = np.empty(len(by_size), np.int64)
    cluster_of[parts] = labels
    largest = np.unique(cluster_of[by_size], return_index=True)[1]
    kept = np.concatenate([by_size[largest], np.delete(by_size, largest)])[:k]
    zone_of = np.full(len(by_size), -1)
    zone_of[kept] = np.arange(k)
    seeds = np.flatnonzero(zone_of[parts] >= 0)
    return np.asarray(zone_of[parts[seeds]][grow(links, seeds)])


def cut_tree(
    links: sparse.csr_array, k: int, least: int, rng: np.random.Generator
) -> Labels | None:
    """Cut a random spanning tree into k parts of `least` nodes or more; None if it has too few.

    Cutting each branch as soon as it is large enough gives the most parts that a tree can hold.
    """
    count = links.shape[0]
    shuffle = rng.permutation(count)
    tree = links[shuffle][:, shuffle].sorted_indices()
    # Depth-first trees are nearly paths, so they waste least; but not every answer is in one.
    if rng.random() < 0.5:
        places = tree.indices.astype(np.int32), tree.indptr.astype(np.int32)  # for SciPy 1.16
        tree = sparse.csr_array((1 + rng.random(tree.nnz), *places), tree.shape)
        tree = csgraph.minimum_spanning_tree(tree)
    order, parents = csgraph.depth_first_order(tree, 0, directed=False)
    sizes, zones, made = np.ones(count, np.int64), np.zeros(count, np.int64), 1
    for node in order[:0:-1]:
        if sizes[node] >= least and made < k:
            zones[node], made = made, made + 1
        else:
            sizes[parents[node]] += sizes[node]
    if made < k or sizes[0] < least:
        return None
    for node in order[1:]:
        zones[node] = zones[node] or zones[parents[node]]
    return zones[np.argsort(shuffle)]
