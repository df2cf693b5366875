"""Plant faults and real changes in Berlin's readings, and count the hours that are left out.

    python -m benchmarks.planted_faults [--tuning]

The score is of July to December. Thresholds are chosen on January to May, which `--tuning` shows.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import real_data
from roadpart.town import Town
from roadpart.traffic.history.replay import selected_readings
from roadpart.traffic.history.selection import Selection

FAULTS = ("outage", "stuck hours", "spike", "dead days", "stuck days", "absurd days")
CHANGES = ("closed hours", "closed weeks", "calmed weeks")
HOLIDAYS = ("01-01", "03-30", "04-02", "05-01", "05-10", "05-21", "10-03", "12-25", "12-26")
TUNING, SCORED = range(1, 6), range(7, 13)
DAYTIME = (7, 19)
SHORTEST_RECORD = 28  # days


def planted(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Return hourly rows with their `count` changed, and each one's `kind` and `event`.

    Each sensor gets an outage of 3 to 12 daytime hours, and one event of another kind on other
    days. `event` numbers them, and is -1 on the rows that are as they were.
    """
    random, others = np.random.default_rng(seed), (*FAULTS[1:], *CHANGES)
    day, hour = rows["time"].dt.floor("D").to_numpy(), rows["time"].dt.hour.to_numpy()
    counts, events = rows["count"].to_numpy(copy=True), np.full(len(rows), -1)
    kinds = np.where(rows["time"].dt.strftime("%m-%d").isin(HOLIDAYS), "holiday", "other")
    kinds = kinds.astype(object)
    for number, own in enumerate(rows.groupby("id").indices.values()):
        if len(np.unique(day[own])) < SHORTEST_RECORD:
            continue
        free = own
        for event, kind in enumerate((others[number % len(others)], "outage"), 2 * number):
            if kind.endswith(("days", "weeks")):
                days = np.unique(day[free])
                length = random.integers(1, 6) if kind.endswith("days") else random.integers(14, 43)
                length = min(length, len(days) // 2)
                at = free[np.isin(day[free], days[random.integers(len(days) - length) :][:length])]
            else:
                length = 1 if kind == "spike" else random.integers(3, 13)
                length = max(length, 6) if kind == "stuck hours" else length
                first = random.integers(DAYTIME[0], DAYTIME[1] - length + 1)
                window = free[(hour[free] >= first) & (hour[free] < first + length)]
                days, hours = np.unique(day[window], return_counts=True)
                at = window[day[window] == random.choice(days[hours == hours.max()])]
            counts[at] = _counts(kind, counts[at], random)
            kinds[at], events[at] = kind, event
            free = free[~np.isin(day[free], day[at])]
    return rows.assign(count=counts, kind=kinds, event=events)


def _counts(kind: str, counts: np.ndarray, random: np.random.Generator) -> np.ndarray | int:
    """Return what a sensor reports in place of these counts."""
    return {
        "outage": 0,
        "dead": 0,
        "stuck": max(counts[0], 1),
        "spike": random.choice([9999, 40000, 65535]),
        "absurd": counts * random.integers(4, 21),
        "closed": random.poisson(counts * 0.02),
        "calmed": random.binomial(counts, 0.55),
    }[kind.split(maxsplit=1)[0]]


def used_hours(town: Town, selection: Selection) -> pd.MultiIndex:
    """Return the sensor and time of each count that goes into the typical week."""
    history = town.traffic.dated
    ids = history.modes["motor"].feeds.drop_duplicates("channel").set_index("channel")["source_id"]
    batches = [rows.part(np.isfinite(rows.flow)) for rows in selected_readings(history, selection)]
    channel = np.concatenate([rows.channel for rows in batches])
    seconds = np.concatenate([rows.seconds for rows in batches])
    return pd.MultiIndex.from_arrays([ids[channel], pd.to_datetime(seconds, unit="s")])


def scores(town: Town, rows: pd.DataFrame) -> pd.DataFrame:
    """Return, for each kind, its hours and events, and the share of each that is left out.

    An event counts as left out only if all its hours are. Sensors on no street do not count.
    """
    keys = pd.MultiIndex.from_frame(rows[["id", "time"]])
    rows = rows.assign(left_out=~keys.isin(used_hours(town, Selection())))
    rows = rows[rows["id"].isin(town.traffic.directions["source_id"])]
    hours = rows.groupby("kind")["left_out"].agg(hours="size", hours_left_out="mean")
    events = rows[rows["event"] >= 0].groupby(["kind", "event"])["left_out"].all()
    return hours.join(events.groupby("kind").agg(events="size", events_left_out="mean"))


def trial(data: Path, scratch: Path, seed: int, months: range = SCORED) -> pd.DataFrame:
    """Return the `scores` of one planting in some months of Berlin."""
    rows = real_data.berlin_rows(data)
    rows = planted(rows[rows["time"].dt.month.isin(months)].reset_index(drop=True), seed)
    return scores(real_data.berlin(data, scratch, rows.drop(columns=["kind", "event"])), rows)


def main() -> None:
    """Print the totals and the shares, over three plantings."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    months = TUNING if parser.parse_args().tuning else SCORED
    with tempfile.TemporaryDirectory() as folder:
        trials = pd.concat(trial(real_data.FOLDER, Path(folder), n, months) for n in (1, 2, 3))
    print("| Kind | Events | Left out whole | Hours | Left out |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for kind in (*FAULTS, *CHANGES, "holiday", "other"):
        own, cells = trials.loc[kind], []
        for unit in ("events", "hours"):
            total = own[unit].sum()
            left_out = (own[unit] * own[f"{unit}_left_out"]).sum()
            cells += [f"{total:,.0f}", f"{left_out / total:.2%}"] if total else ["", ""]
        print("|", " | ".join([kind, *cells]), "|")


if __name__ == "__main__":
    main()
