"""The graph as its links or as their heat kernel, in place of its distances."""

import numpy as np

from roadpart._support.arrays import Labels, Matrix
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.clustering.loss import Loss, hard_plan
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Problem, Task
from roadpart.clustering.solvers.local_search import best_labels
from roadpart.clustering.solvers.starts import draw_starts
from roadpart.distances.blending import scaled
from roadpart.errors import InputError

HEAT_SCALES = (1, 3, 10, 30, 100, 300)
TRIAL_STARTS = 10


def link_source(task: Task) -> Matrix:
    """Return the adjacency matrix or the heat kernel, whichever the options name."""
    problem, options = task.problem, task.options
    if options.source == "adjacency":
        return links(problem)
    key = (options.k, options.seed)
    if (kernel := problem.heat_kernels.get(key)) is None:
        kernel = _best_heat_kernel(problem, *key)
        problem.heat_kernels.clear()  # one is enough for a sweep of alpha
        problem.heat_kernels[key] = kernel
    return kernel


def links(problem: Problem) -> Matrix:
    """Return a dense matrix with 1 between linked nodes."""
    adjacency = problem.adjacency
    if adjacency is None:
        raise InputError.tr(
            'This source needs the links of the graph. Give "adjacency", or use distances.'
        )
    linked = (adjacency.toarray() if hasattr(adjacency, "toarray") else adjacency) != 0
    np.fill_diagonal(linked, False)
    return np.asarray(linked | linked.T, problem.structure.dtype)


def modularity(adjacency: Matrix, labels: Labels) -> float:
    """Return the share of links within clusters, less the share that chance would put there."""
    members = hard_plan(labels, np.ones(len(labels)), int(labels.max()) + 1)
    between = members.T @ adjacency @ members / (adjacency.sum() or 1)
    return float(np.trace(between) - (between.sum(axis=0) ** 2).sum())


def _best_heat_kernel(problem: Problem, k: int, seed: int) -> Matrix:
    """Return exp(-scale L), of the normalised Laplacian, at the scale of best modularity."""
    from scipy.sparse.csgraph import laplacian

    adjacency = links(problem)
    rates, modes = np.linalg.eigh(laplacian(adjacency, normed=True))
    trial = Options(k=k, seed=seed, restarts=TRIAL_STARTS)
    starts = draw_starts(problem.structure, problem.weights, trial)

    def kernel(scale: float) -> Matrix:
        # The floor keeps out subnormal numbers, which are very slow to multiply.
        damped = modes * np.exp(-np.minimum(scale * rates / 2, 20))
        return scaled(damped @ damped.T)

    def quality(source: Matrix) -> float:
        loss = Loss(source=source, target=np.eye(k), weights=problem.weights)
        return modularity(adjacency, best_labels(loss, starts, problem.structure, trial))

    return max(map(kernel, track(HEAT_SCALES, tr("Tuning the heat kernel"))), key=quality)
