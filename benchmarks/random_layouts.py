"""Publish a known town in random layouts, and count how many are read correctly with no flags.

python -m benchmarks.random_layouts                      seeds 0 to 1999
python -m benchmarks.random_layouts 0-199 512            some seeds
python -m benchmarks.random_layouts --where shape=long   those with a feature
python -m benchmarks.random_layouts 58 --keep DIR        keep the files and the truth in DIR/58
python -m benchmarks.random_layouts --read-back          check the generator, without roadpart

The exit status is 1 if any layout is wrong or falsely refused.
"""

import argparse
import json
import multiprocessing
import os
import shlex
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.layouts.files import Case, publish
from benchmarks.layouts.judge import ARMS, Judgement, Verdict, judge, judge_generator
from benchmarks.layouts.layout import draw_layout

DETAIL_WIDTH = 170


def trial(seed: int, *, keep: Path | None, reads_back: bool) -> Judgement:
    """Publish one seed, and judge what roadpart, or else `read_back`, makes of it."""
    with tempfile.TemporaryDirectory() as temporary:
        case = publish(draw_layout(seed), keep / str(seed) if keep else Path(temporary))
        judgement = judge_generator(case) if reads_back else judge(case)
        if keep:
            write_truth(case)
            command = shlex.join(["roadpart", *case.build_arguments(), "--out", "town.roadpart"])
            features = " ".join(f"{name}={value}" for name, value in features_of(seed))
            print(f"{seed}: {features}\n{command}\n{judgement.verdict}  {judgement.detail}\n")
        return judgement


def features_of(seed: int) -> list[tuple[str, str]]:
    """Return each feature of a seed's layout, with its value as it is printed."""
    return [(name, repr(value).strip("'")) for name, value in draw_layout(seed).features()]


def write_truth(case: Case) -> None:
    """Write a case's layout, readings and typical weeks beside its files."""
    folder = case.streets.parent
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


def print_by_feature(judgements: dict[int, Judgement]) -> None:
    """Print how many layouts with each value of each feature got each verdict."""
    rows = pd.DataFrame(
        [
            (feature, value, judgement.verdict.value)
            for seed, judgement in judgements.items()
            for feature, value in features_of(seed)
        ],
        columns=["feature", "value", "verdict"],
    )
    tally = pd.crosstab([rows["feature"], rows["value"]], rows["verdict"])
    tally = tally.reindex(columns=[verdict.value for verdict in Verdict], fill_value=0)
    right = tally[Verdict.RIGHT.value] + tally[Verdict.NEEDLESS_QUESTION.value]
    tally["% right"] = (100 * right / tally.sum(axis=1)).round().astype(int)
    print(tally.rename_axis(columns=None).to_string())


def print_by_verdict(judgements: dict[int, Judgement]) -> None:
    """Print the seeds that were not simply right, and the tally of all."""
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


def seed_range(text: str) -> range:
    """Return the seeds of "7" or "0-99"."""
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> None:
    """Judge the chosen seeds."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("seeds", nargs="*", type=seed_range, default=[range(2000)], metavar="SEEDS")
    parser.add_argument("--where", action="append", default=[], metavar="FEATURE=VALUE")
    parser.add_argument("--keep", type=Path, metavar="DIR")
    parser.add_argument("--read-back", action="store_true")
    parser.add_argument("--processes", type=int, default=os.cpu_count() or 1)
    arguments = parser.parse_args()
    seeds = [
        seed
        for seed in sorted(set().union(*arguments.seeds))
        if set(arguments.where) <= {"=".join(pair) for pair in features_of(seed)}
    ]
    if not seeds:
        parser.error("no seed has those features. They are listed in benchmarks/layouts/layout.py")
    if arguments.processes < 1:
        parser.error("--processes must be at least 1")

    judge_seed = partial(trial, keep=arguments.keep, reads_back=arguments.read_back)
    with tempfile.TemporaryDirectory() as home:
        os.environ["ROADPART_HOME"] = home
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with ProcessPoolExecutor(arguments.processes, multiprocessing.get_context("spawn")) as pool:
            judgements = dict(zip(seeds, pool.map(judge_seed, seeds), strict=True))
    if not arguments.keep:
        print_by_feature(judgements)
    print_by_verdict(judgements)
    raise SystemExit(any(judgement.verdict.is_failure for judgement in judgements.values()))


if __name__ == "__main__":
    main()
