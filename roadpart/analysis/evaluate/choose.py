"""Suggest an alpha and a k, by rules that the dashboard and `auto` share."""

from dataclasses import dataclass, replace

import numpy as np

from roadpart._support.language import tr
from roadpart._support.progress import listening, track
from roadpart.analysis.evaluate.quality import explained_shares, silhouette
from roadpart.analysis.features.curves import comparable_count
from roadpart.analysis.features.matrices import distance_matrices
from roadpart.analysis.fit.out_of_sample import make_problem
from roadpart.analysis.fit.warm_starts import ALPHAS
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import sweep
from roadpart.clustering.dispatch import solve
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Problem, Task
from roadpart.town import Town

LARGEST_K = 15
LEAST_SILHOUETTE = 0.1
LEAD = 0.05  # the share by which a silhouette must beat every other to stand out

_RESTARTS = 30


@dataclass(frozen=True)
class AlphaChoice:
    """Q for traffic and for the network at each alpha, and the alpha that suits both.

    With no traffic, `q_traffic` is NaN throughout and the suggestion is 1.
    """

    alphas: tuple[float, ...]
    q_traffic: tuple[float, ...]
    q_network: tuple[float, ...]
    alpha: float


@dataclass(frozen=True)
class KChoice:
    """The silhouette at each k, NaN where the method leaves clusters empty, and the best k."""

    ks: tuple[int, ...]
    silhouettes: tuple[float, ...]
    k: int
    stands_out: bool
    set_by_target: bool = False


def choose_alpha(town: Town, settings: Settings) -> AlphaChoice:
    """Suggest the step of alpha with the largest product of Q for traffic and Q for the network.

    A product does not care that the two have different ranges: it gives up 1 % of one only for
    more than 1 % of the other.
    """
    settings = replace(settings, alpha=Settings.alpha, estimate=False)
    return town.cache.get((choose_alpha, settings), lambda: _choose_alpha(town, settings))


def opening_settings(town: Town, settings: Settings) -> Settings:
    """Return the settings with a k that suits the number of sensors, at its suggested alpha."""
    settings = replace(settings, k=suitable_k(town, settings))
    if comparable_count(town, settings) < settings.k:
        return settings
    return replace(settings, alpha=choose_alpha(town, settings).alpha)


def suitable_k(town: Town, settings: Settings) -> int:
    """Return a k for the number of sensors: eight groups of fourteen would teach nothing."""
    count = comparable_count(town, settings)
    return int(max(2, min(round(count**0.5), round(1 + count ** (1 / 3)), Settings.k)))


def _choose_alpha(town: Town, settings: Settings) -> AlphaChoice:
    matrices = distance_matrices(town, settings)
    shares = [
        explained_shares(matrices, one.numbers[matrices.nodes]) for one in sweep(town, settings)
    ]
    traffic, network = np.array(shares, float).T
    if matrices.attributes is None:
        best = len(ALPHAS) - 1
    else:
        product = traffic * network if traffic.any() else network
        tied = np.flatnonzero(product >= product.max() - 1e-9)
        best = tied[len(tied) // 2]
    return AlphaChoice(ALPHAS, tuple(traffic.tolist()), tuple(network.tolist()), ALPHAS[best])


def choose_k(town: Town, settings: Settings) -> KChoice:
    """Suggest k for a town at the settings' alpha, from clusters that need not be connected."""
    matrices = distance_matrices(town, settings)
    room = len(matrices.nodes) // settings.min_size if settings.connected else LARGEST_K
    largest = min(room, LARGEST_K)
    k = settings.k if isinstance(settings.target, tuple) else Settings.k
    free = replace(settings.free(), k=k, estimate=False)
    return town.cache.get(
        (choose_k, free, largest),
        lambda: choose_k_of(make_problem(matrices, free), free.options(), largest),
    )


def choose_k_of(problem: Problem, options: Options, largest: int = LARGEST_K) -> KChoice:
    """Suggest the k, from 2, whose partition has the highest silhouette on D_alpha."""
    if isinstance(options.target, tuple):
        return KChoice((), (), options.k, stands_out=False, set_by_target=True)
    ks = tuple(range(2, min(largest, len(problem.weights) - 1) + 1))
    scores = np.full(len(ks), np.nan)
    task = Task(problem, options)
    for index, k in enumerate(track(ks, tr("Trying each number of clusters"))):
        task = task.varied(k=k, restarts=min(options.restarts, _RESTARTS))
        with listening(None):
            labels = solve(task).labels
        if len(np.unique(labels)) == k:
            scores[index] = silhouette(task.blend, labels, problem.counts)
    known = np.nan_to_num(scores, nan=-1)
    if np.isnan(scores).all():
        k, stands_out = min(2, max(largest, 1)), False
    else:
        k, best = ks[known.argmax()], float(known.max())
        rival = np.delete(known, known.argmax()).max(initial=0)
        # A best score at the last k may only be a curve that is still rising.
        stands_out = bool(best >= max(LEAST_SILHOUETTE, (1 + LEAD) * rival) and k < ks[-1])
    return KChoice(ks, tuple(scores.tolist()), k, stands_out)


def resolve_auto(
    town: Town, settings: Settings, *, alpha: bool, k: bool
) -> tuple[Settings, list[AlphaChoice | KChoice]]:
    """Put the suggested alpha, k or both into the settings, and return each choice too.

    For both, k is chosen at the settings' own alpha, and then alpha at that k.
    """
    choices: list[AlphaChoice | KChoice] = []
    if k:
        choices.append(k_choice := choose_k(town, settings))
        settings = replace(settings, k=k_choice.k)
    if alpha:
        choices.append(alpha_choice := choose_alpha(town, settings))
        settings = replace(settings, alpha=alpha_choice.alpha)
    return settings, choices
