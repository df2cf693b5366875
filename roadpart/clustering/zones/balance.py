"""Zones of like sizes: the bounds that a tolerance means, and how even the zones can be."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from roadpart._support.arrays import Labels, Vector
from roadpart._support.language import tr
from roadpart._support.threads import map_threads
from roadpart.clustering.zones.annealing import Costs, SizeBounds, anneal
from roadpart.clustering.zones.regions import grow

_PASSES = 400
_NODES_TRIED = 40_000  # over all the starts
_FIRM = 1e3  # How much more a missing node weighs than an uneven one.


@dataclass(frozen=True, eq=False)
class Balance:
    """Each zone's sum of `amounts` may differ from the zones' mean by `tolerance`, as a share."""

    amounts: Vector
    tolerance: float

    def unevenness(self, labels: Labels, k: int) -> float:
        """Return the least tolerance that these zones meet.

        Examples
        --------
        >>> Balance(np.array([3.0, 1.0, 4.0]), 0).unevenness(np.array([0, 1, 1]), 2)
        0.25
        """
        totals = np.bincount(labels, self.amounts, k)
        return float(np.abs(totals / totals.mean() - 1).max())


def size_bounds(count: int, k: int, least: int, balance: Balance | None) -> SizeBounds:
    """Return the bounds on zones of `count` nodes. Each measure is 1 for an average node."""
    sizes, limits, mean = [], [], count / k
    if least > 1:
        sizes.append(np.ones(count))
        limits.append((float(least), np.inf, float(least)))
    if balance:
        sizes.append(balance.amounts / balance.amounts.mean())
        limits.append((mean * (1 - balance.tolerance), mean * (1 + balance.tolerance), mean / 4))
    return SizeBounds(np.reshape(sizes, (-1, count)), np.reshape(limits, (-1, 3)))


def evenest_zones(links: sparse.csr_array, k: int, least: int, amounts: Vector) -> Labels | None:
    """Return the most even zones that a search finds, or None if all had one under `least`.

    They depend on no tolerance, objective or seed, so asking for their unevenness always succeeds.
    """
    count, exactly = len(amounts), Balance(amounts, 0.0)
    bounds, mean = size_bounds(count, k, least, exactly), count / k
    bounds.limits[-1, 2] = 1
    bounds.sizes[:-1] *= _FIRM
    bounds.limits[:-1] *= _FIRM
    costs = Costs(np.ones(count), np.zeros((k, count), np.float32))
    schedule = np.column_stack([np.geomspace(2 * mean, 0.01, _PASSES), np.ones(_PASSES)])

    def attempt(seed: int) -> Labels:
        rng = np.random.default_rng(seed)
        start = grow(links, rng.choice(count, k, replace=False))
        return anneal(links, costs, bounds, start, schedule, rng)

    seeds = range(min(max(_NODES_TRIED // count, 4), 64))
    found = map_threads(attempt, seeds, tr("Drawing connected zones"))
    large_enough = (labels for labels in found if np.bincount(labels).min() >= least)
    return min(large_enough, key=lambda labels: exactly.unevenness(labels, k), default=None)
