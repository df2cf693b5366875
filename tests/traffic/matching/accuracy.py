"""Put sensors on known segments, add noise, and see how many are matched back."""

import numpy as np
import shapely

from roadpart.traffic.matching.sensor_shapes import match_geometries
from tests.traffic.drives import in_metres

SENSORS = 1500


def _sensors(streets, rng, shortest_m=0):
    lines, to_degrees = in_metres(streets)
    position = rng.choice(np.flatnonzero(shapely.length(lines) >= shortest_m), size=SENSORS)
    direction = rng.integers(2, size=SENSORS) * ~streets.segments["oneway"].to_numpy()[position]
    drawn = np.where(direction, shapely.reverse(lines[position]), lines[position])
    return 2 * position + direction, drawn, to_degrees


def _share_right(matches, channel):
    """A sensor is right if it feeds its own segment and direction, and no other."""
    right = 2 * matches["position"] + matches["direction"] == channel[matches["item"]]
    return right.groupby(matches["item"]).all().sum() / SENSORS


def points_right(streets, per_axis_m, shortest_m=0):
    rng = np.random.default_rng(0)
    channel, drawn, to_degrees = _sensors(streets, rng, shortest_m)
    at = shapely.length(drawn) * rng.uniform(0.3, 0.7, SENSORS)
    here, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(drawn, at + step)) for step in (0, 1)
    )
    headings = np.degrees(np.arctan2(*(ahead - here).T)) + rng.normal(0, 10, SENSORS)
    points = shapely.points(to_degrees(here + rng.normal(0, per_axis_m, here.shape)))
    return _share_right(match_geometries(streets, points, headings), channel)


def lines_right(streets, per_axis_m):
    rng = np.random.default_rng(0)
    channel, drawn, to_degrees = _sensors(streets, rng)
    shift = rng.normal(0, per_axis_m, (SENSORS, 2)).repeat(shapely.get_num_points(drawn), axis=0)
    lines = shapely.transform(drawn, lambda xy: to_degrees(xy + shift))
    return _share_right(match_geometries(streets, lines), channel)
