"""A town's clusters as zones in one piece."""

import numpy as np
from scipy import sparse

from roadpart._support.arrays import Labels
from roadpart._support.language import option
from roadpart.analysis.features.matrices import DistanceMatrices, matrices_key
from roadpart.analysis.fit.out_of_sample import attribute_rows, make_problem
from roadpart.analysis.settings import Settings
from roadpart.analysis.summary.segment_stats import segment_figures
from roadpart.clustering.dispatch import method_named
from roadpart.clustering.problem import OutOfSample, Task
from roadpart.clustering.zones.balance import Balance
from roadpart.clustering.zones.regions import contract, grow
from roadpart.clustering.zones.search import Zoning, connected_labels
from roadpart.errors import InputError
from roadpart.town import Town


def node_links(matrices: DistanceMatrices) -> sparse.csr_array:
    """Return which of the clustered segments touch.

    Each of the others goes with the nearest clustered one. So a zone may run through unmeasured
    streets, but two zones never rely on the same one.
    """
    return contract(matrices.graph, grow(matrices.graph, matrices.nodes))


def connected_zones(
    town: Town,
    matrices: DistanceMatrices,
    settings: Settings,
    start: Labels,
    previous: Labels | None = None,
    task: Task | None = None,
) -> Labels:
    """Return exactly k connected zones, labelled from 0, or raise an `InputError`.

    They minimise the method's own objective. `start` is its free partition. `previous` is the zones
    at a neighbouring alpha, which are kept unless clearly better ones are found.
    """
    task = task or Task(make_problem(matrices, settings), settings.options())
    nodes = OutOfSample(task, matrices.structure, tuple(attribute_rows(matrices, settings)))
    method, sample = method_named(settings.method), start[matrices.landmarks]
    problem = Zoning(
        objective=method.zone_objective(task, sample, nodes, matrices.weights),
        links=town.cache.get((node_links, matrices_key(settings)), lambda: node_links(matrices)),
        landmarks=matrices.landmarks,
        k=settings.k,
        least=settings.min_size,
        balance=_balance(town, matrices, settings),
    )
    return connected_labels(problem, settings.seed, start, previous)


def _balance(town: Town, matrices: DistanceMatrices, settings: Settings) -> Balance | None:
    """Return what each clustered segment adds to its zone's size, as the exports give it."""
    if not settings.balance:
        return None
    amounts = np.ones(len(town.segments))
    if settings.balance == "length":
        amounts = town.segments["length_m"].to_numpy(float)
    elif settings.balance == "traffic":
        amounts = np.nan_to_num(segment_figures(town)["daily_volume"].to_numpy(float))
    if not amounts[matrices.nodes].any():
        raise InputError.tr(
            "This town has no counts, so its zones cannot be balanced by traffic. Choose another "
            "{name}.",
            name=option("balance"),
        )
    return Balance(amounts[matrices.nodes], float(settings.tolerance))
