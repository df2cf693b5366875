"""A town's clusters under one choice of settings."""

from dataclasses import dataclass

from roadpart.analysis.settings import Settings
from roadpart.arrays import Labels, Mask
from roadpart.town import Town


@dataclass(frozen=True, eq=False)
class Clusters:
    """What the analysis hands to the views. Arrays have one entry a segment.

    Attributes
    ----------
    settings
        Those that were really used: alpha is 1, for one, when there is no traffic.
    numbers
        The cluster, from 1; 0 for a segment in none.
    measured
        Whether the segment has enough traffic data to be compared.
    estimated
        Whether its number was borrowed from the nearest measured segment.
    medoids
        For each cluster that has members, the position of its most typical segment.
    approximate
        Whether landmarks stood in for the full matrices.
    notes
        What the user should know of this result.
    """

    town: Town
    settings: Settings
    numbers: Labels
    measured: Mask
    estimated: Mask
    medoids: dict[int, int]
    objective: float
    approximate: bool = False
    notes: tuple[str, ...] = ()
