"""The most likely path through a trip's fixes: hidden Markov matching (Newson and Krumm, 2009).

A state is a spot on an arc near a fix. It is likely if it is close to the fix, and a step between
two states is likely if the drive is about as long as the straight line between the fixes.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart.traffic.arcs import Exits, grow_tree

TOP_SPEED_MS = 55.0
SLACK_M = 100.0
BACKSLIDE_M = 50.0
DETOUR_M = 12.0
DETOUR_M_PER_S = 0.6
U_TURN_COST = 4.0
BEAM = 30.0
MISSES = 2
TREE_SIZE = 4_000


class Network(NamedTuple):
    """What the kernels need of the arcs."""

    exits: Exits
    position: Indices
    tail: Indices
    head: Indices
    length: Vector


class States(NamedTuple):
    """Fix i has the states `first[i]:first[i + 1]`. `cost` is minus the log-likelihood."""

    first: Indices
    arc: Indices
    offset: Vector
    cost: Vector


class Scratch(NamedTuple):
    """Room for one tree of `filled[0]` routes. `entry` is each junction's place in it, or -1."""

    best: Vector
    entry: Indices
    junction: Indices
    parent: Indices
    via: Indices
    metres: Vector
    filled: Indices


def best_path(
    network: Network, states: States, xy: Matrix, seconds: Vector, opens: Mask
) -> tuple[Indices, Indices, Indices]:
    """Match fixes, where `opens` marks the first of each journey.

    Returns
    -------
    state
        Each fix's state, or -1 if no drive could have reached it.
    before
        The matched fix before it on an unbroken path, or -1.
    path
        The arcs of all paths, end to end, as rows of the arc and the fix that it leads to.
    """
    junctions = len(network.exits.first) - 1
    scratch = Scratch(
        best=np.full(junctions, np.inf),
        entry=np.full(junctions, -1),
        junction=np.empty(TREE_SIZE, np.int64),
        parent=np.empty(TREE_SIZE, np.int64),
        via=np.empty(TREE_SIZE, np.int64),
        metres=np.empty(TREE_SIZE),
        filled=np.zeros(1, np.int64),
    )
    score, back = np.full(len(states.arc), np.inf), np.full(len(states.arc), -1)
    state, before = np.full(len(xy), -1), np.full(len(xy), -1)
    _decode(network, states, scratch, xy, seconds, opens, score, back, state, before)
    path = _join(network, states, scratch, xy, seconds, state, before)
    return state, before, np.array(path, dtype=np.int64).reshape(-1, 2)[::-1]


@njit(cache=True, nogil=True)
def spaced(xy: Matrix, opens: Mask, metres: float, kept: Mask) -> None:
    """Mark the fixes that are `metres` from the last one marked: closer ones add only noise."""
    last = 0
    for fix in range(len(xy)):
        if opens[fix] or _apart(xy, last, fix) >= metres:
            kept[fix] = True
            last = fix


@njit(cache=True, nogil=True)
def _apart(xy: Matrix, a: int, b: int) -> float:
    return float(np.hypot(xy[a, 0] - xy[b, 0], xy[a, 1] - xy[b, 1]))


@njit(cache=True, nogil=True)
def _longest_drive(xy: Matrix, seconds: Vector, a: int, b: int) -> float:
    elapsed = float(seconds[b] - seconds[a])
    return SLACK_M + min(TOP_SPEED_MS * elapsed, 2 * _apart(xy, a, b) + 8 * elapsed)


@njit(cache=True, nogil=True)
def _search(network: Network, root: int, limit: float, tree: Scratch) -> None:
    """Replace the tree by the routes from `root`."""
    for entry in range(tree.filled[0]):
        tree.entry[tree.junction[entry]] = -1
    tree.filled[0] = grow_tree(
        network.exits, network.length, root, limit, tree.best,
        tree.junction, tree.parent, tree.via, tree.metres,
    )  # fmt: skip
    for entry in range(tree.filled[0]):
        tree.entry[tree.junction[entry]] = entry


@njit(cache=True, nogil=True)
def _stays_on_arc(states: States, a: int, b: int) -> bool:
    return bool(states.arc[a] == states.arc[b]) and bool(
        states.offset[b] >= states.offset[a] - BACKSLIDE_M
    )


@njit(cache=True, nogil=True)
def _drive(network: Network, states: States, tree: Scratch, a: int, b: int) -> tuple[float, int]:
    """Return the metres from state `a` to `b`, and the U-turns, given the tree from `a`'s end."""
    if _stays_on_arc(states, a, b):
        return states.offset[b] - states.offset[a], 0
    start, end = states.arc[a], states.arc[b]
    entry = tree.entry[network.tail[end]]
    if entry < 0:
        return np.inf, 0
    metres = network.length[start] - states.offset[a] + tree.metres[entry] + states.offset[b]
    turns, later = 0, network.position[end]
    while entry > 0:
        earlier = network.position[tree.via[entry]]
        turns += earlier == later
        entry, later = tree.parent[entry], earlier
    return metres, turns + (network.position[start] == later)


@njit(cache=True, nogil=True)
def _decode(
    network: Network,
    states: States,
    tree: Scratch,
    xy: Matrix,
    seconds: Vector,
    opens: Mask,
    score: Vector,
    back: Indices,
    state: Indices,
    before: Indices,
) -> None:
    first, last = states.first, -1
    while last + 1 < len(xy):
        last += 1
        winner = first[last]
        for b in range(first[last], first[last + 1]):
            score[b] = states.cost[b]
            winner = b if score[b] < score[winner] else winner

        # Go on while one of the next few fixes can be reached; those passed over are outliers.
        fix = last + 1
        while fix < len(xy) and not opens[fix] and fix - last <= MISSES + 1:
            straight, limit = _apart(xy, last, fix), _longest_drive(xy, seconds, last, fix)
            detour = DETOUR_M + DETOUR_M_PER_S * (seconds[fix] - seconds[last])
            leader = -1
            for a in range(first[last], first[last + 1]):
                if score[a] > score[winner] + BEAM:
                    continue
                left = network.length[states.arc[a]] - states.offset[a]
                _search(network, network.head[states.arc[a]], limit - left, tree)
                for b in range(first[fix], first[fix + 1]):
                    metres, turns = _drive(network, states, tree, a, b)
                    total = score[a] + states.cost[b] + abs(metres - straight) / detour
                    total += turns * U_TURN_COST
                    if metres <= limit and total < score[b]:
                        score[b], back[b] = total, a
                        leader = b if leader < 0 or total < score[leader] else leader
            if leader >= 0:
                before[fix], last, winner = last, fix, leader
            fix += 1

        fix = last
        while fix >= 0:
            state[fix] = winner
            fix, winner = before[fix], back[winner]


@njit(cache=True, nogil=True)
def _join(
    network: Network,
    states: States,
    tree: Scratch,
    xy: Matrix,
    seconds: Vector,
    state: Indices,
    before: Indices,
) -> list[int]:
    """List the arcs and the fixes that they lead to, from the last to the first."""
    path = []
    for fix in range(len(xy) - 1, -1, -1):
        b, last = state[fix], before[fix]
        if b < 0 or (last >= 0 and _stays_on_arc(states, state[last], b)):
            continue
        path.append(states.arc[b])
        path.append(fix)
        if last >= 0:
            root = network.head[states.arc[state[last]]]
            _search(network, root, _longest_drive(xy, seconds, last, fix), tree)
            entry = tree.entry[network.tail[states.arc[b]]]
            while entry > 0:
                path.append(tree.via[entry])
                path.append(fix)
                entry = tree.parent[entry]
    return path
