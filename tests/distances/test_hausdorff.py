import numpy as np
from scipy.spatial.distance import cdist, directed_hausdorff

from roadpart.distances.hausdorff import hausdorff


def test_one_way_against_two_way_is_the_same_in_both_orders():
    points = np.array([[0.0], [1.0], [5.0]])
    sets = np.array([[0, -1], [1, 2], [2, 1], [-1, 0]])
    found = hausdorff(cdist(points, points), sets)
    assert found.tolist() == [[0, 3, 3, 0], [3, 0, 0, 3], [3, 0, 0, 3], [0, 3, 3, 0]]


def test_it_is_the_mean_of_scipys_two_directed_distances():
    rng = np.random.default_rng(0)
    ours, theirs = rng.random((300, 2)), rng.random((6, 2))
    rows, columns = rng.permutation(300).reshape(-1, 2), np.array([[0, 1], [2, -1], [5, 3]])
    rows[::3, 1] = -1
    expected = [
        [
            (directed_hausdorff(a, b)[0] + directed_hausdorff(b, a)[0]) / 2
            for b in (theirs[column[column >= 0]] for column in columns)
        ]
        for a in (ours[row[row >= 0]] for row in rows)
    ]
    np.testing.assert_allclose(hausdorff(cdist(ours, theirs), rows, columns), expected)
