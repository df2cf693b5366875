"""Find the segments that a line runs along."""

import numpy as np
import pandas as pd
import shapely

from roadpart.arrays import Matrix, Vector
from roadpart.streets.model import BACKWARD, FORWARD
from roadpart.traffic.matching.likelihood import (
    NOISE_M,
    RADIUS_M,
    WRONG_WAY_COST,
    candidates,
    distance_cost,
)
from roadpart.traffic.matching.nearby import StreetIndex, cut, least_in_runs

SAMPLE_M = 8.0
HEADING_SAMPLES = 2
ENOUGH_M = 100.0
MARKS = np.linspace(0, 1, 5)
TWIN_BONUS = 6.0
WIDEST_WARP_M = 25.0


def match_lines(index: StreetIndex, lines: np.ndarray) -> pd.DataFrame:
    """Return `item`, `position`, `direction` and `gap_m` for each segment under each line.

    A line that has the shape of one whole segment, and lies near it, is that segment. Any other
    is matched a few metres at a time.
    """
    votes = _votes(index, lines)
    runs = _runs(index, lines, votes)
    wobble = votes.groupby("item")["gap_m"].std().reindex(range(len(lines))).fillna(NOISE_M)
    twins = _twins(index, lines, np.maximum(3 * wobble.to_numpy(), NOISE_M / 4))
    gap = runs.groupby("item")["gap_m"].mean().reindex(twins["item"], fill_value=RADIUS_M)
    # A line that follows the streets exactly needs no allowance for noise.
    rival = distance_cost(gap.to_numpy()) + TWIN_BONUS * np.minimum(gap.to_numpy() * 4, 1)
    twins = twins[twins["cost"] < rival]
    return pd.concat([twins, runs[~runs["item"].isin(twins["item"])]])


def _twins(index: StreetIndex, lines: np.ndarray, slack_m: Vector) -> pd.DataFrame:
    """Return, for each line, the segment that is most like it from end to end."""
    marks = _marks(lines)
    near = index.near(marks[:, len(MARKS) // 2], RADIUS_M)
    near = near.take(least_in_runs(near.point * len(index.lengths) + near.position, near.gap))
    street = _marks(index.lines[near.position])
    senses = np.stack([street, street[:, ::-1]], axis=1)
    error = marks[near.point, np.newaxis] - senses
    shift = error.mean(axis=2, keepdims=True)
    gap = np.linalg.norm(shift[:, :, 0], axis=-1)
    # Two maps of one street differ more by a shift than in shape, unless the line is shaky.
    warp = np.sqrt(((error - shift) ** 2).sum(axis=-1).mean(axis=-1))
    cost = distance_cost(gap) + 4 * np.log1p(warp / slack_m[near.point, np.newaxis])
    cost[warp > WIDEST_WARP_M] = np.inf
    cost[:, BACKWARD] += WRONG_WAY_COST * index.oneway[near.position]
    best = least_in_runs(near.point, cost.min(axis=1))
    direction = np.where(cost[best, FORWARD] <= cost[best, BACKWARD], FORWARD, BACKWARD)
    return pd.DataFrame(
        {
            "item": near.point[best],
            "position": near.position[best],
            "direction": direction,
            "gap_m": gap[best, direction],
            "cost": cost[best, direction],
        }
    )


def _marks(lines: np.ndarray) -> Matrix:
    points = shapely.line_interpolate_point(lines[:, np.newaxis], MARKS, normalized=True)
    return np.stack([shapely.get_x(points), shapely.get_y(points)], axis=-1)


def _votes(index: StreetIndex, lines: np.ndarray) -> pd.DataFrame:
    """Let each few metres of a line vote for a segment."""
    parts, owner = shapely.get_parts(lines, return_index=True)
    samples = cut(parts, SAMPLE_M)
    middle = samples.middle
    # A heading taken over several samples is not thrown by a shaky vertex.
    row = np.arange(len(middle))
    first = np.maximum(row - HEADING_SAMPLES, np.searchsorted(samples.line, samples.line))
    last = np.minimum(
        row + HEADING_SAMPLES, np.searchsorted(samples.line, samples.line, "right") - 1
    )
    chord = middle[last] - middle[first] + samples.heading
    heading = chord / np.maximum(np.hypot(*chord.T), 1e-9)[:, np.newaxis]

    near, direction, cost = candidates(index, middle, heading)
    best = least_in_runs(near.point, cost + distance_cost(near.gap))
    sample = near.point[best]
    return pd.DataFrame(
        {
            "item": owner[samples.line[sample]],
            "position": near.position[best],
            "direction": direction[best],
            "gap_m": near.gap[best],
            "metres": samples.length[sample],
        }
    )


def _runs(index: StreetIndex, lines: np.ndarray, votes: pd.DataFrame) -> pd.DataFrame:
    """Keep the segments that get at least half of the votes that they could."""
    runs = votes.groupby(["item", "position", "direction"], as_index=False).agg(
        gap_m=("gap_m", "mean"), metres=("metres", "sum")
    )
    line_m = shapely.length(lines)[runs["item"]]
    by_item = runs.groupby("item")["metres"]
    along = runs["metres"] >= np.minimum(index.lengths[runs["position"]], line_m) / 2
    kept = along | (runs["metres"] == by_item.transform("max"))
    # A line that merely brushes a street is not on it.
    return runs[kept & (by_item.transform("sum") >= np.minimum(line_m / 2, ENOUGH_M))]
