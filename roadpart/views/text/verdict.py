"""What to make of a result, in a sentence: how much was measured, and whether it holds."""

import numpy as np

from roadpart._support.language import tr, trn
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.stability import Confidence
from roadpart.analysis.features.curves import measured_count
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.summary.traits import LEAST_COUNTED, typical_count
from roadpart.town import Town
from roadpart.views.text.readings import counted_things, mode_of

_NAMED_AT_MOST = 3
_LOOSE_UNDER = 0.6


def measured_text(town: Town) -> str:
    """Say how much of a town was measured."""
    n, total = measured_count(town), len(town.segments)
    if town.traffic is None:
        return trn("{n:,} segment, no traffic data", "{n:,} segments, no traffic data", n=total)
    if town.simulated and n == total:
        return tr("Simulated traffic on {n:,} segments", n=n)
    if town.simulated:
        return tr("Simulated traffic on {n:,} of {total:,} segments", n=n, total=total)
    return tr("{n:,} of {total:,} segments measured", n=n, total=total)


def too_thin(town: Town) -> str:
    """Say so, and what would help, if too few were counted for a street to have a rhythm."""
    if (counted := typical_count(town)) >= LEAST_COUNTED:
        return ""
    return tr(
        "Too little data to show rhythms: a typical street has about {n:,.0f} {things} in all. "
        "More weeks, or counts of all the traffic, would help.",
        n=float(f"{counted:.1g}"),
        things=counted_things(mode_of(town)),
    )


def verdict(clusters: Clusters, sure: Confidence | None) -> str:
    """Say how well the clusters hold, as far as is known without `sure` if that is not given."""
    settings = clusters.settings
    if not clusters.medoids:
        return ""
    if settings.features == "tags":
        return tr("These clusters come from the map's tags, and say nothing of traffic.")
    if settings.alpha == 1:
        return tr("These clusters come from the network alone, and say nothing of traffic.")
    if thin := too_thin(clusters.town):
        return thin
    compared = distance_matrices(clusters.town, settings).compared
    if compared and not len(compared.slots):
        return tr("The data has no rhythms, only speeds. Readings round the clock would help.")
    return _how_they_hold(sure) if sure else ""


def _how_they_hold(sure: Confidence) -> str:
    shaky = [number for number, holds in sure.stable.items() if not holds]
    share = float(np.nanmean(sure.streets))
    if not shaky:
        return tr(
            "The clusters hold well: on resampled data, {share:.0%} of the streets keep theirs.",
            share=share,
        )
    if len(shaky) <= min(_NAMED_AT_MOST, len(sure.stable) / 2):
        return trn(
            "The clusters hold, but for number {which}: on resampled data, {share:.0%} of the "
            "streets keep theirs.",
            "The clusters hold, but for numbers {which}: on resampled data, {share:.0%} of the "
            "streets keep theirs.",
            which=", ".join(map(str, shaky)),
            n=len(shaky),
            share=share,
        )
    if share >= _LOOSE_UNDER:
        return tr(
            "The clusters shade into one another: on resampled data, {share:.0%} of the streets "
            "keep theirs.",
            share=share,
        )
    return tr(
        "The clusters do not hold: on resampled data, only {share:.0%} of the streets keep theirs. "
        "Try fewer clusters, or more weeks.",
        share=share,
    )
