import networkx as nx
import numpy as np
import pytest

from roadpart.streets.dual import components
from tests.streets.shapes import streets_of

CROSS = [[(0, 0), (50, 0), (100, 0)], [(50, -50), (50, 0), (50, 50)]]
ARMS = [[(50, 0), tip] for tip in [(0, 0), (100, 0), (50, -50), (50, 50)]]


def parts(lines, **columns):
    return len(set(components(streets_of(lines, **columns).segments)))


@pytest.mark.parametrize("seed", range(8))
def test_walks_on_a_grid_give_the_junctions_and_the_length_of_their_graph(seed):
    random, graph, lines = np.random.default_rng(seed), nx.Graph(), []
    grid = nx.grid_2d_graph(6, 6)
    for _ in range(10):
        walk = [tuple(random.integers(6, size=2).tolist())]
        while len(walk) < 7 and (free := [n for n in grid[walk[-1]] if n not in walk]):
            walk.append(free[random.integers(len(free))])
        nx.add_path(graph, walk)
        lines.append([(100 * x, 100 * y) for x, y in walk])
    segments = streets_of(lines).segments
    degrees = np.bincount(segments[["u", "v"]].to_numpy().ravel())
    assert sorted(degrees[degrees != 2]) == sorted(d for _, d in graph.degree if d != 2)
    assert segments["length_m"].sum() == pytest.approx(100 * graph.number_of_edges())


@pytest.mark.parametrize(
    "levels",
    [{"layer": [0, 1]}, {"bridge": ["F", "T"]}, {"tunnel": [None, "yes"]}, {"Z_LEVEL": [0, -1]}],
)
def test_streets_on_two_levels_do_not_meet_even_at_a_shared_point(levels):
    assert parts(CROSS, **levels) == 2


def test_a_planar_file_keeps_its_flyover_by_the_levels_of_its_ends():
    assert parts(ARMS, F_ZLEV=[0, 0, 1, 1], T_ZLEV=[0, 0, 0, 0]) == 2
    assert parts(ARMS, F_ZLEV=[0, 0, 0, 0], T_ZLEV=[0, 0, 1, 1]) == 1


def test_a_bridge_meets_the_street_that_it_lands_on():
    assert parts([CROSS[0], ARMS[3]], bridge=["no", "yes"]) == 1
    slip_roads = [[(50, 0), (40, 90)], [(50, 0), (60, 90)]]
    assert parts([CROSS[0], *slip_roads], layer=[0, 1, 1]) == 1
    assert parts([[(0, 0), (50, 0)], [(51, 0), (90, 0)]], layer=[0, 1]) == 1


def test_the_pieces_of_a_viaduct_do_not_snap_to_the_lane_beneath():
    lines = [[(0, 0), (100, 0)], [(100, 0), (200, 0)], [(101.4, -100), (101.4, 100)]]
    assert (parts(lines, layer=[1, 1, 0]), parts(lines)) == (2, 1)


@pytest.mark.parametrize("column", [{"layer": ["roads", "lanes"]}, {"level": [1, 2]}])
def test_a_column_that_only_sounds_like_levels_parts_nothing(column):
    assert parts(CROSS, **column) == 1
