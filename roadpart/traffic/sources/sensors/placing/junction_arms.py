"""Counts at a junction: each approach is the traffic on the arm by which it enters."""

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linear_sum_assignment

from roadpart._support.arrays import Vector
from roadpart._support.thresholds import reading as thresholds
from roadpart.streets.geometry import ends, flattener
from roadpart.streets.model import Streets
from roadpart.traffic.schema.directions import UNCLEAR, UNSTATED
from roadpart.traffic.sources.sensors.placing.ids import FOUND

_AT_RIGHT_ANGLES = 0.5  # the most that the cosine between two streets that cross can be


def with_arms(sensors: pd.DataFrame) -> pd.DataFrame:
    """Mark the sensors `at_junction`, and those whose id has `several_streets`.

    The second kind is labelled with its direction too, so that each arm can be placed by hand.
    """
    labels = sensors["label"]
    has_turns = (sensors["turn"] != "").groupby(labels).transform("any").astype(bool)
    bearings = sensors["bearing"].where(sensors["left_out"] == "").groupby(labels)
    turned = np.radians(sensors["bearing"] - bearings.transform("first"))
    crosses = (np.abs(np.cos(turned)) < _AT_RIGHT_ANGLES).groupby(labels).transform("any")
    # With no turns, two directions at right angles may be the names of a road's two ways.
    several = crosses & (has_turns | (bearings.transform("nunique") > 2))
    several |= has_turns & (sensors["sense"] == UNCLEAR)
    several &= sensors["direction"] != ""
    return sensors.assign(
        at_junction=has_turns | several,
        several_streets=several,
        label=labels.where(~several, labels + " " + sensors["direction"]),
        sense=sensors["sense"].where(~several, UNSTATED),
    )


def on_arms(streets: Streets, sensors: pd.DataFrame) -> pd.DataFrame:
    """Return the feeds of the approaches that have a bearing, and a point near a junction."""
    are_points = shapely.get_dimensions(sensors["shape"].to_numpy()) == 0
    approaches = sensors[sensors["at_junction"] & sensors["bearing"].notna() & are_points]
    if approaches.empty:
        return pd.DataFrame(columns=FOUND, dtype=int)
    metres = flattener(streets.segments.geometry.to_numpy())
    entries, rows = (
        _entries(streets, shapely.transform(streets.segments.geometry.to_numpy(), metres)),
        [],
    )
    for _, own in approaches.groupby(shapely.to_wkb(approaches["shape"].to_numpy())):
        arms = _arms_near(entries, metres(shapely.get_coordinates(own["shape"].iloc[0]))[0])
        bearings = own["bearing"].unique()
        off = np.abs((bearings[:, None] - arms["bearing"].to_numpy() + 180) % 360 - 180)
        for one, arm in zip(*linear_sum_assignment(np.minimum(off, 90)), strict=True):
            if off[one, arm] <= thresholds.ARM_DEGREES:
                feed = arms["position"].iloc[arm], arms["direction"].iloc[arm]
                rows += [(sensor, *feed) for sensor in own.index[own["bearing"] == bearings[one]]]
    return pd.DataFrame(rows, columns=FOUND, dtype=int)


def _entries(streets: Streets, lines: np.ndarray) -> pd.DataFrame:
    """Return each way into a junction of three or more arms, with its end point and its bearing."""
    segments, parts = streets.segments, []
    reach = np.minimum(shapely.length(lines), thresholds.ARM_M)
    for direction, (node, origin) in enumerate((("v", "u"), ("u", "v"))):
        end = ends(lines)[1 - direction]
        before = shapely.line_interpolate_point(
            lines, reach if direction else shapely.length(lines) - reach
        )
        east, north = (end - shapely.get_coordinates(before)).T
        entries = {
            "position": np.arange(len(lines)),
            "direction": direction,
            "node": segments[node].to_numpy(),
            "origin": segments[origin].to_numpy(),
            "x": end[:, 0],
            "y": end[:, 1],
            "bearing": np.degrees(np.arctan2(east, north)),
            "is_open": ~segments["oneway"].to_numpy() | (direction == 0),
        }
        parts.append(pd.DataFrame(entries))
    table = pd.concat(parts, ignore_index=True)
    return table[table.groupby("node")["node"].transform("size") > 2]


def _arms_near(entries: pd.DataFrame, point: Vector) -> pd.DataFrame:
    """Return the ways into the nearest junction, which has several nodes on a dual carriageway."""
    distance = np.hypot(entries["x"] - point[0], entries["y"] - point[1])
    if entries.empty or distance.min() > thresholds.JUNCTION_M:
        return entries[:0]
    near = entries[distance <= distance.min() + thresholds.JUNCTION_WIDTH_M]
    return near[near["is_open"] & ~near["origin"].isin(near["node"])]
