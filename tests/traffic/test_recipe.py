import tomllib

import pytest

import roadpart
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.recipe import read_recipe, recipe_text
from tests.traffic.published import assert_gives, build, counts, mean_speed, said

CHOICES = {"columns": {"count": "a", "speed": "b"}, "speed_unit": "mph", "places": {"X": "C"}}
MARCH, APRIL = counts(), counts(seed=1, days=1, start="2025-04-03")


def published(table):
    """Headers that say nothing, and dates that one day alone would leave open."""
    table = table.rename(columns={"count": "a", "speed": "b"}).replace({"id": {"C": "X"}})
    return table.to_csv(index=False, date_format="%d/%m/%Y %H:%M")


def test_next_months_file_needs_only_the_recipe(tmp_path):
    build(tmp_path, published(MARCH), save_recipe=tmp_path / "r.toml", **CHOICES)
    assert tomllib.loads((tmp_path / "r.toml").read_text()) == CHOICES | {"date_order": "dmy"}
    town = build(tmp_path, published(APRIL), recipe=tmp_path / "r.toml")
    assert_gives(town, APRIL)
    assert (mean_speed(town, "Alder Road") > 70, town.traffic.report.warnings) == (True, ())
    town = build(tmp_path, published(APRIL), recipe=tmp_path / "r.toml", speed_unit="km/h")
    assert mean_speed(town, "Alder Road") < 55


def test_a_town_remembers_its_recipe_for_files_with_the_same_columns_only(tmp_path):
    saved, later = tmp_path / "town.roadpart", tmp_path / "april.csv"
    build(tmp_path, published(MARCH), **CHOICES).save(saved)
    later.write_text(published(APRIL))
    assert_gives(town := roadpart.load_town(saved, later), APRIL)
    assert "the town's recipe was used" in said(town)
    assert_gives(build(tmp_path, published(APRIL), recipe=saved), APRIL)
    APRIL.to_csv(later, index=False)
    assert mean_speed(roadpart.load_town(saved, later), "Alder Road") < 55


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_any_text_survives_a_recipe(encoding):
    options = ReadOptions(
        columns={"id": 'a"\n[x]\\é'}, places={"A.1 = 2": "s:backward"}, sheet=["1", "2"], monday=0
    )
    assert read_recipe(recipe_text(options).encode(encoding), "r.toml") == options


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,time\n1,2", "not a recipe"),
        ("colour = 'red'", "no choice “colour”"),
        ("interval = 'long'", "“interval” cannot be"),
        ("[columns]\nid = 3", "“columns” cannot be"),
        ("speed_unit = 'knots'", "km/h, mph"),
    ],
)
def test_a_bad_recipe_is_named_with_its_cause(text, cause):
    with pytest.raises(roadpart.InputError, match=f"^r.toml: .*{cause}"):
        read_recipe(text.encode(), "r.toml")
