"""Publish a known town in random layouts, and count how many are read correctly with no flags.

python -m benchmarks.random_layouts [--first 0] [--count 2000]
python -m benchmarks.random_layouts --keep SEED DIR
"""

import argparse
import json
import multiprocessing
import os
import tempfile
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from benchmarks.layouts.files import publish
from benchmarks.layouts.judge import ARMS, Judgement, Verdict, judge
from benchmarks.layouts.layout import draw_layout

PROCESSES = 2
DETAIL_WIDTH = 170


def trial(seed: int) -> Judgement:
    """Publish one seed in a temporary folder, and judge it."""
    with tempfile.TemporaryDirectory() as folder:
        return judge(publish(draw_layout(seed), Path(folder)))


def keep(seed: int, folder: Path) -> None:
    """Write one seed's files, layout and truth, and print its verdict and how to build it."""
    case = publish(draw_layout(seed), folder)
    (folder / "layout.json").write_text(json.dumps(asdict(case.layout), indent=2))
    compass = dict(enumerate(ARMS))
    readings = case.town.readings
    readings.assign(
        sensor=readings["sensor"].map(compass), direction=readings["direction"].map(compass)
    ).rename(columns={"sensor": "arm"}).to_csv(folder / "true_readings.csv", index=False)
    weeks = {
        f"{case.town.streets[arm].name} ({ARMS[arm]} arm) {ARMS[heading]}bound": week
        for (arm, heading), week in case.town.typical_weeks().items()
    }
    pd.DataFrame(weeks).to_csv(folder / "true_week.csv", index_label="hour_of_week")

    print(", ".join(f"{name}={value!r}" for name, value in case.layout.features()))
    locations = f" --locations {case.locations}" if case.locations else ""
    traffic = f"--traffic {folder / 'traffic'}{locations}"
    print(f"\nroadpart build {case.streets} {traffic} --out {folder / 'town.roadpart'}")
    judgement = judge(case)
    print(f"\n{judgement.verdict}  {judgement.detail}")


def report(judgements: dict[int, Judgement]) -> None:
    """Print the tally by feature, the seeds that were not right, and the tally of all."""
    rows = pd.DataFrame(
        [
            (feature, repr(value).strip("'"), judgement.verdict.value)
            for seed, judgement in judgements.items()
            for feature, value in draw_layout(seed).features()
        ],
        columns=["feature", "value", "verdict"],
    )
    tally = pd.crosstab([rows["feature"], rows["value"]], rows["verdict"])
    tally = tally.reindex(columns=[verdict.value for verdict in Verdict], fill_value=0)
    right = tally[Verdict.RIGHT.value] + tally[Verdict.NEEDLESS_QUESTION.value]
    tally["% right"] = (100 * right / tally.sum(axis=1)).round().astype(int)
    print(tally.rename_axis(columns=None).to_string())

    by_verdict = {
        verdict: [seed for seed, one in judgements.items() if one.verdict is verdict]
        for verdict in Verdict
    }
    for verdict, seeds in by_verdict.items():
        if seeds and verdict is not Verdict.RIGHT:
            print(f"\n{verdict}:")
            for seed in seeds:
                detail = judgements[seed].detail.partition("\n")[0][:DETAIL_WIDTH]
                print(f"{seed:6}  {draw_layout(seed).shape:18} {detail}")

    print(f"\nOf {len(judgements):,} layouts:")
    lines = {
        "right with no flags": by_verdict[Verdict.RIGHT] + by_verdict[Verdict.NEEDLESS_QUESTION]
    }
    lines["  of them, asked needlessly"] = by_verdict.pop(Verdict.NEEDLESS_QUESTION)
    del by_verdict[Verdict.RIGHT]
    for name, seeds in [*lines.items(), *by_verdict.items()]:
        print(f"  {name:28}{len(seeds):6,}{len(seeds) / len(judgements):8.1%}")


def main() -> None:
    """Judge a run of seeds, or keep one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2000, help="how many seeds")
    parser.add_argument("--keep", nargs=2, metavar=("SEED", "DIR"), help="write one seed's files")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ["ROADPART_HOME"] = home
        if arguments.keep:
            keep(int(arguments.keep[0]), Path(arguments.keep[1]))
            return
        seeds = range(arguments.first, arguments.first + arguments.count)
        with multiprocessing.get_context("spawn").Pool(PROCESSES) as pool:
            report(dict(zip(seeds, pool.map(trial, seeds, chunksize=5), strict=True)))


if __name__ == "__main__":
    main()
