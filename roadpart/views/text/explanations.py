"""Sentences that explain a result: why a street is in its cluster, how sure, which alpha and k."""

import numpy as np

from roadpart._support.language import tr, trn
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.choose import AlphaChoice, KChoice
from roadpart.analysis.evaluate.stability import Confidence
from roadpart.analysis.summary.membership import Membership, membership
from roadpart.views.text.quantities import sentences


def explain_street(clusters: Clusters, position: int) -> list[str]:
    """Say why a segment is in its cluster, if it is in one."""
    number = int(clusters.numbers[position])
    if not number:
        return []
    if clusters.estimated[position]:
        return [
            tr("It has too little data, so it takes the cluster of the nearest measured street.")
        ]
    standing = membership(clusters, position)
    if not (second := standing.second):
        return [tr("There is no other cluster.")]
    if np.count_nonzero(clusters.numbers[~clusters.estimated] == number) == 1:
        return [tr("It is in a cluster of its own. Cluster {second} comes nearest.", second=second)]
    return [_reason(clusters, number, standing), _margin(clusters, standing)]


def explain_confidence(sure: Confidence) -> str:
    """Say how the clusters were tested, and how many held."""
    if sure.resampled:
        how = tr(
            "The clustering was tried {trials} more times on resampled traffic.", trials=sure.trials
        )
    else:
        how = tr(
            "The clustering was tried {trials} more times from other starts. No traffic was "
            "resampled, so this tests the search alone.",
            trials=sure.trials,
        )
    if stable := sum(sure.stable.values()):
        verdict = trn(
            "{n} of the {k} clusters is stable.",
            "{n} of the {k} clusters are stable.",
            n=stable,
            k=len(sure.stable),
        )
    else:
        verdict = tr("Every cluster is unstable: other data or starts give other groups.")
    return sentences(how, verdict)


def explain_choice(choice: AlphaChoice | KChoice) -> str:
    """Say why an alpha or a k is suggested."""
    return _why_k(choice) if isinstance(choice, KChoice) else _why_alpha(choice)


def _why_alpha(choice: AlphaChoice) -> str:
    traffic, network = np.array(choice.q_traffic), np.array(choice.q_network)
    if np.isnan(traffic).all():
        return tr("There is no traffic data, so only the network can count: alpha is 1.")
    best = choice.alphas.index(choice.alpha)
    return tr(
        "At alpha {alpha:.2f} the clusters give up {lost:.0%} of the best traffic likeness, "
        "and reach {after:.0%} of the best compactness, against {before:.0%} with traffic only.",
        alpha=choice.alpha,
        lost=float(1 - traffic[best] / traffic.max()) if traffic.any() else 0.0,
        after=float(network[best] / network.max()) if network.any() else 1.0,
        before=float(network[0] / network.max()) if network.any() else 1.0,
    )


def _why_k(choice: KChoice) -> str:
    if choice.set_by_target:
        return tr("The target matrix sets k to {k}.", k=choice.k)
    if np.isnan(choice.silhouettes).all():
        return tr("No k stands out: there are too few different streets to compare.")
    k, score = choice.k, float(np.nanmax(choice.silhouettes))
    if choice.stands_out:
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


def _reason(clusters: Clusters, number: int, standing: Membership) -> str:
    settings, likest, nearest = clusters.settings, standing.likest, standing.nearest
    what = tr("its map tags") if settings.features == "tags" else tr("its traffic")
    values = {"what": what, "likest": likest, "nearest": nearest}
    if settings.alpha == 1:
        return tr("Only the network counts here, and it lies nearest cluster {nearest}.", **values)
    if settings.alpha == 0:
        return tr("Judged by {what} alone, it is most like cluster {likest}.", **values)
    if likest == number == nearest:
        return tr("It is here both for {what} and for where it lies.", **values)
    if likest == number:
        return tr("It is here for {what}, though it lies nearer cluster {nearest}.", **values)
    if nearest == number:
        return tr(
            "It is here for where it lies. Judged by {what}, it is more like cluster {likest}.",
            **values,
        )
    return tr(
        "Judged by {what}, it is most like cluster {likest}, and lies nearest cluster {nearest}.",
        **values,
    )


def _margin(clusters: Clusters, standing: Membership) -> str:
    second, own, rival = standing.second, standing.own_distance, standing.second_distance
    if own == 0 < rival or not np.isfinite(own):
        return tr("Cluster {second} came second.", second=second)
    if rival >= 1.01 * own > 0:
        return tr(
            "Cluster {second} came second: this street differs {share:.0%} more from those.",
            second=second,
            share=rival / own - 1,
        )
    if clusters.settings.connected:
        return tr(
            "Cluster {second} is at least as near, but zones must stay in one piece and balanced.",
            second=second,
        )
    return tr(
        "Cluster {second} is at least as near, but the method also weighs each cluster as a whole.",
        second=second,
    )
