"""Exactly k zones, each in one piece and within bounds on its size, that minimise an objective."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadpart._support.arrays import Indices, Labels, Matrix, Vector
from roadpart._support.language import option, tr
from roadpart._support.threads import lazy, map_threads
from roadpart.clustering.zones.annealing import Costs, SizeBounds, anneal, relocated
from roadpart.clustering.zones.balance import Balance, evenest_zones, size_bounds
from roadpart.clustering.zones.objective import ZoneObjective
from roadpart.clustering.zones.regions import contract, cut_tree, grow, mend, pieces
from roadpart.errors import InputError

# Successive halving: many starts get a short anneal, and the best few get longer ones.
_ROUNDS = ((24, 50), (6, 160), (2, 600))  # starts kept, passes over the nodes
_ROUNDS_AFTER_PREVIOUS = ((2, 600),)
# These are shares of how much a node's cost differs from zone to zone.
_MARGIN = 0.0005  # what a rival must save to replace the previous zones
_HOT, _WARM, _COLD = 0.5, 0.2, 0.02  # temperatures
_MEDOID_STAGES = 8  # Medoids stand still within a stage.
_FULL_EFFORT = 900  # nodes. A smaller graph gets more passes, in the same time.
_RELOCATED_CELLS = 4_000_000  # pairs of nodes, in all the trials that move a whole zone
_CANDIDATES = 24
_DESCENT_PASSES = 40
_TREE_NODES = 200_000  # in all the spanning trees that are tried for a hard least size


@dataclass(frozen=True, eq=False)
class Zoning:
    """A graph to divide.

    Attributes
    ----------
    links
        The symmetric adjacency matrix, with nothing on its diagonal.
    landmarks
        The node of each column of the objective's matrices.
    least
        The fewest nodes that a zone may have.
    """

    objective: ZoneObjective
    links: sparse.csr_array
    landmarks: Indices
    k: int
    least: int = 1
    balance: Balance | None = None

    @lazy
    def nodes(self) -> "_Level":
        """The problem as it is."""
        bounds = size_bounds(self.links.shape[0], self.k, self.least, self.balance)
        return _Level(self.objective, self.links, self.landmarks, bounds, self.k)


class _Found(NamedTuple):
    miss: float  # how far the sizes are outside their bounds
    objective: float
    labels: Labels
    margins: Matrix  # zones by nodes: what a unit of weight would add

    @property
    def spread(self) -> float:
        return float(np.abs(self.margins - self.margins.mean(axis=0)).mean()) + 1e-30


def _cooling(hottest: float, passes: int) -> Vector:
    return np.concatenate([np.geomspace(hottest, _COLD, passes), np.zeros(5)])


_WARM_HEAT = _cooling(_WARM, 25)


def _rank(found: _Found) -> tuple[float, float]:
    return found.miss, found.objective


@dataclass(frozen=True, eq=False)
class _Level:
    """A graph whose nodes are the problem's own, or the cells round its landmarks."""

    objective: ZoneObjective
    links: sparse.csr_array
    landmarks: Indices
    bounds: SizeBounds
    k: int

    @property
    def is_square(self) -> bool:
        return len(self.landmarks) == len(self.objective.weights)

    def judged(self, labels: Labels) -> _Found:
        labels = np.array(labels, np.int64)
        value, margins = self.objective.judge(labels, labels[self.landmarks], self.k)
        return _Found(self.bounds.miss(labels, self.k), value, labels, margins)

    def with_zones_moved(self, best: _Found, trials: int, rng: np.random.Generator) -> _Found:
        """Try whole zones elsewhere, which moves at their boundaries would never do."""
        edges, nodes = self.links.tocoo(), np.arange(len(best.labels))
        for _ in range(trials):
            labels, zone = best.labels, int(rng.integers(self.k))
            across = labels[edges.col[labels[edges.row] == zone]]
            across = across[across != zone]
            # Of a few nodes, the one that its zone suits least.
            some = rng.choice(nodes, rng.integers(1, _CANDIDATES))
            node = some[best.margins[labels[some], some].argmax()]
            moved = relocated(self.links, labels, zone, rng.choice(across), node)
            if moved is not labels:
                tried = self.improved(best._replace(labels=moved, miss=np.inf), _WARM_HEAT, rng)
                best = min(best, tried, key=_rank)
        return best

    def improved(self, start: _Found, heat: Vector, rng: np.random.Generator) -> _Found:
        """Anneal, and return the better of the start and the end."""
        objective, labels = self.objective, start.labels
        node_size = self.bounds.sizes.mean() if self.bounds.sizes.size else 1
        penalties = _HOT * (100 / _HOT) ** (np.arange(len(heat)) / len(heat)) / node_size
        schedule = start.spread * objective.weights.mean() * np.column_stack([heat, penalties])
        if not self.is_square:  # Pairs of nodes are unknown, so the costs stand still.
            costs = Costs(objective.weights, start.margins)
            labels = anneal(self.links, costs, self.bounds, labels, schedule, rng)
            return min(start, self.judged(labels), key=_rank)
        pulls = objective.pulls(labels, self.k)
        for stage in np.array_split(schedule, _MEDOID_STAGES if objective.to_medoids else 1):
            fixed = objective.medoid_costs(labels, labels, self.k)
            costs = Costs(objective.weights, fixed, objective.pairs, pulls, objective.per_mass)
            labels = anneal(self.links, costs, self.bounds, labels, stage, rng)
        return min(start, self.judged(labels), key=_rank)


