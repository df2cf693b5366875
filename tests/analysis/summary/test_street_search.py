import pytest

from roadpart.analysis.summary.street_search import find_streets
from tests.analysis.worked import avenue, week

NAMES = [
    "Rue de l'Église",
    "Rue de Paris",
    "Rue de Paris",
    "Avenue de Paris",
    "Boulevard de la Liberté",
    "Rue du Sacré-Cœur",
    "Große Bahnhofstraße",
    "Søndre Ringgade",
    "улица Ленина",
    "中山路",
    "",
]


@pytest.fixture(scope="module")
def town():
    ids = [f"w{i}" for i in range(len(NAMES))]
    return avenue(len(NAMES), {(1, 0): (week(8), None)}, name=NAMES, segment=ids)


@pytest.mark.parametrize(
    ("query", "position"),
    [
        ("EGLISE", 0),
        ("rue de leglise", 0),
        ("eglsie", 0),
        ("rue de pari", 1),
        ("paris av", 3),
        ("bd liberte", 4),
        ("libert", 4),
        ("impasse liberte", 4),
        ("sacre coeur", 5),
        ("bahnhofstrasse", 6),
        ("sondre ringade", 7),
        ("ЛЕНИНА", 8),
        ("中山", 9),
        ("w10", 10),
    ],
)
def test_a_street_is_found_despite_accents_case_and_slips(town, query, position):
    assert find_streets(town, query)[0].position == position


def test_a_street_comes_once_with_all_its_segments_and_shows_a_measured_one(town):
    (match,) = [one for one in find_streets(town, "paris") if one.name == "Rue de Paris"]
    assert (match.positions, match.position) == ((1, 2), 1)


@pytest.mark.parametrize("query", ["", "  ", "(*", "xylophone", "rue de Marseille", "z" * 10_000])
def test_what_is_not_there_is_not_found(town, query):
    assert find_streets(town, query) == []


@pytest.mark.parametrize(
    ("query", "position"),
    [("rue des écoles", 0), ("route de Vitré", 1), ("saint michel", 2), ("chemin du grand pré", 3)],
)
def test_a_sensors_label_is_found_by_the_name_that_people_use(query, position):
    labels = ["RueDesEcoles-4", "RteVitre-01", "StMichelNord2", "cheminGdPre", "RueHaute"]
    assert find_streets(avenue(5, name=labels), query)[0].position == position


def test_a_town_with_no_names_has_no_match():
    assert find_streets(avenue(3, name=""), "high street") == []
