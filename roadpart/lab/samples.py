"""Synthetic graphs: a stochastic block model, and attributes that follow its groups with noise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadpart._support.arrays import Indices, Labels, Mask, Matrix
from roadpart._support.language import tr
from roadpart._support.validation import check_choice, check_share, check_whole
from roadpart.clustering.problem import Problem
from roadpart.distances.blending import blend, scaled
from roadpart.distances.dtw import dtw_matrix
from roadpart.distances.network import shortest_paths
from roadpart.distances.wasserstein import w1_matrix
from roadpart.errors import InputError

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
ATTRIBUTES = {
    "traffic": tr("Curves and histograms"),
    "aligned": tr("Distances that follow the shape"),
    "faint": tr("Barely different groups"),
    "none": tr("No attributes"),
}
STRUCTURES = ("hops", "noisy", "random")
LEAST_RHO = 0.01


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
    raise InputError.tr("Links are too rare to give a connected graph. Raise their chance.")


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


class Noise(NamedTuple):
    """How far the members of a group stray from its model."""

    jitter: float  # added to the coefficients of a curve, at most
    concentration: float  # of the Dirichlet law of a histogram
    mean: float  # of a distance drawn within a group
    deviation: float


LEVELS = {
    1: Noise(0.05, 1000, 0.10, 0.02),
    2: Noise(0.15, 200, 0.20, 0.04),
    3: Noise(0.20, 80, 0.25, 0.06),
    4: Noise(0.35, 15, 0.35, 0.08),
    5: Noise(2.00, 2, 0.45, 0.10),
}
COEFFICIENTS = 24
DEGREE = 3
SAMPLES = 50
RADIUS = SAMPLES // 20
BINS = 10
FAR_MEAN, FAR_DEVIATION = 0.5, 0.1


def spline_curves(groups: Labels, level: int, rng: np.random.Generator) -> Matrix:
    """Return a cubic spline for each node: its group's coefficients, plus uniform noise."""
    from scipy.interpolate import BSpline

    jitter = LEVELS[level].jitter
    coefficients = rng.random((groups.max() + 1, COEFFICIENTS))[groups]
    coefficients += rng.uniform(-jitter, jitter, coefficients.shape)
    knots = np.pad(np.linspace(0, 1, COEFFICIENTS - DEGREE + 1), DEGREE, mode="edge")
    return np.asarray(BSpline(knots, coefficients.T, DEGREE)(np.linspace(0, 1, SAMPLES)).T)


def dirichlet_histograms(groups: Labels, level: int, rng: np.random.Generator) -> Matrix:
    """Return a histogram for each node, drawn round that of its group."""
    models = rng.dirichlet(rng.uniform(2, 5, BINS), groups.max() + 1)
    return np.array([rng.dirichlet(LEVELS[level].concentration * row) for row in models[groups]])


def aligned_distances(model: BlockModel, level: int, rng: np.random.Generator) -> Matrix:
    """Return distances that are short within a group, longer to linked groups, long elsewhere."""
    noise, groups = LEVELS[level], model.groups
    nearness = (np.eye(len(model.pattern)) + model.pattern / 2)[np.ix_(groups, groups)]
    mean = FAR_MEAN + nearness * (noise.mean - FAR_MEAN)
    deviation = FAR_DEVIATION + nearness * (noise.deviation - FAR_DEVIATION)
    return mirrored(np.maximum(rng.normal(mean, deviation), 0))


def mirrored(matrix: Matrix) -> Matrix:
    """Return the symmetric matrix with this upper triangle and a zero diagonal."""
    upper = np.triu(matrix, 1)
    return upper + upper.T


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """What to draw: 5 groups of 40 nodes."""

    shape: str = "full"
    rho: float = 0.1  # the chance of a link between groups, over that within one
    inside: float = 0.08  # the chance of a link within a group
    structure: str = "hops"
    attributes: str = "none"
    level: int = 3  # of the noise in the attributes

    def __post_init__(self) -> None:
        check_choice("shape", self.shape, SHAPES)
        check_share("rho", self.rho)
        check_share("inside", self.inside)
        check_choice("structure", self.structure, STRUCTURES)
        check_choice("attributes", self.attributes, ATTRIBUTES)
        check_choice("level", self.level, LEVELS)
        if self.rho < LEAST_RHO:
            raise InputError.tr(
                "rho must be at least {least}, or the groups fall apart.", least=LEAST_RHO
            )


@dataclass(frozen=True, eq=False)
class Sample:
    """A graph and its planted groups."""

    problem: Problem
    groups: Labels


def draw_sample(scenario: Scenario, seed: int) -> Sample:
    """Draw a graph. One seed gives the same links whatever the attributes."""
    check_whole("seed", seed, 0)
    rng = np.random.default_rng(seed)
    model = block_model(scenario.shape, scenario.rho, scenario.inside, rng)
    problem = Problem(
        structure=scaled(_structure(scenario, model, rng)),
        attributes=tuple(map(scaled, _attributes(scenario, model, rng))),
        weights=np.full(len(model.groups), 1 / len(model.groups)),
        adjacency=model.adjacency,
    )
    return Sample(problem, model.groups)


def _structure(scenario: Scenario, model: BlockModel, rng: np.random.Generator) -> Matrix:
    from scipy.sparse import csr_array

    hops = shortest_paths(csr_array(model.adjacency)).astype(np.float64)
    if scenario.structure == "noisy":
        return mirrored(hops + rng.normal(3, 0.1, hops.shape))
    if scenario.structure == "random":
        return mirrored(np.abs(rng.normal(1, 0.5, hops.shape)))
    return hops


def _attributes(scenario: Scenario, model: BlockModel, rng: np.random.Generator) -> list[Matrix]:
    groups, level = model.groups, scenario.level
    if scenario.attributes == "traffic":
        shapes = dtw_matrix(spline_curves(groups, level, rng), RADIUS)
        speeds = w1_matrix(dirichlet_histograms(groups, level, rng))
        return [blend([scaled(shapes), scaled(speeds)], [0.5, 0.5])[0].astype(np.float64)]
    if scenario.attributes == "aligned":
        return [aligned_distances(model, level, rng)]
    if scenario.attributes == "faint":
        return [mirrored(np.where(groups[:, None] == groups, 0.10, 0.11))]
    return []
