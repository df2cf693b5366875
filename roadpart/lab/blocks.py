"""Stochastic block models: groups that are linked more within than between."""

from dataclasses import dataclass

import numpy as np

from roadpart.arrays import Indices, Labels, Mask
from roadpart.errors import InputError
from roadpart.language import tr

SHAPES = {
    "full": tr("Every group linked"),
    "sparse": tr("Some groups linked"),
    "chain": tr("Chain"),
    "donut": tr("Ring (donut)"),
    "star": tr("Star"),
}
GROUPS = 5
GROUP_SIZE = 40
UNLINKED_SHARE = 0.3
LARGEST_BATCH = 100
MOST_BATCHES = 5000


@dataclass(frozen=True, eq=False)
class BlockModel:
    """One connected graph, its planted groups, and which groups may be linked."""

    adjacency: Mask
    groups: Labels
    pattern: Mask


def block_model(shape: str, rho: float, inside: float, rng: np.random.Generator) -> BlockModel:
    """Link nodes with a chance of `inside` within a group, and `rho` times that between two."""
    groups = np.repeat(np.arange(GROUPS), GROUP_SIZE)
    pattern = group_pattern(shape, rng)
    adjacency = _connected_draw(groups, pattern, inside, rho * inside, rng)
    members = np.arange(len(groups)).reshape(GROUPS, GROUP_SIZE)

    def link(some: Indices, others: Indices) -> None:
        one, other = rng.choice(some), rng.choice(others)
        adjacency[one, other] = adjacency[other, one] = True

    for nodes in members:
        pieces = _pieces(adjacency[np.ix_(nodes, nodes)])
        for piece in range(pieces.max()):
            link(nodes[pieces == piece], nodes[pieces == piece + 1])
    if shape == "donut":
        for one, other in np.argwhere(np.triu(pattern)):
            if not adjacency[np.ix_(members[one], members[other])].any():
                link(members[one], members[other])
    return BlockModel(adjacency, groups, pattern)


def group_pattern(shape: str, rng: np.random.Generator) -> Mask:
    """Return which pairs of groups are linked."""
    rows, columns = np.triu_indices(GROUPS, 1)
    while True:
        linked = {
            "full": rows >= 0,
            "sparse": rng.permutation(len(rows)) >= round(UNLINKED_SHARE * len(rows)),
            "chain": columns - rows == 1,
            "donut": np.isin(columns - rows, (1, GROUPS - 1)),
            "star": rows == 0,
        }[shape]
        pattern = _matrix(np.array([rows, columns])[:, linked], GROUPS)
        if not _pieces(pattern).any():
            return pattern


def _connected_draw(
    groups: Labels, pattern: Mask, inside: float, between: float, rng: np.random.Generator
) -> Mask:
    """Draw until the graph is connected: thousands of times when it is sparse, hence in batches."""
    n = len(groups)
    kinds = [(groups[:, None] == groups, inside), (pattern[np.ix_(groups, groups)], between)]
    chances = [(np.array(np.nonzero(np.triu(pairs, 1))), chance) for pairs, chance in kinds]
    for attempt in range(MOST_BATCHES):
        batch = min(1 + attempt**2, LARGEST_BATCH)
        links = np.hstack([_links(pairs, chance, batch, rng) for pairs, chance in chances])
        degrees = np.bincount((links[0] * n + links[1:]).ravel(), minlength=batch * n)
        for draw in np.flatnonzero(degrees.reshape(batch, n).all(axis=1)):
            adjacency = _matrix(links[1:, links[0] == draw], n)
            if not _pieces(adjacency).any():
                return adjacency
    raise InputError(tr("Links are too rare to give a connected graph. Raise their chance."))


def _links(pairs: Indices, chance: float, batch: int, rng: np.random.Generator) -> Indices:
    """Return the links of a batch of graphs, as three rows: the graph and the two nodes."""
    trials = batch * pairs.shape[1]
    hits = rng.choice(trials, rng.binomial(trials, chance), replace=False, shuffle=False)
    draws, chosen = np.divmod(hits, pairs.shape[1])
    return np.vstack([draws, pairs[:, chosen]])


def _matrix(links: Indices, size: int) -> Mask:
    matrix = np.zeros((size, size), bool)
    matrix[links[0], links[1]] = matrix[links[1], links[0]] = True
    return matrix


def _pieces(adjacency: Mask) -> Labels:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(csr_array(adjacency), directed=False)[1])
