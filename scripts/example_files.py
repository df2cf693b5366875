"""Write the tutorial's two files in this folder: python -m scripts.example_files.

The streets are the demo's. The counts are a week of its simulated traffic, on one street in six.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import roadpart
from roadpart.traffic.model import BIN_KMH, BINS


def write_example(folder: Path) -> tuple[Path, Path]:
    """Write the street file and the counts, and return their paths."""
    town, paths = roadpart.demo_town(), (folder / "streets.geojson", folder / "counts.csv")
    streets = town.segments[["name", "highway", "oneway", "geometry"]]
    streets = streets.assign(site=[f"S{row:03}" for row in range(len(streets))])
    streets.to_file(paths[0])

    traffic, hours = town.traffic, pd.date_range("2025-03-03", periods=7 * 24, freq="h")
    speeds = traffic.histograms @ ((np.arange(BINS) + 0.5) * BIN_KMH)
    sites = [
        pd.DataFrame(
            {
                "site": streets["site"].iloc[position],
                "direction": ("forward", "backward")[direction],
                "time": hours,
                "vehicles": traffic.curves[row].reshape(len(hours), -1).mean(axis=1).round(),
                "speed_kmh": speeds[row].round(),
            }
        )
        for row, (position, direction) in enumerate(
            traffic.directions[["position", "direction"]].to_numpy()
        )
        if position % 6 == 0
    ]
    pd.concat(sites).to_csv(paths[1], index=False, float_format="%.0f")
    return paths


if __name__ == "__main__":
    print(*write_example(Path()))
