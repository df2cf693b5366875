"""Parallel streets 222 m apart, with eight weeks of counts that tests change at will."""

import numpy as np
import pandas as pd

import roadpart
from tests.traffic.published import build

BEFORE, AFTER = "2024-09-02..2024-09-29", "2024-09-30..2024-10-27"  # 3 October is a holiday


def readings(count=12, seed=0):
    """Half of the streets peak in the morning and are slow. The others are the reverse."""
    times = pd.date_range("2024-09-02", "2024-10-27 23:00", freq="h")
    rows = pd.MultiIndex.from_product([range(count), times], names=["n", "time"]).to_frame(False)
    random, is_first_kind = np.random.default_rng(seed), rows["n"] < count / 2
    peak = np.exp(-(((rows["time"].dt.hour - np.where(is_first_kind, 8, 18)) / 3) ** 2))
    usual = (40 + 300 * peak) * np.where(rows["time"].dt.day_of_week < 5, 1, 0.5)
    speed = np.where(is_first_kind, 30, 55) + random.integers(-4, 5, len(rows))
    return rows.assign(id="S" + rows["n"].astype(str), count=random.poisson(usual), speed=speed)


def later(rows, *streets):
    return (rows["time"] >= AFTER[:10]) & (rows["n"].isin(streets) if streets else True)


def scaled(rows, which, factor):
    return rows.assign(count=np.where(which, np.round(rows["count"] * factor), rows["count"]))


def town_of(folder, rows, names="Street {}"):
    numbers = np.arange(rows["n"].max() + 1)
    latitudes = 52.5 + 0.002 * numbers
    ends = {"start_lon": 13.4, "start_lat": latitudes, "end_lon": 13.402, "end_lat": latitudes}
    labels = {"id": [f"S{n}" for n in numbers], "name": [names.format(n) for n in numbers]}
    return build(folder, rows.drop(columns="n"), streets=pd.DataFrame(labels | ends))


def compared(folder, rows, **options):
    result = roadpart.change(town_of(folder, rows), BEFORE, AFTER, **options)
    return result, result.to_geodataframe().set_index("source_id")
