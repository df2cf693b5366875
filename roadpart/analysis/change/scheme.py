"""A scheme's three parts of town, and one figure for each."""

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices, Vector
from roadpart.analysis.change.effects import Effects
from roadpart.streets.area import Area
from roadpart.streets.geometry import Shapes, flattener, middles

PARTS = ("inside", "boundary", "rest")
INSIDE, BOUNDARY, REST = range(3)
BOUNDARY_M = 250
_ON_THE_OUTLINE_M = 25
_DRIFT_IN_COMMON = 0.25  # the correlation that is allowed for between neighbouring streets


def parts_of(lines: Shapes, scheme: Area) -> Indices:
    """Return each line's index into `PARTS`. One that runs along the outline is a boundary road."""
    to_metres = flattener(lines)
    flat, shape = shapely.transform(lines, to_metres), shapely.transform(scheme.shape, to_metres)
    # An outline that is drawn closely round one street must still hold it.
    slack = min(_ON_THE_OUTLINE_M, shape.area / shape.length / 2)
    along = shapely.length(shapely.intersection(flat, shape.boundary.buffer(slack)))
    is_inside = shapely.intersects(shape, middles(flat)) & (along < 0.8 * shapely.length(flat))
    is_near = shapely.dwithin(shape, flat, BOUNDARY_M)
    return np.asarray(np.select([is_inside, is_near], [INSIDE, BOUNDARY], REST))


def part_figures(rows: pd.DataFrame, measure: str, effects: Effects) -> dict[str, float]:
    """Return a part's mean direction. `rows` are some of a comparison's, with their own index.

    Volumes are summed before they are compared, so that a lane cannot outweigh an avenue.
    """
    rows = rows[rows[f"{measure}_before"].notna()]
    weight = np.ones(len(rows))
    if measure == "speed":
        weight = rows["volume_before"].fillna(1).clip(lower=1).to_numpy()
    before, after = (
        _mean(rows[f"{measure}_{when}"].to_numpy(), weight) for when in ("before", "after")
    )
    figures = {"before": before, "after": after, "effect": np.nan, "margin": np.nan}
    effect, margin = effects.effect[rows.index], effects.margin[rows.index]
    if not (known := np.isfinite(effect + margin)).any():
        return figures
    effect, margin, weight = effect[known], margin[known], weight[known]
    if measure == "volume":
        earlier = rows["volume_before"].to_numpy()[known] + 1
        weight = earlier * np.exp(effect)
        figures["effect"] = float(np.log(weight.sum() / earlier.sum()))
    else:
        figures["effect"] = _mean(effect, weight)
    street = pd.factorize(rows["street"][known])[0]
    errors = np.bincount(street, weight * margin) / weight.sum()
    alone, together = np.square(errors).sum(), errors.sum() ** 2
    figures["margin"] = float(np.sqrt(alone + _DRIFT_IN_COMMON * (together - alone)))
    return figures


def _mean(values: Vector, weights: Vector) -> float:
    return float(np.average(values, weights=weights)) if len(values) else np.nan
