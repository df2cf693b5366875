import numpy as np
import pytest

from roadpart.clustering.options import STARTS, Options
from roadpart.clustering.solvers.starts import draw_starts
from tests.clustering.oracles import blobs, embedded, graph, same_partition

LINE = np.abs(np.subtract.outer([0.0, 1.0, 3.0], [0.0, 1.0, 3.0]))


@pytest.mark.parametrize(
    ("start", "expected"),
    # The far node shares a cluster only if the two near ones are the centres.
    [("random", 1 / 3), ("distances", (1 / 10 + 1 / 5) / 3)],
)
def test_centres_are_drawn_with_the_odds_worked_on_paper(start, expected):
    labels = draw_starts(LINE, np.full(3, 1 / 3), Options(k=2, restarts=20_000, start=start))
    assert (labels[:, 1] == labels[:, 2]).mean() == pytest.approx(expected, abs=0.01)


def test_starting_on_the_rows_is_starting_on_the_embedded_distances():
    structure, _, weights = graph(40)
    on_rows = draw_starts(structure, weights, Options(restarts=5, start="rows"))
    direct = draw_starts(embedded(structure), weights, Options(restarts=5, start="distances"))
    np.testing.assert_array_equal(on_rows, direct)


@pytest.mark.parametrize("start", STARTS)
def test_more_restarts_keep_the_earlier_ones_and_use_every_cluster(start):
    structure, _, weights = graph(12)
    few, many = (draw_starts(structure, weights, Options(restarts=n, start=start)) for n in (3, 30))
    np.testing.assert_array_equal(many[:3], few)
    assert {len(set(labels)) for labels in many} == {8}


def test_a_node_without_weight_is_never_a_centre():
    distances, groups = blobs([1, 1, 5])
    starts = draw_starts(distances, np.array([0.5, 0.5, 0, 0, 0, 0, 0]), Options(k=3))
    assert starts.max() == 1
    assert all(same_partition(labels[:2], groups[:2]) for labels in starts)
