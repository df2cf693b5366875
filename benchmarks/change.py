"""Whether `change` cries wolf, and whether it finds a planted cut, beside a t-test.

    python -m benchmarks.change [FOLDER OF THE REAL DATA]

Four weeks are compared with the next four, at dates drawn at random. For the planted cut, a tenth
of the sensors lose a quarter of their vehicles from that date, and the town is built again from
its rows. The t-test is Welch's, on each direction's daily totals, at 5 %.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind

import roadpart
from benchmarks import real_data
from roadpart.analysis.change.comparison import Change, find_change
from roadpart.analysis.change.question import ChangeQuestion
from roadpart.town import Town
from roadpart.views.exports.dataframes import daily_table

DAYS, CUT, SHARE_PLANTED, LEAST_STREETS = 28, 0.25, 0.1, 5
Planter = Callable[[set[str], date], Town]


@dataclass(frozen=True)
class Trial:
    """One date: the town as it was, and the rows of the directions that were given a cut."""

    untouched: Change
    flagged_by_t: pd.Series
    planted: pd.DataFrame
    found_by_t: pd.Series


def berlin(data: Path, scratch: Path) -> tuple[Town, Planter]:
    """Return Berlin, and a way to build it with a cut."""
    rows = real_data.berlin_rows(data)

    def plant(sensors: set[str], day: date) -> Town:
        near = rows[(rows["time"] - pd.Timestamp(day)).abs() < pd.Timedelta(days=3 * DAYS)]
        is_cut = near["id"].isin(sensors) & (near["time"] >= pd.Timestamp(day))
        counts = np.random.default_rng(0).binomial(near["count"], 1 - CUT * is_cut)
        return real_data.berlin(data, scratch, near.assign(count=counts))

    return real_data.berlin(data, scratch, rows), plant


def chateaubourg(data: Path, scratch: Path) -> tuple[Town, Planter]:
    """Return Châteaubourg, and a way to build it with a cut."""
    folder = data / "chateaubourg"
    rows = pd.read_csv(folder / "traffic_18_sensors.csv.gz").dropna(subset="date")
    counts = [f"{kind}{side}" for kind in ("car", "heavy") for side in ("", "_lft", "_rgt")]

    def plant(sensors: set[str], day: date) -> Town:
        is_cut = rows["segment_id"].astype(str).isin(sensors) & (rows["date"] >= str(day))
        cut = rows.assign(**{name: rows[name] * (1 - CUT * is_cut) for name in counts})
        cut.to_parquet(scratch / "rows.parquet")
        return roadpart.load_town(folder / "segments.geojson", scratch / "rows.parquet")

    return real_data.chateaubourg(data), plant


def round_date(day: date) -> ChangeQuestion:
    """Return the weeks before a date, and those from it."""
    before = day - timedelta(DAYS), day - timedelta(1)
    return ChangeQuestion((before,), ((day, day + timedelta(DAYS - 1)),))


def t_test(town: Town, day: date) -> pd.Series:
    """Return whether the test flags each sensor's direction. It has the sound, whole days."""
    days = daily_table(town.streets, town.traffic).query("left_out == '' and vehicles >= 0")
    since = (pd.to_datetime(days["date"]) - pd.Timestamp(day)).dt.days
    days = days.assign(is_after=since >= 0)[since.between(-DAYS, DAYS - 1)]
    flagged = {}
    for key, own in days.groupby(["source_id", "direction"]):
        whole = own[own["hours"] >= 0.8 * own["hours"].median()]
        samples = [whole["vehicles"][whole["is_after"] == after] for after in (False, True)]
        if min(map(len, samples)) >= 5:
            flagged[key] = ttest_ind(*samples, equal_var=False).pvalue < 0.05
    return pd.Series(flagged)


def trials(town: Town, plant: Planter, count: int, seed: int = 0) -> Iterator[Trial]:
    """Yield trials at dates that have whole periods and enough streets."""
    random, history = np.random.default_rng(seed), town.traffic.dated
    days = pd.date_range(history.first_day, history.last_day)[DAYS : 1 - DAYS].date
    for day in random.permutation(days):
        try:
            untouched = find_change(town, round_date(day))
        except roadpart.InputError:
            continue
        rows = untouched.answer.rows.dropna(subset="volume_effect")
        if rows["street"].nunique() < LEAST_STREETS:
            continue
        ids = rows["source_id"].unique()
        chosen = set(random.choice(ids, max(round(SHARE_PLANTED * len(ids)), 1), replace=False))
        sensors = {sensor for label in chosen for sensor in label.split(" + ")}
        cut = plant(sensors, day)
        found, by_t = find_change(cut, round_date(day)).answer.rows, t_test(cut, day)
        yield Trial(
            untouched,
            t_test(town, day),
            found[found["source_id"].isin(chosen)],
            by_t[by_t.index.get_level_values(0).isin(sensors)],
        )
        if not (count := count - 1):
            return


def figures(done: list[Trial]) -> dict[str, float]:
    """Return the shares over all the trials."""
    rows = pd.concat([trial.untouched.answer.rows for trial in done])
    planted = pd.concat([trial.planted for trial in done])
    errors = pd.DataFrame([trial.untouched.answer.effects["volume"].errors for trial in done])
    placed = sum(np.count_nonzero(trial.untouched.answer.later_numbers) for trial in done)
    return {
        "stand out in volume": rows["volume_changed"][rows["volume_effect"].notna()].mean(),
        "stand out in speed": rows["speed_changed"][rows["speed_effect"].notna()].mean(),
        "change kind": sum(len(trial.untouched.changed_kind) for trial in done) / placed,
        "flagged by the t-test": pd.concat([trial.flagged_by_t for trial in done]).mean(),
        "cuts found": (planted["volume_changed"] & (planted["volume_effect"] < 0)).mean(),
        "cuts found by the t-test": pd.concat([trial.found_by_t for trial in done]).mean(),
        "intervals that hold the cut": (
            (planted["volume_low"] <= -CUT) & (planted["volume_high"] >= -CUT)
        ).mean(),
        "error of the kind's trend, over the town's": (
            errors.get("kind", np.nan) / errors["town"]
        ).mean(),
    }


def main() -> None:
    """Print each town's shares, and the speeds on Leipziger Straße."""
    data = Path(sys.argv[1]) if sys.argv[1:] else real_data.FOLDER
    with tempfile.TemporaryDirectory() as scratch:
        towns = {"Berlin": berlin(data, Path(scratch))}
        towns["Châteaubourg"] = chateaubourg(data, Path(scratch))
        shares = {
            name: figures(list(trials(*made, count=20 if name == "Berlin" else 40)))
            for name, made in towns.items()
        }
    print(pd.DataFrame(shares).to_string(float_format="{:.1%}".format, na_rep=""))
    limit = ChangeQuestion("2018-02-12..2018-03-25", "2018-04-16..2018-05-27")
    rows = find_change(towns["Berlin"][0], limit).answer.rows
    rows = rows[rows["source_id"].str.contains("TE18[45]|TE35[23]")]
    print(rows.filter(regex="source_id|speed").round(1).to_string(index=False))


if __name__ == "__main__":
    main()
