"""One synthetic graph, ready to cluster, from a few settings."""

from dataclasses import dataclass

import numpy as np

from roadpart.arrays import Labels, Matrix
from roadpart.clustering.options import check_choice, check_share, check_whole
from roadpart.clustering.problem import Problem
from roadpart.distances.blending import blend, scaled
from roadpart.distances.dtw import dtw_matrix
from roadpart.distances.network import shortest_paths
from roadpart.distances.wasserstein import w1_matrix
from roadpart.errors import InputError
from roadpart.lab import attributes
from roadpart.lab.blocks import SHAPES, BlockModel, block_model
from roadpart.language import tr

ATTRIBUTES = {
    "traffic": tr("Curves and histograms"),
    "aligned": tr("Distances that follow the shape"),
    "faint": tr("Barely different groups"),
    "none": tr("No attributes"),
}
STRUCTURES = ("hops", "noisy", "random")
LEAST_RHO = 0.01
RADIUS = attributes.SAMPLES // 20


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
        check_choice("level", self.level, attributes.LEVELS)
        if self.rho < LEAST_RHO:
            raise InputError(
                tr("rho must be at least {least}, or the groups fall apart.", least=LEAST_RHO)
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
        return attributes.mirrored(hops + rng.normal(3, 0.1, hops.shape))
    if scenario.structure == "random":
        return attributes.mirrored(np.abs(rng.normal(1, 0.5, hops.shape)))
    return hops


def _attributes(scenario: Scenario, model: BlockModel, rng: np.random.Generator) -> list[Matrix]:
    groups, level = model.groups, scenario.level
    if scenario.attributes == "traffic":
        shapes = dtw_matrix(attributes.spline_curves(groups, level, rng), RADIUS)
        speeds = w1_matrix(attributes.dirichlet_histograms(groups, level, rng))
        return [blend([scaled(shapes), scaled(speeds)], [0.5, 0.5])[0].astype(np.float64)]
    if scenario.attributes == "aligned":
        return [attributes.aligned_distances(model, level, rng)]
    if scenario.attributes == "faint":
        return [attributes.mirrored(np.where(groups[:, None] == groups, 0.10, 0.11))]
    return []
