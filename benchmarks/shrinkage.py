"""What shrinking the curves does on the real counts of Aarhus."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.loading import load_town
from roadpart.town import Town

AARHUS = Path("../shared/data/aarhus")
SEEDS = range(5)
CURVES_ALONE = {"alpha": 0, "beta": 1}


def halves(folder: str) -> list[Town]:
    """Return Aarhus with the first half of its readings, and with the second."""
    table = pd.read_parquet(AARHUS / "traffic.parquet")
    early = table["time"] < table["time"].min() + (table["time"].max() - table["time"].min()) / 2
    towns = []
    for name, rows in {"first": table[early], "second": table[~early]}.items():
        rows.to_parquet(path := Path(folder, f"{name}.parquet"))
        towns.append(load_town(AARHUS / "streets.geojson", path))
    return towns


def volume_explained(town: Town, settings: Settings) -> float:
    """Return the clusters' share of the variance of log volume, in the quieter direction."""
    profiles = distance_matrices(town, settings).compared
    quieter = np.nanmean(town.traffic.curves, axis=1)[profiles.rows].min(axis=1)
    logs = pd.Series(np.log(quieter[quieter > 0]))
    numbers = find_clusters(town, settings).numbers[profiles.nodes][quieter > 0]
    return logs.groupby(numbers).transform("mean").var() / logs.var()


def agreement(towns: list[Town], settings: Settings) -> float:
    """Return the ARI between two towns' clusters, on the streets measured in both."""
    one, other = (find_clusters(town, settings).numbers for town in towns)
    both = (one > 0) & (other > 0)
    return adjusted_rand_score(one[both], other[both])


def main() -> None:
    """Print each measure without and with shrinking, as a mean over seeds."""
    month = load_town(AARHUS / "streets.geojson", AARHUS / "traffic.parquet")
    with tempfile.TemporaryDirectory() as folder:
        towns = halves(folder)
    rows = {
        "Log volume explained, curves alone": (volume_explained, month, CURVES_ALONE),
        "ARI of the two halves, curves alone": (agreement, towns, CURVES_ALONE),
        "ARI of the two halves, alpha 0": (agreement, towns, {"alpha": 0}),
        "ARI of the two halves, alpha 0.5": (agreement, towns, {}),
    }
    print("| Aarhus, k = 8 | Not shrunk | Shrunk |\n| --- | --- | --- |")
    for name, (measure, data, chosen) in rows.items():
        plain, shrunk = (
            np.mean([measure(data, Settings(shrink=on, seed=seed, **chosen)) for seed in SEEDS])
            for on in (False, True)
        )
        print(f"| {name} | {plain:.2f} | {shrunk:.2f} |", flush=True)


if __name__ == "__main__":
    main()
