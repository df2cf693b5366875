from dataclasses import replace

import numpy as np

from roadpart.analysis.clusters import remembered
from tests.analysis.worked import avenue, grouped


def test_equal_clusters_are_worked_on_once_and_others_are_never_taken_for_them():
    calls = []

    @remembered
    def members(clusters, number):
        calls.append(number)
        return np.flatnonzero(clusters.numbers == number).tolist()

    first = grouped(avenue(4), [1, 2, 2, 2])
    members(first, 1).append("a caller's own change")
    assert members(grouped(avenue(4), [1, 2, 2, 2]), 1) == [0]
    assert calls == [1]
    assert members(first, 2) == [1, 2, 3]
    assert members(replace(first, numbers=np.array([1, 2, 2, 1])), 1) == [0, 3]
