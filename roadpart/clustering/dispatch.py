"""Solve a task, evaluate labels or place further nodes, by whichever method the options name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Protocol, cast

import numpy as np

from roadpart._support.arrays import Labels, Matrix, Vector
from roadpart._support.blas import single_blas_thread
from roadpart._support.language import option, tr, trn
from roadpart.clustering.options import Options
from roadpart.clustering.problem import OutOfSample, Partition, Task
from roadpart.clustering.solvers.starts import draw_starts
from roadpart.clustering.zones.objective import ZoneObjective


class Method(Protocol):
    """What the module of a method holds. `options.METHODS` lists the modules."""

    READS: frozenset[str]  # which of start, target, source, embed, barycenter and weights it uses

    def solve(self, task: Task, starts: Labels) -> Partition:
        """Return labels below k, a plan of k columns and k medoids. Clusters may be empty."""

    def objective_of(self, task: Task, labels: Labels) -> float:
        """Return the objective of these labels."""

    def joining_costs(self, task: Task, labels: Labels, new_nodes: OutOfSample) -> Matrix:
        """Return a table of new nodes by clusters, lowest where each belongs."""

    def zone_objective(
        self, task: Task, labels: Labels, nodes: OutOfSample, weights: Vector
    ) -> ZoneObjective:
        """Return the objective over `nodes`, for connected zones. `labels` settle a free target."""


def method_named(name: str) -> Method:
    """Return the module of a method."""
    return cast("Method", import_module(f"{__package__}.methods.{name}"))


@single_blas_thread
def solve(task: Task, starts: Sequence[Labels] = ()) -> Partition:
    """Partition the nodes, from the given starts and from the seeded ones."""
    options, weights = task.options, task.problem.weights
    method = method_named(options.method)
    tried = np.array(starts, np.int64).reshape(len(starts), len(weights)) % options.k
    if "start" in method.READS:
        seeding = options if options.restarts or len(tried) else replace(options, restarts=1)
        rows = task.between_rows if seeding.restarts and options.start == "rows" else None
        tried = np.vstack([tried, draw_starts(task.matrix, weights, seeding, rows)])
    found = method.solve(task, tried)
    if not isinstance(options.target, tuple) or found.target is None:
        found = _without_gaps(found)
    return replace(found, notes=tuple(_notes(task, method, found)))


def objective_of(task: Task, labels: Labels) -> float:
    """Return the method's objective for labels from 0 to k - 1."""
    return method_named(task.options.method).objective_of(task, labels)


def place(
    task: Task, labels: Labels, structure: Matrix, attributes: Sequence[Matrix] = ()
) -> Labels:
    """Give further nodes a label, from their distances to the nodes that have `labels`."""
    new_nodes = OutOfSample(task, structure, tuple(attributes))
    costs = method_named(task.options.method).joining_costs(task, labels, new_nodes)
    used = np.unique(labels)
    return np.asarray(used[costs[:, used].argmin(axis=1)])


def _without_gaps(found: Partition) -> Partition:
    """Move the empty clusters to the end."""
    empty = found.medoids < 0
    if not empty.any():
        return found
    order = np.argsort(empty, kind="stable")
    return replace(
        found,
        labels=np.argsort(order)[found.labels],
        plan=found.plan[:, order],
        medoids=found.medoids[~empty],
        target=None if found.target is None else found.target[np.ix_(order, order)],
    )


def _notes(task: Task, method: Method, found: Partition) -> Iterator[str]:
    options = task.options
    if (count := int((found.medoids >= 0).sum())) < options.k:
        yield _why_fewer(task, method, count)
    for name in ("target", "source", "embed", "barycenter"):
        if name not in method.READS and getattr(options, name) != getattr(Options, name):
            yield tr("This method does not use the setting {name}.", name=option(name))
    if options.source != "distances" and "source" in method.READS:
        if task.alpha < 1 and "barycenter" not in method.READS:
            yield tr("With this source, this method sees the network only. srFGW sees both.")
        if (
            "target" in method.READS
            and options.target != "mean"
            and not isinstance(options.target, tuple)
        ):
            yield tr("With this source, the target is always a set of separate clusters.")


def _why_fewer(task: Task, method: Method, count: int) -> str:
    k = task.options.k
    distinct = len(np.unique((task.blend[task.problem.weights > 0] == 0).argmax(axis=1)))
    if distinct < k:
        return trn(
            "Only {n} cluster of the {k} asked for was found: the other items are identical or "
            "have no weight.",
            "Only {n} clusters of the {k} asked for were found: the other items are identical or "
            "have no weight.",
            n=count,
            k=k,
        )
    if "target" in method.READS:
        return trn(
            "Only {n} cluster of the {k} asked for was found: a further one would lie closer to it "
            "than the target allows. A smaller target distance keeps more.",
            "Only {n} clusters of the {k} asked for were found: a further one would lie closer to "
            "them than the target allows. A smaller target distance keeps more.",
            n=count,
            k=k,
        )
    return trn(
        "Only {n} cluster of the {k} asked for was found: the others lost all their members.",
        "Only {n} clusters of the {k} asked for were found: the others lost all their members.",
        n=count,
        k=k,
    )
