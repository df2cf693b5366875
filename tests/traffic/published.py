"""Read a town's figures by street name, and make up traffic with a known answer."""

import numpy as np
import pandas as pd

import roadpart
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import Settings
from roadpart.traffic.model import BIN_KMH, BINS

STREETS = """id,name,start_lon,start_lat,end_lon,end_lat
{},Alder Road,13.400,52.5,13.4018,52.5
{},Birch Lane,13.400,52.502,13.4018,52.502
{},Cedar Way,13.400,52.504,13.4018,52.504
"""
NAMES = ["Alder Road", "Birch Lane", "Cedar Way"]
LATITUDES = [52.5, 52.502, 52.504]


def build(folder, files, ids="ABC", streets=None, **options):
    """Load these tables, by file name, on three streets that run east."""
    (folder / "streets.csv").write_text(
        STREETS.format(*ids) if streets is None else streets.to_csv(index=False)
    )
    files = files if isinstance(files, dict) else {"counts.csv": files}
    for name, content in files.items():
        text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    if "locations.csv" in files:
        options["locations"] = folder / "locations.csv"
    traffic = [folder / name for name in files if name != "locations.csv"]
    return roadpart.load_town(folder / "streets.csv", traffic, **options)


def rows_of(town, street):
    names = town.segments["name"][town.traffic.directions["position"]]
    return np.flatnonzero(names.str.lower() == street.lower())


def flows(town, street):
    """Return a street's curves, one row a direction, with east first."""
    rows = rows_of(town, street)
    lines = town.segments.geometry[town.traffic.directions["position"][rows]]
    runs_west = np.array([line.coords[0][0] > line.coords[-1][0] for line in lines], bool)
    westward = town.traffic.directions["direction"][rows].to_numpy() ^ runs_west
    return town.traffic.curves[rows[np.argsort(westward)]]


def at(town, street, hour, day=0):
    """Return each direction's vehicles an hour at one time."""
    return flows(town, street)[:, int((24 * day + hour) * 60 // town.traffic.step_minutes)].tolist()


def a_day(town, street):
    return 24 * np.nansum(np.nanmean(flows(town, street), axis=1))


def mean_speed(town, street):
    return (
        town.traffic.histograms[rows_of(town, street)] @ (BIN_KMH * (np.arange(BINS) + 0.5))
    ).mean()


def measured(town):
    return set(town.segments["name"][town.traffic.directions["position"]])


def said(town):
    report = town.traffic.report
    return " ".join([*report.notes, *(guess.text for guess in report.guesses), *report.warnings])


def counts(ids="ABC", minutes=60, days=7, seed=0, start="2025-03-17"):
    """Return `id`, `time` and Poisson `count`s that peak by day, and a mean `speed`."""
    times = pd.date_range(start, periods=days * 1440 // minutes, freq=f"{minutes}min")
    table = pd.MultiIndex.from_product([list(ids), times], names=["id", "time"]).to_frame(
        index=False
    )
    hour = table["time"].dt.hour.to_numpy()
    rate = 20 + 400 * np.exp(-(((hour - 13) / 5) ** 2))
    rng = np.random.default_rng(seed)
    return table.assign(
        count=rng.poisson(rate * minutes / 60), speed=rng.integers(42, 53, len(table))
    )


def assert_gives(town, *tables, minutes=60, ids="ABC"):
    """Check every street against pandas. One table is one direction, east first."""
    step = town.traffic.step_minutes
    for id_, street in zip(ids, NAMES, strict=False):
        expected = []
        for table in tables:
            own = table[table["id"] == id_]
            slot = (
                own["time"].dt.day_of_week * 1440 + own["time"].dt.hour * 60 + own["time"].dt.minute
            ) // step
            means = own["count"].groupby(slot).mean() * 60 / minutes
            expected.append(means.reindex(range(town.traffic.curves.shape[1])))
        np.testing.assert_allclose(flows(town, street), expected, rtol=1e-5)


def seen(town, **settings):
    return viewed(town, Settings(**settings))
