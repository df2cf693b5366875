"""Find the one segment that a point most likely stands on."""

import numpy as np
import pandas as pd

from roadpart.arrays import Matrix
from roadpart.traffic.matching.likelihood import candidates, distance_cost
from roadpart.traffic.matching.nearby import StreetIndex

SPOTS_PER_PIECE = 6
LONG_SEGMENT_M = 80.0
CLEAR_OF_JUNCTION_M = 25.0
EXACT_M = 0.25
EXACT_ODDS = 30


def match_points(index: StreetIndex, xy: Matrix, headings: Matrix) -> pd.DataFrame:
    """Return `item`, `position`, `direction` and `gap_m` for each point that finds a street.

    The chance of a segment is summed over all the spots where the sensor might really be, which
    beats the nearest street where segments are short. Sensors seldom stand in a junction.
    """
    near, direction, cost = candidates(index, xy, headings)
    pieces, length = index.pieces, index.lengths[near.position]
    step = pieces.length[near.piece] / SPOTS_PER_PIECE
    away = xy[near.point] - pieces.start[near.piece]
    chance = np.zeros(len(cost))
    for spot in range(SPOTS_PER_PIECE):
        along = (spot + 0.5) * step
        metres = np.hypot(*(away - near.heading * along[:, np.newaxis]).T)
        offset = pieces.offset[near.piece] + along
        clear = np.minimum(offset, length - offset) / np.minimum(length / 2, CLEAR_OF_JUNCTION_M)
        chance += np.exp(-cost - distance_cost(metres)) * clear.clip(0.1, 1) * step
    pairs = pd.DataFrame(
        {
            "item": near.point,
            "position": near.position,
            "direction": direction,
            "gap_m": near.gap,
            "chance": chance / np.minimum(length, LONG_SEGMENT_M),
        }
    )
    options = pairs.groupby(["item", "position", "direction"], as_index=False).agg(
        gap_m=("gap_m", "min"), chance=("chance", "sum")
    )
    # A point right on a street was most likely snapped to it.
    options["chance"] *= np.where(options["gap_m"] < EXACT_M, EXACT_ODDS, 1)
    return options.loc[options.groupby("item")["chance"].idxmax()]
