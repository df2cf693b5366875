import pytest

from roadpart.analysis.summary.membership import membership
from roadpart.analysis.summary.similar_streets import most_alike, telling_pair
from roadpart.views.text.explanations import explain_street
from tests.analysis.worked import avenue, grouped, speeds, week


def driven(*kmh, **columns):
    directions = {(i, 0): (week(8), speeds(speed)) for i, speed in enumerate(kmh) if speed}
    return avenue(len(kmh), directions, **columns)


@pytest.mark.parametrize(
    ("position", "reason"),
    [
        (0, "It is here both for its traffic and for where it lies."),
        (4, "It is here for where it lies. Judged by its traffic, it is more like cluster 3."),
        (8, "It is here for its traffic, though it lies nearer cluster 3."),
    ],
)
def test_the_reason_names_what_holds_a_street_in_its_cluster(position, reason):
    clusters = grouped(driven(20, 20, 20, 50, 90, 50, 90, 90, 20), [1, 1, 1, 2, 2, 2, 3, 3, 1])
    assert explain_street(clusters, position)[0] == reason


def test_the_second_cluster_is_the_nearest_other():
    clusters = grouped(avenue(5), [2, 2, 1, 1, 3], alpha=1)
    further = (2**0.5 + 3**0.5) / 2 - 1  # square roots of 200 m and 300 m, against 100 m
    assert membership(clusters, 0).second == 1
    assert f"differs {further:.0%} more" in explain_street(clusters, 0)[1]


def test_a_street_alone_or_in_no_cluster_is_explained_as_such():
    clusters = grouped(driven(20, 20, 0, 90), [1, 1, 0, 2])
    assert explain_street(clusters, 2) == []
    assert most_alike(clusters, 2) == []
    assert "of its own" in explain_street(clusters, 3)[0]
    assert explain_street(grouped(driven(20, 30), [1, 1]), 0) == ["There is no other cluster."]


def test_the_most_alike_come_in_order_and_once_a_street():
    town = driven(20, 20, 60, 30, 35, 45, 50, name=["A", "A", "B", "C", "C", "", ""])
    assert most_alike(grouped(town, [1] * 7), 0) == [3, 5, 6, 2]


def test_the_telling_pair_is_alike_far_apart_and_of_two_streets():
    town = driven(20, 50, 50, 80, 110, 140, 55, 20, name=list("ABCDEFGA"))
    assert telling_pair(grouped(town, [1] * 8)) == (1, 6)
    assert telling_pair(grouped(avenue(3), [1, 1, 2])) is None
