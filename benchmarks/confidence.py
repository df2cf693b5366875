"""Whether confidence means something: on the other half of Aarhus's readings, and on noise."""

import tempfile
import time
from dataclasses import replace

import numpy as np

from benchmarks.shrinkage import halves
from roadpart.analysis.evaluate.quality import disagreement
from roadpart.analysis.evaluate.stability import DOUBTFUL, confidence
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.storage.demo import demo_town
from roadpart.town import Town


def noise_town(town: Town) -> Town:
    """Return the same streets with Poisson counts at one flat rate, and no speeds."""
    traffic = town.traffic
    one, other = np.random.default_rng(0).poisson(50, (2, *traffic.curves.shape)).astype(np.float32)
    noise = replace(
        traffic,
        curves=(one + other) / 2,
        curve_swing=(one - other) / 2,
        histograms=np.full_like(traffic.histograms, np.nan),
        histogram_swing=None,
    )
    return replace(town, traffic=noise)


def print_row(name: str, first: Town, second: Town | None, settings: Settings) -> None:
    """Print how often sure and doubtful streets keep their cluster in the second town."""
    clusters = find_clusters(first, settings)
    sure = confidence(clusters)
    cells = [name, f"{np.mean(list(sure.stability.values())):.2f}", str(sum(sure.stable.values()))]
    if second is None:
        cells += ["", ""]
    else:
        later = find_clusters(second, settings)
        kept = ~disagreement(clusters, later)
        for group in (sure.streets >= DOUBTFUL, sure.streets < DOUBTFUL):
            outcomes = kept[group & (later.numbers > 0)]
            cells.append(f"{outcomes.mean():.0%} of {len(outcomes)}" if len(outcomes) else "none")
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    """Print the table, then the time that it takes on the demo."""
    with tempfile.TemporaryDirectory() as folder:
        first, second = halves(folder)
    print("| k = 8 | Mean stability | Stable clusters | Confident streets kept | Doubtful kept |")
    print("| --- | --- | --- | --- | --- |")
    for alpha in (0, 0.25, 0.5, 0.75):
        print_row(f"Aarhus, alpha {alpha}", first, second, Settings(alpha=alpha))
    print_row("Aarhus, alpha 0.25, connected", first, second, Settings(alpha=0.25, connected=True))
    print_row("Pure noise, alpha 0", noise_town(first), None, Settings(alpha=0))

    clusters = find_clusters(demo_town(), Settings())
    began = time.perf_counter()
    confidence(clusters)
    print(f"\nConfidence on the demo: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main()
