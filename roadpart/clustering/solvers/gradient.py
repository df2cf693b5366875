"""The general solver: POT's conditional gradient, for any target and for soft plans."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from roadpart._support.arrays import Labels, Matrix
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.clustering.loss import Loss, hard_plan

MOST_ROUNDS = 10


def best_plan(loss: Loss, starts: Labels) -> Matrix:
    """Return the plan with the lowest loss among those that POT reaches from the starts."""
    loss = replace(loss, source=loss.source.astype(np.float64, copy=False))
    plans = (
        [*rounds(loss, hard_plan(labels, loss.weights, loss.k))][-1]
        for labels in track(starts, tr("Searching for clusters"))
    )
    return min(plans, key=loss.value)


def rounds(loss: Loss, plan: Matrix, costs: Matrix | None = None) -> Iterator[Matrix]:
    """Alternate plans and medoids until the plan stands still, and yield each plan.

    `costs` stands for the first barycenters, which otherwise are the medoids of `plan`.
    """
    for _ in range(MOST_ROUNDS if loss.attributes else 1):
        before = plan
        plan = transport(loss, plan, loss.attribute_costs(plan) if costs is None else costs)
        yield plan
        if costs is None and np.allclose(plan, before, rtol=0, atol=1e-12):
            return
        costs = None


def transport(loss: Loss, plan: Matrix, costs: Matrix) -> Matrix:
    """Improve a plan, with the attribute costs held fixed."""
    from ot import gromov

    source = loss.source.astype(np.float64, copy=False)
    # Without a start, POT puts every node in one cluster.
    if not loss.attributes:
        return np.asarray(
            gromov.semirelaxed_gromov_wasserstein(
                source, loss.target, loss.weights, symmetric=True, G0=plan
            )
        )
    alive = np.flatnonzero(plan.any(axis=0))  # an empty cluster has no barycenter
    improved = np.zeros_like(plan)
    improved[:, alive] = gromov.semirelaxed_fused_gromov_wasserstein(
        costs[:, alive] / (1 - loss.alpha),
        source,
        loss.target[np.ix_(alive, alive)],
        loss.weights,
        symmetric=True,
        alpha=loss.alpha,
        G0=plan[:, alive],
    )
    return improved


def plan_labels(loss: Loss, plan: Matrix) -> Labels:
    """Return each row's first maximum. A node without weight joins the cluster that suits it."""
    labels: Labels = plan.argmax(axis=1)
    if len(light := np.flatnonzero(loss.weights == 0)):
        rows = tuple(matrix[light] for matrix in loss.attributes)
        used = np.unique(np.delete(labels, light))
        costs = loss.joining_costs(plan, loss.source[light], rows)
        labels[light] = used[costs[:, used].argmin(axis=1)]
    return labels