def connected_labels(
    problem: Zoning, seed: int = 0, start: Labels | None = None, previous: Labels | None = None
) -> Labels:
    """Return k connected zones, labelled from 0, or raise an `InputError` that says why not.

    Parameters
    ----------
    start
        Any labels, which are mended and taken as one start among many.
    previous
        The zones of a neighbouring problem. The search is then short, and they give way only to
        clearly better ones.
    """
    _refuse_impossible(problem)
    count, k = problem.links.shape[0], problem.k
    if k in (1, count):
        if problem.nodes.bounds.miss(only := np.arange(count) % k, k):
            raise _too_uneven(problem, only)
        return only
    rng = np.random.default_rng(seed)
    mended = None if start is None else mend(problem.links, start, k)
    starts = [zones for zones in (mended, previous) if zones is not None]
    rounds = _ROUNDS if previous is None else _ROUNDS_AFTER_PREVIOUS
    found = _settle(problem, _search(problem, starts, rounds, rng), rng)
    steady = None if previous is None else _settle(problem, previous, rng)
    if steady and (not found or found.objective > steady.objective - _MARGIN * steady.spread):
        found = steady
    return (found or _from_any_that_fit(problem, rng)).labels


def _refuse_impossible(problem: Zoning) -> None:
    count, needed = problem.links.shape[0], problem.k * problem.least
    if needed > count:
        raise InputError.tr(
            "{k} zones of at least {least:,} need {needed:,} segments, and there are {n:,} to "
            "cluster. Lower the least size, or k.",
            k=problem.k,
            least=problem.least,
            needed=needed,
            n=count,
        )
    if pieces(problem.links, np.zeros(count, int)).max() > 0:
        raise InputError.tr("The graph is in several parts. Link them before asking for zones.")


def _search(
    problem: Zoning,
    starts: list[Labels],
    rounds: Sequence[tuple[int, int]],
    rng: np.random.Generator,
) -> Labels:
    """Anneal the cells round the landmarks, from the given starts and from fresh ones."""
    k, level, count = problem.k, problem.nodes, len(problem.landmarks)
    cells, pool = np.arange(count), list(starts)
    if not level.is_square:
        cells = grow(problem.links, problem.landmarks)
        objective, links = level.objective.on_cells(cells), contract(problem.links, cells)
        level = _Level(objective, links, np.arange(count), level.bounds.on_cells(cells), k)
        given = [mend(links, zones[problem.landmarks], k) for zones in starts]
        pool = [zones for zones in given if zones is not None]
    while len(pool) < rounds[0][0]:
        pool.append(grow(level.links, rng.choice(count, k, replace=False)))

    def improve(job: tuple[_Found, int, np.random.Generator]) -> _Found:
        start, passes, own_rng = job
        return level.improved(start, _cooling(_HOT, passes * effort), own_rng)

    effort = min(max(_FULL_EFFORT // count, 1), 2)
    ranked = [level.judged(labels) for labels in pool]
    for kept, passes in rounds:
        jobs = [(start, passes, rng.spawn(1)[0]) for start in ranked[:kept]]
        ranked = sorted(map_threads(improve, jobs, tr("Drawing connected zones")), key=_rank)
    trials = min(max(_RELOCATED_CELLS // count**2, 4), 200, 2 * count)
    best = level.with_zones_moved(ranked[0], trials, rng)
    if best is not ranked[0]:
        best = level.improved(best, _cooling(_WARM, 100 * effort), rng)
    return best.labels[cells]


def _settle(problem: Zoning, start: Labels, rng: np.random.Generator) -> _Found | None:
    """Move single nodes while that helps. Return None if a zone is still outside its bounds."""
    best = problem.nodes.improved(problem.nodes.judged(start), np.zeros(_DESCENT_PASSES), rng)
    return None if best.miss else best


def _from_any_that_fit(problem: Zoning, rng: np.random.Generator) -> _Found:
    """Look for zones that only meet the bounds, and improve those."""
    links, k, least = problem.links, problem.k, problem.least
    even = evenest_zones(links, k, least, problem.balance.amounts) if problem.balance else None
    if even is not None:
        if not (found := _settle(problem, even, rng)):
            raise _too_uneven(problem, even)
        again = _settle(problem, _search(problem, [even, even], _ROUNDS[1:], rng), rng)
        return min(found, again or found, key=_rank)
    trees = np.random.default_rng(0)  # so that a tolerance which is suggested meets the same one
    for _ in range(min(max(_TREE_NODES // links.shape[0], 4), 500)):
        if (zones := cut_tree(links, k, least, trees)) is not None:
            if found := _settle(problem, zones, rng):
                return found
            raise _too_uneven(problem, zones)
    raise InputError.tr(
        "No way was found to cut this network into {k} connected zones of at least {least:,} "
        "segments each. Lower the least size, or k.",
        k=k,
        least=least,
    )


def _too_uneven(problem: Zoning, evenest: Labels) -> InputError:
    assert problem.balance is not None
    nearest = math.ceil(100 * problem.balance.unevenness(evenest, problem.k) - 1e-9) / 100
    said = {"k": problem.k, "asked": 100 * problem.balance.tolerance, "nearest": nearest}
    if nearest > 1:
        return InputError.tr(
            "No way was found to draw {k} connected zones whose sizes are within {asked:g}% of "
            "their mean. In the most even, one is {nearest:.0%} above it. Lower k, or choose "
            "another {name}.",
            name=option("balance"),
            **said,
        )
    return InputError.tr(
        "No way was found to draw {k} connected zones whose sizes are within {asked:g}% of their "
        "mean. The nearest that can be met is {nearest:.0%}: set {name} to {nearest:.2f}, or "
        "change k.",
        name=option("tolerance"),
        **said,
    )
