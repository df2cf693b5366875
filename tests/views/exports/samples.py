"""A small town whose streets and clusters have awkward names."""

from dataclasses import replace

import numpy as np

from roadpart.streets.model import OSM_CREDIT
from roadpart.views.exports import Export, write_export
from tests.analysis.worked import avenue, grouped, speeds, week

AWKWARD = [
    "=1+1",
    "<script>",
    "{{x}}",
    "Rue de l'Église",
    r"$\frac{1}$ ${x}",
    "</script><img src=x>",
    "<r>a & b</r>",
]
RENAMED = dict(enumerate(AWKWARD, start=1))
NUMBERS = [1, 2, 3, 4, 5, 6, 7, 7, 7, 0]


def town():
    """Ten segments of 100 m. The first eight have simulated traffic: n has 10 (n + 1) at night."""
    traffic = {(n, 0): (week(7 + n, level=10.0 * (n + 1)), speeds(20 + 5 * n)) for n in range(8)}
    plain = avenue(10, traffic, name=[*AWKWARD, "", "Bell\x07Lane", "Grey Lane"])
    return replace(
        plain,
        streets=replace(plain.streets, credit=OSM_CREDIT),
        traffic=replace(plain.traffic, simulated=True),
    )


def export(**changes):
    """The clusters of `NUMBERS`, of which the ninth is estimated."""
    clusters = replace(grouped(town(), NUMBERS, window=0), estimated=np.arange(10) == 8)
    return Export(**{"clusters": clusters, "renamed": RENAMED, "confidence": False} | changes)


def saved(folder, suffix, **changes):
    write_export(export(**changes), folder / f"out{suffix}")
    return folder / f"out{suffix}"
