"""Load a generated traffic table of 100 million rows, and measure the time and the peak memory.

    python -m benchmarks.big_table [--rows N] [--format csv|parquet] [--sensors N]

The rows are in order of time, as a feed writes them, and one in a thousand is a duplicate. The
peers are the first release, which kept no history, and the same job in plain pandas on a tenth of
the rows. The table and the loader's drafts take about 7 GB of the temporary folder.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
from pyarrow import csv, parquet

NAMES = {"ours": "roadpart", "released": "the first release", "peer": "pandas"}
ROWS_AT_ONCE = 1_000_000
PEER_SHARE = 10


def write_streets(path: Path, sensors: int) -> None:
    """Write a grid of lines whose ids are the sensors'."""
    side = int(np.sqrt(sensors / 2)) + 1
    features = []
    for number in range(sensors):
        x, y = divmod(number // 2, side)
        ends = [(x, y), (x + number % 2, y + 1 - number % 2)]
        line = {"type": "LineString", "coordinates": [[2 + a / 700, 48 + b / 1e3] for a, b in ends]}
        features.append({"type": "Feature", "properties": {"id": number}, "geometry": line})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def readings(rows: int, sensors: int) -> Iterator[pa.Table]:
    """Yield counts and speeds every 5 minutes."""
    random = np.random.default_rng(0)
    for start in range(0, rows, ROWS_AT_ONCE):
        row = np.arange(start, min(start + ROWS_AT_ONCE, rows))
        step, sensor = np.divmod(row, sensors)
        table = pa.table(
            {
                "id": sensor,
                "time": np.datetime64("2024-04-01", "s") + 300 * step,
                "count": random.poisson(11 - 10 * np.cos((step / 288 - 0.1) * 2 * np.pi)),
                "speed_kmh": random.integers(15, 70, len(row)),
            }
        )
        yield table.take(row - start - (row % 1000 == 999))


def write_table(path: Path, rows: int, sensors: int) -> None:
    """Write the readings as CSV or Parquet."""
    writer = csv.CSVWriter if path.suffix == ".csv" else parquet.ParquetWriter
    with writer(path, next(readings(1, sensors)).schema) as file:
        for table in readings(rows, sensors):
            file.write_table(table)


def ours(streets: str, table: str) -> dict[str, float]:
    """Load and save the town, and note the longest wait between two reports of progress."""
    from roadpart._support.progress import listening

    reports = [time.perf_counter()]
    with listening(lambda *_: reports.append(time.perf_counter())):
        found = released(streets, table)
    return found | {"wait": float(np.diff([*reports[1:], time.perf_counter()]).max())}


def released(streets: str, table: str) -> dict[str, float]:
    """Load and save the town, by the calls that every release has."""
    import roadpart

    town = roadpart.load_town(streets, table)
    town.save(Path(table).with_suffix(".roadpart"))
    return {"flow": float(np.nanmean(town.traffic.curves))}


def peer(_: str, table: str) -> dict[str, float]:
    """Compute the curves and histograms with the whole table in memory."""
    rows = pd.read_csv(table) if table.endswith(".csv") else pd.read_parquet(table)
    rows = rows.drop_duplicates()
    times = pd.to_datetime(rows["time"]).dt
    slot = times.day_of_week * 96 + times.hour * 4 + times.minute // 15
    rows.groupby(["id", rows["speed_kmh"] // 5])["count"].sum()
    return {"flow": float(12 * rows.groupby(["id", slot])["count"].mean().mean())}


def measure(job: str, streets: Path, table: Path) -> dict[str, float]:
    """Run a job in a process of its own, and watch its memory."""
    command = [sys.executable, "-P", __file__, "--job", job, str(streets), str(table)]
    from benchmarks import release

    variables = release.environment(table.parent, released=job == "released")
    start, peak = time.perf_counter(), 0
    child = psutil.Popen(command, stdout=subprocess.PIPE, env=variables)
    while child.poll() is None:
        peak = max(peak, child.memory_info().rss)
        time.sleep(0.01)
    return json.load(child.stdout) | {"seconds": time.perf_counter() - start, "gb": peak / 1e9}


def main() -> None:
    """Print the table of results."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000_000)
    parser.add_argument("--sensors", type=int, default=5_000)
    parser.add_argument("--format", choices=["csv", "parquet"], default="csv")
    parser.add_argument("--job", nargs=3, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.job:
        found = {"ours": ours, "released": released, "peer": peer}[given.job[0]](*given.job[1:])
        print(json.dumps(found | {"cpu": time.process_time()}))
        return
    print("| Job | Rows | Seconds | CPU seconds | Peak GB | Longest silence, s | Mean flow |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        streets, table = Path(folder, "streets.geojson"), Path(folder, f"table.{given.format}")
        write_streets(streets, given.sensors)
        for rows, jobs in (
            (given.rows // PEER_SHARE, ("peer", "ours")),
            (given.rows, ("released", "ours")),
        ):
            write_table(table, rows, given.sensors)
            for job in jobs:
                got = measure(job, streets, table)
                wait = f"{got['wait']:.1f}" if "wait" in got else ""
                print(
                    f"| {NAMES[job]} | {rows:,} "
                    f"| {got['seconds']:.0f} | {got['cpu']:.0f} | {got['gb']:.2f} | {wait} "
                    f"| {got['flow']:.3f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
