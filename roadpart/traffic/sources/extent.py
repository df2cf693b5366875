"""Where traffic was measured, for traffic that comes with no streets."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from roadpart._support.language import tr
from roadpart._support.messages.cautions import Caution
from roadpart.errors import InputError
from roadpart.streets.area import Area, round_shapes
from roadpart.streets.geometry import Shapes
from roadpart.streets.model import COLUMNS, Streets
from roadpart.streets.topology.pieces import make_keys
from roadpart.tables.shapes import are_degrees
from roadpart.traffic.inputs import Inputs, opened, recognise
from roadpart.traffic.read import site_of
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.sources.gps.fixes import all_fixes
from roadpart.traffic.sources.sensors.first_pass import gather
from roadpart.traffic.sources.sensors.placing.locations import Site
from roadpart.traffic.sources.sensors.spool import spool_in
from roadpart.traffic.sources.tomtom import job_sensors

_FIXES_ROUNDED_TO = 2  # decimals of a degree, so that the area gives away no trip's ends


def traffic_area(files: Sequence[Path], options: ReadOptions, locations: Path | None) -> Area:
    """Return the area round the sensors or the traces in these files."""
    log, options = ReadLog(), replace(options, timezone=options.timezone or "UTC", places={})
    no_streets = Streets(gpd.GeoDataFrame(columns=list(COLUMNS)), make_keys("", [], []), "")
    site = site_of(no_streets, locations, options, log)
    with opened(files, options, log) as inputs:
        recognise(inputs, site)
        shapes = _shapes(inputs, site)
    # Sensors that were never surveyed are often listed at 0, 0.
    shapes = shapes[np.nan_to_num(shapely.bounds(shapes)).any(axis=1)]
    if not len(shapes):
        raise InputError.tr(
            "{file}: it does not say where its sensors are, so their streets cannot be fetched. "
            "Give their positions (--locations FILE), or name a place or a street file.",
            file=log.source,
        )
    distinct = shapely.from_wkb(np.unique(shapely.to_wkb(shapes)))
    area, astray = round_shapes(distinct, tr("The sensors' area"))
    if not astray:
        return area
    note = Caution.FAR_POSITIONS(
        n=astray,
    )
    return replace(area, notes=(note,))


def _shapes(inputs: Inputs, site: Site) -> Shapes:
    if inputs.jobs:
        return np.asarray(job_sensors(inputs.jobs)["shape"].dropna(), object)
    if inputs.readers:
        with spool_in(inputs.scratch) as spool:
            return np.asarray(gather(inputs.readers, spool, site)["shape"].dropna(), object)
    cells = [np.empty((0, 2))]
    for fixes in all_fixes(inputs.traces, inputs.tracks, site):
        points = fixes[["lon", "lat"]].round(_FIXES_ROUNDED_TO).drop_duplicates().to_numpy()
        cells.append(points[are_degrees(points)])
    return np.asarray(shapely.points(np.vstack(cells)))
