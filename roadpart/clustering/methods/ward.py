"""Ward's merging on sqrt(alpha D_S^2 + (1 - alpha) D_A^2), as in ClustGeo (Chavent et al., 2018).

Its objective is the inertia within clusters: w_i w_j d_ij^2 / (2 mass), summed over their pairs.
"""

import numpy as np

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import central_members, cluster_sums, hard_plan
from roadpart.clustering.problem import OutOfSample, Partition, Task
from roadpart.clustering.zones.objective import ZoneObjective
from roadpart.distances.blending import mix

READS = frozenset({"weights"})
LEAST_WEIGHT = 1e-12


def solve(task: Task, starts: Labels) -> Partition:
    """Merge the two clusters that add the least inertia, until k are left."""
    weights, k = task.problem.weights, task.options.k
    squares = _squares(task)
    labels = _cut(_merges(squares, np.maximum(weights, LEAST_WEIGHT)), len(weights), k)
    plan = hard_plan(labels, weights, k)
    medoids, _ = central_members(np.sqrt(squares), plan, labels)
    return Partition(labels, plan, float(_inertias(squares, plan).sum()), medoids)


def objective_of(task: Task, labels: Labels) -> float:
    """Return the inertia within the clusters."""
    plan = hard_plan(labels, task.problem.weights, task.options.k)
    return float(_inertias(_squares(task), plan).sum())


def joining_costs(task: Task, labels: Labels, new_nodes: OutOfSample) -> Matrix:
    """Return each new node's squared distance to each cluster's centre of mass."""
    plan = hard_plan(labels, task.problem.weights, task.options.k)
    rows = _squares(task, new_nodes)
    costs: Matrix = rows @ plan.astype(rows.dtype) - _inertias(_squares(task), plan)
    return costs / _masses(plan)


def zone_objective(
    task: Task, labels: Labels, nodes: OutOfSample, weights: Vector
) -> ZoneObjective:
    """Return the inertia."""
    halves = _squares(task, nodes) / 2
    return ZoneObjective(weights=weights, mass=task.problem.weights, pairs=halves, per_mass=True)


def _squares(task: Task, nodes: OutOfSample | None = None) -> Matrix:
    """Return the squared distances from `nodes`, or from the task's own, to the task's."""
    network = task.problem.structure if nodes is None else nodes.network
    if task.alpha == 1:
        return network**2
    attributes = task.problem.attribute_blend[0] if nodes is None else nodes.attribute_blend()
    return mix([network**2, attributes**2], [task.alpha, 1 - task.alpha])


def _masses(plan: Matrix) -> Vector:
    return np.asarray(np.maximum(plan.sum(axis=0), LEAST_WEIGHT))


def _inertias(squares: Matrix, plan: Matrix) -> Vector:
    return np.asarray((cluster_sums(squares, plan)[0] * plan.T).sum(axis=1) / (2 * _masses(plan)))


def _merges(squares: Matrix, weights: Vector) -> list[tuple[float, int, int]]:
    """Follow chains of nearest neighbours. SciPy's linkage would do, but takes no weights."""
    masses = weights.copy()
    costs = squares / np.add.outer(1 / masses, 1 / masses)
    np.fill_diagonal(costs, np.inf)
    merged = np.zeros(len(masses))  # infinite once a cluster has joined another
    merges: list[tuple[float, int, int]] = []
    chain: list[int] = []
    while len(merges) < len(masses) - 1:
        chain = chain or [int(merged.argmin())]
        last = chain[-1]
        row = costs[last] + merged
        nearest = int(row.argmin())
        if len(chain) == 1 or row[nearest] < row[chain[-2]]:
            chain.append(nearest)
            continue
        kept, cost = chain[-2], float(row[chain[-2]])
        del chain[-2:]
        # The update of Lance and Williams.
        joint = (
            (masses + masses[last]) * row + (masses + masses[kept]) * costs[kept] - masses * cost
        )
        masses[kept] += masses[last]
        costs[kept] = costs[:, kept] = joint / (masses + masses[kept])
        merged[last] = np.inf
        merges.append((cost, kept, last))
    return merges


def _cut(merges: list[tuple[float, int, int]], n: int, k: int) -> Labels:
    labels = np.arange(n)
    for _, kept, joined in sorted(merges, key=lambda merge: merge[0])[: n - k]:
        labels[labels == labels[joined]] = labels[kept]
    return np.unique(labels, return_inverse=True)[1]
