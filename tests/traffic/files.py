"""A small town and its traffic, and the same figures worked out in plain pandas."""

from functools import cache

import numpy as np
import pandas as pd

from roadpart.loading import add_traffic
from roadpart.traffic.read_options import ReadOptions
from roadpart.views.exports.dataframes import curves_table, speeds_table
from tests.streets.shapes import streets_of

IDS = ["007", "Église", "12500001234567"]
# West to east, then east to west, then south to north.
LINES = [[(0, 0), (200, 0)], [(400, 0), (200, 0)], [(200, 0), (200, 300)]]


@cache
def streets():
    return streets_of(LINES, id=IDS)


def readings(start="2024-03-10", periods=96, every="h"):
    times = pd.date_range(start, periods=periods, freq=every)
    table = pd.MultiIndex.from_product([IDS, times], names=["id", "time"]).to_frame(index=False)
    random = np.random.default_rng(0)
    return table.assign(
        count=random.integers(0, 1500, len(table)),
        speed_kmh=random.integers(10, 70, len(table)) + 0.5,
    )


def write(folder, content, name="counts.csv", **csv):
    path = folder / name
    if isinstance(content, pd.DataFrame):
        content.to_csv(path, index=False, **csv)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def load(files, on=None, locations=None, **choices):
    return add_traffic(on or streets(), files, ReadOptions(**choices), locations=locations)


def curves(town, by=("source_id",)):
    table = curves_table(town.streets, town.traffic)
    return table.astype(dict.fromkeys(by, str)).groupby([*by, "minute_of_week"])["value"].mean()


def speeds(town):
    table = speeds_table(town.streets, town.traffic).astype({"source_id": str})
    shares = table.groupby(["source_id", "low_kmh"])["share"].mean()
    return shares[shares > 1e-9]


def by_text_id(figures):
    ids = figures.index.levels[0].astype(str)
    return figures.set_axis(figures.index.set_levels(ids, level=0)).sort_index()


def slot_means(ids, times, values, step):
    minute = times.dt.day_of_week * 1440 + times.dt.hour * 60 + times.dt.minute
    return by_text_id(values.groupby([ids, minute // step * step]).mean().dropna())


def bin_shares(ids, speed, vehicles):
    totals = by_text_id(vehicles.groupby([ids, (speed // 5 * 5).clip(upper=155)]).sum())
    totals = totals[totals > 0]
    return totals / totals.groupby(level=0).transform("sum")


def assert_same(ours, expected):
    assert ours.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(ours, expected, rtol=1e-4, atol=1e-7)


def assert_reads_as(town, table, step=60, per_hour=1):
    ids, count = table["id"], table["count"]
    assert_same(curves(town), slot_means(ids, table["time"], count * per_hour, step))
    assert_same(speeds(town), bin_shares(ids, table["speed_kmh"], count))


def fed(town):
    """Return (id, index of the line in `LINES`, whether travel follows that line)."""
    keys = town.streets.keys.query("column == 'id'").set_index("position")
    return {
        (source, IDS.index(keys["key"][position]), direction == keys["direction"][position])
        for position, direction, source in town.traffic.directions.to_numpy().tolist()
    }
