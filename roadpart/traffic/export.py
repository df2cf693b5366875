"""A town's curves and histograms as long tables, before any filling or normalising."""

import numpy as np
import pandas as pd

from roadpart.arrays import Indices
from roadpart.streets.model import DIRECTION_NAMES, Streets
from roadpart.traffic.model import BIN_KMH, Traffic


def curves_table(streets: Streets, traffic: Traffic) -> pd.DataFrame:
    """Return a row for each direction and observed slot, with vehicles per hour or km/h.

    `minute_of_week` counts from Monday 00:00 local time; a typical day has only its first 1,440.
    """
    row, slot = np.nonzero(~np.isnan(traffic.curves))
    return _directions(streets, traffic, row).assign(
        minute_of_week=slot * traffic.step_minutes, value=traffic.curves[row, slot]
    )


def speeds_table(streets: Streets, traffic: Traffic) -> pd.DataFrame:
    """Return a row for each direction and bin of speed. The last bin also holds all above it."""
    row, column = np.nonzero(~np.isnan(traffic.histograms))
    return _directions(streets, traffic, row).assign(
        low_kmh=column * BIN_KMH,
        high_kmh=(column + 1) * BIN_KMH,
        share=traffic.histograms[row, column],
    )


def _directions(streets: Streets, traffic: Traffic, rows: Indices) -> pd.DataFrame:
    directions = traffic.directions
    texts = {
        "segment": streets.segments["segment"].to_numpy()[directions["position"]],
        "direction": np.array(DIRECTION_NAMES)[directions["direction"]],
        "source_id": directions["source_id"].to_numpy(),
    }
    # As categories, a large town's millions of rows do not each hold three strings.
    return pd.DataFrame({name: pd.Categorical(own).take(rows) for name, own in texts.items()})
