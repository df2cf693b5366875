"""Chicago's shuttle buses, from their files to clusters."""

import re
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.loading import load_town
from tests.traffic.drives import in_metres


@pytest.fixture(scope="module")
def town(shared):
    return load_town(shared / "chicago" / "streets.parquet", shared / "chicago" / "gps.csv.gz")


@pytest.fixture(scope="module")
def fixes(shared):
    return pd.read_csv(shared / "chicago" / "gps.csv.gz")


def slots(seconds, town):
    """Return the number of each time's slot since a Monday, on Chicago's clock."""
    local = pd.to_datetime(seconds, unit="s", utc=True).dt.tz_convert("America/Chicago")
    since = local.dt.tz_localize(None) - pd.Timestamp("2011-03-28")
    return since // pd.Timedelta(minutes=town.traffic.step_minutes)


@pytest.fixture(scope="module")
def crossings(town, fixes):
    """Count as a roadside observer would: raw steps that cross a line drawn over the street."""
    lines, _ = in_metres(town.streets)
    points = gpd.GeoSeries.from_xy(fixes["lon"], fixes["lat"], crs="EPSG:4326")
    xy = points.to_crs(town.segments.estimate_utm_crs()).get_coordinates().to_numpy()
    fix = np.flatnonzero(fixes["trip"].diff(-1) == 0)
    steps = shapely.linestrings(np.stack([xy[fix], xy[fix + 1]], axis=1))

    long = np.flatnonzero(shapely.length(lines) > 100)
    middle, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[long], share, normalized=True))
        for share in (0.5, 0.501)
    )
    forward = (ahead - middle) / np.linalg.norm(ahead - middle, axis=1, keepdims=True)
    across = forward[:, np.newaxis, ::-1] * [(-1, 1), (1, -1)]
    gates, sight = (shapely.linestrings(middle[:, np.newaxis] + across * m) for m in (40, 60))
    # An observer could not tell two neighbouring streets apart.
    alone = np.bincount(shapely.STRtree(lines).query(sight, "intersects")[0]) == 1
    gate, step = shapely.STRtree(steps).query(gates, "intersects")
    gate, fix = gate[alone[gate]], fix[step[alone[gate]]]
    move = xy[fix + 1] - xy[fix]
    return pd.DataFrame(
        {
            "position": long[gate],
            "direction": ((move * forward[gate]).sum(axis=1) < 0).astype(int),
            "t": fixes["t"].to_numpy()[fix],
            "kmh": 3.6 * np.linalg.norm(move, axis=1) / np.diff(fixes["t"])[fix],
        }
    )


def busy_directions(town, crossings):
    rows = town.traffic.directions.reset_index().set_index(["position", "direction"])["index"]
    groups = crossings.groupby(["position", "direction"])
    busy = [(rows[key], seen) for key, seen in groups if len(seen) >= 50]
    assert len(busy) > 20
    return busy


def test_every_fix_is_accounted_for_and_most_are_used(town):
    report = town.traffic.report
    assert report.rows_read == 118_360 == report.rows_used + sum(report.rows_skipped.values())
    assert report.rows_used > 0.95 * report.rows_read
    assert town.timezone == "America/Chicago"


def test_curves_agree_with_a_roadside_count(town, fixes, crossings):
    week = town.traffic.curves.shape[1]
    running = np.bincount(slots(fixes["t"], town).unique() % week, minlength=week)
    hours = running * town.traffic.step_minutes / 60
    errors = []
    for row, seen in busy_directions(town, crossings):
        counted = np.bincount(slots(seen["t"], town) % week, minlength=week)
        passages = np.nan_to_num(town.traffic.curves[row]) * hours
        errors.append(np.abs(passages - counted).sum() / counted.sum())
    assert np.median(errors) < 0.02
    assert np.quantile(errors, 0.9) < 0.1
    assert np.isnan(town.traffic.curves[:, running == 0]).all()


def test_speeds_agree_with_a_roadside_radar(town, crossings):
    means = town.traffic.histograms @ (np.arange(32) * 5 + 2.5)
    pairs = [(means[row], seen["kmh"].mean()) for row, seen in busy_directions(town, crossings)]
    whole_street, middle = np.transpose(pairs)
    # A whole street includes the waits at its ends, so it is somewhat slower than its middle.
    assert 0.7 < np.median(whole_street / middle) < 1.02
    assert np.corrcoef(whole_street, middle)[0, 1] > 0.7


def test_the_bus_routes_are_clustered_and_other_streets_are_not(town, crossings):
    numbers = find_clusters(town, Settings(k=5)).numbers
    seen = crossings["position"].value_counts()
    assert numbers[seen.index[seen >= 50]].all()
    assert set(numbers) == {0, 1, 2, 3, 4, 5}
    assert (numbers == 0).mean() > 0.8


@pytest.mark.parametrize("form", ["csv", "gpx"])
def test_no_vehicle_id_or_position_reaches_the_town_file(shared, fixes, tmp_path, form):
    rows = fixes[fixes["trip"] < 20].assign(
        trip=lambda rows: "PLATE" + rows["trip"].astype(str),
        t=lambda rows: pd.to_datetime(rows["t"], unit="s").dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
    )
    rows.loc[5, "lat"], rows.loc[9, "t"] = 41.123456, "soon"
    rows = pd.concat([rows, rows[-1:]])
    path = tmp_path / f"fleet.{form}"
    if form == "csv":
        rows.to_csv(path, index=False)
    else:
        point = '<trkpt lat="{0.lat}" lon="{0.lon}"><time>{0.t}</time></trkpt>\n'
        tracks = (
            f"<trk><name>{name}</name><trkseg>{''.join(map(point.format, trip.itertuples()))}"
            "</trkseg></trk>"
            for name, trip in rows.groupby("trip")
        )
        path.write_text(f"<gpx>{''.join(tracks)}</gpx>")

    town = load_town(shared / "chicago" / "streets.parquet", path)
    town.save(tmp_path / "town.roadpart")

    assert len(town.traffic.report.rows_skipped) >= 3
    told = repr(town.traffic.report) + town.traffic.directions.to_csv()
    assert not re.search(r"PLATE|41\.\d{3}|87\.\d{3}", told)
    with zipfile.ZipFile(tmp_path / "town.roadpart") as archive:
        stored = b"".join(map(archive.read, archive.namelist()))
    assert not re.search(rb"PLATE|41\.123456", stored)
