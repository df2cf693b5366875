"""How well one method recovers the groups of one graph: quick enough for a page."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Indices, Labels, Matrix
from roadpart.clustering.agreement import adjusted_rand, match_labels
from roadpart.clustering.dispatch import solve
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Task
from roadpart.lab.samples import Sample


@dataclass(frozen=True, eq=False)
class Recovery:
    """Labels numbered after the planted groups that they match best, and their score."""

    labels: Labels
    score: float
    notes: tuple[str, ...]


def recover(sample: Sample, options: Options) -> Recovery:
    """Cluster the sample, and compare with what was planted."""
    found = solve(Task(sample.problem, options))
    labels = match_labels(found.labels, sample.groups)
    return Recovery(labels, adjusted_rand(sample.groups, found.labels), found.notes)


def link_ends(sample: Sample) -> Indices:
    """Return the two nodes of each link."""
    return np.argwhere(np.triu(sample.problem.adjacency))


def layout(sample: Sample) -> Matrix:
    """Return n x 2 places from -1 to 1, with the planted groups drawn apart."""
    import networkx as nx

    graph = nx.from_numpy_array(sample.problem.adjacency)
    coarse = nx.Graph(sample.groups[link_ends(sample)].tolist())
    coarse.remove_edges_from(list(nx.selfloop_edges(coarse)))
    rim = sorted(coarse)
    hub = max(rim, key=coarse.degree)
    star = coarse.degree(hub) == coarse.number_of_edges()
    centres = nx.shell_layout(coarse, [[hub], [g for g in rim if g != hub]] if star else [rim])
    gap = min(np.hypot(*(centres[a] - centres[b])) for a in centres for b in centres if a < b)
    places = np.empty((len(graph), 2))
    for group, centre in centres.items():
        members = np.flatnonzero(sample.groups == group).tolist()
        local = nx.kamada_kawai_layout(graph.subgraph(members), center=centre, scale=0.48 * gap)
        places[members] = [local[node] for node in members]
    return np.asarray(nx.rescale_layout(places))
