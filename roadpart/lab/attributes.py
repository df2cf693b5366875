"""Attributes that follow the planted groups, at five levels of noise."""

from typing import NamedTuple

import numpy as np

from roadpart.arrays import Labels, Matrix
from roadpart.lab.blocks import BlockModel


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
