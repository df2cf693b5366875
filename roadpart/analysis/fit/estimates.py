"""Give unmeasured streets the cluster of the nearest measured one, as far as that beats a guess.

How far is found on the town itself: each measured street is hidden in turn, and given the cluster
of the nearest other sensor.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csgraph
from scipy.special import bdtrc

from roadpart._support.arrays import Labels, Mask, Vector
from roadpart._support.language import tr, trn
from roadpart.analysis.features.matrices import DistanceMatrices
from roadpart.analysis.fit.fitting import Fit

LEAST_TESTED = 10
_BANDS, _IN_A_BAND = 4, 25
_CHANCE = 0.05
_MOST_TESTED = 2_000


@dataclass(frozen=True)
class EstimateTest:
    """How often hidden streets got their own cluster.

    Attributes
    ----------
    hit_rate, guess_rate
        The share that did, and the share that would by always taking the largest cluster.
    reach_m
        How far from a measured street an estimate beats that guess: 0 for nowhere.
    """

    tested: int
    hit_rate: float
    guess_rate: float
    reach_m: float


def try_estimates(matrices: DistanceMatrices, numbers: Labels) -> EstimateTest | None:
    """Hide each sensor in turn, or return None if there are too few to tell."""
    own = numbers[matrices.nodes]
    sensor = np.arange(len(own))
    if compared := matrices.compared:
        ids = compared.traffic.directions["source_id"].to_numpy()[compared.rows]
        if (ids != "").all():
            sensor = pd.factorize(np.sort(ids, axis=1)[:, 0])[0]
    # A sensor that lies along several segments is hidden on them all, and counts once.
    tested = np.unique(sensor, return_index=True)[1]
    if len(tested) < LEAST_TESTED:
        return None
    tested = tested[:: -(-len(tested) // _MOST_TESTED)]
    itself = sensor[tested, None] == sensor[matrices.landmarks]
    distances = np.where(itself, np.inf, matrices.structure[tested])
    hits = own[matrices.landmarks[distances.argmin(axis=1)]] == own[tested]
    metres = np.square(distances.min(axis=1) * matrices.network.divisor)
    guess = np.bincount(own[tested]).max() / len(tested)
    return EstimateTest(len(tested), float(hits.mean()), float(guess), _reach(hits, metres, guess))


def explain_estimates(test: EstimateTest | None) -> str:
    """Say how well estimates do in this town."""
    if test is None:
        return tr("There are too few sensors to test how often such an estimate is right.")
    rates = {"n": test.tested, "hits": test.hit_rate, "guess": test.guess_rate}
    if not test.reach_m:
        return tr(
            "With each of {n:,} sensors hidden in turn, the estimate was right for {hits:.0%}, and "
            "a guess for {guess:.0%}. That is no better, so those streets stay grey.",
            **rates,
        )
    if np.isinf(test.reach_m):
        return tr(
            "With each of {n:,} sensors hidden in turn, the estimate was right for {hits:.0%}, and "
            "a guess for {guess:.0%}.",
            **rates,
        )
    return tr(
        "With each of {n:,} sensors hidden in turn, the estimate was right for {hits:.0%}, and a "
        "guess for {guess:.0%}. Over {metres:,.0f} m from a sensor it was no better, so those "
        "streets stay grey.",
        metres=test.reach_m,
        **rates,
    )


def with_estimates(matrices: DistanceMatrices, fitted: Fit, test: EstimateTest | None) -> Fit:
    """Give each other segment within reach the number of the nearest clustered one."""
    metres, _, nearest = csgraph.dijkstra(
        matrices.graph, indices=matrices.nodes, min_only=True, return_predecessors=True
    )
    reach = test.reach_m if test else np.inf
    is_estimated = (fitted.numbers == 0) & (metres <= reach) & (reach > 0)
    notes = [explain_estimates(test)]
    if is_estimated.any():
        note = trn(
            "{n:,} segment has no data. Its cluster is estimated from the nearest measured street.",
            "{n:,} segments have no data. Their clusters are estimated from the nearest measured "
            "streets.",
            n=int(is_estimated.sum()),
        )
        notes.insert(0, note)
    numbers = np.where(is_estimated, fitted.numbers[nearest], fitted.numbers)
    return replace(fitted, numbers=numbers, notes=(*fitted.notes, *notes))


def _reach(hits: Mask, metres: Vector, guess: float) -> float:
    """Return the end of the last band of distance that, like all before it, beats the guess."""
    bands = np.array_split(np.argsort(metres), np.clip(len(hits) // _IN_A_BAND, 1, _BANDS))
    reach = 0.0
    for band in bands:
        if guess < 1 and bdtrc(hits[band].sum() - 1, len(band), guess) > _CHANCE:
            return reach
        reach = float(f"{metres[band].max():.2g}")
    return np.inf
