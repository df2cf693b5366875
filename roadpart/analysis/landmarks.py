"""A sample of a large town's segments, which stands in for all of them."""

import geopandas as gpd
import numpy as np

from roadpart.analysis.tags import class_ranks
from roadpart.arrays import Indices, Vector

SWITCH = 2_000
LANDMARKS = 800


def choose_landmarks(
    segments: gpd.GeoDataFrame, weights: Vector, count: int
) -> tuple[Indices, Vector]:
    """Return up to `count` rows of `segments`, ascending, and the mass that each stands for.

    The segments are lined up by class, then along a Hilbert curve, and drawn at equal steps of
    weight. So every district and class has its share, and a mean over the landmarks is an unbiased
    estimate of the town's. Cell centres or farthest points would shorten or stretch the distances.
    """
    order = np.lexsort((segments.geometry.hilbert_distance(), class_ranks(segments)))
    reached = np.cumsum(weights[order])
    steps = (np.arange(count) + 0.5) / count * reached[-1]
    landmarks, draws = np.unique(order[np.searchsorted(reached, steps)], return_counts=True)
    return landmarks, draws / count
