"""Give half of Berlin's sensors only the summer, and see whether the clusters follow the halves.

python -m benchmarks.seasons
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats.contingency import association, crosstab

from benchmarks import real_data
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.town import Town

OTHERS = {"the whole year": range(1, 13), "the winter": (1, 2, 11, 12)}


def trial(data: Path, scratch: Path, others: str) -> dict[str, dict[str, float]]:
    """Return two measures of how far the traffic follows the halves, as read and as corrected.

    "clusters" is Cramér's V squared at alpha 0, less what chance gives, averaged over some k.
    "neighbours" is the share of a street's five likest curves that are in its half: 0.5 by chance.
    """
    rows, whole = real_data.berlin_rows(data), real_data.berlin(data, scratch)
    in_summer = np.random.default_rng(0).random(len(whole.segments)) < 0.5
    feeds = whole.traffic.history.modes["motor"].feeds
    is_summers = rows["id"].isin(feeds["source_id"][in_summer[feeds["position"]]])
    month = rows["time"].dt.month
    kept = np.where(is_summers, month.isin([7, 8]), month.isin(OTHERS[others]))
    town = real_data.berlin(data, scratch, rows[kept])
    as_read = replace(town.traffic, curve_seasons=None, speed_seasons=None, history=None)

    return {
        "as read": _dependence(replace(town, traffic=as_read), in_summer),
        "corrected": _dependence(town, in_summer),
    }


def _dependence(town: Town, halves: np.ndarray) -> dict[str, float]:
    shares = []
    for k in (2, 3, 4, 6, 8):
        numbers = find_clusters(town, Settings(alpha=0, k=k)).numbers
        table = crosstab(numbers[numbers > 0], halves[numbers > 0]).count
        shares.append(association(table) ** 2 - (len(table) - 1) / table.sum())
    matrices = distance_matrices(town, Settings(beta=1))
    half, nearest = halves[matrices.nodes], np.argsort(matrices.attributes, axis=1)[:, 1:6]
    return {"clusters": np.mean(shares), "neighbours": np.mean(half[nearest] == half[:, None])}


def main() -> None:
    """Print the figures for each way of giving out the dates."""
    with tempfile.TemporaryDirectory() as folder:
        for others in OTHERS:
            found = trial(real_data.FOLDER, Path(folder), others)
            print(f"The others have {others}:", pd.DataFrame(found).round(3), sep="\n")


if __name__ == "__main__":
    main()
