"""Suggest an alpha and a k, by rules that the dashboard and `auto` share."""

from dataclasses import dataclass, replace

import numpy as np

from roadpart.analysis.measures import silhouette
from roadpart.analysis.memo import Memo
from roadpart.analysis.placing import make_problem
from roadpart.analysis.quality import explained_shares
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import ALPHAS, sweep
from roadpart.analysis.space import town_space
from roadpart.clustering.methods import solve
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Problem, Task
from roadpart.language import tr
from roadpart.progress import listening, track
from roadpart.town import Town

LARGEST_K = 15
LEAST_SILHOUETTE = 0.1
LEAD = 0.05  # the share by which a silhouette must beat every other to stand out

_RESTARTS = 30
_alpha_choices: Memo["AlphaChoice"] = Memo(64)
_k_choices: Memo["KChoice"] = Memo(64)


@dataclass(frozen=True)
class AlphaChoice:
    """Q for traffic and for the network at each alpha, and the alpha that suits both.

    With no traffic, `q_traffic` is NaN throughout and the suggestion is 1.
    """

    alphas: tuple[float, ...]
    q_traffic: tuple[float, ...]
    q_network: tuple[float, ...]
    alpha: float
    sentence: str


@dataclass(frozen=True)
class KChoice:
    """The silhouette at each k, NaN where the method leaves clusters empty, and the best k."""

    ks: tuple[int, ...]
    silhouettes: tuple[float, ...]
    k: int
    stands_out: bool
    sentence: str


def choose_alpha(town: Town, settings: Settings) -> AlphaChoice:
    """Suggest the step of alpha with the largest product of Q for traffic and Q for the network.

    A product does not care that the two have different ranges: it gives up 1 % of one only for
    more than 1 % of the other.
    """
    settings = replace(settings, alpha=Settings.alpha, estimate=False)
    return _alpha_choices.get((town.fingerprint, settings), lambda: _choose_alpha(town, settings))


def _choose_alpha(town: Town, settings: Settings) -> AlphaChoice:
    space = town_space(town, settings)
    shares = [explained_shares(space, one.numbers[space.nodes]) for one in sweep(town, settings)]
    traffic, network = np.array(shares, float).T
    if space.attributes is None:
        best = len(ALPHAS) - 1
        sentence = tr("There is no traffic data, so only the network can count: alpha is 1.")
    else:
        product = traffic * network if traffic.any() else network
        tied = np.flatnonzero(product >= product.max() - 1e-9)
        best = tied[len(tied) // 2]
        sentence = tr(
            "At alpha {alpha:.2f} the clusters give up {lost:.0%} of the best traffic likeness, "
            "and reach {after:.0%} of the best compactness, against {before:.0%} with traffic "
            "only.",
            alpha=ALPHAS[best],
            lost=float(1 - traffic[best] / traffic.max()) if traffic.any() else 0.0,
            after=float(network[best] / network.max()) if network.any() else 1.0,
            before=float(network[0] / network.max()) if network.any() else 1.0,
        )
    return AlphaChoice(
        ALPHAS, tuple(traffic.tolist()), tuple(network.tolist()), ALPHAS[best], sentence
    )


def choose_k(town: Town, settings: Settings) -> KChoice:
    """Suggest k for a town at the settings' alpha, from clusters that need not be connected."""
    space = town_space(town, settings)
    room = len(space.nodes) // settings.min_size if settings.connected else LARGEST_K
    largest = min(room, LARGEST_K)
    k = settings.k if isinstance(settings.target, tuple) else Settings.k
    free = replace(settings, k=k, connected=False, min_size=1, estimate=False)
    return _k_choices.get(
        (town.fingerprint, free, largest),
        lambda: choose_k_of(make_problem(space, free), free.options(), largest),
    )


def choose_k_of(problem: Problem, options: Options, largest: int = LARGEST_K) -> KChoice:
    """Suggest the k, from 2, whose partition has the highest silhouette on D_alpha."""
    sentence: str
    if isinstance(options.target, tuple):
        sentence = tr("The target matrix sets k to {k}.", k=options.k)
        return KChoice((), (), options.k, False, sentence)
    ks = tuple(range(2, min(largest, len(problem.weights) - 1) + 1))
    scores = np.full(len(ks), np.nan)
    for index, k in enumerate(track(ks, tr("Trying each number of clusters"))):
        task = Task(problem, replace(options, k=k, restarts=min(options.restarts, _RESTARTS)))
        with listening(None):
            labels = solve(task).labels
        if len(np.unique(labels)) == k:
            scores[index] = silhouette(task.blend, labels, problem.counts)
    known = np.nan_to_num(scores, nan=-1)
    if np.isnan(scores).all():
        k, stands_out = min(2, max(largest, 1)), False
        sentence = tr("No k stands out: there are too few different streets to compare.")
    else:
        k, best = ks[known.argmax()], float(known.max())
        rival = np.delete(known, known.argmax()).max(initial=0)
        # A best score at the last k may only be a curve that is still rising.
        stands_out = bool(best >= max(LEAST_SILHOUETTE, (1 + LEAD) * rival) and k < ks[-1])
        sentence = _k_sentence(k, best, stands_out)
    return KChoice(ks, tuple(scores.tolist()), k, stands_out, sentence)


def resolve_auto(
    town: Town, settings: Settings, *, alpha: bool, k: bool
) -> tuple[Settings, tuple[str, ...]]:
    """Put the suggested alpha, k or both into the settings, and say why.

    For both, k is chosen at the settings' own alpha, and then alpha at that k.
    """
    sentences = []
    if k:
        k_choice = choose_k(town, settings)
        settings = replace(settings, k=k_choice.k)
        sentences.append(k_choice.sentence)
    if alpha:
        alpha_choice = choose_alpha(town, settings)
        settings = replace(settings, alpha=alpha_choice.alpha)
        sentences.append(alpha_choice.sentence)
    return settings, tuple(sentences)


def _k_sentence(k: int, score: float, stands_out: bool) -> str:
    if stands_out:
        return tr(
            "{k} clusters are better separated than any other number (silhouette {score:.2f}).",
            k=k,
            score=score,
        )
    return tr(
        "No k stands out. The silhouette is highest at {k} ({score:.2f}), but choose the number "
        "that is most useful to you.",
        k=k,
        score=score,
    )
