"""Name clusters on some weeks, and see whether what the names claim holds in later ones.

    python -m benchmarks.true_names

A claim holds if the cluster still differs from the other streets in that way, by at least half of
the least difference that earns a name.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import real_data
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.summary.traits import LEAST, traits
from roadpart.views.text.descriptions import summarise

WEEKS = {
    "Berlin": ("2018-02-05..2018-03-25", "2018-09-03..2018-11-25"),
    "Aarhus": ("2014-08-01..2014-08-17", "2014-08-18..2014-08-31"),
}


def trial(data: Path, scratch: Path, name: str) -> pd.DataFrame:
    """Return a row for each cluster at several alphas and k."""
    town = real_data.berlin(data, scratch) if name == "Berlin" else real_data.aarhus(data)
    seen, unseen = WEEKS[name]
    later, rows = traits(viewed(town, Settings(dates=unseen)), Settings()), []
    for alpha in (0, 0.15, 0.3, 0.5):
        for k in (4, 6, 8):
            clusters = find_clusters(town, Settings(alpha=alpha, k=k, dates=seen))
            for number, summary in summarise(clusters).items():
                inside = clusters.numbers == number
                outside = (clusters.numbers > 0) & ~inside
                holds = all(
                    (
                        np.nanmean(later[claim.trait][inside])
                        - np.nanmean(later[claim.trait][outside])
                    )
                    * (1 if claim.is_more else -1)
                    >= LEAST[claim.trait] / 2
                    for claim in summary.named_for
                )
                rows.append((summary.name, len(summary.named_for), holds))
    return pd.DataFrame(rows, columns=["name", "claims", "holds"])


def main() -> None:
    """Print the share of the names that hold."""
    with tempfile.TemporaryDirectory() as folder:
        for name in WEEKS:
            table = trial(real_data.FOLDER, Path(folder), name)
            holds = table["holds"][table["claims"] > 0]
            print(f"{name}: {holds.sum()} of {len(holds)} hold, of {len(table)} names")


if __name__ == "__main__":
    main()
