"""An attributed graph as matrices, and what one choice of options derives from it.

Nothing here is checked: `matrices.partition` does that for outside callers.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from roadpart._support.arrays import Indices, Labels, Matrix, Vector
from roadpart._support.threads import lazy
from roadpart.clustering.options import Options
from roadpart.distances.blending import blend, mix, peak, row_distances, sampled_row_distances

# From the weights of a cluster's members to every node's distance from their barycenter.
ToBarycenter = Callable[[Vector], Vector]


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Symmetric matrices with a maximum of 1, and weights that sum to 1."""

    structure: Matrix
    weights: Vector
    attributes: tuple[Matrix, ...] = ()
    shares: tuple[float, ...] = ()  # of the attributes; equal if left out
    adjacency: Any = None  # dense or sparse; what is not zero is a link
    counts: Vector | None = None  # how many nodes each one stands for, if they are a sample
    to_barycenters: tuple[ToBarycenter, ...] = ()  # one for each attribute
    groups: Labels | None = None  # for the coarsened target
    heat_kernels: dict[tuple[int, int], Matrix] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        shares = self.shares or (1.0,) * len(self.attributes)
        object.__setattr__(self, "shares", tuple(share / sum(shares) for share in shares))

    @property
    def nbytes(self) -> int:
        """About how much memory it takes, beyond the matrices that it was given."""
        return 2 * self.structure.nbytes

    @lazy
    def attribute_blend(self) -> tuple[Matrix, float]:
        """D_A, and the divisor that brought it to a maximum of 1."""
        return blend(self.attributes, self.shares)

    @lazy
    def embedded_structure(self) -> tuple[Matrix, float]:
        """The distances between the rows of D_S, and their divisor."""
        return _embedded(self.structure)


@dataclass(frozen=True, eq=False)
class Task:
    """A problem under one choice of options. It computes each derived matrix once."""

    problem: Problem
    options: Options
    _known: dict[str, tuple[Matrix, float]] = field(default_factory=dict, repr=False)

    def varied(self, **changes: Any) -> "Task":
        """Return the task under other options. At the same alpha, the two share their matrices."""
        task = Task(self.problem, replace(self.options, **changes))
        is_alike = (task.alpha, task.options.embed) == (self.alpha, self.options.embed)
        return replace(task, _known=self._known) if is_alike else task

    @property
    def alpha(self) -> float:
        """The share of the structure: all of it when there are no attributes."""
        return float(self.options.alpha) if self.problem.attributes else 1.0

    @property
    def blend(self) -> Matrix:
        """D_alpha."""
        return self._blend[0]

    @property
    def matrix(self) -> Matrix:
        """D_alpha, embedded if the options ask for it."""
        return self._embedded[0] if self.options.embed else self.blend

    @property
    def structure(self) -> Matrix:
        """D_S, embedded if the options ask for it."""
        return self.problem.embedded_structure[0] if self.options.embed else self.problem.structure

    @property
    def between_rows(self) -> Matrix:
        """The distances between the rows of `matrix`, in float32."""
        return self._derived("rows", lambda: (sampled_row_distances(self.matrix), 1.0))[0]

    @property
    def _blend(self) -> tuple[Matrix, float]:
        if self.alpha == 1:
            return self.problem.structure, 1.0
        parts = [self.problem.structure, self.problem.attribute_blend[0]]
        return self._derived("blend", lambda: blend(parts, [self.alpha, 1 - self.alpha]))

    @property
    def _embedded(self) -> tuple[Matrix, float]:
        if self.alpha == 1:
            return self.problem.embedded_structure
        return self._derived("embedded", lambda: _embedded(self.blend))

    def _derived(self, name: str, make: Callable[[], tuple[Matrix, float]]) -> tuple[Matrix, float]:
        """Return a matrix and its divisor, which are made once."""
        if name not in self._known:
            self._known[name] = make()
        return self._known[name]


@dataclass(frozen=True, eq=False)
class OutOfSample:
    """Further nodes, known by their distances to the nodes of a task, in the same units."""

    task: Task
    network: Matrix
    attributes: tuple[Matrix, ...]

    @property
    def _are_the_tasks_own(self) -> bool:
        """Whether these are the task's very nodes, as for zones in a town with no landmarks."""
        return self.network is self.task.problem.structure

    def attribute_blend(self) -> Matrix:
        """Return their rows of D_A."""
        problem = self.task.problem
        return mix(self.attributes, [s / problem.attribute_blend[1] for s in problem.shares])

    def matrix(self) -> Matrix:
        """Return their rows of `Task.matrix`."""
        task, rows = self.task, self.network
        if self._are_the_tasks_own:
            return task.matrix
        if task.alpha < 1:
            shares = [share / task._blend[1] for share in (task.alpha, 1 - task.alpha)]
            rows = mix([rows, self.attribute_blend()], shares)
        return row_distances(rows, task.blend) / task._embedded[1] if task.options.embed else rows

    def borrowed(self, matrix: Matrix) -> Matrix:
        """Return, for each, the row of its nearest node: their own links are unknown."""
        return matrix if self._are_the_tasks_own else matrix[self.network.argmin(axis=1)]

    def structure(self) -> Matrix:
        """Return their rows of `Task.structure`."""
        problem = self.task.problem
        if not self.task.options.embed:
            return self.network
        return row_distances(self.network, problem.structure) / problem.embedded_structure[1]


def _embedded(matrix: Matrix) -> tuple[Matrix, float]:
    distances = row_distances(matrix)
    divisor = peak(distances)
    distances /= divisor
    return distances, divisor


@dataclass(frozen=True, eq=False)
class Partition:
    """The clusters of n nodes.

    Attributes
    ----------
    labels
        Each node's cluster, from 0 and without gaps. With a target given as a matrix, a label is
        a row of that matrix, and some may be unused.
    plan
        n x k: how each node's weight is shared between the clusters.
    objective
        The value that the method minimises, on the scaled matrices.
    medoids
        For each label, the node at the centre of the cluster, or -1 if the label is unused. For
        srFGW with one attribute it is the attribute's medoid, which any node can be.
    notes
        What the user should know, such as why there are fewer than k clusters.
    target
        The k x k matrix that a transport method matched, or None.
    """

    labels: Labels
    plan: Matrix
    objective: float
    medoids: Indices
    notes: tuple[str, ...] = ()
    target: Matrix | None = None
