"""Made-up months of readings with a daily rhythm."""

import numpy as np
import pandas as pd

from roadpart.analysis.summary.timeline import faulty_runs
from roadpart.traffic.history.selection import Selection
from roadpart.views.exports.dataframes import daily_table


def months(start="2024-03-01", days=42, ids="ABC", every="h", seed=0):
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=every)[:-1]
    table = pd.MultiIndex.from_product([list(ids), times], names=["id", "time"]).to_frame(False)
    random, hour = np.random.default_rng(seed), table["time"].dt.hour
    usual = 110 - 100 * np.cos((hour - 2) / 12 * np.pi)
    return table.assign(count=random.poisson(usual), speed=random.integers(25, 55, len(table)))


def on(table, id_, first, last=None):
    return (table["id"] == id_) & table["time"].dt.strftime("%F").between(first, last or first)


def during(table, id_, start, end):
    return (table["id"] == id_) & table["time"].between(start, end, inclusive="left")


def runs(town, mode=""):
    found = faulty_runs(town, Selection(mode=mode))
    return [(run.sensor, f"{run.start:%F %R}", f"{run.end:%F %R}", run.fault) for run in found]


def left_out(town):
    days = daily_table(town.streets, town.traffic).query("left_out != ''")
    return set(zip(days["source_id"], days["date"], days["left_out"], strict=True))
