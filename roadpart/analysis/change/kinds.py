"""Place each street's later week among the earlier clusters, to see which became another kind."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Labels, Matrix
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import ComparedTraffic, compared_traffic
from roadpart.analysis.features.matrices import LANDMARKS
from roadpart.analysis.features.metrics import traffic_attributes, with_missing_speeds
from roadpart.analysis.summary.segment_stats import ratio
from roadpart.distances import blending
from roadpart.town import Town
from roadpart.traffic.history.seasons import without_seasons
from roadpart.traffic.model import Traffic

_CLEAR_MOVE = 4  # times the median street's, towards or away from its second cluster
_LEAST_MOVE = 0.5  # of the way from one cluster's centre to the other's


def later_clusters(earlier: Clusters, later: Town) -> Labels:
    """Return each segment's cluster afterwards, or 0 where either period is missing.

    A street keeps its cluster unless its later week is nearer to another's centre, and it has
    moved towards that centre by far more than streets usually do.
    """
    count = len(earlier.numbers)
    placed = np.zeros(count, np.int64)
    both = _side_by_side(earlier.town.traffic, later.traffic, count)
    if both is None or len(earlier.medoids) < 2:
        return placed
    compared = compared_traffic(both, earlier.settings)
    node = np.full(2 * count, -1)
    node[compared.nodes] = np.arange(len(compared.nodes))
    members = np.flatnonzero((earlier.numbers > 0) & (node[:count] >= 0))
    streets = members[node[count + members] >= 0]
    if not len(streets):
        return placed
    members = members[:: -(-len(members) // LANDMARKS)]
    squares = _distances(compared, earlier, node[members]) ** 2
    numbers, belongs = np.unique(earlier.numbers[members], return_inverse=True)
    shares = np.eye(len(numbers))[belongs] / np.bincount(belongs)
    # The squared distance to a centre, from the distances to the members alone.
    between = shares.T @ squares[node[members]] @ shares
    to_centres = squares @ shares - np.diag(between) / 2
    apart = between - np.add.outer(np.diag(between), np.diag(between)) / 2

    streets = streets[np.isin(earlier.numbers[streets], numbers)]
    own, row = np.searchsorted(numbers, earlier.numbers[streets]), np.arange(len(streets))
    lead_before, lead_after = (
        to_centres[nodes] - to_centres[nodes, own, None]
        for nodes in (node[streets], node[count + streets])
    )
    lead_after[row, own] = np.inf
    rival = lead_after.argmin(axis=1)
    move = np.nan_to_num(ratio((lead_before - lead_after)[row, rival], 2 * apart[own, rival]))
    is_clear = move > max(_LEAST_MOVE, _CLEAR_MOVE * float(np.median(np.abs(move))))
    placed[streets] = numbers[np.where(is_clear & (lead_after[row, rival] < 0), rival, own)]
    return placed


def _side_by_side(before: Traffic | None, after: Traffic | None, count: int) -> Traffic | None:
    """Return one traffic, in which the later streets follow the `count` earlier ones."""
    if before is None or after is None or before.curves.shape[1] != after.curves.shape[1]:
        return None
    before, after = without_seasons(before), without_seasons(after)
    shifted = after.directions.assign(position=after.directions["position"] + count)
    return replace(
        before,
        directions=pd.concat([before.directions, shifted], ignore_index=True),
        curves=np.vstack([before.curves, after.curves]),
        histograms=np.vstack([before.histograms, after.histograms]),
        curve_swing=None,
        histogram_swing=None,
        curve_seasons=None,
        speed_seasons=None,
        of_vehicles=False,
    )


def _distances(compared: ComparedTraffic, earlier: Clusters, members: Indices) -> Matrix:
    """Return the traffic distances to the members, on the scale that these have among them."""
    attributes = traffic_attributes(compared, earlier.settings, members)
    parts = {
        name: part.scaled.matrix / blending.peak(part.scaled.matrix[members])
        for name, part in attributes.items()
    }
    parts = with_missing_speeds(parts, compared.has_speeds, members)
    return blending.mix(list(parts.values()), [part.share for part in attributes.values()])
