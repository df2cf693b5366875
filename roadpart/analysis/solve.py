"""From a town and settings to its clusters."""

from contextvars import copy_context
from dataclasses import replace

from roadpart._support.language import tr
from roadpart._support.progress import listening, report, track
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import measured_segments
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.fit.estimates import EstimateTest, try_estimates, with_estimates
from roadpart.analysis.fit.fitting import fit
from roadpart.analysis.fit.warm_starts import ALPHAS
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import Settings
from roadpart.town import Town


def find_clusters(town: Town, settings: Settings) -> Clusters:
    """Return the town's clusters. The same town and settings always give the same numbers.

    Raises
    ------
    InputError
        If fewer than two segments, or fewer than k, can be compared.
    """
    town = viewed(town, settings)
    measured = measured_segments(town, settings)  # before the distances fill the memory
    fitted = fit(town, replace(settings, estimate=False))
    numbers, notes = fitted.numbers, fitted.notes
    hit_rate = None
    if settings.estimate and not numbers.all():
        matrices, test = distance_matrices(town, settings), estimate_test(town, settings)
        borrowed = town.cache.get(settings, lambda: with_estimates(matrices, fitted, test))
        hit_rate = test.hit_rate if test else None
        numbers, notes = borrowed.numbers, borrowed.notes
    return Clusters(
        town=town,
        settings=replace(fitted.settings, estimate=settings.estimate),
        numbers=numbers.copy(),
        measured=measured.copy(),
        estimated=numbers != fitted.numbers,
        medoids=dict(fitted.medoids),
        objective=fitted.objective,
        approximate=fitted.approximate,
        notes=notes,
        estimate_hit_rate=hit_rate,
    )


def estimate_test(town: Town, settings: Settings) -> EstimateTest | None:
    """Return how well these clusters can be estimated for the streets with no data."""
    town, plain = viewed(town, settings), replace(settings, estimate=False)
    return town.cache.get(
        (estimate_test, plain),
        lambda: try_estimates(distance_matrices(town, plain), fit(town, plain).numbers),
    )


def sweep(town: Town, settings: Settings) -> list[Clusters]:
    """Return what `find_clusters` gives at each of `ALPHAS`: 0, 0.05, ... 1."""
    distance_matrices(town, settings)
    stage, outer = tr("Solving each step of alpha"), copy_context()
    results: list[Clusters] = []
    for alpha in track(ALPHAS, stage):
        # One bar for the sweep. A slow step still reports, so that it can be cancelled.
        with listening(lambda *_: outer.run(report, stage, len(results) / len(ALPHAS))):
            results.append(find_clusters(town, replace(settings, alpha=alpha)))
    return results
