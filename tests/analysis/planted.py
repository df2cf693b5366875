"""Streets whose true kinds are known."""

import numpy as np

from tests.analysis.worked import HOURS, avenue, speeds

PEAKS = (7, 12, 18)


def planted(count, seed=0, volumes=(200, 400), with_speeds=True):
    """Return an avenue of three kinds of street in turn, and the kinds. Counts are Poisson."""
    rng = np.random.default_rng(seed)
    kinds = np.arange(count) % 3
    directions = {}
    for position, kind in enumerate(kinds):
        shape = 0.5 + np.exp(-(((HOURS - PEAKS[kind]) / 2.5) ** 2))
        counts = rng.poisson(shape * np.exp(rng.uniform(*np.log(volumes))))
        driven = speeds(*rng.normal(30 + 20 * kind, 5, 50).astype(int))
        directions[position, 0] = (counts, driven if with_speeds else None)
    return avenue(count, directions), kinds
