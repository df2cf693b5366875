"""What a method returns."""

from dataclasses import dataclass

from roadpart.arrays import Indices, Labels, Matrix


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
