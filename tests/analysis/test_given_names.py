from roadpart.analysis.given_names import names_on, with_name
from tests.analysis.worked import avenue, grouped

TOWN = avenue(10)
FIRST = grouped(TOWN, [1, 1, 1, 1, 2, 2, 2, 3, 3, 3])
GIVEN = with_name(FIRST, with_name(FIRST, (), 1, "West end"), 2, " Market ")


def test_a_name_stays_with_most_of_its_streets_whatever_their_number():
    assert names_on(FIRST, GIVEN) == {1: "West end", 2: "Market"}
    assert names_on(grouped(TOWN, [3, 3, 3, 1, 1, 1, 2, 2, 2, 2]), GIVEN) == {
        3: "West end",
        1: "Market",
    }


def test_a_cluster_that_is_split_or_swallowed_loses_it():
    assert names_on(grouped(TOWN, [1, 1, 2, 2, 3, 3, 3, 3, 3, 3]), GIVEN) == {3: "Market"}
    assert names_on(grouped(TOWN, [1, 1, 2, 2, 2, 2, 2, 2, 2, 2]), GIVEN) == {}


def test_renaming_replaces_and_an_empty_name_removes():
    assert names_on(FIRST, with_name(FIRST, GIVEN, 1, "Docks")) == {1: "Docks", 2: "Market"}
    assert names_on(FIRST, with_name(FIRST, GIVEN, 1, "")) == {2: "Market"}
